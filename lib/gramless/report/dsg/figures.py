"""Figures 1 and 2."""

from matplotlib.axes import Axes

from gramless.report.dsg import CLOCK, OTHER_READINGS
from gramless.report.exhibits import Plot
from gramless.report.numbers import count, number
from gramless.report.style import begin_panel, curve, panels, plain, shared_legend
from gramless.report.view import Row, View

_AXES = {"loss": "Training loss", "test_error": "Test error (%)"}
_BANDS = "Lines are means over the seeds that have a model by then, and bands run from the least to the greatest."
_TIME = "Loading, monitoring and the selection of steps are left out of the time."


def figure1(view: View) -> Plot:
    kinds = [("medium", "", 0.0), ("medium", ", close-up", 0.25), ("medium-plain", ", plain step", 0.12)]
    cells = [(row, suffix, start) for experiment, suffix, start in kinds for row in view.rows(experiment)]
    ran = {row.key for row, _, _ in cells if not row.reason}
    if ran:  # the notes name the other sets
        cells = [(row, suffix, start) for row, suffix, start in cells if row.key in ran]
    figure, axes = panels(len(cells), len(ran) if len(ran) > 1 else len(kinds), width=3.3, height=2.8)
    for index, (panel, (row, suffix, start)) in enumerate(zip(axes, cells, strict=True)):
        if begin_panel(panel, index, row.label + suffix, row):
            _draw(panel, view, row, "loss", start)
    shared_legend(figure)
    caption = (
        "The mean training loss against time, with the damped step unless a panel says plain step, which is the step "
        "as printed. The close-up leaves out SVRG, and it and the plain step leave out the early times. The dashed "
        "line is the loss of the exact penalised solution. Table 7 counts the steps. "
        f"{_TIME} {CLOCK} {_BANDS} "
        f"{view.conditions('medium', 'medium-plain')}"
    )
    return Plot(caption, figure, view.data_notes("medium", sizes=True))


def figure2(view: View) -> Plot:
    kinds = [("large", "loss", "softmax"), ("large", "test_error", "softmax"), ("large-svm", "test_error", "SVM")]
    cells = [(row, metric, loss) for experiment, metric, loss in kinds for row in view.rows(experiment)]
    figure, axes = panels(len(cells), 3, width=3.3, height=3)
    for index, (panel, (row, metric, loss)) in enumerate(zip(axes, cells, strict=True)):
        if begin_panel(panel, index, f"{row.label}, {loss}", row):
            _draw(panel, view, row, metric, 0.1)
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


def _draw(axes: Axes, view: View, row: Row, metric: str, start: float) -> None:
    """From the share `start` of the time on."""
    for method, label in view.methods(row.experiment).items():
        trace = row.trace("progress", method)
        if trace.empty or method in OTHER_READINGS or (start and method in ("svrg", "optimum")):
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
        for method, label in view.methods(experiment).items():
            runs = row.of(method)
            if len(runs) and "reused" in runs and runs["reused"].notna().all():
                reused, steps = (count(runs[name].median()) for name in ("reused", "iterations"))
                parts.append(f"{label} {reused} of {steps} (first length {number(runs['step'].median())})")
        if parts:
            notes.append(f"{row.label}{suffix}, steps that reused a block: {'; '.join(parts)}.")
    return notes
