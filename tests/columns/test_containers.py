"""A table gives the same features and predictions in every container, dtype and file that can carry it."""

import decimal
import io

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import parquet

from gramless import LearnedKernelRegressor, load_model
from gramless.cli.main import main
from gramless.estimators.learned.features import TableFeatures
from gramless.io.tables.options import Options
from gramless.io.tables.training import read_training

ZONE = "Europe/Berlin"


def random_table(rng, rows=60):
    """Each kind of column, with missing values in some of them."""
    start = pd.Timestamp("2023-01-01 06:00")
    times = start + pd.to_timedelta(1440 * rng.integers(700, size=rows) + rng.integers(900, size=rows), "min")
    table = pd.DataFrame({
        "price": rng.integers(1, 10**6, rows) / 4,
        "count": rng.integers(9, size=rows),
        "member": rng.random(rows) < 0.5,
        "town": rng.choice(["Köln", "São Paulo, SP", "Ulm"], rows),
        "day": times.normalize(),
        "at": times,
        "wait": pd.to_timedelta(rng.integers(80_000, size=rows), "s"),
    })  # fmt: skip
    for name in rng.choice(["price", "town", "day", "at", "wait"], 3, replace=False):
        table.loc[rng.integers(1, rows - 1, 3), name] = None
    return table


def decimals(column):
    return column.map(lambda value: None if pd.isna(value) else decimal.Decimal(str(value)))


def as_objects(column):
    return column.astype(object)


def as_text(column):
    return column.map(str, na_action="ignore")


DTYPES = {
    "price": [
        lambda column: column.astype("float32"),
        lambda column: column.astype("Float64"),
        lambda column: column.astype(pd.SparseDtype(float)),
        lambda column: decimals(column).astype(pd.ArrowDtype(pa.decimal128(12, 2))),
        lambda column: column.map("{:,.2f}".format, na_action="ignore").fillna("?"),
        lambda column: as_text(column).str.replace(".", ","),
        decimals,
    ],
    "count": [
        lambda column, dtype=dtype: column.astype(dtype) for dtype in ("uint8", "Int64", float, "int64[pyarrow]")
    ],
    "member": [lambda column, dtype=dtype: column.astype(dtype) for dtype in ("boolean", "category", "bool[pyarrow]")],
    "town": [
        lambda column: column.astype("category"),
        lambda column: column.astype(pd.ArrowDtype(pa.large_string())),
        lambda column: column.astype(pd.ArrowDtype(pa.dictionary(pa.int8(), pa.string()))),
    ],
    "day": [
        lambda column: column.dt.date,
        lambda column: column.dt.to_period("D"),
        lambda column: column.astype("date32[pyarrow]"),
        lambda column: column.dt.strftime("%m/%d/%Y"),
    ],
    "at": [
        lambda column: column.dt.as_unit("s"),
        lambda column: column.dt.tz_localize(ZONE),
        lambda column: as_text(column.dt.tz_localize(ZONE)),
        lambda column: column.dt.strftime("%Y/%m/%d %H:%M:%S UTC"),
    ],
    "wait": [lambda column: column.dt.as_unit("ms"), lambda column: (pd.Timestamp(0) + column).dt.time],
}
ONLY_LATER = {  # in training, these would declare another type
    "count": [as_text, lambda column: column.astype("category")],
    "member": [lambda column: column.astype(int), lambda column: column.astype(float)],
}
CONTAINERS = [
    pl.from_pandas,
    pa.Table.from_pandas,
    pa.RecordBatch.from_pandas,
    lambda table: pa.table(pl.from_pandas(table).cast({"town": pl.Categorical})),
    lambda table: pa.table(pl.from_pandas(table)),  # its text is a view
    lambda table: table.convert_dtypes(),
    lambda table: table.convert_dtypes(dtype_backend="pyarrow"),
    lambda table: pd.read_csv(io.StringIO(table.to_csv(index=False))),
    lambda table: pd.DataFrame(table.to_dict("records")).set_axis(range(5, 5 + len(table))),
]
FILES = {
    "a.csv": lambda table, path: table.to_csv(path, index=False),
    "a.csv.gz": lambda table, path: table.to_csv(path, index=False, sep=";", decimal=",", encoding="cp1252"),
    "a.tsv": lambda table, path: table.to_csv(path, sep="\t", na_rep="NA", encoding="utf-16"),
    "a.parquet": lambda table, path: table.to_parquet(path),
    "b.parquet": lambda table, path: pl.from_pandas(table).write_parquet(path),
    "c.parquet": lambda table, path: parquet.write_table(pa.table(pl.from_pandas(table)), path),
    "a.xlsx": lambda table, path: table.assign(wait=as_text(table["wait"])).to_excel(path, index=False),
}


def in_other_dtypes(table, rng, further):
    choices = {name: [*DTYPES[name], *further.get(name, []), as_objects] for name in table}
    return pd.DataFrame({name: rng.choice(choices[name])(table[name]) for name in table})


def assert_same(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("seed", range(25))
def test_any_dtypes_give_the_same_features(seed):
    rng = np.random.default_rng(seed)
    table = random_table(rng)
    features = TableFeatures().fit(table)
    expected = features.transform(table)
    assert_same(TableFeatures().fit_transform(in_other_dtypes(table, rng, {})), expected)
    later = in_other_dtypes(table, rng, ONLY_LATER)[rng.permutation(table.columns)]
    assert_same(features.transform(later), expected)
    row = rng.integers(len(table))
    assert_same(features.transform(table.iloc[row].to_frame().T), expected[[row]])
    assert_same(features.transform(pd.DataFrame([table.iloc[row].to_dict()])), expected[[row]])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("container", CONTAINERS)
def test_any_container_gives_the_same_features(container, seed):
    table = random_table(np.random.default_rng(seed))
    features = TableFeatures().fit(table)
    assert_same(TableFeatures().fit_transform(container(table)), features.transform(table))
    assert_same(features.transform(container(table.iloc[:, ::-1])), features.transform(table))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", FILES)
def test_any_file_gives_the_features_that_its_frame_does(tmp_path, name, seed):
    table = random_table(np.random.default_rng(seed))
    FILES[name](table.assign(y=[0, 1] * 30), tmp_path / name)
    data = read_training(tmp_path / name, Options())
    assert_same(TableFeatures(**data.conventions).fit_transform(data.features), TableFeatures().fit_transform(table))


def test_the_shell_and_python_fit_one_model_that_predicts_the_same_from_everything(workdir, rng):
    table = random_table(rng)
    y = table["count"] + table["member"] + (table["day"].dt.day_of_week > 4) + rng.random(len(table))
    expected = LearnedKernelRegressor(random_state=0).fit(table, y).predict(table)
    table.assign(y=y).to_csv("train.csv", index=False)
    main(["fit", "train.csv", "--holdout", "0", "-o", "model"])
    for container in CONTAINERS:
        assert_same(load_model("model").predict(container(table)), expected)
    for name, write in FILES.items():
        write(table, name)
        main(["predict", "model", name, "-o", "out.csv"])
        assert_same(pd.read_csv("out.csv")["prediction"], expected)
