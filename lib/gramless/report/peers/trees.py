"""The learned kernel against boosted trees: loss and fit time, on each table and over all of them."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from scipy.stats import gmean

from gramless.report.exhibits import Block, Column, Plot, Table, best_marked
from gramless.report.markup import Text
from gramless.report.numbers import BLANK, number, plural
from gramless.report.style import begin_panel, look, panels, plain, seconds_axis, shared_legend
from gramless.report.view import Row, View
from gramless.study.running.deadline import TIMED_OUT

_EXPERIMENT = "tables"
_OURS = "learned"
_KINDS = {"rmse": "regression", "log_loss": "classification"}  # by their loss
_LOSS_NAMES = {"rmse": "RMSE", "log_loss": "Log-loss"}
_LOSS = "The loss is the root mean squared error or the log-loss on the test rows."
_SETTINGS = (
    "A model that is stopped early has a learning rate of 0.04, finds its number of trees on 15 % of the training "
    "rows, and is then refitted to all. The learned kernel's constants were chosen on other splits of the registry's "
    "tables, which favours it on those."
)


def losses_and_times(view: View) -> pd.DataFrame:
    """Return a line for each table and model that finished every seed.

    `ratio` is its loss over the learned kernel's.
    """
    lines = []
    for row in view.rows(_EXPERIMENT):
        metric = _loss_of(view, row)
        for method in row.methods:
            runs = row.of(method).reindex(columns=[metric, "fit_seconds"])
            if len(runs) and runs[metric].notna().all():
                lines.append((row.key, metric, method, runs[metric].mean(), runs["fit_seconds"].median()))
    cells = pd.DataFrame(lines, columns=["row", "metric", "method", "loss", "seconds"])
    ours = cells[cells["method"] == _OURS].set_index("row")["loss"]
    return cells.assign(ratio=cells["loss"] / cells["row"].map(ours))


def summary(cells: pd.DataFrame) -> pd.DataFrame:
    """Return a line for each kind of table and model, over the tables on which all of the models finished."""
    common = cells[cells.groupby("row")["method"].transform("size") == cells["method"].nunique()]
    groups = common.dropna().groupby(["metric", "method"], sort=False)
    return groups.agg(
        tables=("ratio", "size"),
        mean=("ratio", gmean),
        low=("ratio", lambda ratios: ratios.quantile(0.25)),
        median=("ratio", "median"),
        high=("ratio", lambda ratios: ratios.quantile(0.75)),
        wins=("ratio", lambda ratios: (ratios < 1).sum()),
        seconds=("seconds", gmean),
    ).reset_index()


def _on_every_table(view: View) -> View:
    """Leave out the models that join only some tables. They would narrow the others' summary to those."""
    rows = list(view.rows(_EXPERIMENT))
    partial = (method for method in view.methods(_EXPERIMENT) if any(method not in row.methods for row in rows))
    return view.without("method", *partial)


def _title(view: View, lines: pd.DataFrame, kind: str) -> str:
    """Name one kind of table, with its count and any marks."""
    marked = (row for row in view.rows(_EXPERIMENT) if row.mark)
    marks = sorted({row.mark_kind for row in marked if _KINDS[_loss_of(view, row)] == kind})
    return plural(lines["tables"].max(), f"{kind} table") + (f" ({', '.join(marks)})" if marks else "")


def _loss_of(view: View, row: Row) -> str:
    """Name a table's loss. One that did not run has only its entry in the registry to say what kind it is."""
    if row.reason:
        data = view.study["experiments"][_EXPERIMENT]["rows"][row.key]["data"]
        regression = view.datasets[data].get("regression", False)
    else:
        regression = (row.results.get("classes", pd.Series()) == 0).any()
    return "rmse" if regression else "log_loss"


def loss_table(view: View) -> Table:
    """Tabulate the losses, with the fit times as a companion."""
    methods, cells = view.methods(_EXPERIMENT), losses_and_times(view)
    rows, overall = list(view.rows(_EXPERIMENT)), summary(losses_and_times(_on_every_table(view)))
    losses, times = [], []
    for metric, kind in _KINDS.items():
        for row in (row for row in rows if _loss_of(view, row) == metric):
            found = cells[cells["row"] == row.key].set_index("method")
            losses.append(_block(row, methods, found["loss"].map(_four_digits)))
            times.append(_block(row, methods, found["seconds"].map(number)))
        found = overall[overall["metric"] == metric].set_index("method")
        if len(found):
            heading = _title(view, found, kind)
            lines = {
                "loss over ours, geometric mean": found["mean"].map("{:.2f}".format),
                "loss over ours, median": found["median"].map("{:.2f}".format),
                "tables on which it beats ours": found["wins"].drop(_OURS).map(str),
            }
            losses.append(Block([heading], [[name, *_in_order(methods, line)] for name, line in lines.items()]))
            times.append(Block([heading], [["geometric mean", *_in_order(methods, found["seconds"].map(number))]]))
    columns = [Column("Table", numeric=False), Column("Training rows")]
    columns += (Column(setting or "defaults", family) for family, setting in map(_family_and_setting, methods.values()))
    conditions = view.conditions(_EXPERIMENT)
    caption = f"The learned kernel against boosted trees: mean loss, with the least in bold. {_LOSS} {_SETTINGS}"
    timing = Table(f"The median fit time in seconds, with the least in bold. {conditions}", columns, times)
    return Table(f"{caption} {conditions}", columns, losses, view.data_notes(_EXPERIMENT), [timing])


def _four_digits(value: float) -> str:
    """Format four digits. An error in dollars gets more, and no exponent."""
    return f"{value:,.0f}" if value >= 1000 else f"{value:#.4g}"


def _block(row: Row, methods: dict[str, str], cells: pd.Series) -> Block:
    if row.reason:
        return Block([row.label], absent=row.reason)
    shown = [cells.get(method, TIMED_OUT if len(row.of(method)) else row.status(method)) for method in methods]
    return Block([row.title], [[row.size("train"), *best_marked(shown, min)]])


def _in_order(methods: dict[str, str], cells: pd.Series) -> list[Text]:
    return [cells.get(method, BLANK) for method in methods]


def _family_and_setting(label: str) -> tuple[str, str]:
    """Split a label such as "LightGBM, stopped early" into its two parts."""
    family, _, setting = label.partition(", ")
    return family, setting


def summary_figure(view: View) -> Plot:
    """Draw the median loss against the mean fit time, for each kind of table."""
    view = _on_every_table(view)
    overall = summary(losses_and_times(view))
    kinds = [metric for metric in _KINDS if (overall["metric"] == metric).any()]
    figure, axes = panels(len(kinds), 2, width=3.9, height=3.3)
    for panel, metric in zip(axes, kinds, strict=True):
        points = overall[overall["metric"] == metric].set_index("method")
        panel.axhline(1, color=look(_OURS)["color"], lw=0.8, ls=":")
        for method, point in points.iterrows():
            panel.vlines(point["seconds"], point["low"], point["high"], color=look(method)["color"], lw=4, alpha=0.25)
        _draw_models(panel, view, points["seconds"], points["median"])  # one table can carry the mean
        title = _title(view, points, _KINDS[metric])
        panel.set(title=title, ylabel=f"{_LOSS_NAMES[metric]} over the learned kernel's")
    shared_legend(figure, 3)
    caption = (
        "Test loss against fit time. Lower and further left is better. A point has the median loss and the geometric "
        "mean time over the tables on which all models finished, and its bar covers the middle half of their losses. "
        f"{_SETTINGS} "
        f"{view.conditions(_EXPERIMENT)}"
    )
    return Plot(caption, figure, view.data_notes(_EXPERIMENT))


def figure_by_table(view: View) -> Plot:
    """Draw the loss against the fit time on each table."""
    rows, cells = list(view.rows(_EXPERIMENT)), losses_and_times(view)
    figure, axes = panels(len(rows), min(max(len(rows), 2), 4), width=2.5, height=2.2)
    for index, (panel, row) in enumerate(zip(axes, rows, strict=True)):
        if begin_panel(panel, index, row.label, row):
            points = cells[cells["row"] == row.key].set_index("method")
            _draw_models(panel, view, points["seconds"], points["loss"])
            panel.set(ylabel=_LOSS_NAMES[_loss_of(view, row)])
    shared_legend(figure, 4 if len(rows) > 2 else 2)
    caption = (
        f"Mean test loss against median fit time, on each table. Lower and further left is better. {_LOSS} "
        f"{view.conditions(_EXPERIMENT)}"
    )
    return Plot(caption, figure, view.data_notes(_EXPERIMENT))


def _draw_models(axes: Axes, view: View, seconds: pd.Series, losses: pd.Series) -> None:
    """Draw a point for each model, and a line through the settings of one library."""
    families: dict[str, list[str]] = {}
    for method, label in view.methods(_EXPERIMENT).items():
        if method in losses:
            families.setdefault(_family_and_setting(label)[0], []).append(method)
            style: dict[str, Any] = look(method) | {"mfc": look(method)["color"], "ms": 13 if method == _OURS else 6}
            axes.plot(seconds[method], losses[method], " ", label=plain(label), zorder=3, **style)
    for methods in families.values():
        axes.plot(seconds[methods], losses[methods], color=look(methods[0])["color"], lw=1)
    axes.margins(0.1)
    seconds_axis(axes)
