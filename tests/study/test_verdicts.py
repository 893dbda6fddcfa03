"""Verdicts follow from confidence intervals, and chance alone rarely earns one."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gramless.study.findings.cases import read_cases
from gramless.study.findings.claims import judge
from gramless.study.findings.verdicts import evidence, verdict
from gramless.study.planning.project import load_project

PUBLISHED = {"e": {"r": {"a": {"accuracy": 90.0, "auc": [90.0, 0.7]}}}}
ORDERING = {"against": {"method": "b"}, "accept": {"min": 0}}
JOB = {"study": "s", "experiment": "e", "row": "r", "task": "fit", "method": "a", "sweep": np.nan}
RESULT = JOB | {"mark": "", "status": "ok", "reason": "", "predictor": "kernel", "test": 900}


def runs(scores, **labels):
    """One line for each seed."""
    return pd.DataFrame(RESULT | labels | {"seed": range(len(scores)), "accuracy": scores})


def cases(*tables, **claim):
    return judge(
        {"c": {"where": {"method": "a"}, "metric": "accuracy"} | claim}, pd.concat(tables, ignore_index=True), PUBLISHED
    )


def outcome(*tables, **claim):
    return verdict(claim, cases(*tables, **claim))


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (runs([90.4, 90.5, 90.6]), "reproduced"),
        (runs([91.4, 91.5, 91.6]), "not reproduced"),
        (runs([88.4, 88.5, 88.6]), "not reproduced"),
        (runs([89.0, 90.0, 91.0]), "inconclusive"),
        (runs([91.0, 91.1, 91.2]), "inconclusive"),
        (runs([90.0]), "inconclusive"),
        (runs([90.0, 90.0], mark="subset: half"), "not comparable"),
        (runs([50.0, 50.0], mark="subset: half"), "not comparable"),
        (runs([90.0, 90.0], row="unpublished"), "not comparable"),
        (runs([np.nan], status="not run", reason="no data", predictor=""), "not tested"),
    ],
)
def test_verdicts_on_a_published_figure(table, expected):
    assert outcome(table, against="published", accept={"min": -1, "max": 1}, any_data=True) == expected


def test_the_interval_of_a_difference_is_that_of_the_paired_t_test():
    rng = np.random.default_rng(0)
    split_luck = 10 * rng.normal(size=10)
    ours, theirs = split_luck + 1 + rng.normal(size=10) / 3, split_luck + rng.normal(size=10) / 3
    case = cases(runs(ours), runs(theirs, method="b").iloc[::-1], **ORDERING).iloc[0]
    assert (case["low"], case["high"]) == pytest.approx(tuple(stats.ttest_rel(ours, theirs).confidence_interval()))
    assert case["verdict"] == "reproduced"
    assert stats.ttest_ind(ours, theirs).pvalue > 0.5


def test_only_shared_seeds_are_compared():
    case = cases(runs([2, 3, 99]), runs([1, 2], method="b"), **ORDERING).iloc[0]
    assert (case["value"], case["seeds"]) == (1, 2)


def test_the_interval_of_a_ratio_covers_the_true_one():
    rng = np.random.default_rng(1)
    tables = [
        runs(mean * rng.lognormal(0, 0.2, 10), row=str(row), method=method)
        for row in range(200)
        for method, mean in (("a", 3), ("b", 1))
    ]
    found = cases(*tables, **ORDERING, relation="ratio")
    assert 0.91 <= ((found["low"] < 3) & (found["high"] > 3)).mean() <= 0.99


@pytest.mark.parametrize(
    ("seeds", "rows", "holds", "relation"),
    [
        (3, 1, "always", "difference"),
        (10, 1, "always", "ratio"),
        (3, 3, "once", "difference"),
        (2, 1, "mostly", "ratio"),
    ],
)
def test_with_no_true_difference_an_ordering_is_reproduced_at_most_one_time_in_twenty(seeds, rows, holds, relation):
    rng, trials = np.random.default_rng(0), 400
    claim = {"where": {"method": "a"}, "metric": "accuracy", "against": {"method": "b"}, "holds": holds}
    claim |= {"relation": relation, "accept": {"min": int(relation == "ratio")}}
    shape = pd.concat(
        [runs([0.0] * seeds, row=str(row), method=name) for row in range(rows) for name in "ab"], ignore_index=True
    )
    verdicts = []
    for _ in range(trials):
        scores = 80 + rng.normal(size=(rows, 1, seeds)) + rng.normal(size=(rows, 2, seeds))
        verdicts.append(verdict(claim, judge({"c": claim}, shape.assign(accuracy=scores.ravel()), {})))
    assert 0 < verdicts.count("reproduced") <= 0.05 * trials


def test_a_tie_in_every_seed_is_no_ordering():
    assert outcome(runs([100, 100]), runs([100, 100], method="b"), **ORDERING) == "inconclusive"


def test_one_narrow_miss_among_many_cases_fails_no_claim():
    miss, others = runs([-1.0, -1.3, -0.7]), [runs([1.0, 1.1, 1.2], row=str(row)) for row in range(9)]
    assert outcome(miss, accept={"min": 0}) == "not reproduced"
    assert outcome(miss, *others, accept={"min": 0}) == "inconclusive"


@pytest.mark.parametrize(
    ("metric", "rows", "tolerance"),
    [
        ("accuracy", 3600, 1),
        ("accuracy", 90000, 0.2),
        ("auc", 90000, 1.4),
        ("accuracy", 100, 2),
        ("accuracy", 10**7, 0.1),
    ],
)
def test_a_tolerance_follows_from_the_test_rows_or_the_published_deviation_within_bounds(metric, rows, tolerance):
    claim = {"against": "published", "accept": {"sampling_errors": 2}, "metric": metric}
    assert cases(runs([90, 90], auc=90, test=rows), **claim)["most"].item() == pytest.approx(tolerance, rel=0.01)


def outcomes(*tables, **claim):
    return [(verdict(claim, part), *set(part["apart"])) for part in evidence(cases(*tables, **claim))]


@pytest.mark.parametrize(("score", "expected"), [(9, "reproduced"), (1, "not reproduced")])
def test_a_subset_gets_a_verdict_of_its_own_either_way(score, expected):
    subset = runs([score, score], row="part", mark="subset: half")
    assert outcomes(subset, accept={"min": 5}) == [(expected, "on a subset")]
    assert outcomes(runs([9, 9]), subset, accept={"min": 5}) == [("reproduced", ""), (expected, "on a subset")]


@pytest.mark.parametrize("key", ["apart", "not_tested"])
def test_a_departure_is_counted_apart_and_gives_its_reason(key):
    claim = {"accept": {"min": 5}, key: [{"where": {"row": "lost"}, "reason": "Our own parameters."}]}
    tables = runs([9, 9]), runs([1, 1], row="lost")
    assert outcomes(*tables, **claim) == [("reproduced", ""), ("not reproduced", "with settings of our own")]
    assert cases(*tables, **claim).loc[1, "reason"] == "Our own parameters."


def test_one_failing_reference_fails_an_ordering():
    tables = runs([2, 2]), runs([99, 99], predictor="features"), runs([4, 4], method="b"), runs([1, 1], method="c")
    claim = {"relation": "ratio", "accept": {"max": 0.6}}
    assert outcome(*tables, against={"method": "b"}, **claim) == "reproduced"
    assert outcome(*tables, against={"method": ["b", "c"]}, **claim) == "not reproduced"


def test_a_growth_exponent():
    tables = [runs([3 * n**1.5, 4 * n**1.5], train=n, sweep=n) for n in (10, 100, 1000)]
    assert outcome(*tables, statistic="exponent", accept={"min": 1.499, "max": 1.501}) == "reproduced"
    assert outcome(tables[0], statistic="exponent", accept={"max": 9}) == "not tested"


def test_a_bound_on_every_run_needs_no_interval():
    assert outcome(runs([3, 9]), statistic="max", accept={"max": 9}) == "reproduced"
    assert outcome(runs([3, 10]), statistic="max", accept={"max": 9}) == "not reproduced"


def test_how_many_cases_must_pass():
    tables = runs([1, 1], sweep=10), runs([9, 9], sweep=20)
    assert outcome(*tables, accept={"min": 5}) == "not reproduced"
    assert outcome(*tables, accept={"min": 5}, holds="mostly") == "not reproduced"
    assert outcome(*tables, accept={"min": 5}, holds="once") == "reproduced"
    assert outcome(*tables, accept={"max": 5}, holds="once", where={"sweep": "largest"}) == "not reproduced"
    other = runs([7, 7], method="b")
    assert outcome(*tables, other, accept={"min": 5}, holds="for one method", where={"row": "r"}) == "reproduced"


def test_times_from_different_cpus_are_flagged():
    tables = runs([0, 0], fit_seconds=1.0, cpu="one"), runs([0, 0], fit_seconds=2.0, cpu="two", method="b")
    claim = ORDERING | {"metric": "fit_seconds"}
    assert cases(*tables, **claim)["reason"].tolist() == ["these times come from different CPUs"]
    assert cases(*(table.assign(cpu="one") for table in tables), **claim)["reason"].isna().all()


def test_claims_of_format_1_keep_their_verdicts():
    stored = read_cases(Path(__file__).parent / "format1/claims.csv")
    assert {name: verdict({}, lines) for name, lines in stored.groupby("claim")} == {
        "reads-the-features": "not reproduced",
        "newton-equations": "reproduced",
    }


def test_claims_of_format_2_keep_their_verdicts_and_their_figures():
    path = Path(__file__).parent / "format2/claims.csv"
    stored, written = read_cases(path), pd.read_csv(path)
    assert stored["value"].tolist() == written["value"].tolist()
    found = {name: [verdict({}, part) for part in evidence(lines)] for name, lines in stored.groupby("claim")}
    assert found["fewer-iterations"] == ["reproduced", "reproduced"]
    assert found["tree-on-soil"] == ["not comparable"]  # it was measured, and set aside


def covers(claim, experiment, row, method, metric):
    """A published score is covered by a claim against it, and a published time by an ordering."""

    def picks(where, key, value):
        wanted = where.get(key, value)
        return value in (wanted if isinstance(wanted, list) else [wanted])

    where, against = claim["where"], claim.get("against")
    if claim["metric"] != metric or not (picks(where, "experiment", experiment) and picks(where, "row", row)):
        return False
    if metric == "fit_seconds":
        return picks(where, "method", method) or picks(against, "method", method)
    return against == "published" and picks(where, "method", method)


def test_every_published_cell_is_covered_by_a_claim():
    config = load_project(None, {"preset": "paper"})
    cells = [
        (name, experiment, row, method, metric)
        for name, study in config.studies.items()
        for experiment in study["experiments"]
        for row, methods in config.published.get(name, {}).get(experiment, {}).items()
        for method, figures in methods.items()
        for metric in figures
        # The second reading repeats CDSG's figures, and LIBSVM's time is the budget of a table and no cell of it.
        if method != "cdsg-sample" and (method, metric) != ("libsvm", "fit_seconds")
    ]
    claims = {name: [c for c in study["claims"].values() if "kind" not in c] for name, study in config.studies.items()}
    assert len(cells) > 300
    assert [cell for cell in cells if not any(covers(claim, *cell[1:]) for claim in claims[cell[0]])] == []


def test_a_run_that_is_too_short_on_either_side_is_counted_apart():
    claim = {"where": {"method": "new"}, "metric": "loss", "against": {"method": "old"}, "accept": {"max": 0}}
    claim["not_tested"] = [{"below": {"steps": 100}, "reason": "too short"}]
    steps = {"long": (100, 150), "ours": (99, 150), "theirs": (150, 99), "unknown": (150, np.nan)}
    common = {
        "study": "s",
        "experiment": "e",
        "task": "t",
        "sweep": np.nan,
        "status": "ok",
        "mark": "",
        "predictor": "",
    }
    results = pd.DataFrame(
        common | {"row": row, "method": method, "seed": seed, "steps": count, "loss": loss + seed}
        for row, counts in steps.items()
        for method, loss, count in zip(("new", "old"), (1, 2), counts, strict=True)
        for seed in range(3)
    )
    assert (judge({"claim": claim}, results, {})["apart"] != "").tolist() == [False, True, True, False]
