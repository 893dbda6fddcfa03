import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from gramless import KernelRidge, load_model, save_model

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
        archive.writestr("gramless.json", '{"format": 3}')
    with pytest.raises(ValueError, match="has format 3, and this gramless reads up to 2"):
        load_model(path)


def test_a_failed_save_keeps_the_old_file(tmp_path):
    (tmp_path / "model").write_text("old")
    with pytest.raises(TypeError, match="cannot hold a StandardScaler"):
        save_model(make_pipeline(StandardScaler(), KernelRidge()).fit([[0], [1]], [0, 1]), tmp_path / "model")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_loaded_stream_does_not_silently_start_again():
    with pytest.raises(ValueError, match="state that partial_fit needs"):
        load_model(STORED / "svc-cdsg.gramless").partial_fit([[0, 0]], ["x"], classes=["x", "y", "z"])
