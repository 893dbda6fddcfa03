"""The figures of the random searches."""

from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes

from gramless.report.exhibits import Plot
from gramless.report.numbers import count, plural
from gramless.report.style import BANDS, begin_panel, curve, panels, plain_log_ticks, shared_legend, size_ticks
from gramless.report.view import Row, View

_SIZE = "Training rows (as many test rows)"
_AXES = {
    "accuracy": "Accuracy (%)",
    "fit_seconds": "Fit time, best draw (s)",
    "mean_fit_seconds": "Mean fit time (s)",
    "mean_predict_seconds": "Mean predict time (s)",
}
_FOLLOWING = "A larger size fits only the draw that won there, so its mean times are those of that draw."
_CROSS = "A cross marks a time that includes a run stopped at the time limit. Such a run has no accuracy."


class _Panel(NamedTuple):
    row: Row
    metric: str
    title: str
    variant: Row | None = None  # the same search with the later weights


def authors_search(view: View) -> Plot:
    """Draw the accuracy and the times of the method and LIBSVM, with a column for each data set."""
    cells = [_Panel(row, metric, row.label) for metric in _AXES for row in view.rows("authors")]
    subject = (
        "Random searches under the authors' protocol, against LIBSVM with the Gaussian kernel. "
        "The draws are ranked by their test accuracy."
    )
    return _plot(view, cells, subject, "authors")


def other_searches(view: View) -> Plot:
    """Draw the accuracy and the fit time under the fair protocol, and with the later weights."""
    fair, later = list(view.rows("fair")), {row.key: row for row in view.rows("later-weights")}
    cells = [_Panel(row, metric, f"{row.label}, fair") for metric in ("accuracy", "fit_seconds") for row in fair]
    cells += [
        _Panel(row, metric, f"{row.label}, authors'", later[row.key])
        for row in view.rows("authors")
        if row.key in later
        for metric in ("accuracy", "fit_seconds")
    ]
    subject = (
        "Random searches under the fair protocol, and under the authors' with the weights of their later code. "
        "The fair protocol ranks its draws on a validation split. This figure is not in the paper."
    )
    return _plot(view, cells, subject, "fair", "later-weights")


def _plot(view: View, cells: list[_Panel], subject: str, *experiments: str) -> Plot:
    rows = list(view.rows(experiments[0]))
    figure, axes = panels(len(cells), max(len(rows), 1), width=3.3, height=2.3)
    for index, (panel, cell) in enumerate(zip(axes, cells, strict=True)):
        if begin_panel(panel, index, cell.title, cell.row):
            _draw_panel(panel, cell)
    shared_legend(figure, 4)
    draws = [f"{row.label}: {_draws(row)}" for row in rows if not row.reason]
    crosses = [_CROSS] * any(cell.row.results.get("draws_timed_out", pd.Series()).any() for cell in cells)
    notes = [*crosses, *draws, *_timing_notes(view, experiments[0]), *view.data_notes(*experiments)]
    return Plot(f"{subject} {BANDS} {view.conditions(*experiments)}", figure, notes)


def _draw_panel(axes: Axes, cell: _Panel) -> None:
    for method, label in cell.row.methods.items():
        draw_by_size(axes, cell.row.of(method), cell.metric, method, label, "-")
    if cell.variant:
        for place, (method, label) in enumerate(cell.variant.methods.items()):
            draw_by_size(axes, cell.variant.of(method), cell.metric, place, f"{label}, weights 1 / P", "--")
    label_sizes(axes, cell.row, _AXES[cell.metric], cell.metric)


def _draws(row: Row) -> str:
    """Say how many draws the sizes had, and which sizes took the winner of a smaller one."""
    runs = row.results.reindex(columns=["train", "draws", "searched_rows"])
    follows = runs["searched_rows"] < runs["train"]
    largest = runs[~follows].groupby("draws")["train"].max().sort_values()
    note = ", and ".join(f"{plural(int(draws), 'draw')} up to {count(rows)} rows" for draws, rows in largest.items())
    return f"{note}. {_FOLLOWING}" if follows.any() else f"{note}."


def _timing_notes(view: View, experiment: str) -> list[str]:
    rules = view.study["settings"] | view.study["experiments"].get(experiment, {}).get("settings", {})
    notes = {
        "timed_predictions": "Predictions are timed for at most the first {} of a search.",
        "timed_libsvm_fits": "LIBSVM's mean times are those of the first {} of a search.",
    }
    return [note.format(plural(rules[key], "draw")) for key, note in notes.items() if key in rules]


def draw_by_size(axes: Axes, runs: pd.DataFrame, metric: str, method: str | int, label: str, dashes: str) -> None:
    """Draw a metric against the training rows, with a cross where a run timed out."""
    if metric not in runs or runs.empty:
        return
    curve(axes, runs.dropna(subset=metric), "train", metric, method, label, linestyle=dashes)
    stopped = runs[runs["draws_timed_out" if metric.startswith("mean_") else "timed_out"] > 0]
    if metric.endswith("seconds") and len(stopped):
        medians = runs.groupby("train")[metric].median()[stopped["train"].unique()]
        axes.plot(medians.index, medians, "kx", markersize=8, label="timed out")


def label_sizes(axes: Axes, row: Row, axis: str, metric: str) -> None:
    """Label and scale the axes of a panel whose x axis counts training rows."""
    axes.set(xlabel=_SIZE, ylabel=axis, xscale="log")
    size_ticks(axes, row)
    if metric != "accuracy":
        axes.set_yscale("log")
        plain_log_ticks(axes.yaxis)
