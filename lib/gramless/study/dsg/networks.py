"""The neural networks of the doubly stochastic study. This is the only module that imports PyTorch."""

import copy
import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from joblib import Memory
from torch import nn

from gramless.arrays import Array, row_blocks
from gramless.machine import thread_count
from gramless.solvers.base import FINISHED, Fit, Problem, Run

_BATCH = 128
_STEPS_IN_A_RECORD = 8
_TRUNKS = Path("data", "trunks")


@dataclass(frozen=True)
class NetworkModel:
    network: nn.Module

    def decision(self, X: Array) -> Array:
        scores = outputs(self.network, X).astype(np.float64)
        return scores if scores.shape[1] > 2 else np.diff(scores)


def version() -> str:
    """It changes with all that could change a network: this module and PyTorch."""
    return hashlib.sha256(Path(__file__).read_bytes() + torch.__version__.encode()).hexdigest()[:16]


def shared_trunk(X: Array, codes: Array, classes: int, image: list[int], steps: int, seed: int) -> nn.Module:
    """`pretrained_trunk`, kept on disk: all methods of a seed need the same one, and it can take minutes."""
    torch.set_num_threads(thread_count())
    return Memory(_TRUNKS / version(), verbose=0).cache(pretrained_trunk)(X, codes, classes, image, steps, seed)


def pretrained_trunk(X: Array, codes: Array, classes: int, image: list[int], steps: int, seed: int) -> nn.Module:
    """Two convolutions with pooling, as in LeNet, after a few steps of training under a head that is then dropped."""
    torch.manual_seed(seed)
    stages = ([nn.Conv2d(given, made, 5), nn.MaxPool2d(2), nn.ReLU()] for given, made in ((image[0], 16), (16, 32)))
    trunk = nn.Sequential(nn.Unflatten(1, image), *(layer for stage in stages for layer in stage), nn.Flatten())
    network = _with_head(trunk, X, 256, classes)
    for _ in zip(range(steps), _train(network, X, codes, 1e-3, np.random.default_rng(seed)), strict=False):
        pass
    return trunk


def outputs(network: nn.Module, X: Array) -> Array:
    with torch.no_grad():
        return np.concatenate([network(_tensor(X[rows])).numpy() for rows in row_blocks(len(X), 1, entries=256)])


def fit_head(trunk: nn.Module | None, problem: Problem, run: Run, hidden: int, step: float) -> Fit:
    """Train two new fully connected layers, and with them a copy of `trunk`, until the run's time is up."""
    torch.manual_seed(int(run.rng.integers(2**31)))
    columns = problem.targets.shape[1]
    codes = problem.targets.argmax(axis=1) if columns > 1 else (problem.targets[:, 0] > 0).astype(int)
    network = _with_head(copy.deepcopy(trunk or nn.Identity()), problem.X, hidden, max(columns, 2))
    run.snapshot = lambda: NetworkModel(copy.deepcopy(network))
    _, steps = run.limits(tol=0, max_iter=10 * -(-len(codes) // _BATCH))
    for iteration, loss in enumerate(_train(network, problem.X, codes, step, run.rng), 1):
        if not np.isfinite(loss):
            raise FloatingPointError(f"The network diverged at step {iteration}.")
        if iteration % _STEPS_IN_A_RECORD == 0 or iteration == steps:
            run.record(column=0, iteration=iteration, objective=loss)
            if run.out_of_time() or iteration == steps:
                break
    return Fit(NetworkModel(network), np.empty((0, columns)), [iteration], [FINISHED])


def _with_head(trunk: nn.Module, X: Array, hidden: int, classes: int) -> nn.Module:
    torch.set_num_threads(thread_count())
    width = outputs(trunk, X[:1]).shape[1]
    network = nn.Sequential(trunk, nn.Linear(width, hidden), nn.ReLU(), nn.Linear(hidden, classes))
    return network.to(memory_format=torch.channels_last)  # several times faster for pooling on a CPU


def _train(network: nn.Module, X: Array, codes: Array, step: float, rng: np.random.Generator) -> Iterator[float]:
    """Adam on the cross-entropy, with a step that falls as one over the root of the passes. Yields each loss."""
    optimiser, passes = torch.optim.Adam(network.parameters(), step), 0
    while True:
        passes += 1
        optimiser.param_groups[0]["lr"] = step / passes**0.5
        for rows in np.array_split(rng.permutation(len(X)), -(-len(X) // _BATCH)):
            optimiser.zero_grad()
            loss = nn.functional.cross_entropy(network(_tensor(X[rows])), torch.from_numpy(codes[rows]))
            loss.backward()
            optimiser.step()
            yield loss.item()


def _tensor(X: Array) -> torch.Tensor:
    return torch.from_numpy(np.require(X, np.float32, ["C", "W"]))
