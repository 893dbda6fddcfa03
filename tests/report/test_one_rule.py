"""Whether a case of a committed claim counts never depends on its outcome."""

import re
from functools import cache
from importlib import import_module

import numpy as np
import pytest

from exhibiting import presented, stored
from gramless.report.verdicts.claim import claims_of
from gramless.study.findings.claims import judge, published_value
from gramless.study.findings.verdicts import NOT_COMPARABLE, NOT_TESTED, VERDICTS

SHOWN = presented("mcm", "kcg", "nfft", "dsg")
CLAIMS = [(name, key) for name, study in SHOWN["studies"].items() for key in study["claims"]]
SEEDS = 3  # they are enough for an interval, and make the test quick


@cache
def results_of(name):
    results = stored(name)
    derive = getattr(import_module(f"gramless.report.{name}"), "derive", lambda results, _: results)
    return derive(results[~(results["seed"] >= SEEDS)], SHOWN["studies"][name])


def judged(name, key, results):
    return judge({key: SHOWN["studies"][name]["claims"][key]}, results, SHOWN["published"][name])


def with_value(name, key, value):
    """Return results in which the figure that the claim tests is `value` in each of its measured cases."""
    claim, results = SHOWN["studies"][name]["claims"][key], results_of(name)
    where = {column: wanted for column, wanted in claim["where"].items() if wanted != "largest"}
    own = np.all([results[column].isin(np.atleast_1d(wanted)) for column, wanted in where.items()], axis=0)
    reference = np.ones(len(results))
    if claim.get("against") == "published":
        method, metric = claim.get("published_as"), claim.get("published_metric", claim["metric"])
        cells = results[["experiment", "row", "method"]].itertuples(index=False)
        figures = (published_value(SHOWN["published"][name], e, row, method or m, metric) for e, row, m in cells)
        reference = np.array([figure[0] if figure else 1 for figure in figures])
    if "against" not in claim:
        ours = value
    else:
        ours = reference * value if claim.get("relation") == "ratio" else reference + value
    figures = np.where(own, ours, reference)
    if claim.get("statistic") == "exponent":
        figures = results["train"] ** figures
    measured = results.reindex(columns=[claim["metric"]])[claim["metric"]].notna()
    return results.assign(**{claim["metric"]: np.where(measured, figures, np.nan)})


def passing_and_failing(accept):
    if "sampling_errors" in accept:
        return 0.0, -5.0
    if "max" not in accept:
        return accept["min"] + 1, accept["min"] - 0.5
    return (accept["min"] + accept["max"]) / 2 if "min" in accept else accept["max"] - 0.005, accept["max"] + 1


@pytest.mark.parametrize(("name", "key"), CLAIMS)
def test_a_case_that_turns_from_a_pass_to_a_failure_still_counts(name, key):
    claim, measured = SHOWN["studies"][name]["claims"][key], judged(name, key, results_of(name))
    counts = measured["verdict"].isin(VERDICTS)
    for value, outcome in zip(passing_and_failing(claim["accept"]), VERDICTS[:2], strict=True):
        cases = judged(name, key, with_value(name, key, value))
        assert cases["verdict"].tolist() == measured["verdict"].mask(counts, outcome).tolist()
        assert cases["apart"].tolist() == measured["apart"].tolist()


@pytest.mark.parametrize("name", SHOWN["studies"])
def test_only_a_score_without_a_like_reference_has_no_verdict(name):
    study = SHOWN["studies"][name]
    cases = judge(study["claims"], results_of(name), SHOWN["published"][name])
    assert cases.loc[cases["verdict"] == NOT_TESTED, ["ours", "value"]].isna().all(axis=None)
    left_out = cases[cases["verdict"] == NOT_COMPARABLE]
    assert (left_out["reference"].isna() | (left_out["against"] == "published") & (left_out["mark"] != "")).all()
    for claim in claims_of(study, cases).values():
        assert claim.verdicts[0].outcome != NOT_TESTED or claim.cases["ours"].isna().all()


NAMES = (
    r"(Tables?|Figures?|Sections?|Algorithm|[Ee]quations?|Theorems?) \(?[\d.]+[ab]?\)?|CIFAR-10|MNIST-8M|Connect-4"
    r"|macro-F1|class 0|(rounds? to|p >) 0\.5"  # the last two belong to the decision rule
)


@pytest.mark.parametrize("name", SHOWN["studies"])
def test_no_figure_in_the_prose_is_typed_by_hand(name):
    study = SHOWN["studies"][name]
    texts = [sentence["text"] for sentences in study["prose"].values() for sentence in sentences]
    texts += [claim.get(key, "") for claim in study["claims"].values() for key in ("cause", "cause_if_inconclusive")]
    assert [text for text in texts if re.search(r"\d", re.sub(rf"\{{.*?\}}|{NAMES}", "", text))] == []
