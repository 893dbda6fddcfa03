"""Figures 1 to 5."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gramless.report.exhibits import Plot
from gramless.report.numbers import count, listed, plural
from gramless.report.style import BANDS, begin_panel, curve, look, panels, plain, shared_legend, size_ticks
from gramless.report.view import Row, View
from gramless.study.running.deadline import TIMED_OUT

_SIZE = "Training rows (as many test rows)"
_ITERATION_TICKS = [1, 2, 5, 10, 20, 50, 100]  # up to the paper's limit on GMRES
_BROKEN_OFF = (TIMED_OUT, "aborted")  # stops that leave a fit without its figures
_DASHES = ("-", "--", ":", "-.")  # for methods, where colours stand for rows
_PROTOCOLS = {"authors": ("authors' protocol", "-"), "fair": ("fair protocol", "--")}
_SEARCH = {
    "accuracy": "Accuracy (%)",
    "fit_seconds": "Fit time, best draw (s)",
    "mean_fit_seconds": "Mean fit time (s)",
    "mean_predict_seconds": "Mean predict time (s)",
}


def figure1(view: View) -> Plot:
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
    subject = "The time to set up each preconditioner."
    return _bars(view, "preconditioner_seconds", "Set-up time (s)", subject)


def figure3(view: View) -> Plot:
    subject = "The mean number of GMRES iterations in an interior point step."
    return _bars(view, "gmres_iterations", "GMRES iterations in a step", subject)


def _bars(view: View, metric: str, axis: str, subject: str) -> Plot:
    rows, methods = list(view.rows("preconditioners")), view.methods("preconditioners")
    if metric == "preconditioner_seconds":  # no preconditioner takes no time
        methods.pop("no-preconditioner", None)
    figure, axes = panels(len(rows), 3, width=3.3, height=3)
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
    return Plot(caption, figure, [*_rank_notes(rows, methods), *view.data_notes("preconditioners")])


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
    axes.set_xticks(range(len(sizes)), list(map(count, sizes)))
    axes.set_xlim(-0.55, len(sizes) - 0.45)
    axes.grid(False, axis="x")


def _why_no_bar(row: Row, method: str, stop: str | float) -> str:
    if not isinstance(stop, str):
        return row.status(method)
    return stop.partition(":")[0] if stop.startswith(_BROKEN_OFF) else "not measured"


def _rank_notes(rows: list[Row], methods: dict[str, str]) -> list[str]:
    notes = []
    for row in (row for row in rows if not row.reason and "rank" in row.results):
        largest = row.results[row.results["train"] == row.results["train"].max()].groupby("method")["rank"].median()
        ranks = ", ".join(f"{label} {count(largest[key])}" for key, label in methods.items() if largest.get(key, 0) > 0)
        notes.append(f"{row.label}, ranks reached at {row.size('train')} rows: {ranks}.")
    return notes


def figure4(view: View) -> Plot:
    rows, methods = list(view.rows("tolerances")), view.methods("tolerances")
    metrics = {"accuracy": "Accuracy (%)", "fit_seconds": "Fit time (s)", "duality_gap": "Relative duality gap"}
    figure, axes = panels(len(metrics) if rows else 0, 3, width=3.3, height=3)
    for index, (panel, (metric, axis)) in enumerate(zip(axes, metrics.items(), strict=False)):
        if not begin_panel(panel, index, axis.partition(" (")[0], rows[0]):
            continue
        for place, row in enumerate(rows):
            for method, dashes in zip(methods, cycle(_DASHES)):
                label = row.label if len(methods) == 1 else f"{row.label}, {methods[method]}"
                _draw_by_size(panel, row.of(method), metric, place, label, dashes)
        _label_sizes(panel, rows[0], axis, metric)
    shared_legend(figure, 2)
    others = [label for method, label in methods.items() if method != "ipm"]
    beside = f", beside {listed(others)}" if others else ""
    caption = f"The interior point method at several tolerances{beside}. {BANDS} {view.conditions('tolerances')}"
    return Plot(caption, figure, view.data_notes("tolerances"))


def figure5(view: View) -> Plot:
    pairs = {experiment: {row.key: row for row in view.rows(experiment)} for experiment in _PROTOCOLS}
    columns = list((pairs["fair"] | pairs["authors"]).values())
    cells = [(metric, row) for metric in _SEARCH for row in columns]
    figure, axes = panels(len(cells), max(len(columns), 1), width=3.3, height=2.6)
    for index, (panel, (metric, first)) in enumerate(zip(axes, cells, strict=True)):
        if not begin_panel(panel, index, first.label, first):
            continue
        for experiment, (protocol, dashes) in _PROTOCOLS.items():
            for method, label in view.methods(experiment).items() if first.key in pairs[experiment] else ():
                runs = pairs[experiment][first.key].of(method)
                _draw_by_size(panel, runs, metric, method, f"{label}, {protocol}", dashes)
        _label_sizes(panel, first, _SEARCH[metric], metric)
    shared_legend(figure, 3)
    caption = (
        "Random searches against LIBSVM, which has the Gaussian kernel. The authors' protocol ranks its draws by test "
        "accuracy. The fair one ranks them on a validation split, so its mean times are for that smaller fit and "
        "prediction, except at a size with only one draw. "
        f"A cross marks a time that includes a run stopped at the limit of {view.study['settings']['time_limit']:g} s, "
        f"and is a lower bound; such a run has no accuracy. {BANDS} {view.conditions(*_PROTOCOLS)}"
    )
    draws = [note for row in columns for note in _draws_notes(row, pairs)]
    return Plot(caption, figure, draws + _timing_notes(view) + view.data_notes(*_PROTOCOLS))


def _draws_notes(row: Row, pairs: dict[str, dict[str, Row]]) -> list[str]:
    """One note, or one for each protocol if they differ."""
    ran = (rows[row.key] for rows in pairs.values() if row.key in rows and not rows[row.key].reason)
    draws = {_PROTOCOLS[each.experiment][0]: _draws(each) for each in ran}
    if len(set(draws.values())) == 1:
        return [f"{row.label}: {draws.popitem()[1]}"]
    return [f"{row.label}, {protocol}: {text}" for protocol, text in draws.items()]


def _draws(row: Row) -> str:
    draws = row.results.groupby("train")["draws"].max().astype(int)
    if draws.nunique() == 1:
        return f"{plural(draws.iloc[0], 'draw')} at each size."
    fewer = draws[draws < draws.max()]
    note = (
        f"{plural(draws.max(), 'draw')} up to {count(draws[draws == draws.max()].index.max())} rows, and "
        f"{plural(fewer.max(), 'draw')} from {count(fewer.index.min())} on."
    )
    return note + " One draw is no search, so it shows a method at random parameters." * int(fewer.max() == 1)


def _timing_notes(view: View) -> list[str]:
    notes = []
    for experiment, (protocol, _) in _PROTOCOLS.items():
        rules = view.study["settings"] | view.study["experiments"].get(experiment, {}).get("settings", {})
        if "timed_predictions" in rules:
            notes.append(f"Predictions are timed for at most the first {plural(rules['timed_predictions'], 'draw')}.")
        if "timed_libsvm_fits" in rules:
            first = plural(rules["timed_libsvm_fits"], "draw")
            notes.append(f"Under the {protocol}, LIBSVM's mean times are those of the first {first} of each search.")
    return list(dict.fromkeys(notes))


def _draw_by_size(axes: Axes, runs: pd.DataFrame, metric: str, method: str | int, label: str, dashes: str) -> None:
    if metric not in runs or runs.empty:
        return
    curve(axes, runs.dropna(subset=metric), "train", metric, method, label, linestyle=dashes)
    stopped = runs[runs["draws_timed_out" if metric.startswith("mean_") else "timed_out"] > 0]
    if metric.endswith("seconds") and len(stopped):
        medians = runs.groupby("train")[metric].median()[stopped["train"].unique()]
        axes.plot(medians.index, medians, "kx", markersize=8, label="timed out")


def _label_sizes(axes: Axes, row: Row, axis: str, metric: str) -> None:
    axes.set(xlabel=_SIZE, ylabel=axis, xscale="log", yscale="linear" if metric == "accuracy" else "log")
    size_ticks(axes, row)
