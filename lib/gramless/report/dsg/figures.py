"""Figures 1 and 2."""

from typing import NamedTuple

from matplotlib.axes import Axes

from gramless.report.dsg import CLOCK, OTHER_READINGS
from gramless.report.exhibits import Plot
from gramless.report.numbers import count, number
from gramless.report.style import begin_panel, curve, panels, plain, shared_legend
from gramless.report.view import Row, View

_AXES = {"loss": "Training loss", "test_error": "Test error (%)"}
_BANDS = "Lines are means over the seeds that have a model by then, and bands run from the least to the greatest."
_TIME = "Loading, monitoring and the selection of steps are left out of the time."


class _Panel(NamedTuple):
    experiment: str
    suffix: str  # of its title
    start: float  # the share of the time that is left out, since the first losses would flatten the rest
    hidden: tuple[str, ...] = ()


_MEDIUM = [
    _Panel("medium", "", 0.03),
    _Panel("medium", ", close-up", 0.25, hidden=("svrg", "optimum")),
    _Panel("medium-plain", ", plain step", 0.12),
]
_LARGE_START = 0.1


def figure1(view: View) -> Plot:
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
    caption = (
        "The mean training loss against time. Panels that say plain step have the step as the paper prints it, and the "
        "others the damped step. The dashed line is the loss of the exact penalised solution. The earliest times are "
        f"left out, and Table 7 counts the steps. {_TIME} {CLOCK} {_BANDS} {view.conditions('medium', 'medium-plain')}"
    )
    return Plot(caption, figure, view.data_notes("medium", sizes=True))


def figure2(view: View) -> Plot:
    kinds = [("large", "loss", "softmax"), ("large", "test_error", "softmax"), ("large-svm", "test_error", "SVM")]
    cells = [(row, metric, loss) for experiment, metric, loss in kinds for row in view.rows(experiment)]
    has_runs = any(not row.reason for row, _, _ in cells)
    figure, axes = panels(len(cells), 3, width=3.3, height=3 if has_runs else 0.6)
    for index, (panel, (row, metric, loss)) in enumerate(zip(axes, cells, strict=True)):
        if begin_panel(panel, index, f"{row.label}, {loss}", row):
            _draw(panel, view, row, metric, _LARGE_START)
    shared_legend(figure)
    sizes = [
        f"{row.label}: B = {row.size('batch')} and F = {row.size('block')}."
        for row in view.rows("large")
        if not row.reason
    ]
    caption = (
        f"Training loss and test error against time, on at most 100 principal components. {_TIME} {CLOCK} {_BANDS} "
        f"{view.conditions('large', 'large-svm')}"
    )
    steps = _step_notes(view, "large", ", softmax") + _step_notes(view, "large-svm", ", SVM")
    return Plot(caption, figure, sizes + steps + view.data_notes("large", sizes=True))


def _draw(axes: Axes, view: View, row: Row, metric: str, start: float, hidden: tuple[str, ...] = ()) -> None:
    """From the share `start` of the time on."""
    for method, label in row.methods.items():
        trace = row.trace("progress", method)
        if trace.empty or method in hidden:
            continue
        if method == "optimum":
            axes.axhline(trace[metric].mean(), color="black", linestyle="--", linewidth=1, label=plain(label))
        else:
            shown = trace[trace["seconds"] >= start * trace["seconds"].max()]
            curve(axes, shown, "seconds", metric, method, label, centre="mean")
    axes.set(xlabel="Time (s)", ylabel=_AXES[metric])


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
