"""What the members of an ensemble share in training: the rows, the folds, and the learning of a kernel from each."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from gramless.arrays import Array
from gramless.learning.folds import Grouping, Split
from gramless.learning.kernel.adam import BATCH_ROWS, Trainer
from gramless.learning.kernel.clock import TimeBudget
from gramless.learning.kernel.embedding import Embedding
from gramless.learning.kernel.family import Family, KernelParameters
from gramless.learning.kernel.forest import Half, grow_forest
from gramless.learning.kernel.objectives import Objective
from gramless.learning.kernel.sample import Sample
from gramless.learning.kernel.solving import Hyperparameters, MemberFitter
from gramless.learning.kernel.twins import Twins
from gramless.learning.kernel.warps import Warps

_FOLDS = 5  # a member's kernel never sees one of them, so its errors there are honest
_ALL_FOLDS = BATCH_ROWS * _FOLDS // (_FOLDS - 1)  # rows, up to which learning is so cheap that each fold has a member
_TWO_FOLDS = 3000  # rows, up to which one fold is too few rows to check a model on
_GROUP_ROWS_PER_ROW = 5  # of a large group count as one row in that
_SAMPLE_ROWS = 5000  # of the held-out ones for the checks, and of the kept ones for the principal axes
_MIN_TREE_ROWS = 1000  # in a half. With fewer, a batch sees as much as a tree does.

ObjectiveFactory = Callable[[Array, Sample], Objective]  # makes the objective for these rows of the table


def chance_of_a_signal(gain: float) -> float:
    """Return the posterior chance of a signal at even odds, from the held-out gain in log-likelihood."""
    return float(expit(gain))


@dataclass
class TrainingContext(MemberFitter):
    """What the members of one ensemble share."""

    X: Array
    warps: Warps
    families: list[Family]  # the members take them in turn
    twins: Twins | None  # if they are the sample's groups
    whole_groups: Sample | None = None  # in which each row has the weight of its group, if a group counts as one row

    @property
    def learning_share(self) -> float:
        """The share of a member's time that goes into learning. On a short table the solve takes little."""
        return 0.8 if len(self.X) <= _TWO_FOLDS else 0.5

    def splits(self, y: Array, *, regression: bool) -> list[Split]:
        """Return one split for each member, whose kernel learns from the kept rows."""
        order = self.rng.permutation(len(y))
        back = np.argsort(order)
        folds = self.sample.grouping[order].folds(y[order], regression, _FOLDS)
        groups = self.sample.grouping.groups
        size = len(y) if groups is None else max(len(np.unique(groups)), len(y) // _GROUP_ROWS_PER_ROW)
        count = _FOLDS if size <= _ALL_FOLDS else 2 if size <= _TWO_FOLDS else 1
        splits = [Split(kept[back], held[back]) for kept, held in folds[: max(count, len(self.families))]]
        return splits or [Split(np.ones(len(y), bool), np.zeros(len(y), bool))]

    def with_groups_as_rows(self) -> "TrainingContext":
        """Count each group as one row, for groups whose rows tell little more.

        A kernel then learns from one of each.
        """
        return replace(
            self, sample=self.sample.with_groups_as_rows(), whole_groups=replace(self.sample, has_effects=False)
        )

    def learn(
        self,
        make_objective: ObjectiveFactory,
        split: Split,
        member: int,
        clock: TimeBudget,
        labels: Array | None = None,
    ) -> Hyperparameters:
        """Learn a kernel from the kept rows while the held ones gain.

        With the `labels` of two classes, it grows trees.
        """
        kept, held = np.flatnonzero(split.kept), self.rng.permutation(np.flatnonzero(split.held))[:_SAMPLE_ROWS]
        if self.whole_groups:
            kept, held = (rows[self.whole_groups[rows].firsts_of_groups()] for rows in (kept, held))
        rows = np.concatenate([kept, held])
        sample, places = (self.whole_groups or self.sample)[rows], self.places[rows]
        family, pools = self.families[member % len(self.families)], [np.arange(len(kept))]
        forest = None
        if labels is not None and len(halves := self._halves(labels[kept], sample[: len(kept)])) == 2:
            parts = [Half(places[half], labels[kept[half]], sample.weights[half]) for half in halves]
            forest = grow_forest(parts, family.mixed, self.rng)
        if forest:
            # In the trees of its own half a row's leaves would tell its label, so it takes those of the other half.
            pairs = forest.leaves(places).reshape(len(rows), -1, 2)
            pairs[halves[0], :, 0] = pairs[halves[0], :, 1]
            family, pools, places = replace(family, trees=pairs.shape[1]), halves, np.hstack([places, pairs[:, :, 0]])

        objective = make_objective(rows, sample)
        trainer = Trainer(family, objective, places, pools, np.arange(len(kept), len(rows)), self.rng)
        self.progress.begin("learning the kernel", None)
        parameters = trainer.learn(self.progress.tick, clock)
        point = KernelParameters(family, parameters)
        amplitude = float(point.amplitudes.sum())
        embedding = Embedding.of(point, self.places[self.rng.permutation(kept)[:_SAMPLE_ROWS]], forest)
        group_variance = objective.group_variance(parameters) / amplitude
        return Hyperparameters(embedding, objective.ridge(parameters, amplitude), group_variance)

    def _halves(self, labels: Array, sample: Sample) -> list[Array]:
        """Split the rows in two, with no group in both, and return the halves that are large enough for trees."""
        order = self.rng.permutation(len(labels))
        halves = Grouping(sample.grouping.groups)[order].split(labels[order], False, 0.5)
        return [order[half] for half in halves if half.sum() >= _MIN_TREE_ROWS]
