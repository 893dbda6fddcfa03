"""Figures 1 to 5."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from gramless.report.exhibits import Plot
from gramless.report.mcm.comparison import TITLES, predictor_label
from gramless.report.numbers import as_published, number
from gramless.report.style import BANDS, begin_panel, curve, look, panels, plain, shared_legend
from gramless.report.view import Row, View
from gramless.study.findings.intervals import MAX_TOLERANCE

_TABLES = ("small", "large", "multiclass")
_OUR_TASK = "tuned"  # that of our own solver, which only the tables show
_SCORES = ("accuracy", "auc", "macro_f1", "mcc")
_EQUATIONS = {"exact": "equation (9)", "mcm-cg": "equation (10)", "mcm": "equation (15)"}
_CONTOURS: dict[float, tuple[str, Any]] = {0.25: ("#0099AA", "--"), 0.5: ("black", "-"), 0.75: ("#AA3399", "-.")}


class _Point(NamedTuple):
    data: str
    published: float
    ours: float

    @property
    def miss(self) -> float:
        return self.ours - self.published


def figure1(view: View) -> Plot:
    """Draw the decision boundaries of the three Newton equations."""
    cells = [(row, *method) for row in view.rows("boundary") for method in row.methods.items()]
    figure, axes = panels(len(cells), 3, height=3.5)
    notes = []
    for index, (panel, (row, method, label)) in enumerate(zip(axes, cells, strict=True)):
        title = f"{label}, {_EQUATIONS[method]}" if method in _EQUATIONS else label
        if begin_panel(panel, index, title, replace(row, reason=row.reason or row.absent.get(method, ""))):
            _draw_boundary(panel, row, method)
            notes.append(f"{title}: {_boundary_scores(view, row, method)}.")
    for level, (colour, dashes) in _CONTOURS.items() if axes else ():
        axes[-1].add_line(Line2D([], [], color=colour, linestyle=dashes, label=f"p = {level}"))
    shared_legend(figure)
    caption = f"Decision boundaries and contours of the probability, for the first seed. {view.conditions('boundary')}"
    return Plot(caption, figure, notes + view.data_notes("boundary", sizes=True))


def _boundary_scores(view: View, row: Row, method: str) -> str:
    metrics, runs = ("accuracy", "fit_seconds"), row.fits(method)
    ours = "accuracy {} % and {} s to train".format(*(number(runs[metric].mean(), metric) for metric in metrics))
    published = [view.published(row, method, metric) for metric in metrics]
    if not any(published):
        return f"{ours}; none published"
    return "{}; published, on other data, {} % and {} s".format(ours, *map(as_published, published))


def _draw_boundary(axes: Axes, row: Row, method: str) -> None:
    points, surface = row.trace("points", method), row.trace("surface", method)
    for label, marker, colour in ((1, "+", "lightskyblue"), (0, "o", "lightpink")):
        chosen = points[points["p"] == label]
        axes.plot(chosen["x"], chosen["y"], marker, color=colour, markersize=3, mew=0.6, label=f"class {label}")
    grid = surface.pivot_table(index="y", columns="x", values="p")
    for level, (colour, dashes) in _CONTOURS.items():
        if surface["p"].min() < level < surface["p"].max():
            axes.contour(grid.columns, grid.index, grid, [level], colors=colour, linestyles=dashes, linewidths=1.1)
    axes.set(xlabel="$x_1$", ylabel="$x_2$", aspect="equal")
    axes.grid(False)


def figure2(view: View) -> Plot:
    """Draw the convergence on the small sets."""
    return _convergence(view, "small")


def figure3(view: View) -> Plot:
    """Draw the convergence on the large sets."""
    return _convergence(view, "large")


def _convergence(view: View, experiment: str) -> Plot:
    view = view.without("task", _OUR_TASK)
    rows = list(view.rows(experiment))
    figure, axes = panels(len(rows), 3)
    for index, (panel, row) in enumerate(zip(axes, rows, strict=True)):
        if not begin_panel(panel, index, row.label if row.reason else f"{row.label}, n = {row.size('train')}", row):
            continue
        for method, label in row.methods.items():
            if view.study["methods"][method].get("solver") != "parzen":
                curve(panel, row.trace("history", method), "iteration", "gradient_norm", method, label)
        panel.axhline(view.study["settings"]["tol"], color="0.5", linestyle=":", linewidth=1, label="tolerance")
        panel.set(xlabel="Iteration", ylabel="Norm of the gradient", yscale="log")
        panel.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    shared_legend(figure)
    caption = (
        f"The norm of the gradient at each Newton iteration on the {experiment} binary sets. Each method minimises "
        f"the objective of its own stand-in for the kernel matrix. {BANDS} {view.conditions(experiment)}"
    )
    return Plot(caption, figure, view.data_notes(experiment))


def figure4(view: View) -> Plot:
    """Draw the AUC and the training time on the checkerboard."""
    cells = [(row, metric) for row in view.rows("checkerboard") for metric in ("auc", "fit_seconds")]
    figure, axes = panels(len(cells), 2, width=4.4, height=3.3)
    for index, (panel, (row, metric)) in enumerate(zip(axes, cells, strict=True)):
        if not begin_panel(panel, index, f"{row.label}: {'AUC' if metric == 'auc' else 'training time'}", row):
            continue
        for method in row.methods:
            _draw_sweep(panel, row, method, metric)
        panel.set(xlabel="Sampling size c", ylabel="AUC (%)" if metric == "auc" else "Training time (s)")
        if metric == "auc":
            panel.ticklabel_format(useOffset=False)
        else:
            panel.set_yscale("log")
    shared_legend(figure, 6)
    caption = (
        "AUC and training time against the number of Nystrom centres. Solid lines predict with the true kernel on "
        f"all training rows, and dashed ones with a method's own features. {BANDS} {view.conditions('checkerboard')}"
    )
    return Plot(caption, figure, view.data_notes("checkerboard", sizes=True))


def _draw_sweep(axes: Axes, row: Row, method: str, metric: str) -> None:
    """Draw a curve, or a level line for a method that has no centres. A fit's time is drawn once."""
    predictors = row.of(method)["predictor"].unique() if metric == "auc" else row.fits(method)["predictor"].unique()
    for predictor in predictors:
        runs, label = row.of(method, predictor), predictor_label(row, method, predictor)
        dashes = "--" if predictor == "features" else ":" if method == "parzen" else "-"
        if runs["sweep"].isna().all():
            axes.axhline(runs[metric].median(), color=look(method)["color"], linestyle=dashes, label=plain(label))
        else:
            curve(axes, runs, "sweep", metric, method, label, linestyle=dashes)


def figure5(view: View) -> Plot:
    """Draw our scores against the published ones. The paper has no such figure."""
    published = {method for table in _TABLES for row in view.figures.get(table, {}).values() for method in row}
    view = view.without("method", *view.methods(*_TABLES).keys() - published)
    figure, axes = panels(len(_SCORES), 2, width=3.3, height=3.2)
    rows = [row for experiment in _TABLES for row in view.rows(experiment) if not row.mark]
    for panel, metric in zip(axes, _SCORES, strict=True):
        points = [point for row in rows for point in _draw_agreement(panel, view, row, metric)]
        _name_outliers(panel, points)
        limits = (min(panel.get_xlim()[0], panel.get_ylim()[0]), 101) if panel.lines else (0, 101)
        panel.plot(limits, limits, color="0.6", linewidth=0.8, zorder=1)
        panel.set(title=TITLES[metric], xlabel="Published", ylabel="Ours", xlim=limits, ylim=limits, aspect="equal")
    shared_legend(figure, 6)
    caption = (
        "Ours against the published figure, for each score of Tables 3, 4 and 6 that ran on the paper's data. Points "
        f"on the line agree, and a data set is named where it is more than {MAX_TOLERANCE:g} points off. A point is "
        "pale where the paper's parameters are lost, so that we chose our own. "
        f"This figure is not in the paper. {view.conditions(*_TABLES)}"
    )
    return Plot(caption, figure)


def _draw_agreement(axes: Axes, view: View, row: Row, metric: str) -> Iterator[_Point]:
    is_selected = not row.selection.empty
    for method, label in row.methods.items():
        published, runs = view.published(row, method, metric), row.of(method, "kernel")
        if published and len(runs):
            style = look(method) | ({"alpha": 0.35} if is_selected else {"label": plain(label)})
            axes.plot(published[0], runs[metric].mean(), linestyle="none", markersize=6, **style)
            yield _Point(row.label, published[0], runs[metric].mean())


def _name_outliers(axes: Axes, points: list[_Point]) -> None:
    """Name each data set at its point that lies furthest from the line, if that is beyond any tolerance."""
    furthest = {point.data: point for point in sorted(points, key=lambda point: abs(point.miss))}
    for point in (point for point in furthest.values() if abs(point.miss) > MAX_TOLERANCE):
        side: dict[str, Any] = (
            {"xytext": (-5, 3), "ha": "right"} if point.miss > 0 else {"xytext": (0, -11), "ha": "center"}
        )
        axes.annotate(plain(point.data), (point.published, point.ours), textcoords="offset points", fontsize=7, **side)
