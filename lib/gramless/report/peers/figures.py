"""Quality against time, and growth with the rows."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from gramless.report.exhibits import Plot
from gramless.report.peers import trees
from gramless.report.peers.tables import SCORE, SCORE_NOTE, score_of
from gramless.report.style import (
    BANDS,
    begin_panel,
    curve,
    look,
    panels,
    plain,
    seconds_axis,
    shared_legend,
    size_ticks,
)
from gramless.report.view import Row, View
from gramless.study.peers.ratios import EXPERIMENTS

_GROWTH = {"fit_seconds": "Fit time (s)", "predict_seconds": "Predict time (s)", "peak_mb": "Memory (MB)"}


def figure1(view: View) -> Plot:
    """Draw each task's test score against the fit time."""
    return _frontiers(view, EXPERIMENTS, score_of, SCORE, f"Higher and further left is better. {SCORE_NOTE}")


def figure2(view: View) -> Plot:
    """Draw each task's log-loss against the fit time."""
    advice = "Lower and further left is better. An SVM has no probabilities."
    return _frontiers(view, ("tasks",), lambda row: "log_loss", "Log-loss", advice)


def _frontiers(
    view: View, experiments: tuple[str, ...], metric_of: Callable[[Row], str], axis: str, advice: str
) -> Plot:
    rows = [
        row
        for experiment in experiments
        for row in view.rows(experiment)
        if row.reason or row.results.get(metric_of(row), pd.Series()).notna().any()
    ]
    figure, axes = panels(len(rows), min(max(len(rows), 2), 3), width=3.2, height=2.7)
    for index, (panel, row) in enumerate(zip(axes, rows, strict=True)):
        if begin_panel(panel, index, row.label, row):
            metric = metric_of(row)
            _draw_frontier(panel, row, metric)
            panel.set(ylabel=axis)
            panel.ticklabel_format(axis="y", useOffset=False)
            seconds_axis(panel)
            if metric != "log_loss":  # less than the slack is no difference
                low, high = panel.get_ylim()
                panel.set_ylim(min(low, high - 2 * view.study["settings"]["slack"]), high + 0.01)
    shared_legend(figure, 3)
    caption = (
        f"{axis.partition(' (')[0]} on the test rows against fit time. {advice} A line joins one method's ranks. "
        f"Points are medians over seeds, and a fit that passed the time limit is left out. "
        f"{view.conditions(*experiments)}"
    )
    return Plot(caption, figure, view.data_notes(*experiments))


def _draw_frontier(axes: Axes, row: Row, metric: str) -> None:
    for method, label in row.methods.items():
        finished = row.of(method).query("timed_out == 0")
        points = finished.groupby("sweep", dropna=False)[["fit_seconds", metric]].median().dropna()
        if len(points):
            style: dict[str, Any] = look(method) | (
                {"mfc": look(method)["color"], "ms": 9} if method.startswith("auto") else {}
            )
            axes.plot(
                points["fit_seconds"], points[metric], "-" if len(points) > 1 else " ", label=plain(label), **style
            )


def figure3(view: View) -> Plot:
    """Draw the growth of time and memory with the rows."""
    cells = [(row, metric) for row in view.rows("growth") for metric in _GROWTH]
    figure, axes = panels(len(cells), 3, width=3.3, height=3)
    for index, (panel, (row, metric)) in enumerate(zip(axes, cells, strict=True)):
        if not begin_panel(panel, index, row.label, row):
            continue
        for method, label in row.methods.items():
            if len(runs := row.of(method).query("timed_out == 0")):
                curve(panel, runs, "train", metric, method, label)
        panel.set(xlabel="Training rows", ylabel=_GROWTH[metric], xscale="log", yscale="log")
        size_ticks(panel, row)
    shared_legend(figure, 3)
    caption = f"Growth with the rows. A fit that passed the time limit is left out. {BANDS} {view.conditions('growth')}"
    return Plot(caption, figure, view.data_notes("growth"))


def figure4(view: View) -> Plot:
    """Draw the learned kernel against boosted trees, over all tables."""
    return trees.summary_figure(view)


def figure5(view: View) -> Plot:
    """Draw the learned kernel against boosted trees, on each table."""
    return trees.figure_by_table(view)
