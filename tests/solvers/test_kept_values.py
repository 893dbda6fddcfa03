"""Doubly stochastic gradients with f kept on the rows, against the same steps as the papers print them."""

from dataclasses import replace

import numpy as np
import pytest

from gramless.features.blocks import SeededBlocks
from gramless.losses import Hinge, Logistic, Softmax, Squared, one_versus_all
from gramless.solvers import CDSG, DSG, UDSG
from gramless.solvers.base import Run
from gramless.solvers.stochastic import work
from gramless.solvers.stochastic.descent import UPDATES
from reference import blobs, logistic_problem

X, SIGNS = blobs(150, d=4)
PROBLEM = logistic_problem(X, SIGNS, gamma=0.2, ridge=1.5, intercept=True)
PROBLEMS = {
    "logistic": replace(PROBLEM, loss=Logistic()),
    "squared": replace(PROBLEM, loss=Squared(), targets=3 + X[:, :1] ** 2),
    "hinge": replace(PROBLEM, loss=Hinge()),
    "softmax": replace(PROBLEM, loss=Softmax(), targets=one_versus_all(np.digitize(X[:, 0], [-0.5, 0.5]), 3)),
}
METHODS = {"dsg": DSG(), "udsg": UDSG(), "cdsg": CDSG(), "cdsg-sample": CDSG(reading="sample")}


def iterates(solver, problem, steps, keep):
    seen = []
    run = Run(
        np.random.default_rng(0), max_iter=steps, keep_values=keep, observer=lambda _: seen.append(run.snapshot())
    )
    solver.solve(problem, run)
    return seen, run


@pytest.mark.parametrize("loss", PROBLEMS)
@pytest.mark.parametrize("update", UPDATES)
@pytest.mark.parametrize("method", METHODS)
def test_the_kept_values_are_those_of_the_model_and_change_no_step(method, update, loss):
    solver = replace(METHODS[method], batch=50, block=8, update=update)
    (kept, kept_run), (printed, printed_run) = (iterates(solver, PROBLEMS[loss], 30, keep) for keep in (True, False))
    assert all(iterate.kept is None for iterate in printed)
    for iterate, other in zip(kept, printed, strict=True):
        recomputed = iterate.decision(X)
        tolerance = 1e-4 * np.abs(recomputed).max()
        assert iterate.kept + iterate.intercept == pytest.approx(recomputed, abs=tolerance)
        assert other.decision(X) == pytest.approx(recomputed, abs=10 * tolerance)
    assert kept_run.work == printed_run.work


@pytest.mark.parametrize(("steps", "is_kept"), [(5, False), (100, True)])
@pytest.mark.parametrize("method", ["dsg", "udsg", "cdsg"])
def test_values_are_kept_where_that_is_cheaper(method, steps, is_kept):
    seen, _ = iterates(replace(METHODS[method], batch=15, block=4), PROBLEM, steps, keep=None)
    assert (seen[-1].kept is not None) == is_kept


def test_values_are_not_kept_without_the_memory_for_them(monkeypatch):
    monkeypatch.setattr(work, "available_memory", lambda: X.nbytes)
    assert iterates(DSG(batch=15, block=4), PROBLEM, 100, keep=None)[0][-1].kept is None


def test_the_count_follows_the_blocks_that_are_evaluated_and_keeping_makes_them_linear(monkeypatch):
    evaluated, combine = [], SeededBlocks.combine

    def counted(features, rows, coef, *first):
        values = combine(features, rows, coef, *first)
        evaluated.append(len(values) * len(coef))
        return values

    monkeypatch.setattr(SeededBlocks, "combine", counted)
    solver = DSG(batch=50, block=8)
    step = solver.step_work(PROBLEM)
    run = iterates(solver, PROBLEM, 40, keep=False)[1]
    assert run.work == step.of_growing(40) == sum(evaluated) // 50 * step.of_a_block + 40 * step.of_the_update
    evaluated.clear()
    iterates(solver, PROBLEM, 40, keep=True)
    assert sum(evaluated) == 40 * len(X)
