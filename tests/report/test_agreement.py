"""`versus` and `verify`, on the reference results with some figures changed."""

import html
import json
import math
import re
import shutil

import pandas as pd
import pytest

from browsing import assert_links_lead_somewhere, assert_opens_in_a_browser
from exhibiting import STORED, presented, stored
from gramless.report.agreement import write_verify, write_versus
from gramless.report.agreement.rule import Difference, differences
from gramless.study.errors import StudyError
from gramless.study.tables import read_table, write_table

SHOWN = presented("mcm", "kcg", "nfft", "dsg", "peers")
BANANA = "experiment == 'small' and row == 'banana' and method == 'exact'"


def rerun(study, query):
    """As `collect` gives them: missing text is NaN, and numbers have more than nine digits."""
    lines = stored(study).query(query).replace("", math.nan).reset_index(drop=True)
    for metric in {"accuracy", "log_loss", "risk", "fit_seconds"} & set(lines):
        lines[metric] *= 1 + 1e-10
    return lines.assign(cpu="Another CPU", commit="0123abc")


def text(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.read_text().partition("<body>")[2])).split())


@pytest.fixture
def verify(tmp_path):
    return lambda reference=STORED, **own: write_verify(SHOWN, own, reference, tmp_path / "verify.html")


@pytest.fixture
def versus(tmp_path):
    def compare(study, own, copied, reference=STORED):
        (tmp_path / study).mkdir(exist_ok=True)
        if not (tmp_path / study / "claims.csv").exists():
            shutil.copy(STORED / study / "claims.csv", tmp_path / study)
        shown = SHOWN | {"studies": {study: SHOWN["studies"][study]}}
        summary = write_versus(shown, {study: own}, {study: copied}, reference, tmp_path / "versus.html")
        return summary, text(tmp_path / "versus.html")

    return compare


@pytest.mark.parametrize(
    ("metric", "own", "reference", "outcome"),
    [
        ("accuracy", 90.00005, 90, "identical"),
        ("accuracy", 90.001, 90, "close"),
        ("accuracy", 100 * 901 / 1000, 90.0, "close"),
        ("accuracy", 90.11, 90, "different"),
        ("iterations", 85, 82, "close"),
        ("iterations", 87, 82, "different"),
        ("iterations", 7, 8, "close"),
        ("iterations", 6, 8, "different"),
        ("mcc", 80.62, 80.51, "close"),
        ("auc", 70.42, 70.30, "close"),
        ("auc", 70.51, 70.30, "different"),
        ("theorem_error", 2e-11, 2e-12, "identical"),
        ("theorem_error", 1e-3, 2e-12, "different"),
        ("alpha_change", 1e-16, 0, "identical"),
        ("risk", 4e-4, 2e-4, "close"),
        ("risk", 400, 200, "different"),
        ("log2_sigma", 15, 14.5, "different"),
        ("log2_sigma", 0.01, 0, "close"),
        ("log10_lambda", -15, -14, "different"),
        ("loss", math.inf, 1.5, "different"),
        ("loss", math.inf, math.inf, "identical"),
    ],
)
def test_the_rule(metric, own, reference, outcome):
    assert Difference(metric, own, reference).outcome == outcome
    assert Difference(metric, reference, own).outcome == outcome


def test_times_memory_and_residuals_are_not_findings():
    line = dict.fromkeys(["fit_seconds", "pairs_per_ns", "peak_mb", "duality_gap", "error", "seed", "auc"], 1.0)
    assert [found.metric for found in differences(line | {"rank": 5, "cpu": "a"}, line | {"cpu": "b"})] == ["auc"]


def test_every_reference_result_pairs_with_itself(verify, tmp_path):
    own = {study: rerun(study, "status == 'ok'") for study in SHOWN["studies"]}
    assert verify(**own).passed
    lines = read_table(tmp_path / "verify.csv")
    assert len(lines) == sum(map(len, own.values()))
    assert set(lines["outcome"]) == {"identical", "timed out", "with no figure to compare"}
    assert set(lines.query("study == 'dsg'")["outcome"]) == {"identical"}


def test_a_run_with_a_budget_of_seconds_need_not_agree(verify, tmp_path):
    own = rerun("dsg", "experiment == 'medium' and method == 'dsg' and seed == 0")
    clocked = own.assign(loss=2 * own["loss"], clocked=[1, 0, 0])
    assert not verify(dsg=clocked).passed
    assert list(read_table(tmp_path / "verify.csv")["outcome"]) == ["run against the clock", "different", "different"]


def test_one_rerun_job_shows_its_own_difference_and_no_copy_counts(versus):
    own = rerun("kcg", "experiment == 'logistic' and method == 'kcg' and seed == 3").head(1)
    before = int(own.loc[0, "iterations"])
    summary, page = versus("kcg", own.assign(iterations=before + 1, fit_seconds=2 * own["fit_seconds"]), copied=209)
    assert summary.splitlines() == [
        "1 result ran here, 1 with a counterpart: 0 identical, 1 close, 0 different.",
        "Jobs copied from earlier results, and left out: 209.",
    ]
    assert f"KCG 1 close iterations 3 {before + 1} {before} 2.00" in page
    assert "Verdicts are not compared: 209 of" in page
    assert "reproduced" not in page
    assert "Yours: commit 0123abc, on Another CPU." in page
    assert f"Reference: commit {stored('kcg').loc[0, 'commit']}, on {stored('kcg').loc[0, 'cpu']}." in page


def test_seeds_that_swap_their_scores_differ_though_the_mean_is_the_same(versus):
    own = rerun("mcm", BANANA)
    ends = [own["accuracy"].idxmin(), own["accuracy"].idxmax()]
    own.loc[ends, "accuracy"] = own.loc[ends[::-1], "accuracy"].to_numpy()
    assert "Original 30 28 identical, 2 different accuracy" in versus("mcm", own, copied=1)[1]


def test_verdicts_are_compared_where_nothing_is_a_copy(versus, tmp_path):
    cases = read_table(STORED / "kcg/claims.csv")
    cases.loc[cases["claim"] == "convergence-rate", ["verdict", "joint_verdict"]] = "not reproduced"
    write_table(cases, tmp_path / "kcg/claims.csv")
    statement = SHOWN["studies"]["kcg"]["claims"]["convergence-rate"]["statement"]
    assert f"{statement} fails on a subset holds on a subset" in versus("kcg", stored("kcg"), copied=0)[1]


def test_a_run_of_copies_alone_compares_nothing(versus):
    assert versus("kcg", pd.DataFrame(), copied=210)[0].startswith("0 results ran here, 0 with a counterpart")


def test_a_missing_reference_is_named(versus, tmp_path):
    with pytest.raises(StudyError, match="nowhere holds no results"):
        versus("kcg", stored("kcg"), 0, tmp_path / "nowhere")


@pytest.mark.parametrize(
    ("change", "outcome", "passed"),
    [
        ({"fit_seconds": 1e3, "peak_mb": 1e5}, "identical", True),
        ({"accuracy": 1.0}, "different", False),
        ({"accuracy": 1.0, "fingerprint": "other"}, "with other settings", True),
        ({"accuracy": 1.0, "timed_out": 1}, "timed out", True),
        ({"accuracy": 1.0, "train": 7}, "without a counterpart", True),
        ({"accuracy": 1.0, "data": "waves"}, "without a counterpart", True),
        ({"accuracy": 1.0, "seed": 30}, "without a counterpart", True),
        ({"status": "not run", "reason": "no file."}, "not run", True),
        ({"status": "failed", "reason": "no memory."}, "failed", False),
    ],
)
def test_what_one_changed_result_does_to_a_verification(verify, change, outcome, passed):
    own = rerun("mcm", BANANA)
    changed = own.tail(1).assign(**change)
    found = verify(mcm=pd.concat([own.head(9), changed]))
    assert found.passed == passed
    assert found.summary.startswith(
        "mcm: 10 identical." if outcome == "identical" else f"mcm: 9 identical, 1 {outcome}."
    )
    assert change.get("reason", "") in found.summary
    assert ("Largest difference: accuracy 1 against" in found.summary) == (outcome == "different")
    assert verify(mcm=changed).passed == (outcome == "identical")


def test_a_reference_of_format_1_takes_its_commit_from_its_provenance(verify, tmp_path):
    old = tmp_path / "old/kcg"
    write_table(stored("kcg").drop(columns=["commit", "fingerprint"]).assign(format=1), old / "results.csv.gz")
    (old / "provenance.json").write_text(json.dumps({"commit": "fedcba9", "edited": False, "version": "0.1"}))
    assert verify(old.parent, kcg=rerun("kcg", "seed == 0")).passed
    assert "Reference: commit fedcba9" in text(tmp_path / "verify.html")


def test_a_reason_stays_text(verify, tmp_path):
    verify(mcm=rerun("mcm", BANANA).assign(status="failed", reason="=1+1 <script>"))
    assert "=1+1 &lt;script&gt;" in (tmp_path / "verify.html").read_text()
    assert set(read_table(tmp_path / "verify.csv")["reason"]) == {"'=1+1 <script>"}


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_the_page_of_a_verification_stands_alone_on_a_narrow_screen(tmp_path):
    write_verify(SHOWN, {"mcm": rerun("mcm", BANANA)}, STORED, tmp_path / "report/index.html")
    assert_links_lead_somewhere(tmp_path / "report")
    assert_opens_in_a_browser(tmp_path / "report", tmp_path)
