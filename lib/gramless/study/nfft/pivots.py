"""Whether random pivoting uses up the residual before it reaches its rank. The paper's version then divides by zero."""

from gramless.features.cholesky import pivoted_cholesky
from gramless.study.data.split import load_split
from gramless.study.nfft.draws import random_draws
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec, start_run


def run(spec: Spec) -> Outcome:
    """Factor the kernel of a search's first draw. As in the authors' code, no tolerance ends the factor early."""
    split = load_split(spec["data"], spec["seed"])
    (draw,) = random_draws(spec, split, 1)
    wanted = min(spec["shared"]["ipm"]["rank"], len(split.X))
    factor, _ = pivoted_cholesky(split.X, draw.kernel, wanted, tol=0, rng=start_run(spec).rng)
    return Outcome([split.sizes() | {"rank": factor.shape[1], "aborted": int(factor.shape[1] < wanted)}])
