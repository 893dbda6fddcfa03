"""Choose lambda and the bandwidth on the training rows that pre-training left out."""

from itertools import product

import numpy as np

from gramless.solvers.base import solve_in_turn
from gramless.solvers.named.nystrom import Nystrom
from gramless.study.data.split import Split
from gramless.study.dsg.inputs import load_inputs
from gramless.study.dsg.monitor import Monitor
from gramless.study.dsg.protocol import first_held_out, pose
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec, start_run

_NAMES = ("lambda", "gamma_factor")


def run(spec: Spec) -> Outcome:
    """Search the grid.

    Each cell of the grid is fitted by Nystrom's method, so the choice favours none of the paper's methods.
    """
    rules = spec["selection"]
    solver = Nystrom(rank=rules["rank"])
    split = load_inputs(spec, solver)
    first = first_held_out(len(split.X))
    trial = Split(split.X[:first], split.y[:first], split.X[first:], split.y[first:], split.classes)

    def error(cell: dict[str, float]) -> float:
        problem = pose(spec | {"parameters": cell}, trial)
        model = solve_in_turn(solver, problem, start_run(spec)).fit.model
        return Monitor(problem, trial, max_rows=0).test_error(model.decision(trial.X_test))

    cells = [dict(zip(_NAMES, values, strict=True)) for values in product(*(rules[name] for name in _NAMES))]
    errors = [error(cell) for cell in cells]
    grid = {name: [cell[name] for cell in cells] for name in _NAMES} | {"validation_error": errors}
    return Outcome([cells[np.argmin(errors)] | {"validation_error": min(errors), "train": first}], {"grid": grid})
