import functools
import json
import operator
import pickle
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import InconsistentVersionWarning
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import Normalizer

from gramless import KernelRidge, load_model, save_model
from gramless.cli.main import main

STORED = Path(__file__).parent / "format1"
EXPECTED = json.loads((STORED / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED["values"])
def test_a_stored_model_of_format_1_predicts_as_it_did(name):
    """These files stand for those that users hold. They must never be written again."""
    model, rows = load_model(STORED / f"{name}.gramless"), pd.DataFrame(EXPECTED["rows"])
    method = model.predict if name.startswith("ridge") else model.decision_function
    found = method(rows if name.endswith("table") else rows[["a", "b"]].to_numpy())
    assert found == pytest.approx(np.array(EXPECTED["values"][name]), abs=1e-4)


def test_a_damaged_foreign_or_newer_file_is_named(tmp_path):
    whole, path = (STORED / "klr-exact.gramless").read_bytes(), tmp_path / "model"
    flipped = bytearray(whole)
    flipped[whole.index(b"NUMPY") + 130] ^= 1
    for content in (b"", b"a,b\n", whole[: len(whole) // 2], whole[:-1], flipped):
        path.write_bytes(content)
        with pytest.raises(ValueError, match="not a whole gramless model file"):
            load_model(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("gramless.json", '{"format": 5}')
    with pytest.raises(ValueError, match="has format 5, and this gramless reads up to 4"):
        load_model(path)


def test_a_failed_save_keeps_the_old_file(tmp_path):
    (tmp_path / "model").write_text("old")
    with pytest.raises(TypeError, match="cannot hold a Normalizer"):
        save_model(make_pipeline(Normalizer(), KernelRidge()).fit([[0], [1]], [0, 1]), tmp_path / "model")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_loaded_stream_does_not_silently_start_again():
    with pytest.raises(ValueError, match="state that partial_fit needs"):
        load_model(STORED / "svc-cdsg.gramless").partial_fit([[0, 0]], ["x"], classes=["x", "y", "z"])


@pytest.mark.parametrize(
    "name", ["format1/categories.gramless", "format1/categories.pickle", "format2/categories.gramless"]
)
def test_a_stored_preparation_keeps_its_idea_of_a_category(name, tmp_path):
    """One table, with AA beside aa, NA beside gaps, and codes, was fitted by the writer of each format."""
    path = STORED.parent / name
    expected = json.loads(path.with_suffix(".json").read_text())
    rows = pd.DataFrame(expected["rows"])
    model = pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else load_model(path)[0]
    save_model(Pipeline([("prepare", model)]), tmp_path / "again")
    for preparation in (model, load_model(tmp_path / "again")[0]):
        assert preparation.transform(rows).tolist() == expected["prepared"]


def test_a_stored_model_of_format_2_predicts_as_it_did():
    expected = json.loads((STORED.parent / "format2/categories.json").read_text())
    model = load_model(STORED.parent / "format2/categories.gramless")
    assert model.decision_function(pd.DataFrame(expected["rows"])) == pytest.approx(expected["values"], abs=1e-4)


def places(value, trail=()):
    """Every key of every mapping in a description, and every name in a list of names."""
    for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(value, dict) or isinstance(entry, str):
            yield (*trail, key)
        if isinstance(entry, dict | list) and key not in ("history_", "solver_"):  # no prediction rests on these
            yield from places(entry, (*trail, key))


@pytest.mark.parametrize(
    "name", ["format1/klr-table", "format1/ridge-kcg", "format1/svc-smo", "format1/klr-scrf", "format2/categories"]
)
def test_a_key_renamed_or_a_name_taken_out_is_damage(name, tmp_path):
    with zipfile.ZipFile(STORED.parent / f"{name}.gramless") as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    for *trail, key in places(json.loads(members["gramless.json"])):
        description = json.loads(members["gramless.json"])
        holder = functools.reduce(operator.getitem, trail, description)
        entry = holder.pop(key)
        if isinstance(holder, dict):
            holder[f"old_{key}"] = entry
        with zipfile.ZipFile(tmp_path / "model", "w") as archive:
            for member, content in (members | {"gramless.json": json.dumps(description)}).items():
                archive.writestr(member, content)
        with pytest.raises(ValueError, match="damaged"):
            load_model(tmp_path / "model")


def test_a_stored_fourier_series_is_not_taken_for_damage():
    """Its coefficients lie on a grid, and have no last axis for the classes."""
    found = load_model(STORED / "klr-fourier.gramless").decision_function(pd.DataFrame(EXPECTED["rows"])[["a", "b"]])
    assert found == pytest.approx([-0.516149, -0.109425, -0.380282], abs=1e-4)


@pytest.mark.parametrize("name", ["svc-3-classes", "svc-12-classes", "klr-weightless"])
def test_stored_pairs_and_classes_without_weight_predict_as_they_did(name):
    expected = json.loads((STORED.parent / "format2/expected.json").read_text())
    found = load_model(STORED.parent / f"format2/{name}.gramless").decision_function(expected["rows"])
    assert found == pytest.approx(np.array(expected["values"][name]), abs=1e-4)


FORMAT_3 = json.loads((STORED.parent / "format3/expected.json").read_text())


@pytest.mark.parametrize("name", FORMAT_3)
def test_a_stored_model_of_format_3_answers_as_it_did(name):
    model, expected = load_model(STORED.parent / f"format3/{name}.gramless"), FORMAT_3[name]
    assert getattr(model, expected["method"])(expected["rows"]) == pytest.approx(np.array(expected["values"]), abs=1e-6)
    assert getattr(model, "support_", np.empty(0)).tolist() == expected.get("support", [])


@pytest.mark.parametrize("name", ["learned-pipeline", "learned-regions"])
def test_a_stored_learned_kernel_answers_as_it_did(name):
    expected = json.loads((STORED.parent / "format3/learned.json").read_text())
    model = load_model(STORED.parent / f"format3/{name}.gramless")
    for method, values in expected["values"][name].items():
        assert getattr(model, method)(pd.DataFrame(expected["rows"])) == pytest.approx(np.array(values), abs=1e-4)


def test_an_svm_of_an_older_format_says_why_it_has_no_support_vectors():
    model = load_model(STORED / "svc-smo.gramless")
    assert model.get_params()["probability"] is False
    with pytest.raises(AttributeError, match="stored by a version that did not keep them"):
        _ = model.support_


@pytest.mark.parametrize("folder", ["format3", "format4"])
@pytest.mark.parametrize(
    "name", ["python.gramless", "python.pickle", "learned.gramless", "learned.pickle", "ridge.gramless"]
)
def test_a_stored_model_reads_its_columns_as_it_did(folder, name, tmp_path):
    """They have zoned times, which format 3 took in UTC, and durations, booleans, units and days before months."""
    path, table = STORED.parent / folder / f"typed-{name}", STORED.parent / folder / "typed.csv"
    expected = pytest.approx(json.loads(table.with_suffix(".json").read_text())[path.stem], abs=1e-4)
    with warnings.catch_warnings(action="ignore", category=InconsistentVersionWarning):
        model = pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else load_model(path)
    rows = pd.read_csv(table, converters={"wait": pd.Timedelta})
    assert (
        model.predict(rows.assign(at=pd.to_datetime(rows["at"], utc=True).dt.tz_convert("Europe/Berlin"))) == expected
    )
    save_model(model, tmp_path / "again")
    main(["predict", str(tmp_path / "again"), str(table), "-o", str(tmp_path / "out.csv")])
    assert pd.read_csv(tmp_path / "out.csv")["prediction"].to_numpy() == expected
