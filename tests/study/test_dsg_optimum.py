"""Each step that feeds a verdict of the doubly stochastic study solves the paper's penalised problem."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.optimize import minimize

from gramless.losses import Hinge, Logistic, Softmax, Squared, one_versus_all
from gramless.solvers.stochastic.descent import Descent
from gramless.study.dsg.protocol import configured_solver
from gramless.study.planning.config import load_config
from gramless.study.planning.plan import plan_study
from reference import SCHEMAS, blobs, gram, logistic_problem, raw_config, solve

X, SIGNS = blobs(48, d=4)
GAMMA, PENALTY = 0.2, 0.02
CLASSES = np.digitize(X[:, 0] + SIGNS, [-0.7, 0.7])
TARGETS = {
    Logistic: SIGNS[:, None],
    Squared: SIGNS[:, None],
    Hinge: SIGNS[:, None],
    Softmax: one_versus_all(CLASSES, 3),
}
LOSSES = {"smooth": [Logistic, Softmax, Squared], "hinge": [Hinge]}


def steps_that_feed_a_verdict():
    """From the configuration that ships: the methods that any claim names, with each of their updates and losses."""
    found = {}
    for preset in ("quick", "workstation", "paper"):
        config = load_config(raw_config({"preset": preset}), SCHEMAS)
        claims = config.studies["dsg"]["claims"].values()
        named = {name for claim in claims for name in np.atleast_1d(claim["where"]["method"])}
        for spec in (job.spec for job in plan_study(config, "dsg") if job.labels["method"] in named):
            if "update" in configured_solver(spec).get_params():
                for loss in LOSSES[spec["shared"]["loss"]]:
                    found[f"{spec['method']}-{spec['shared']['update']}-{loss.name}"] = configured_solver(spec), loss
    return found


@cache
def optimum(loss, penalty):
    """By L-BFGS on a dense factor of the kernel matrix. For the hinge loss, on the dual."""
    K, y, n = gram(X, X, GAMMA), TARGETS[loss], len(X)
    if loss is Hinge:
        Q = K * np.outer(y, y)
        bounds = [(0, 1 / (n * penalty))] * n
        dual = minimize(lambda a: (a @ Q @ a / 2 - a.sum(), Q @ a - 1), np.zeros(n), jac=True, bounds=bounds, tol=1e-12)
        return K @ (dual.x[:, None] * y)
    Z = np.linalg.cholesky(K)

    def objective(w):
        f = Z @ w.reshape(y.shape)
        gradient = (Z.T @ loss().derivatives(f, y)[0]).ravel() / n + penalty * w
        return loss().value(f, y).sum() / n + penalty * w @ w / 2, gradient

    return Z @ minimize(objective, np.zeros(y.size), jac=True, method="L-BFGS-B", tol=1e-12).x.reshape(y.shape)


def reaches_the_optimum(solver, loss):
    """It must keep closing in, and end much nearer than the optima for half and for twice the penalty."""
    problem = replace(logistic_problem(X, SIGNS, GAMMA, len(X) * PENALTY), targets=TARGETS[loss], loss=loss())
    # Small blocks make a bias large. The plain step has theta lambda = 1.5, as the paper's theorems ask.
    step, decay = (1.5 / PENALTY / 40, 40) if solver.update == "plain" else (1, 1)
    solver = replace(solver, batch=24, block=8, step=step, decay=decay)
    early, late = (solve(solver, problem, max_iter=steps)[0].model.decision(X) for steps in (30, 1500))
    own, half, twice = (np.linalg.norm(late - optimum(loss, factor * PENALTY)) for factor in (1, 0.5, 2))
    return own < 0.7 * min(np.linalg.norm(early - optimum(loss, PENALTY)), half, twice)


STEPS = steps_that_feed_a_verdict()


@pytest.mark.parametrize("name", STEPS)
def test_it_converges_to_the_penalised_optimum(name):
    assert reaches_the_optimum(*STEPS[name])


def test_a_step_that_drops_the_penalty_fails_that_check():
    solver, loss = STEPS["dsg-damped-logistic"]
    assert not reaches_the_optimum(replace(solver, update="preconditioned"), loss)


def test_so_does_a_damping_that_does_not_rise(monkeypatch):
    monkeypatch.setattr(Descent, "damping_rises", property(lambda _: False, lambda *_: None))
    assert not reaches_the_optimum(*STEPS["dsg-damped-logistic"])
