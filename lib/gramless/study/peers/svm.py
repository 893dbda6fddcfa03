"""A fit with the hinge loss, or for a regression the epsilon-insensitive loss."""

from gramless.study.peers.protocol import fit_and_score
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec


def run(spec: Spec) -> Outcome:
    """Time and score the fit."""
    return fit_and_score(spec, hinge=True)
