"""A timed fit, for Figure 2."""

from gramless.study.data.split import load_split
from gramless.study.kcg.protocol import fit_and_score, pose
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec


def run(spec: Spec) -> Outcome:
    """Time one fit."""
    split = load_split(spec["data"], spec["seed"])
    row, trace = fit_and_score(spec, split, pose(spec, split))
    return Outcome([row], {"history": trace})
