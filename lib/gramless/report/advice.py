"""Which kind of model to pick for a user's table."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.stats import t

from gramless.report.exhibits import Block, Column, Table
from gramless.report.markup import Best, Text
from gramless.report.numbers import BLANK, number, plain_figure

LEARNED, PLAIN = "Learned kernel", "Gaussian kernel"
_HOW = {LEARNED: "the learned kernel, which is what gramless fit makes", PLAIN: "the Gaussian kernel"}


@dataclass(frozen=True)
class Entry:
    """One kind of model's result on the held-out rows."""

    name: str
    seconds: float = math.nan
    score: float = math.nan  # the accuracy, or R2
    losses: list[float] | None = None  # of each held-out row: the squared error, or the log-loss
    remark: str = ""


class Advice(NamedTuple):
    """Which model to pick, and the table behind that."""

    sentence: str
    table: Table


def advise(entries: list[Entry], *, regression: bool) -> Advice:
    """Pick the model with the least loss, and name those that the held-out rows cannot tell from it."""
    measure = "root mean squared error" if regression else "log-loss"
    losses = {entry.name: np.array(entry.losses) for entry in entries if entry.losses}
    means = {name: math.sqrt(own.mean()) if regression else float(own.mean()) for name, own in losses.items()}
    ranked = sorted(means, key=means.__getitem__)
    level = [name for name in ranked[1:] if not _is_surely_positive(losses[name] - losses[ranked[0]])]

    blocks = []
    for entry in entries:
        cells: list[Text] = [BLANK, BLANK, BLANK, entry.remark]
        if entry.name in means:
            loss, is_best = plain_figure(means[entry.name]), entry.name == ranked[0]
            remark = "the pick" if is_best else "not surely worse" if entry.name in level else "worse"
            cells = [Best(loss) if is_best else loss, number(100 * entry.score, "r2"), number(entry.seconds), remark]
        blocks.append(Block([entry.name], [cells]))
    titles = [measure.capitalize(), "R2 (%)" if regression else "Accuracy (%)", "Fit (s)"]
    columns = [Column("Model", numeric=False), *map(Column, titles), Column("Remark", numeric=False)]
    caption = (
        "Kinds of model on the held-out rows. A model is worse if the paired 95 % interval of its extra loss lies "
        "above 0. LightGBM and CatBoost take part if they are installed. LightGBM stops early on some of the training "
        "rows and is then refitted, and the other trees have their defaults."
    )
    return Advice(_sentence(means, ranked, level, measure), Table(caption, columns, blocks, []))


def _sentence(means: dict[str, float], ranked: list[str], level: list[str], measure: str) -> str:
    if not ranked:
        return "No model finished, so none can be picked."
    best, *others = ranked
    sentence = f"Pick {_HOW.get(best, best)}. Its {measure} is {plain_figure(means[best])}"
    sentence += f", and the next best is {plain_figure(means[others[0]])} ({others[0]})." if others else "."
    if level:
        sentence += f" The held-out rows are too few to rule out: {', '.join(level)}."
    return sentence


def _is_surely_positive(differences: np.ndarray) -> bool:
    count = len(differences)
    return bool(differences.mean() > t.ppf(0.975, count - 1) * differences.std(ddof=1) / math.sqrt(count))
