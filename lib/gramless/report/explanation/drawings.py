"""The page's pictures. They are SVG whose labels stay text, so that a browser draws any script."""

import base64
import io
import warnings

import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from gramless.arrays import Array
from gramless.columns.dates import as_moments
from gramless.report.explanation.probing import Effect, Importance
from gramless.report.explanation.reasons import Reason
from gramless.report.numbers import plain_figure
from gramless.report.style import RC

STYLE = RC | {"svg.fonttype": "none", "svg.hashsalt": "gramless", "text.parse_math": False, "axes.axisbelow": True}
_COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7"]
_SIZE = (4.2, 3.2)  # inches
_BINS, _BIN_ROWS = 10, 20  # of the calibration: at most so many, each with at least so many rows
_MAX_CLASSES = 12  # in the table of confusions
_MAX_LABEL_LENGTH = 28
_MARGIN = 0.05  # of the effects' range
_SKEWED = 10  # times the median. A positive column that reaches so far gets a logarithmic axis.


def as_image(figure: Figure) -> str:
    """Return a figure as a data URL."""
    stream = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")  # the browser has fonts
        figure.savefig(stream, format="svg", metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(stream.getvalue()).decode()}"


def calibration(chances: Array, outcomes: Array, event: str) -> Figure:
    """Draw how often an event happened against its predicted probability."""
    figure, axes = _new()
    bins = np.array_split(np.argsort(chances), int(np.clip(len(chances) // _BIN_ROWS, 1, _BINS)))
    said, seen = (np.array([values[rows].mean() for rows in bins]) for values in (chances, outcomes))
    errors = 2 * np.sqrt(said * (1 - said) / [len(rows) for rows in bins])
    axes.errorbar(said, seen, errors, marker="o", color=_COLOURS[0], elinewidth=0.8)
    axes.axline((said[0], said[0]), slope=1, color="0.6", linewidth=1, zorder=1)
    axes.set(xlabel=f"Predicted probability of {event}", ylabel="Share of the rows where it held")
    axes.locator_params(axis="x", nbins=5)
    return figure


def confusions(truth: Array, predicted: Array, classes: list[str]) -> Figure:
    """Draw the confusion matrix of the commonest classes."""
    counts = np.bincount(truth, minlength=len(classes))
    shown = np.sort(np.argsort(-counts, kind="stable")[:_MAX_CLASSES])
    table = np.array([np.bincount(predicted[truth == code], minlength=len(classes))[shown] for code in shown])
    shares = table / np.maximum(counts[shown], 1)[:, None]
    figure, axes = _new()
    axes.pcolormesh(*[np.arange(len(shown))] * 2, shares, cmap="Blues", vmin=0, vmax=1)
    for (row, column), count in np.ndenumerate(table):
        colour = "white" if shares[row, column] > 0.5 else "black"
        axes.text(column, row, f"{count or ''}", ha="center", va="center", color=colour, fontsize=7)
    labels = [label(classes[code], _MAX_LABEL_LENGTH // 2) for code in shown]
    is_slanted = sum(map(len, labels)) > _MAX_LABEL_LENGTH
    axes.set_xticks(range(len(shown)), labels, rotation=40 * is_slanted, ha="right" if is_slanted else "center")
    axes.set_yticks(range(len(shown)), labels)
    axes.set(xlabel="Predicted class", ylabel="True class")
    axes.invert_yaxis()
    axes.grid(False)
    return figure


def residuals(predicted: Array, truth: Array) -> list[Figure]:
    """Draw the residuals against the predictions, and their histogram."""
    (first, scatter), (second, histogram) = _new(), _new()
    opacity = float(np.clip(400 / len(truth), 0.15, 0.8))
    scatter.scatter(predicted, truth - predicted, s=7, color=_COLOURS[0], alpha=opacity, lw=0, rasterized=True)
    scatter.axhline(0, color="0.3", linewidth=1)
    scatter.set(xlabel="Prediction", ylabel="Residual (truth − prediction)")
    histogram.hist(truth - predicted, bins=int(np.clip(np.sqrt(len(truth)), 5, 60)), color=_COLOURS[0])
    histogram.set(xlabel="Residual (truth − prediction)", ylabel="Rows")
    for axes in (scatter, histogram):
        axes.locator_params(axis="x", nbins=5)
    return [first, second]


def importances(found: list[Importance], loss: str) -> Figure:
    """Draw a bar for each column's importance."""
    figure, axes = _new((6.5, 0.9 + 0.24 * len(found)))
    names, rises, errors = zip(*found, strict=True)
    axes.barh(range(len(found)), rises, xerr=2 * np.array(errors), color=_COLOURS[0], error_kw={"linewidth": 0.8})
    axes.set_yticks(range(len(found)), [label(name) for name in names])
    axes.set(xlabel=f"Rise in the {loss} when the column is shuffled", ylim=(len(found) - 0.4, -0.6))
    axes.grid(False, axis="y")
    return figure


def contributions(reason: Reason) -> Figure:
    """Draw a waterfall of one row's contributions, from the baseline to the prediction."""
    figure, axes = _new((6.5, 0.9 + 0.24 * len(reason.parts)))
    parts = np.array([part for _, _, part in reason.parts])
    starts = reason.baseline + np.cumsum(parts) - parts
    bars = axes.barh(range(len(parts)), parts, left=starts, color=np.where(parts > 0, _COLOURS[0], _COLOURS[1]))
    axes.bar_label(bars, ["+" * (part > 0) + plain_figure(part) for part in parts.tolist()], padding=3, fontsize=8)
    axes.axvline(reason.baseline, color="0.3", linewidth=1)
    names = [f"{label(name, 22)} = {label(cell, 14)}" if cell else name for name, cell, _ in reason.parts]
    axes.set_yticks(range(len(parts)), names)
    axes.use_sticky_edges = False
    axes.margins(x=0.18)  # room for the figures
    axes.set(xlabel=label(reason.quantity, 60), ylim=(len(parts) - 0.4, -0.6))
    axes.locator_params(axis="x", nbins=6)
    axes.grid(False, axis="y")
    return figure


def effects(found: list[Effect], classes: list[str] | None, quantity: str, dates: list[str]) -> list[Figure]:
    """Draw the effects on one scale. Of two classes they show the second, and of more those that move most."""
    moves = np.sum([np.ptp(each.means, axis=0) for each in found], axis=0)
    shown = [1] if len(moves) == 2 else sorted(np.argsort(-moves, kind="stable")[: len(_COLOURS)].tolist())
    drawn = np.concatenate([values[..., shown].ravel() for each in found for values in (each.means, each.quartiles)])
    margin = _MARGIN * np.ptp(drawn) or _MARGIN
    limits = (drawn.min() - margin, drawn.max() + margin)
    names = (
        [f" {label(classes[code], _MAX_LABEL_LENGTH // 2)}" for code in shown] if classes else []
    )  # _ would hide one

    figures = []
    for each in found:
        figure, axes = _new((3.7, 2.8))
        axes.set_title(label(each.column, 40))
        has_categories = each.values.dtype == object
        if has_categories:
            lines = _draw_categories(axes, each, shown)
            axes.set(xlabel=quantity, xlim=limits)
        else:
            lines = _draw_curves(axes, each, shown, is_date=each.column in dates)
            axes.set(ylabel=quantity, ylim=limits)
        if classes:
            (axes.xaxis if has_categories else axes.yaxis).set_major_formatter(PercentFormatter(1))
        if len(names) > 1:
            figure.legend(lines, names, loc="outside lower center", ncols=2 if len(names) > 3 else 3, fontsize=8)
        figures.append(figure)
    return figures


def label(text: str, longest: int = _MAX_LABEL_LENGTH) -> str:
    """Shorten a text to one line, without the characters that XML forbids."""
    printable = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return printable if len(printable) <= longest else f"{printable[: longest - 1]}…"


def _draw_curves(axes: Axes, found: Effect, shown: list[int], *, is_date: bool) -> list:
    values, lines = as_moments(found.values) if is_date else found.values, []
    for code, colour in zip(shown, _COLOURS, strict=False):
        lines += axes.plot(values, found.means[:, code], marker=".", color=colour)
        axes.fill_between(values, *found.quartiles[:, :, code], color=colour, alpha=0.15, lw=0)
    if is_date:
        axes.xaxis.set_major_locator(locator := AutoDateLocator(minticks=2, maxticks=6))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    elif values[0] > 0 and values[-1] > _SKEWED * np.median(values):
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
    else:
        axes.locator_params(axis="x", nbins=5)
    return lines


def _draw_categories(axes: Axes, found: Effect, shown: list[int]) -> list:
    order = np.argsort(-np.arange(len(found.values)) if found.is_ordered else found.means[:, shown[0]], kind="stable")
    places, lines = np.arange(len(order)), []
    for code, colour in zip(shown, _COLOURS, strict=False):
        axes.hlines(places, *found.quartiles[:, order, code], color=colour, alpha=0.25, linewidth=5)
        lines += axes.plot(found.means[order, code], places, "o", color=colour, markerfacecolor=colour)
    axes.set_yticks(places, [label(text, 18) or "(missing)" for text in found.values[order]])
    axes.set_ylim(-0.6, len(order) - 0.4)
    axes.locator_params(axis="x", nbins=5)
    return lines


def _new(size: tuple[float, float] = _SIZE) -> tuple[Figure, Axes]:
    figure = Figure(figsize=size, layout="constrained")
    return figure, figure.add_subplot()
