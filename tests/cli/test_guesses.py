"""Ordinary files that invite a wrong guess. The right one is made, said once, and gives way to an option."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gramless import load_model
from gramless.io.tables import text


@pytest.fixture
def fit(cli):
    return lambda arguments: cli(f"fit {arguments} --holdout 0 --solver exact -o model").err


def prepared():
    return load_model("model")[0]


def classes():
    return load_model("model").classes_.tolist()


def test_a_row_number_is_left_out(fit, cli):
    assert fit("id_leak.csv").count("'Id' is left out") == 1
    assert prepared().names_ == ["x"]
    assert cli("predict model id_leak_new.csv --keep id").table["Id"].tolist() == ["1", "2", "3", "4"]
    fit("id_leak.csv --numeric Id")
    assert prepared().names_ == ["Id", "x"]


def test_a_record_of_empty_cells_gets_its_row(fit, cli):
    fit("base.csv")
    printed = cli("predict model blank_row.csv")
    assert printed.predictions[::2] == ["a", "b"]
    assert "Line 3" in printed.err


@pytest.mark.parametrize("content", ["x\n0.1\n\n3.1\n\n", 'x\n0,1\n""\n3,1\n', "x\r\r\n0.1\r\r\nNA\r\r\n3.1\r\r\n"])
def test_a_gap_in_a_single_column_gets_its_row(fit, cli, content):
    fit("one_col.csv")
    Path("new").write_bytes(content.encode())
    predictions = cli("predict model new").predictions
    assert (len(predictions), predictions[0], predictions[2]) == (3, "a", "b")


def test_an_empty_row_within_a_sheet_gets_its_row(fit, cli):
    fit("base.csv")
    pd.read_csv("blank_row.csv").to_excel("new.xlsx", index=False)
    assert cli("predict model new.xlsx").predictions[::2] == ["a", "b"]


def test_row_names_beside_a_single_column(fit, cli):
    fit("one_col.csv")
    assert cli("predict model r_rownames_new.csv").predictions == ["a"] * 4
    Path("table.txt").write_text('"x"\n' + "".join(f'"{row}" 0.1\n' for row in (7, 3, 9, 4)))
    assert cli("predict model table.txt").predictions == ["a"] * 4


@pytest.mark.parametrize("target", ["label", "1"])
def test_a_header_of_numbers(fit, cli, target):
    fit(f"year_head2.csv --target {target}")
    assert cli("predict model year_head2_new.csv").predictions == ["v", "u"]


def test_libsvm_with_word_labels(fit):
    fit("word_labels.svm")
    assert (classes(), prepared().numeric) == (["cat", "dog"], ["1", "2", "3"])


def test_codes_that_differ_in_case_are_kept_apart(fit):
    assert "--no-match-case" in fit("case_cat.csv")
    assert prepared().categories_["genotype"] == ["AA", "Aa", "aa"]
    fit("case_cat.csv --no-match-case")
    assert prepared().categories_["genotype"] == ["aa"]


def test_words_that_differ_in_case_are_one_with_a_note(fit):
    Path("data").write_text("town,y\n" + "Bonn,a\nBONN,a\nUlm,b\n" * 5)
    assert fit("data").count("--match-case") == 1
    assert prepared().categories_["town"] == ["bonn", "ulm"]
    fit("data --match-case")
    assert prepared().categories_["town"] == ["BONN", "Bonn", "Ulm"]


def test_namibia_is_no_gap(fit):
    assert "'NA' is a category" in fit("na_country.csv")
    assert prepared().categories_["country"] == ["", "de", "na"]
    fit("na_country.csv --missing NA")
    assert prepared().categories_["country"] == ["", "de"]


def test_a_stand_in_for_gaps_holds_for_later_files_too(fit, cli):
    Path("data").write_text(Path("base.csv").read_text() + "-999,0,a\nunknown,0,b\n")
    Path("new").write_text("x,z\n-999.0,0\n,0\nunknown,0\n")
    fit("data --missing -999 --missing unknown")
    found = cli("predict model new --proba").table["p(a)"].astype(float).to_numpy()
    assert found == pytest.approx(found[1])
    assert load_model("model").predict_proba(pd.DataFrame({"x": [-999], "z": [0]}))[0, 0] == pytest.approx(found[1])


def test_version_labels_are_kept_apart(fit):
    assert "two classes" in fit("version_label.csv")
    assert classes() == ["3.1", "3.10"]


def test_a_code_is_found_however_its_number_is_written(fit, cli):
    fit("cat_code.csv --categorical shop")
    Path("plain.csv").write_text("shop,x\n1,0\n02,0\n,0\n")
    assert cli("predict model cat_code_new.csv --proba").out == cli("predict model plain.csv --proba").out
    assert cli("predict model cat_code_new.csv").predictions[:2] == ["a", "b"]


@pytest.mark.parametrize(("file", "column"), [("units.csv", "weight"), ("stray_text.csv", "rating")])
def test_numbers_that_become_categories_are_named(fit, cli, file, column):
    assert f"{column!r} is taken as categories" in fit(file)
    fit(f"{file} --numeric {column}")
    numbers = pd.read_csv(file)[column].str.extract(r"(\d+)")[0].astype(float)
    assert prepared().mean_[0] == pytest.approx(numbers.mean())
    expected = load_model("model").predict(pd.read_csv(file).assign(**{column: numbers}))
    assert cli(f"predict model {file}").predictions == expected.tolist()


def test_another_unit_is_refused(fit, cli):
    fit("units.csv --numeric weight")
    Path("new").write_text("weight,z\n60 kg,0\n130 lb,0\n")
    with pytest.raises(SystemExit, match=r"line 3 holds '130 lb'.*'kg'"):
        cli("predict model new")


def test_a_match_by_position_is_said_and_can_be_changed(fit, cli):
    fit("nohead.data")
    assert "by position: '1' is the feature '1'" in cli("predict model nohead_id_new.csv").err
    printed = cli("predict model nohead_id_new.csv --ignore 1 --keep 1")
    assert printed.out == "1,prediction\n1,b\n2,a\n"


def test_a_total_is_not_trained_on(fit):
    notes = fit("total_row.csv")
    assert "left out: line 42" in notes
    assert "Read 40 rows" in notes
    assert "x" in prepared().names_  # it counts up, and the regression depends on it
    assert "Read 41 rows" in fit("total_row.csv --all-rows")


def test_na_is_no_class(fit):
    assert "without a target are left out: 7" in fit("r_na_label.csv")
    assert classes() == ["no", "yes"]
    fit("r_na_label.csv --missing ''")
    assert classes() == ["NA", "no", "yes"]


@pytest.mark.parametrize(
    ("arguments", "summary"),
    [
        ("first_row_gaps.csv", "31 rows: 4 numeric"),
        ("first_row_gaps.csv --skip 1", "30 rows: 4 numeric"),
        ("long_note.csv", "40 rows: 1 numeric"),
        ("weka.arff", "60 rows: 2 numeric and 0 categorical columns. The target is 'class', 2 classes"),
        ("keel.dat", "30 rows: 3 numeric and 0 categorical columns. The target is 'Class', 2 classes"),
        ("space_tab.data --target 1", "40 rows: 2 numeric and 1 categorical columns. The target is '1', a regression"),
    ],
)
def test_every_row_is_read(fit, arguments, summary):
    assert f"Read {summary}" in fit(arguments)


def test_the_order_of_day_and_month_comes_from_the_column_and_is_remembered(fit, cli):
    assert "start with the day" in fit("compact_date.csv")
    dates = pd.to_datetime(pd.read_csv("compact_date.csv")["when"], format="%d-%m-%Y")
    assert prepared().mean_[0] == pytest.approx(np.mean((dates - pd.Timestamp("1899-12-30")).dt.days), abs=1e-6)

    def predict(date, options=""):
        Path("new").write_text(f"when,x\n{date},0\n")
        return cli(f"predict model new --proba {options}").out

    assert predict("03-10-2024") == predict("2024-10-03") != predict("2024-03-10")
    assert predict("03-10-2024", "--no-day-first") == predict("2024-03-10")
    assert predict("8/16/2024") == predict("2024-08-16")


def test_a_date_that_shows_its_order_is_read_and_a_doubtful_one_refused(fit, cli):
    fit("base.csv")
    assert len(cli("predict model slash_date_new.csv").predictions) == 1
    for cells, message in (("1/2/2023,0", "--day-first"), ("13/2/2023,0\n2/13/2023,0", "line 3 .* in one order")):
        Path("new").write_text(f"x,z\n{cells}\n")
        with pytest.raises(SystemExit, match=message):
            cli("predict model new")


def test_a_name_keeps_its_number_sign(fit):
    fit("hash_head.csv")
    assert prepared().names_ == ["# of rooms", "x"]


def test_a_count_gets_a_hint(cli):
    assert "--regression takes it as a number" in cli("fit count_target.csv --holdout 0 --solver parzen -o m").err


def test_true_and_false_may_come_as_one_and_zero_and_back(fit, cli):
    for trained, given in (("True False", "1 0"), ("1 0", "TRUE false")):
        Path("data").write_text("member,y\n" + "{},a\n{},b\n".format(*trained.split()) * 5)
        Path("new").write_text("member,other\n{},x\n{},x\n".format(*given.split()))
        fit("data")
        assert cli("predict model new --proba").table.equals(cli("predict model data --proba").table[:2])


def test_lines_of_commas_are_records_only_between_records(fit, cli, monkeypatch):
    monkeypatch.setattr(text, "PASSAGE_BYTES", 64)
    fit("base.csv")
    Path("new").write_text("x,z\n0,0\n" + ",\n" * 100 + "3,0\n" + ", \n" * 100)
    predictions = cli("predict model new").predictions
    assert (len(predictions), predictions[0], predictions[-1]) == (102, "a", "b")


def test_a_missing_category_is_called_so(fit, cli):
    fit("case_cat.csv")
    pd.read_csv("case_cat.csv").assign(genotype=["AA", None, "aa"] * 20).to_csv("new", index=False)
    notes = cli("predict model new").err
    assert "'genotype' has missing values, and training had none" in notes
    assert "''" not in notes


def test_a_total_row_changes_nothing(fit, rng):
    table = pd.DataFrame({"day": pd.date_range("2024-01-01", periods=40), "staff": rng.integers(9, size=40)})
    table.assign(sales=rng.random(40)).to_csv("plain", index=False)
    Path("summed").write_text(Path("plain").read_text() + "Total,1,2\n")
    fit("plain")
    expected = Path("model").read_bytes()
    fit("summed")
    assert Path("model").read_bytes() == expected


def test_a_section_title_without_a_target_is_left_out(fit):
    lines = Path("base.csv").read_text().splitlines(keepends=True)
    Path("data").write_text("".join([*lines[:20], "Southern stations,,\n", *lines[20:]]))
    assert "left out: 1, the first at line 21" in fit("data")
    assert prepared().numeric == ["x", "z"]
