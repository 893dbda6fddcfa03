"""What a frame's columns are taken for, and what is said of one that cannot be brought to its type."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from gramless import KernelRidge, load_model, save_model
from gramless.columns.reading import ColumnWarning
from gramless.estimators.learned.features import TableFeatures

NUMBERS = np.random.default_rng(0).uniform(40, 220, 60).round(2)
TIMES = pd.Series(pd.date_range("2024-03-20 09:00", periods=60))  # summer time starts among them


def fitted(column):
    return TableFeatures(scale=False).fit(pd.DataFrame({"c": column}))


def features(model, column):
    return model.transform(pd.DataFrame({"c": column}), fill=False)


@pytest.mark.parametrize(
    ("column", "categories"),
    [
        (pd.Categorical(["CO", "Co", "NaCl"] * 20), ["CO", "Co", "NaCl"]),
        (pd.Categorical(["NA", "None", None] * 20), ["", "na", "none"]),
        (pd.Categorical([1.5, 2] * 30), ["1.5", "2"]),
        (pd.Categorical(["2024-01-01", "2024-02-01"] * 30), ["2024-01-01", "2024-02-01"]),
        (pd.cut(NUMBERS, [0, 100, 300]), ["(0, 100]", "(100, 300]"]),
        (pd.Series([10115, 80331] * 30).astype(str), ["10115", "80331"]),
    ],
)
def test_a_declared_dtype_is_believed(column, categories):
    assert fitted(column).categories_ == {"c": categories}


def test_a_category_that_seldom_recurs_is_kept():
    assert fitted([f"manager {row % 300}" for row in range(500)]).types_["c"].kind == "text"


def test_infinity_among_names_is_a_name():
    assert fitted(["Ford", "Infinity", "Kia"] * 20).categories_ == {"c": ["ford", "infinity", "kia"]}


def test_a_question_mark_among_numbers_is_missing():
    column = ["?", *map(str, NUMBERS[1:])]
    np.testing.assert_equal(features(fitted(column), column)[:, 0], [np.nan, *NUMBERS[1:]])


@pytest.mark.parametrize(
    ("column", "message", "kind"),
    [
        (["unknown", *map(str, NUMBERS)], "'c' holds 'unknown' in row 0.*taken as missing", "number"),
        (["TBD", *map(str, TIMES)], "'c' holds 'TBD' in row 0, among dates", "date"),
        ([f"{number} kg" for number in NUMBERS], "'c' is left out.*a unit, such as 'kg'", "unused"),
        (TIMES.dt.strftime("day %j at %H:%M"), "'c' is left out", "unused"),
        (["1/2/2024", "3/4/2024"] * 30, "'c' holds .* may start with a day", "text"),
        ([*map(str, NUMBERS), "V57"] * 3, "'c' is taken as categories", "text"),
    ],
)
def test_a_doubtful_column_gets_one_warning_without_flags(column, message, kind):
    with pytest.warns(ColumnWarning, match=message) as caught:
        assert fitted(column).types_["c"].kind == kind
    assert len(caught) == 1
    assert "--" not in str(caught[0].message)


@pytest.mark.parametrize(
    ("trained", "given"),
    [
        (TIMES, TIMES.dt.as_unit("ms").astype("int64")),
        (TIMES, TIMES.dt.as_unit("s").astype("int64")),
        (TIMES, [20240501]),
        (TIMES, ["soon"]),
        (TIMES, ["1/2/2024"]),
        (NUMBERS, ["wide"]),
        (NUMBERS, [np.inf]),
        (NUMBERS, [1j]),
        (NUMBERS, [[1, 2]]),
        (NUMBERS, pd.array([[1, 2]], pd.ArrowDtype(pa.list_(pa.int8())))),
    ],
)
def test_what_cannot_be_brought_to_the_type_is_refused_by_name(trained, given):
    with pytest.raises(ValueError, match="column 'c'"):
        features(fitted(trained), given)


@pytest.mark.parametrize(
    ("trained", "given"),
    [(TIMES, [45000]), (NUMBERS, TIMES), (TIMES - TIMES[0], [5000]), (["red", "blue"] * 30, [0, 1])],
)
def test_another_kind_is_warned_of_by_name(trained, given):
    with pytest.warns(ColumnWarning, match="column 'c'"):
        features(fitted(trained), given)


def test_zoned_times_are_local_and_others_are_converted_to_the_zone_of_training():
    zoned = TIMES.dt.tz_localize("Europe/Berlin")
    expected, model = features(fitted(TIMES), TIMES), fitted(zoned)
    assert expected[:, -1] == pytest.approx(9 / 24)
    for given in (TIMES, zoned, zoned.dt.tz_convert("UTC"), zoned.dt.tz_convert("Asia/Kolkata").map(str)):
        np.testing.assert_allclose(features(model, given), expected)


def test_a_column_that_was_empty_is_ignored():
    model = fitted([np.nan] * 60)
    for given in (["late"], [3.5], TIMES[:1]):
        np.testing.assert_equal(features(model, given), features(model, [np.nan]))


def test_columns_are_found_by_name_even_if_that_is_a_number():
    X = pd.DataFrame({2022: NUMBERS, 2023: -NUMBERS})
    model = TableFeatures().fit(X)
    for given in (X[[2023, 2022]], X.reindex(columns=[2021, 2023, 2022]), X.to_numpy()):
        assert np.array_equal(model.transform(given), model.transform(X))


def test_no_column_serves_twice_and_no_name_stands_twice():
    X = pd.DataFrame({"t": NUMBERS, "T": -NUMBERS})
    model = TableFeatures().fit(X)
    with pytest.raises(ValueError, match="no column 't'"):
        model.transform(X[["T"]])
    for refuse in (model.transform, TableFeatures().fit):
        with pytest.raises(ValueError, match="More than one column is named 't'"):
            refuse(pd.concat([X, X["t"]], axis=1))


def test_a_plain_kernel_takes_the_same_values_in_other_dtypes(tmp_path):
    X = pd.DataFrame({"day": TIMES, "wait": pd.to_timedelta(NUMBERS, "s"), "member": NUMBERS > 100})
    as_numbers = np.column_stack([np.arange(60), NUMBERS, NUMBERS > 100])
    expected = KernelRidge(gamma=0.01).fit(as_numbers, NUMBERS).predict(as_numbers)
    save_model(KernelRidge(gamma=0.01).fit(X, NUMBERS), tmp_path / "model")
    model = load_model(tmp_path / "model")
    for given in (X, X.astype(str), X.astype({"day": "datetime64[s]"}), pa.table(X)):
        np.testing.assert_allclose(model.predict(given), expected, atol=1e-5)
    assert X["day"].equals(TIMES)
    with pytest.raises(ValueError, match="column 'member' holds 'perhaps'"):
        model.predict(X.assign(member="perhaps"))
    with pytest.raises(ValueError, match="column 'town' holds 'Ulm'"):
        model.fit(X.assign(town="Ulm"), NUMBERS)


def test_a_plain_kernel_finds_columns_that_are_named_by_numbers():
    X = pd.DataFrame({2022: NUMBERS, 2023: np.arange(60)})
    model = KernelRidge().fit(X, NUMBERS)
    assert np.array_equal(model.predict(X[[2023, 2022]]), model.predict(X))
