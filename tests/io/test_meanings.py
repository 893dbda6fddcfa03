"""What a column or a row of a training file means, where the format says so or its look betrays it."""

import json

import numpy as np
import pandas as pd
import pytest

from gramless.io.tables.options import Options, TableError
from gramless.io.tables.training import read_training

NOISE = np.random.default_rng(0).normal(size=30).round(2)
LABELS = ["a"] * 15 + ["b"] * 15
ARFF = r"""% a comment
@RELATION 'a toy'
@attribute 'net weight' REAL  % in kg
@attribute shop {1, 2}
@attribute class {0,1,2}
@attribute note string
@DATA
1.5, 2, 1, 'it\'s, 5%' % a comment
?,1,0,"plain",{2}

{0 2.5, 3 'a, b'}
"""


@pytest.fixture
def notes():
    return []


@pytest.fixture
def read(tmp_path, notes):
    def read(content, target=None, **rules):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_training(tmp_path / "data", Options(note=notes.append), target, **rules)

    return read


@pytest.mark.parametrize(
    ("name", "values", "kept"),
    [
        ("PassengerId", np.arange(892, 922), False),
        ("customer_id", np.random.default_rng(0).permutation(1000)[:30], False),
        ("Row no.", np.arange(30) * 3, False),
        ("sample", np.arange(30), False),
        ("shop_id", np.arange(30) % 4, True),
        ("year", np.arange(1990, 2020), True),
        ("time", np.arange(30), True),
        ("price index", np.arange(30) ** 2, True),
        ("humid", np.arange(30)[::-1] * 2, True),
    ],
)
def test_which_whole_numbers_identify_rows(read, name, values, kept):
    assert (name in read(pd.DataFrame({name: values, "z": NOISE, "y": LABELS})).features) == kept


@pytest.mark.parametrize("last", ["Total,{z},{y}", ",{z},{y}", "All shops,{z},{y}\n,,", "Sum:,,{y}\nAverage,,1"])
def test_a_total_is_known_by_its_word_or_its_sums(read, last):
    frame = pd.DataFrame({"shop": np.arange(30) % 3, "z": NOISE, "y": NOISE**2})
    data = read(frame.to_csv(index=False) + last.format(**frame.sum().round(4)))
    assert data.features.to_numpy().tolist() == frame[["shop", "z"]].to_numpy().tolist()


def test_numbers_far_from_their_columns_are_names(read):
    assert list(read(pd.DataFrame({400: NOISE, 410: -NOISE, "label": LABELS})).features) == ["400", "410"]
    assert len(read("".join(f"{row},{row + 1},{row + 2}\n" for row in range(3, 93, 3))).y) == 30


def test_a_word_before_a_time_of_day_is_no_libsvm_row(read):
    assert read("day at\n" + "mon 12:30\ntue 13:10\n" * 5).target == "at"


def test_a_closed_quote_that_may_hide_rows_is_noted_and_an_open_one_refused(read, notes):
    rows = "1,x,a\n2,y,b\n" * 9
    assert len(read(f'n,t,y\n{rows}1,",a\n2,",b\n').y) == 19
    assert "Lines 20 to 21 are one row" in notes[0]
    with pytest.raises(TableError, match="line 2 opens a quote that runs on to line 3"):
        read(f'n,t,y\n1,"x,a\n2,"y",b\n{rows}')


def test_arff_with_quotes_gaps_weights_and_sparse_rows(read, notes):
    data = read(ARFF, "class")
    expected = {"net weight": [1.5, -1, 2.5], "shop": ["2", "1", "1"], "note": ["it's, 5%", "plain", "a, b"]}
    assert data.features.fillna({"net weight": -1}).to_dict("list") == expected
    assert data.y.tolist() == [1, 0, 0]
    assert notes == ["Line 9 gives its row a weight. Weights are ignored."]
    for row, message in (("1,2", "line 12 has 2 cells"), ("{4 1}", "line 12 is not '{index value")):
        with pytest.raises(TableError, match=message):
            read(ARFF + row, "class")


def test_keel_names_its_inputs_and_its_output(read):
    header = "@relation r\n@attribute y{p,n}\n@attribute a real[0,9]\n@attribute b integer [0, 9]\n"
    data = read(header + "@inputs b\n@output y\n@data\np, 1, 2\nn, 3, <null>\n")
    assert (data.target, data.y.tolist()) == ("y", ["p", "n"])
    assert data.features.fillna(-1).to_dict("list") == {"b": [2, -1]}


def test_parquet_durations_keep_their_length(read):
    seconds = np.arange(-3, 27) * 40_000.5
    for unit in ("ns", "ms"):
        waits = pd.to_timedelta(seconds, unit="s").as_unit(unit)
        assert read(pd.DataFrame({"wait": waits, "y": LABELS}).to_parquet()).features["wait"].tolist() == list(waits)


@pytest.mark.parametrize("index", [pd.RangeIndex(5, 35), pd.Index(np.arange(30) ** 2)])
def test_a_named_parquet_index_is_neither_feature_nor_target(read, notes, index):
    content = pd.DataFrame({"z": NOISE, "y": LABELS}, index.rename("case")).to_parquet()
    data = read(content)
    assert (list(data.features), data.target) == (["z"], "y")
    assert "'case' is left out" in notes[0]
    assert read(content, numeric=["case"]).features["case"].tolist() == index.tolist()


def test_parquet_integer_categoricals_are_categories(read):
    frame = pd.DataFrame({"shop": pd.Categorical([10, 20] * 60), "y": pd.Categorical(np.arange(120) % 40)})
    data = read(frame.to_parquet())
    assert data.features["shop"].tolist() == ["10", "20"] * 60
    assert not data.regression


@pytest.mark.parametrize(
    ("declared", "form"),
    [("yyyyMMdd", "%Y%m%d"), ("dd/MM/yyyy", "%d/%m/%Y"), ("M/d/yy 'at' HH:mm", "%m/%d/%y at %H:%M"), ("", "%FT%T")],
)
def test_an_arff_date_has_its_declared_format(read, declared, form):
    days = pd.date_range("2021-03-01", periods=10)  # none shows the order of day and month
    rows = "".join(f'"{day:{form}}",{label}\n' for day, label in zip(days, "ab" * 5, strict=True))
    content = f"@relation r\n@attribute day date {declared and json.dumps(declared)}\n@attribute y {{a,b}}\n@data\n"
    assert read(content + rows + "?,a\n").features["day"].tolist() == [*days, pd.NaT]


def test_libsvm_with_tabs_and_padded_indices(read):
    data = read("1\t01:0.5\t02:1\t10:3\n-1\t01:2\t03:15\n" * 5)
    assert (data.target, data.y[:2].tolist()) == ("label", [1, -1])
    assert data.features.iloc[1, :3].tolist() == [2, 0, 15]
    assert read("5 09:30\n6 08:15\n" * 5).target == "2"


def test_daily_dates_are_not_taken_for_row_numbers(read, notes):
    assert "day" in read(pd.DataFrame({"day": pd.date_range("2024-01-01", periods=30), "y": NOISE})).features
    assert not notes


def test_a_row_number_is_still_known_beside_rows_without_a_target(read):
    frame = pd.DataFrame({"sample": np.arange(30), "z": NOISE, "y": [None, *LABELS[1:9], None, *LABELS[10:]]})
    assert list(read(frame).features) == ["z"]


def test_parquet_dtypes_are_believed(read):
    frame = pd.DataFrame({"zip": ["01067", "80331"] * 15, "gas": pd.Categorical(["CO", "Co", "NA"] * 10), "y": LABELS})
    data = read(frame.to_parquet())
    categories = data.preparation(scale=True).fit(data.features).categories_
    assert categories == {"zip": ["01067", "80331"], "gas": ["CO", "Co", "NA"]}
