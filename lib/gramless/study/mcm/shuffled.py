"""Does alpha change when the feature rows are permuted and the labels stay? It must, if training reads them."""

import numpy as np

from gramless.study.data.split import load_split
from gramless.study.mcm.protocol import pose
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec, make_solver, start_run
from gramless.study.seeds import generator


def run(spec: Spec) -> Outcome:
    """Fit twice, and measure the relative change in alpha."""
    split = load_split(spec["data"], spec["seed"])
    shuffled = generator("shuffle", spec["data"]["name"], spec["seed"]).permutation(split.X)
    before, after = (
        make_solver(spec, X).solve(pose(X, split.y, split.classes, spec["parameters"]), start_run(spec)).dual
        for X in (split.X, shuffled)
    )
    return Outcome([split.sizes() | {"alpha_change": np.linalg.norm(after - before) / np.linalg.norm(before)}])
