"""Figures 1 to 4."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from gramless.report.dsg import (
    OTHER_READINGS,
    WORK_TITLE,
    WORK_UNIT,
    budget_sentence,
    conditions,
    divergence,
    measure_of,
)
from gramless.report.exhibits import Plot
from gramless.report.numbers import count, number
from gramless.report.style import begin_panel, curve, look, panels, plain, shared_legend
from gramless.report.view import Row, View
from gramless.study.planning.budgets import SECONDS, WORK

_AXES = {"loss": "Training loss", "test_error": "Test error (%)", WORK: WORK_TITLE, SECONDS: "Time (s)"}
_GUIDE: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1}
_BANDS = "Lines are means over the seeds that have a model by then, and bands run from the least to the greatest."
_LEFT_OUT = "Loading, monitoring and the selection of steps are left out of the budget."


class _Panel(NamedTuple):
    experiment: str
    suffix: str  # of its title
    start: float  # the share of the budget that is left out, since the first losses would flatten the rest
    hidden: tuple[str, ...] = ()


_MEDIUM = [
    _Panel("medium", "", 0.03),
    _Panel("medium", ", close-up", 0.25, hidden=("svrg", "optimum")),
    _Panel("medium-plain", ", plain step", 0.12),
]
_LARGE_START = 0.1
_ROOM = 0.1  # above and below the lines of a panel whose bands are cut off, as a share of the lines' height


def figure1(view: View) -> Plot:
    """Draw the training loss along the runs on the medium sets."""
    view = view.without("method", *OTHER_READINGS)
    cells = [(row, kind) for kind in _MEDIUM for row in view.rows(kind.experiment)]
    ran = {row.key for row, _ in cells if not row.reason}
    if ran:  # the notes name the other sets
        cells = [(row, kind) for row, kind in cells if row.key in ran]
    figure, axes = panels(len(cells), len(ran) if len(ran) > 1 else len(_MEDIUM), width=3.3, height=2.8)
    for index, (panel, (row, kind)) in enumerate(zip(axes, cells, strict=True)):
        if begin_panel(panel, index, row.label + kind.suffix, row):
            _draw(panel, view, row, "loss", kind.start, kind.hidden)
    shared_legend(figure)
    experiments = "medium", "medium-plain"
    caption = (
        "The mean training loss along each run. Panels that say plain step have the step as the paper prints it, and "
        "the others the damped step. The dashed line is the loss of the exact penalised solution. SVRG stops after "
        "a fixed number of passes, and its line goes on level from there. The start of each "
        f"run is left out, and Table 7 counts the steps. {budget_sentence(view, *experiments)} {_LEFT_OUT} {_BANDS} "
        f"{conditions(view, *experiments)}"
    )
    diverged = [note for row, kind in cells for note in _divergence_notes(row, kind.suffix)]
    return Plot(caption, figure, diverged + _size_notes(view, "medium") + view.data_notes("medium", sizes=True))


def figure2(view: View) -> Plot:
    """Draw the loss and the test error along the runs on the large set."""
    kinds = [("large", "loss", "softmax"), ("large", "test_error", "softmax"), ("large-svm", "test_error", "SVM")]
    cells = [(row, metric, loss) for experiment, metric, loss in kinds for row in view.rows(experiment)]
    has_runs = any(not row.reason for row, _, _ in cells)
    figure, axes = panels(len(cells), 3, width=3.3, height=3 if has_runs else 0.6)
    for index, (panel, (row, metric, loss)) in enumerate(zip(axes, cells, strict=True)):
        if begin_panel(panel, index, f"{row.label}, {loss}", row):
            _draw(panel, view, row, metric, _LARGE_START)
    shared_legend(figure)
    caption = (
        "Training loss and test error along each run, on at most 100 principal components. A step reads one batch of "
        "B rows, so a run may see only a part of the training rows. "
        f"{budget_sentence(view, 'large', 'large-svm')} {_LEFT_OUT} {_BANDS} {conditions(view, 'large', 'large-svm')}"
    )
    steps = _step_notes(view, "large", ", softmax") + _step_notes(view, "large-svm", ", SVM")
    diverged = [note for row, _, loss in cells for note in _divergence_notes(row, f", {loss}")]
    notes = [*dict.fromkeys(diverged), *_size_notes(view, "large"), *steps, *view.data_notes("large", sizes=True)]
    return Plot(caption, figure, notes)


def figure3(view: View) -> Plot:
    """Draw the distance from the exact solution against the steps."""
    figure = _panel_for_each_row(view, "rate", partial(_draw_rate, view))
    caption = (
        "The mean squared distance from the exact solution on the test rows, with the plain step θ / (t + t₀). "
        "The dashed line falls as 1 / (t + t₀), the rate of Theorems 3 and 4. This figure is not in the paper. "
        f"{_BANDS} {view.conditions('rate')}"
    )
    return Plot(caption, figure, view.data_notes("rate", sizes=True))


def figure4(view: View) -> Plot:
    """Draw the time against the counted work."""
    figure = _panel_for_each_row(view, "timing", _draw_timing)
    caption = (
        "CPU time against counted work, along runs in which every step evaluates every block, as the paper prints it. "
        "If the points lie on one line, the count can stand for the paper's time axis. Every seed is drawn. This "
        f"figure is not in the paper. {view.conditions('timing')}"
    )
    return Plot(caption, figure, view.data_notes("timing", sizes=True))


def _panel_for_each_row(view: View, experiment: str, draw: Callable[[Axes, Row], None]) -> Figure:
    rows = list(view.rows(experiment))
    figure, axes = panels(len(rows), max(len(rows), 1), width=4.6, height=3)
    for index, (panel, row) in enumerate(zip(axes, rows, strict=True)):
        if begin_panel(panel, index, row.label, row):
            draw(panel, row)
    shared_legend(figure)
    return figure


def _draw(axes: Axes, view: View, row: Row, metric: str, start: float, hidden: tuple[str, ...] = ()) -> None:
    """Draw a metric from the share `start` of the budget on. A run that diverged sets neither a line nor the scale."""
    x = measure_of(row.traces)
    has_diverged = any(divergence(row, method) for method in row.methods)
    centre = "median" if has_diverged else "mean"
    for method, label in row.methods.items():
        trace = _in_units(row.trace("progress", method))
        if trace.empty or method in hidden:
            continue
        if method == "optimum":
            axes.axhline(trace[metric].mean(), label=plain(label), **_GUIDE)
        else:
            curve(axes, trace[trace[x] >= start * trace[x].max()], x, metric, method, label, centre)
    axes.set(xlabel=_AXES[x], ylabel=_AXES[metric])
    if has_diverged:
        heights = pd.concat(pd.Series(line.get_ydata()) for line in axes.lines).loc[np.isfinite]
        room = _ROOM * (heights.max() - heights.min())
        axes.set_ylim(heights.min() - room, heights.max() + room)


def _divergence_notes(row: Row, suffix: str) -> list[str]:
    return [
        f"{row.label}{suffix}: {label} {words}, so the lines are medians and the bands are cut off."
        for method, label in row.methods.items()
        if (words := divergence(row, method))
    ]


def _draw_rate(view: View, axes: Axes, row: Row) -> None:
    decay = (view.study["settings"] | view.study["experiments"]["rate"]["settings"])["decay"]
    shifted = replace(row, traces=row.traces.assign(t=row.traces["iteration"] + decay))
    for method, label in row.methods.items():
        curve(axes, shifted.trace("error", method), "t", "error", method, label, centre="mean", markevery=4)
    errors = shifted.traces.groupby("t")["error"].mean()
    axes.plot(errors.index, errors.iloc[0] * errors.index[0] / errors.index, label="1 / (t + t₀)", **_GUIDE)
    axes.set(xscale="log", yscale="log", xlabel="t + t₀", ylabel="Squared distance")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:,g}")
    axes.xaxis.set_minor_formatter(NullFormatter())


def _draw_timing(axes: Axes, row: Row) -> None:
    for method, label in row.methods.items():
        points = _in_units(row.trace("timing", method))
        style: dict[str, Any] = look(method) | {"linestyle": "", "markersize": 3, "alpha": 0.6}
        axes.plot(points[WORK], points[SECONDS], label=plain(label), **style)
    axes.set(xlabel=WORK_TITLE, ylabel="CPU time (s)", xlim=0, ylim=0)


def _in_units(trace: pd.DataFrame) -> pd.DataFrame:
    return trace.assign(**{WORK: trace[WORK] / WORK_UNIT}) if WORK in trace else trace


def _size_notes(view: View, experiment: str) -> list[str]:
    """Give the batch and block of each marked row, since they may be scaled down with its data."""
    rows = (row for row in view.rows(experiment) if row.mark and not row.reason)
    return [f"{row.label}: B = {row.size('batch')} and F = {row.size('block')}." for row in rows]


def _step_notes(view: View, experiment: str, suffix: str) -> list[str]:
    notes = []
    for row in view.rows(experiment):
        parts = []
        for method, label in row.methods.items():
            runs = row.of(method)
            if len(runs) and "reused" in runs and runs["reused"].notna().all():
                reused, steps = (count(runs[name].median()) for name in ("reused", "iterations"))
                parts.append(f"{label} {reused} of {steps} (first length {number(runs['step'].median())})")
        if parts:
            notes.append(f"{row.label}{suffix}, steps that reused a block: {'; '.join(parts)}.")
    return notes
