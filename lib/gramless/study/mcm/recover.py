"""Test scores over the paper's whole grid, for a row whose parameters are lost.

They show whether any point gives the published figures. Nothing may take its parameters from here.
"""

from gramless.study.data.split import load_split
from gramless.study.mcm.grid import grid_scores
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec


def run(spec: Spec) -> Outcome:
    """Score the test rows at every point of the grid."""
    split = load_split(spec["data"], spec["seed"])
    return Outcome([split.sizes()], {"test grid": grid_scores(spec, spec["parameters"]["grid"], split)})
