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
from gramless.study.findings.aggregate import read_table, write_table
from gramless.study.findings.claims import judge, verdict
from gramless.study.mcm.protocol import score
from gramless.study.results import read_result
from gramless.study.running.fitting import timed_decision
from gramless.study.running.meter import Meter
from gramless.study.running.metrics import accuracy, area_under_roc, label_scores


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


def results(*rows):
    base = {
        "experiment": "e",
        "study": "s",
        "row": "r",
        "task": "fit",
        "method": "a",
        "sweep": np.nan,
        "mark": "",
        "status": "ok",
    }
    return pd.DataFrame([base | {"reason": "", "predictor": "kernel"} | row for row in rows])


def outcome(table, **claim):
    claim = {"where": {"method": "a"}, "metric": "accuracy"} | claim
    return verdict(claim, judge({"c": claim}, table, {"e": {"r": {"a": {"accuracy": [90.0, 1.0]}}}}))


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ({"accuracy": 90.9}, "reproduced"),
        ({"accuracy": 91.1}, "not reproduced"),
        ({"accuracy": 88.9}, "not reproduced"),
        ({"accuracy": 90.0, "mark": "subset: half"}, "not tested"),
        ({"accuracy": 90.0, "row": "unpublished"}, "not tested"),
        ({"status": "not run", "reason": "no data", "predictor": ""}, "not tested"),
    ],
)
def test_verdicts_on_a_published_figure(row, expected):
    assert outcome(results(row), against="published", accept={"min": -1, "max": 1}, any_data=True) == expected


def test_one_failing_reference_fails_an_ordering():
    table = results(
        {"accuracy": 2},
        {"accuracy": 99, "predictor": "features"},
        {"method": "b", "accuracy": 4},
        {"method": "c", "accuracy": 1},
    )
    claim = {"relation": "ratio", "accept": {"max": 0.6}}
    assert outcome(table, against={"method": "b"}, **claim) == "reproduced"
    assert outcome(table, against={"method": ["b", "c"]}, **claim) == "not reproduced"


def test_a_growth_exponent():
    table = results(*({"train": n, "sweep": n, "accuracy": 3 * n**1.5} for n in (10, 100, 1000)))
    assert outcome(table, statistic="exponent", accept={"min": 1.499, "max": 1.501}) == "reproduced"
    assert outcome(table[:1], statistic="exponent", accept={"max": 9}) == "not tested"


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
    (tmp_path / "result.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(StudyError, match="format 2"):
        read_result(tmp_path / "result.json")


def test_a_claim_that_holds_once_and_one_at_the_largest_size():
    table = results({"sweep": 10, "accuracy": 1}, {"sweep": 20, "accuracy": 9})
    assert outcome(table, accept={"min": 5}) == "not reproduced"
    assert outcome(table, accept={"min": 5}, holds="once") == "reproduced"
    assert outcome(table, accept={"max": 5}, holds="once", where={"sweep": "largest"}) == "not reproduced"


def test_times_from_different_cpus_are_flagged():
    table = results({"fit_seconds": 1.0, "cpu": "one"}, {"fit_seconds": 2.0, "cpu": "two", "method": "b"})
    claim = {"where": {"method": "a"}, "metric": "fit_seconds", "against": {"method": "b"}, "accept": {"max": 0}}
    assert judge({"c": claim}, table, {})["reason"].tolist() == ["these times come from different CPUs"]
    assert judge({"c": claim}, table.assign(cpu="one"), {})["reason"].isna().all()
