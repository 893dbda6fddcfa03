"""Figures 1 to 6."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gramless.report.exhibits import Plot
from gramless.report.nfft.searches import authors_search, draw_by_size, label_sizes, other_searches
from gramless.report.numbers import count, listed
from gramless.report.style import BANDS, begin_panel, look, panels, plain, shared_legend
from gramless.report.view import Row, View
from gramless.study.running.deadline import TIMED_OUT

_ITERATION_TICKS = [1, 2, 5, 10, 20, 50, 100]  # up to the paper's limit on GMRES
_BROKEN_OFF = (TIMED_OUT, "aborted")  # stops that leave a fit without its figures
_DASHES = ("-", "--", ":", "-.")  # for methods, where colours stand for rows


def figure1(view: View) -> Plot:
    """Draw the maximal margin classifier."""
    cells = [(row, method) for row in view.rows("margin") for method in row.methods]
    figure, axes = panels(len(cells), max(len(cells), 1), width=5.5, height=4)
    for index, (panel, (row, method)) in enumerate(zip(axes, cells, strict=True)):
        title = row.label if len(row.methods) == 1 else f"{row.label}, {row.methods[method]}"
        if begin_panel(panel, index, title, replace(row, reason=row.reason or row.absent.get(method, ""))):
            _draw_margin(panel, *(row.trace(name, method).query("seed == 0") for name in ("points", "surface")))
    shared_legend(figure, 5)
    solver = "the interior point method" if list(view.methods("margin")) == ["ipm"] else "each method"
    caption = (
        f"The maximal margin classifier. The paper's figure is a sketch; this is a fit by {solver}, "
        f"run to convergence with a kernel so wide that it is almost linear. The first seed is drawn. "
        f"{view.conditions('margin')}"
    )
    return Plot(caption, figure, view.data_notes("margin", sizes=True))


def _draw_margin(axes: Axes, points: pd.DataFrame, surface: pd.DataFrame) -> None:
    groups = [
        ("y = +1", points["f"] > 0, {"marker": "^", "color": "#0072B2", "mfc": "#0072B2"}),
        ("y = −1", points["f"] < 0, {"marker": "o", "color": "#E69F00", "mfc": "#E69F00"}),
        ("support vector", points["f"].abs() > 1e-3 * points["f"].abs().max(), {"marker": "o", "color": "k", "ms": 11}),
    ]
    for label, chosen, style in groups:
        axes.plot(points["x"][chosen], points["y"][chosen], linestyle="", label=label, **style)  # type: ignore[arg-type]
    grid = surface.pivot_table(index="y", columns="x", values="f")
    axes.contour(grid.columns, grid.index, grid, [-1, 0, 1], colors="k", linestyles=["--", "-", "--"], linewidths=1)
    axes.plot([], [], "k-", linewidth=1, label="f = 0")
    axes.plot([], [], "k--", linewidth=1, label="f = ±1")
    axes.set(xlabel="$x_1$", ylabel="$x_2$", aspect="equal")
    axes.grid(False)


def figure2(view: View) -> Plot:
    """Draw the preconditioners' set-up times."""
    subject = "The time to set up each preconditioner."
    return _bars(view, "preconditioner_seconds", "Set-up time (s)", subject)


def figure3(view: View) -> Plot:
    """Draw the preconditioners' GMRES iterations."""
    subject = "The mean number of GMRES iterations in an interior point step."
    return _bars(view, "gmres_iterations", "GMRES iterations in a step", subject)


def _bars(view: View, metric: str, axis: str, subject: str) -> Plot:
    rows, methods = list(view.rows("preconditioners")), view.methods("preconditioners")
    if metric == "preconditioner_seconds":  # no preconditioner takes no time
        methods.pop("no-preconditioner", None)
    figure, axes = panels(len(rows), 3, width=3.3, height=2.6)
    for index, (panel, row) in enumerate(zip(axes, rows, strict=True)):
        if begin_panel(panel, index, row.label, row):
            panel.set(yscale="log", ylabel=axis, xlabel="Training rows")
            if index and not rows[0].reason:
                panel.sharey(axes[0])
            _draw_bars(panel, row, {key: methods[key] for key in methods if key in row.methods}, metric)
            if metric == "gmres_iterations":
                panel.set_yticks(_ITERATION_TICKS, list(map(str, _ITERATION_TICKS)))
                panel.tick_params(axis="y", which="minor", labelleft=False)
    shared_legend(figure, 3)
    caption = (
        f"{subject} Bars are medians over seeds, and whiskers run from the least to the greatest. A Cholesky factor "
        f"stops short of its rank once it meets its tolerance. {view.conditions('preconditioners')}"
    )
    return Plot(caption, figure, [*_rank_notes(rows), *view.data_notes("preconditioners")])


def _draw_bars(axes: Axes, row: Row, methods: dict[str, str], metric: str) -> None:
    sizes, width = sorted(row.results["train"].unique()), 0.85 / max(len(methods), 1)
    for place, (method, label) in enumerate(methods.items()):
        runs = row.of(method).reindex(columns=["train", metric, "stop"]).groupby("train")
        middle, low, high = (runs[metric].agg(name).reindex(sizes) for name in ("median", "min", "max"))
        x = np.arange(len(sizes)) + (place - (len(methods) - 1) / 2) * width
        whiskers = {"yerr": [middle - low, high - middle], "error_kw": {"linewidth": 0.7}}
        axes.bar(x, middle, width, color=look(method)["color"], label=plain(label), **whiskers)  # type: ignore[arg-type]
        for position, stop in zip(x[middle.isna()], runs["stop"].first().reindex(sizes)[middle.isna()], strict=True):
            where = axes.get_xaxis_transform()
            axes.text(
                position, 0.02, _why_no_bar(row, method, stop), rotation=90, ha="center", fontsize=6, transform=where
            )
    axes.set_xticks(range(len(sizes)), [f"{size / 1000:g}k" for size in sizes])
    axes.set_xlim(-0.55, len(sizes) - 0.45)
    axes.grid(False, axis="x")


def _why_no_bar(row: Row, method: str, stop: str | float) -> str:
    if not isinstance(stop, str):
        return row.status(method)
    return stop.partition(":")[0] if stop.startswith(_BROKEN_OFF) else "not measured"


def _rank_notes(rows: list[Row]) -> list[str]:
    least = []
    for row in (row for row in rows if not row.reason and "rank" in row.results):
        ranks = row.results.query("train == train.max() and rank > 0").groupby("method")["rank"].median()
        least.append(count(ranks.min()) if len(ranks) else "none")
    return [f"At each panel's largest size, the lowest rank that a factor reached is {listed(least)}."] if least else []


def figure4(view: View) -> Plot:
    """Draw the accuracy, the time and the duality gap at several tolerances."""
    rows, methods = list(view.rows("tolerances")), view.methods("tolerances")
    metrics = {"accuracy": "Accuracy (%)", "fit_seconds": "Fit time (s)", "duality_gap": "Relative duality gap"}
    figure, axes = panels(len(metrics) if rows else 0, 3, width=3.3, height=3)
    for index, (panel, (metric, axis)) in enumerate(zip(axes, metrics.items(), strict=False)):
        if not begin_panel(panel, index, axis.partition(" (")[0], rows[0]):
            continue
        for place, row in enumerate(rows):
            for method, dashes in zip(methods, cycle(_DASHES)):
                label = row.label if len(methods) == 1 else f"{row.label}, {methods[method]}"
                draw_by_size(panel, row.of(method), metric, place, label, dashes)
        label_sizes(panel, rows[0], axis, metric)
    shared_legend(figure, 2)
    others = [label for method, label in methods.items() if method != "ipm"]
    beside = f", beside {listed(others)}" if others else ""
    caption = f"The interior point method at several tolerances{beside}. {BANDS} {view.conditions('tolerances')}"
    return Plot(caption, figure, view.data_notes("tolerances"))


def figure5(view: View) -> Plot:
    """Draw the searches under the authors' protocol."""
    return authors_search(view)


def figure6(view: View) -> Plot:
    """Draw the searches under the fair protocol and with the later weights. The paper has no such figure."""
    return other_searches(view)
