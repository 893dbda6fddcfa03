"""The neural networks of the doubly stochastic study. This is the only module that imports PyTorch."""

import copy
import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.utils.flop_counter import FlopCounterMode

from gramless.arrays import Array, row_blocks
from gramless.machine import thread_count
from gramless.solvers.base import FINISHED, Fit, Problem, Run

_BATCH = 128
_CHANNELS = (24, 48, 96, 128)  # of the trunk's convolutions: about what one core can train in a few minutes
_PRETRAINING_HIDDEN = 256  # as in the heads of "fixed" and "joint"
_PRETRAINING_STEP = 3e-3  # batch normalisation bears three times Adam's usual step


@dataclass(frozen=True)
class NetworkModel:
    """A trained network, with the interface of our models."""

    network: nn.Module

    def decision(self, X: Array) -> Array:
        scores = outputs(self.network, X).astype(np.float64)
        return scores if scores.shape[1] > 2 else np.diff(scores)


def version() -> str:
    """Return a hash of all that could change a network: this module and PyTorch."""
    return hashlib.sha256(Path(__file__).read_bytes() + torch.__version__.encode()).hexdigest()[:16]


def pretrained_trunk(X: Array, codes: Array, classes: int, image: list[int], steps: int, seed: int) -> nn.Module:
    """Train four convolutions under a head that is then dropped. The features are the last one's channel means."""
    torch.manual_seed(seed)
    layers: list[nn.Module] = [nn.Unflatten(1, image)]
    for given, made in pairwise([image[0], *_CHANNELS]):
        pooling = [] if made == _CHANNELS[-1] else [nn.MaxPool2d(2, ceil_mode=True)]
        layers += [nn.Conv2d(given, made, 3, padding=1, bias=False), *pooling, nn.BatchNorm2d(made), nn.ReLU()]
    trunk = nn.Sequential(*layers, nn.AdaptiveAvgPool2d(1), nn.Flatten())
    network = _with_head(trunk, X, _PRETRAINING_HIDDEN, classes)
    for _ in _train(network, X, codes, _PRETRAINING_STEP, steps, np.random.default_rng(seed)):
        pass
    return trunk


def outputs(network: nn.Module, X: Array) -> Array:
    """Apply a network to these rows, a batch at a time."""
    torch.set_num_threads(thread_count())
    network.eval()
    with torch.no_grad():
        return np.concatenate([network(_tensor(X[rows])).numpy() for rows in row_blocks(len(X), 1, entries=_BATCH)])


def fit_head(trunk: nn.Module | None, problem: Problem, run: Run, hidden: int, step: float) -> Fit:
    """Train two new fully connected layers, and with them a copy of `trunk`, until the run's budget is spent."""
    torch.manual_seed(int(run.rng.integers(2**31)))
    columns = problem.targets.shape[1]
    codes = problem.targets.argmax(axis=1) if columns > 1 else (problem.targets[:, 0] > 0).astype(int)
    network = _with_head(copy.deepcopy(trunk or nn.Identity()), problem.X, hidden, max(columns, 2))
    run.snapshot = lambda: NetworkModel(copy.deepcopy(network))
    _, steps = run.limits(tol=0, max_iter=10 * -(-len(codes) // _BATCH))
    work = _work_of_a_step(network, problem.X)
    for iteration, loss in enumerate(_train(network, problem.X, codes, step, steps, run.rng), 1):
        if not np.isfinite(loss):
            raise FloatingPointError(f"The network diverged at step {iteration}.")
        run.work += work
        run.record(column=0, iteration=iteration, objective=loss)
        if run.out_of_time():
            break
    return Fit(NetworkModel(network), np.empty((0, columns)), [iteration], [FINISHED])


def _with_head(trunk: nn.Module, X: Array, hidden: int, classes: int) -> nn.Module:
    width = outputs(trunk, X[:1]).shape[1]
    network = nn.Sequential(trunk, nn.Linear(width, hidden), nn.ReLU(), nn.Linear(hidden, classes))
    return network.to(memory_format=torch.channels_last)  # several times faster for pooling on a CPU


def _work_of_a_step(network: nn.Module, X: Array) -> int:
    """Count the multiply-adds of the convolutions and matrix products, forward and backward."""
    with FlopCounterMode(display=False) as counter:
        copy.deepcopy(network)(_tensor(X[:_BATCH])).sum().backward()
    return counter.get_total_flops() // 2


def _train(
    network: nn.Module, X: Array, codes: Array, step: float, steps: int, rng: np.random.Generator
) -> Iterator[float]:
    """Run Adam on the cross-entropy, and yield each loss.

    The step falls as one over the root of the passes. It also falls linearly to zero, so that the last model is calm.
    """
    optimiser, batches = torch.optim.Adam(network.parameters(), step), -(-len(X) // _BATCH)
    network.train()
    for iteration in range(steps):
        passes, place = divmod(iteration, batches)
        if place == 0:
            order = np.array_split(rng.permutation(len(X)), batches)
        optimiser.param_groups[0]["lr"] = step * (1 - iteration / steps) / (passes + 1) ** 0.5
        optimiser.zero_grad()
        rows = order[place]
        loss = nn.functional.cross_entropy(network(_tensor(X[rows])), torch.from_numpy(codes[rows]))
        loss.backward()
        optimiser.step()
        yield loss.item()


def _tensor(X: Array) -> torch.Tensor:
    return torch.from_numpy(np.require(X, np.float32, ["C", "W"]))
