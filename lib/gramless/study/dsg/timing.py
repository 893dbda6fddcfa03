"""A timed run of a method as it is printed, to show how closely its seconds follow its counted work."""

from dataclasses import replace

import numpy as np

from gramless.study.dsg.budget import Budget, load_compiled_code, race
from gramless.study.dsg.inputs import load_inputs
from gramless.study.dsg.protocol import configured_solver, pose
from gramless.study.planning.budgets import SECONDS, WORK
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec

_MARKS = 20  # enough to show a bend in the line


def run(spec: Spec) -> Outcome:
    """Time the method. `ratio_misfit` is the furthest that the share of the time strays from the share of the work."""
    solver = configured_solver(spec)
    split = load_inputs(spec, solver)
    problem = pose(spec, split)
    budget = replace(Budget.of(spec, problem), keeps_values=False)
    load_compiled_code(spec, solver, problem)
    found = race(spec, solver, problem, budget, np.linspace(0, budget.amount, _MARKS + 1).tolist())[1]
    entries = [checkpoint.entry for checkpoint in found.values()]
    work, seconds = (np.array([entry[name] for entry in entries]) for name in (WORK, SECONDS))
    row = {
        WORK: work[-1],
        "steps": entries[-1]["iteration"],
        "fit_seconds": seconds[-1],
        "ratio_misfit": np.abs(seconds / seconds[-1] - work / work[-1]).max(),
    }
    return Outcome([split.sizes() | spec["parameters"] | row], {"timing": {WORK: work, SECONDS: seconds}})
