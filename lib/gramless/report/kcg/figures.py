"""Figures 1 and 2."""

from matplotlib.axes import Axes

from gramless.report.exhibits import Plot
from gramless.report.numbers import count, number
from gramless.report.style import BANDS, begin_panel, curve, panels, shared_legend
from gramless.report.view import Row, View

_SHOWN_ITERATIONS = 100
_LOSSES = {"logistic": "logistic loss", "squares": "squared loss"}


def figure1(view: View) -> Plot:
    """Draw the risk against the iterations."""
    rows = [row for experiment in _LOSSES for row in view.rows(experiment)]
    figure, axes = panels(len(rows), 2, width=4.2, height=3)
    notes = []
    for index, (panel, row) in enumerate(zip(axes, rows, strict=True)):
        title = f"{row.label}, {_LOSSES[row.experiment]}"
        if begin_panel(panel, index, title, row):
            _draw_risks(panel, row)
            counts = ", ".join(f"{label} {_iterations(row, method)}" for method, label in row.methods.items())
            notes.append(f"{title}, iterations to the target: {counts}.")
    shared_legend(figure)
    caption = (
        "The regularised risk at each iteration. It is an upper bound on the optimum; the lower bound comes from "
        "ordinary conjugate gradients on (K + λ I) α = y. "
        f"The target is a risk within {view.study['settings']['target']:g} "
        f"of the optimum, relative to it, or to the first risk where λ = 0. {BANDS} {view.conditions(*_LOSSES)}"
    )
    return Plot(caption, figure, notes + view.data_notes(*_LOSSES, sizes=True))


def _draw_risks(axes: Axes, row: Row) -> None:
    for method, label in row.methods.items():
        history = row.trace("history", method).query(f"iteration <= {_SHOWN_ITERATIONS}")
        curve(axes, history, "iteration", "risk", method, label, markevery=0.12)
    axes.set(xlabel="Iteration", ylabel="Regularised risk")
    bounds = (row.trace("lower", method) for method in row.methods)  # the same in the jobs of every method
    if (lower := next((bound for bound in bounds if len(bound)), None)) is None:
        axes.set_yscale("log")
        return
    curve(axes, lower, "iteration", "risk", "exact", "lower bound", marker="", linestyle="--", linewidth=1)
    optimum = row.results["optimum"].median()
    axes.axhline(optimum, color="0.5", linestyle=":", linewidth=1, label="optimum")
    # The first few risks can be a hundred times the optimum, and would flatten the rest.
    worst = row.traces.query("trace == 'history' and iteration >= 5")["risk"].max()
    axes.set_ylim(0, 1.1 * max(1.5 * optimum, worst))


def _iterations(row: Row, method: str) -> str:
    if (runs := row.of(method)).empty:
        return row.status(method)
    return ("" if runs["reached_target"].all() else "more than ") + count(runs["iterations_to_target"].mean())


def figure2(view: View) -> Plot:
    """Draw the times with the tree and with the tiled product."""
    experiments = ("soil-timing", "scaling")
    rows = [row for experiment in experiments for row in view.rows(experiment)]
    figure, axes = panels(len(rows), 2, width=4.2, height=3.2)
    notes = []
    for index, (panel, row) in enumerate(zip(axes, rows, strict=True)):
        if begin_panel(panel, index, row.label, row):
            (_draw_growth if row.experiment == "scaling" else _draw_progress)(panel, row)
            largest = row.results[row.results["train"] == row.results["train"].max()]
            for method, label in row.methods.items():
                runs = largest[largest["method"] == method][["fit_seconds", "iterations", "risk", "peak_mb"]]
                if runs.empty:  # the notes on the data say why
                    continue
                figures = "{} s for {} iterations, risk {}, {} MB".format(*(number(runs[m].median(), m) for m in runs))
                notes.append(f"{row.label}, n = {row.size('train')}, {label}: {figures}.")
    shared_legend(figure)
    caption = (
        "KCG with the tree against KCG with the tiled product. Neither stores K, both use its symmetry, and they share "
        f"one vectorised inner loop. Times include building the tree. {BANDS} {view.conditions(*experiments)}"
    )
    return Plot(caption, figure, notes + view.data_notes(*experiments, sizes=True))


def _draw_progress(axes: Axes, row: Row) -> None:
    for method, label in row.methods.items():
        history = row.trace("history", method)
        history = history.assign(ms=1000 * history.groupby("iteration")["seconds"].transform("median"))
        curve(axes, history, "ms", "risk", method, label, markevery=0.12)
    axes.set(xlabel="Time (ms)", ylabel="Regularised risk")


def _draw_growth(axes: Axes, row: Row) -> None:
    for method, label in row.methods.items():
        curve(axes, row.of(method), "train", "fit_seconds", method, label)
    steps = row.results.groupby("method")["iterations"].max()
    axis = f"Time for {count(steps.max())} iterations (s)" if steps.nunique() == 1 else "Fit time (s)"
    axes.set(xlabel="Training points n", ylabel=axis, xscale="log", yscale="log")
