"""Recipes that bring published tables into one layout. A source in the registry names its recipe under `tidy`."""

import io
import zipfile
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

Recipe = Callable[[bytes], pd.DataFrame]

_ADULT = (
    "age workclass fnlwgt education education_num marital_status occupation relationship race sex capital_gain "
    "capital_loss hours_per_week native_country income"
)
_LETTER = "x_box y_box width high onpix x_bar y_bar x2bar y2bar xybar x2ybr xy2br x_ege xegvy y_ege yegvx letter"
_MAGIC = "fLength fWidth fSize fConc fConc1 fAsym fM3Long fM3Trans fAlpha fDist class"
_PAGE_BLOCKS = {1: "text", 2: "horizontal_line", 3: "graphic", 4: "vertical_line", 5: "picture"}
_CREDIT_CODES = {  # the others are undocumented
    "EDUCATION": {1: "graduate_school", 2: "university", 3: "high_school", 4: "other"},
    "MARRIAGE": {1: "married", 2: "single", 3: "other"},
}


def tidied(recipe: str, content: bytes) -> bytes:
    """Return a CSV file with a header, the target last, categories as words, and missing values as empty fields."""
    return RECIPES[recipe](content).to_csv(index=False, lineterminator="\n").encode()


def _adult(archive: bytes) -> pd.DataFrame:
    """Read the training file and then the test file, whose labels end in a full stop."""
    rules = {"names": _ADULT.split(), "na_values": ["?"], "comment": "|"}
    table = pd.concat(_csv(_member(archive, name), **rules) for name in ("adult.data", "adult.test"))
    return table.assign(income=table["income"].str.rstrip("."))


def _ames_housing(content: bytes) -> pd.DataFrame:
    """Read Ames. The class of a building is a code, and "None" is missing, like the other ways to say so."""
    table = _from_r(content, "price", missing=["None"]).drop(columns=["Order", "PID"])
    table["MS.SubClass"] = "class_" + table["MS.SubClass"].astype(str)
    return table.assign(**{name: table[name].str.strip() for name in table.select_dtypes(exclude="number")})


def _bank_marketing(content: bytes) -> pd.DataFrame:
    """Read the table without the length of a call, which is known only once its outcome is."""
    return _csv(content, sep=";").drop(columns="duration").rename(columns={"y": "deposit"})


def _credit_default(content: bytes) -> pd.DataFrame:
    """Read the table, and fold two sets of indicators back into categories."""
    table = _csv(content).drop(columns="ID").convert_dtypes()
    table["SEX"] = table["SEX"].map({0: "male", 1: "female"})
    for name, words in _CREDIT_CODES.items():
        indicators = table.filter(like=f"{name}_")
        codes = indicators.to_numpy(int).argmax(axis=1)
        table = table.drop(columns=indicators.columns)
        table[name] = [words.get(code, f"code_{code}") for code in codes]
    table["default"] = table.pop("default-payment-next-month").map({0: "no", 1: "yes"})
    return table


def _diabetes(content: bytes) -> pd.DataFrame:
    """Read the table without the numbers of the stay and of the patient. The other identifiers are codes."""
    table = _csv(content, na_values=["?"], low_memory=False).drop(columns=["encounter_id", "patient_nbr"])
    return _as_codes(table, table.filter(regex="_id$").columns).rename(columns={"readmitted": "target"})


def _hotel_rates(content: bytes) -> pd.DataFrame:
    """Read the table without the date, which another column holds as a number."""
    table = _from_r(content, "avg_price_per_room").drop(columns="arrival_date")
    return table.rename(columns={"avg_price_per_room": "target"})


def _page_blocks(content: bytes) -> pd.DataFrame:
    table = _from_keel(content)
    return table.assign(Class=table["Class"].map(_PAGE_BLOCKS))


def _pol(content: bytes) -> pd.DataFrame:
    """Read the table without its constant columns."""
    table = _csv(content, sep="\t").convert_dtypes()
    return _target_last(table.loc[:, table.nunique() > 1], "target")


def _satimage(archive: bytes) -> pd.DataFrame:
    """Read the training file and then the test file."""
    names = [*(f"x{number}" for number in range(1, 37)), "target"]
    table = pd.concat(_csv(_member(archive, f"sat.{part}.txt"), sep=" ", names=names) for part in ("trn", "tst"))
    return _as_codes(table, ["target"])


def _students_dropout(content: bytes) -> pd.DataFrame:
    table = _csv(content, sep=";").rename(columns=str.strip).rename(columns={"Target": "target"})
    return _as_codes(table, table.filter(regex="status$|mode$|^Course$|qualification$|^Nacionality$|occupation$"))


def _wine_quality(archive: bytes) -> pd.DataFrame:
    """Read the red wines and then the white ones. Some numbers are means, which are cut to ten digits."""
    parts = (_csv(_member(archive, f"winequality-{kind}.csv"), sep=";").assign(type=kind) for kind in ("red", "white"))
    table = pd.concat(parts).map(lambda cell: float(f"{cell:.10g}") if isinstance(cell, float) else cell)
    return _target_last(table, "quality")


def _from_keel(content: bytes) -> pd.DataFrame:
    names = [line.split()[1] for line in content.decode().splitlines() if line.startswith("@attribute")]
    return _csv(content, names=names, comment="@")


def _from_r(content: bytes, target: str, missing: list[str] | None = None) -> pd.DataFrame:
    """Read a data frame as R writes it, with the rows' names first."""
    table = _csv(content, index_col=0, na_values=["", "NA", *(missing or [])])
    return _target_last(table.convert_dtypes(), target)


def _csv(content: bytes, **rules: Any) -> pd.DataFrame:
    usual = {"keep_default_na": False, "na_values": [""], "skipinitialspace": True}
    return pd.read_csv(io.BytesIO(content), **usual | rules)


def _member(archive: bytes, name: str) -> bytes:
    """Read the file of this name, in whichever folder of a zip archive."""
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        return files.read(next((path for path in files.namelist() if path.rpartition("/")[2] == name), name))


def _as_codes(table: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Put a letter before each number of these columns, so that they are read as categories."""
    return table.assign(**{name: "c" + table[name].astype(str) for name in names})


def _target_last(table: pd.DataFrame, target: str) -> pd.DataFrame:
    return table[[*table.columns.drop(target), target]]


RECIPES: dict[str, Recipe] = {
    "adult": _adult,
    "ames-housing": _ames_housing,
    "bank-marketing": _bank_marketing,
    "california-housing": lambda content: _target_last(_csv(content).convert_dtypes(), "median_house_value"),
    "cps-wages": lambda content: _from_r(content, "wage"),
    "credit-default": _credit_default,
    "credit-scoring": lambda content: _from_r(content, "Status"),
    "diabetes": _diabetes,
    "diamonds": lambda content: _target_last(_csv(content), "price"),
    "hotel-rates": _hotel_rates,
    "keel": _from_keel,
    "letter": lambda content: _csv(content, names=_LETTER.split()),
    "magic": lambda content: _csv(content, names=_MAGIC.split()),
    "page-blocks": _page_blocks,
    "pol": _pol,
    "power-plant": lambda content: pd.read_excel(io.BytesIO(content)),
    "protein": lambda content: _target_last(_csv(content), "RMSD"),
    "satimage": _satimage,
    "students-dropout": _students_dropout,
    "wine-quality": _wine_quality,
}
