"""Tables 1 to 6."""

from gramless.report.dsg import CLOCK
from gramless.report.exhibits import Block, Column, Table, best_marked, paired_columns
from gramless.report.markup import Text
from gramless.report.numbers import BLANK, as_published, count, mean_and_spread, number
from gramless.report.view import Row, View

_DATA_SET = Column("Data set", numeric=False)
_PAPERS_METHODS = ("libsvm", "dsg", "udsg", "cdsg", "fixed", "joint")


def table1(view: View) -> Table:
    rows: dict[str, Row] = {}
    for row in (row for experiment in ("medium", "large", "nets") for row in view.rows(experiment)):
        rows.setdefault(row.key, row)
    sizes = {"train": "Training rows", "test": "Test rows", "classes": "Classes"}

    def size(value: float | None) -> str:
        return BLANK if value is None else count(value) if value else "regression"

    blocks = []
    for row in rows.values():
        published = view.figures.get("sizes", {}).get(row.key, {})
        ours = ["not run" if row.reason else size(row.results[name].max()) for name in sizes]
        cells: list[Text] = [
            text for own, name in zip(ours, sizes, strict=True) for text in (own, size(published.get(name)))
        ]
        blocks.append(Block([row.title], [cells]))
    notes = [
        f"{r.label}, {f'not run: {r.reason}' if r.reason else f'{r.mark}.'}"
        for r in rows.values()
        if r.mark or r.reason
    ]
    notes.append("The paper rounds its sizes, and counts all 60,000 images of CIFAR-10 as training rows.")
    return Table(f"The data sets. Preset {view.preset}.", [_DATA_SET, *paired_columns(sizes.values())], blocks, notes)


def table2(view: View) -> Table:
    return _parameters(view, "medium", "on the medium sets. SVRG gets 4 F frequencies")


def table4(view: View) -> Table:
    return _parameters(view, "nets", "in the comparison with networks")


def _parameters(view: View, experiment: str, subject: str) -> Table:
    titles = {"batch": "Batch size B", "block": "Feature block F", "lambda": "λ"}

    def shown(value: float | None) -> str:
        return BLANK if value is None else f"{value:,g}".replace("e-0", "e−")

    blocks = []
    for row in view.rows(experiment):
        ours = view.study["experiments"][experiment]["rows"][row.key]["parameters"]
        published = view.figures.get("parameters", {}).get(experiment, {}).get(row.key, {})
        blocks.append(Block([row.title], [[shown(side.get(name)) for name in titles for side in (ours, published)]]))
    caption = f"The parameters of the doubly stochastic methods {subject}. Preset {view.preset}."
    notes = [note for note in view.data_notes(experiment) if "not run" not in note and "failed" not in note]
    return Table(caption, [_DATA_SET, *paired_columns(titles.values())], blocks, notes)


def table3(view: View) -> Table:
    subject = "The training error (%) of the one-versus-one SVM at the time when LIBSVM has converged"
    return _errors(view, "svm", "train_error", subject, "LIBSVM (s)")


def table5(view: View) -> Table:
    subject = "The test error (%) when CDSG with batch means has made 99 % of the fall in its training loss"
    return _errors(view, "nets", "paced_test_error", subject, "Time (s)")


def table6(view: View) -> Table:
    settings = view.study["experiments"].get("nets", {}).get("settings", {})
    seconds = [number(settings.get(name, float("nan")), "iterations") for name in ("seconds", "network_seconds")]
    subject = "The test error (%) at the end: after {} s for the kernel methods, and {} s for the networks"
    return _errors(view, "nets", "test_error", subject.format(*seconds), None)


def _errors(view: View, experiment: str, metric: str, subject: str, time: str | None) -> Table:
    """The paper's columns. A second reading of CDSG, a user's method and the time go into a companion."""
    methods, rows = view.methods(experiment), list(view.rows(experiment))
    theirs = {method: label for method, label in methods.items() if method in _PAPERS_METHODS}
    added = {method: label for method, label in methods.items() if method not in theirs}
    blocks, added_blocks = [], []
    for row in rows:
        ours = best_marked([_cell(row, method, metric) for method in theirs], min)
        published = best_marked([as_published(view.published(row, method, metric)) for method in theirs], min)
        lines: list[list[Text]] = [["ours", *ours], ["published", *published]]
        blocks.append(Block([row.title], lines))
        cells: list[Text] = [_cell(row, method, metric) for method in added]
        if time:
            cells.append(_cell(row, next(iter(methods), ""), "pace_seconds"))
            cells.append(next((count(seconds) for seconds in view.published(row, "libsvm", "fit_seconds")), BLANK))
        if cells and not row.reason:
            added_blocks.append(Block([row.title], [cells]))

    added_columns = [_DATA_SET, *map(Column, added.values()), *paired_columns([time] if time else [])]
    companion = Table("Columns that we add. The notes on the main table apply.", added_columns, added_blocks)
    columns = [_DATA_SET, Column("", numeric=False), *map(Column, theirs.values())]
    caption = f"{subject}: mean (standard deviation), with the least in bold. {CLOCK} {view.conditions(experiment)}"
    notes = view.data_notes(experiment, sizes=True)
    if experiment == "nets":
        notes.append("We infer that the published errors on MNIST-8M are ten times too large: 5.3 for 0.53.")
    return Table(caption, columns, blocks, notes, [companion])


def _cell(row: Row, method: str, metric: str) -> str:
    runs = row.of(method)
    return row.status(method) if runs.empty else mean_and_spread(runs[metric], metric) if metric in runs else BLANK
