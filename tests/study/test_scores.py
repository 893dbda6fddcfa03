import json
from types import SimpleNamespace

import numba
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics

from gramless.study.errors import StudyError
from gramless.study.mcm.protocol import score
from gramless.study.results import cpu_name, read_result
from gramless.study.running.fitting import timed_decision
from gramless.study.running.meter import Meter
from gramless.study.running.metrics import accuracy, area_under_roc, label_scores
from gramless.study.tables import read_table, write_table


@pytest.mark.filterwarnings("ignore:A single label")
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=1, max_size=60))
def test_scores_equal_scikit_learns(pairs):
    truth, predicted = np.array(pairs).T
    expected = {
        "accuracy": metrics.accuracy_score(truth, predicted),
        "macro_f1": metrics.f1_score(truth, predicted, average="macro"),
        "mcc": metrics.matthews_corrcoef(truth, predicted),
    }
    assert label_scores(truth, predicted, 5) == pytest.approx({key: 100 * value for key, value in expected.items()})
    if 0 < np.sum(truth > 1) < len(truth):
        assert area_under_roc(truth > 1, predicted) == pytest.approx(100 * metrics.roc_auc_score(truth > 1, predicted))


def test_accuracy_reads_each_kind_of_decision_value():
    f, truth = np.array([[1.0, 2.0, -3.0], [-1.0, -2.0, 3.0]]), np.array([1, 0])
    assert accuracy(f, truth, 3, "hinge") == 100  # the pairs (0, 1), (0, 2) and (1, 2)
    assert accuracy(f, truth, 3, "softmax") == 50
    assert accuracy(f[:, :1], truth, 2, "logistic") == accuracy(f[:, :1], truth, 2, "hinge") == 100


def test_a_probability_of_exactly_a_half_goes_to_class_0():
    scores = score(np.array([[1e-20], [1e-3], [-1e-20], [-2.0]]), np.array([1, 1, 0, 0]), 2)
    assert (scores["accuracy"], scores["ties"]) == (75, 50)
    assert scores["log_loss"] == pytest.approx(metrics.log_loss([1, 1, 0, 0], [0.5, 0.50025, 0.5, 0.119203]), rel=1e-5)


def test_the_meter_sees_a_peak_that_has_passed():
    with Meter() as meter:
        np.ones(10_000_000).sum()
    assert 70 < meter.peak_mb < 100


def test_a_timing_is_repeated_only_if_code_was_compiled_in_it():
    sizes, double = [], numba.njit(lambda x: 2 * x)
    model = SimpleNamespace(decision=lambda X: sizes.append(len(X)) or (len(X) > 1 and double(1.0)))
    for _ in range(2):
        timed_decision(model, np.zeros((5, 1)))
    assert sizes == [1, 5, 5, 1, 5]


def test_text_survives_the_table_and_newer_formats_are_refused(tmp_path):
    path = tmp_path / "table.csv.gz"
    write_table(pd.DataFrame({"format": 1, "row": ["NA", "007", 'a,"b"']}), path)
    assert read_table(path)["row"].tolist() == ["NA", "007", 'a,"b"']
    write_table(pd.DataFrame({"format": [3]}), path)
    with pytest.raises(StudyError, match="newer format"):
        read_table(path)


@pytest.mark.parametrize("text", ['{"format": 1, "ro', '{"format": 1}', "[]", "", "\0" * 9])
def test_a_damaged_result_is_a_failure(text, tmp_path):
    (tmp_path / "result.json").write_text(text)
    assert "not a whole result file" in read_result(tmp_path / "result.json")["reason"]


def test_a_newer_result_is_refused(tmp_path):
    (tmp_path / "result.json").write_text(json.dumps({"format": 3}))
    with pytest.raises(StudyError, match="format 3"):
        read_result(tmp_path / "result.json")


@pytest.mark.parametrize(
    ("given", "name"), [("AMD EPYC", "AMD EPYC (family 25 model 1)"), ("AMD EPYC 7763", "AMD EPYC 7763")]
)
def test_a_processor_without_a_number_in_its_name_gets_its_generation(tmp_path, given, name):
    (tmp_path / "cpuinfo").write_text(f"cpu family\t: 25\nmodel\t\t: 1\nmodel name\t: {given}\n\n")
    assert cpu_name(tmp_path / "cpuinfo") == name
