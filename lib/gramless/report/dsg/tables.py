"""Tables 1 to 7."""

import pandas as pd

from gramless.report.dsg import CLOCK
from gramless.report.exhibits import Block, Column, Table, best_marked, paired_columns
from gramless.report.markup import Text
from gramless.report.numbers import BLANK, as_published, count, mean_and_spread, number
from gramless.report.view import Row, View, shared_notes
from gramless.solvers.base import CONVERGED

_DATA_SET = Column("Data set", numeric=False)
_DIVERGED = 1000  # a mean loss. That of f = 0 is below 10 on every set.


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
    remarks = {
        row.label: f"not run: {row.reason}" if row.reason else f"{row.mark}."
        for row in rows.values()
        if row.mark or row.reason
    }
    notes = shared_notes(remarks.items(), {row.label for row in rows.values()})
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
    notes = view.data_notes(experiment, methods=False)
    return Table(caption, [_DATA_SET, *paired_columns(titles.values())], blocks, notes)


def table3(view: View) -> Table:
    subject = "The training error (%) of the one-versus-one SVM at the time when LIBSVM has converged"
    return _errors(view, "svm", "train_error", subject, "LIBSVM (s)")


def table5(view: View) -> Table:
    subject = "The test error (%) when CDSG has made 99 % of the fall in its training loss"
    return _errors(view, "nets", "paced_test_error", subject, "Time (s)")


def table6(view: View) -> Table:
    settings = view.study["experiments"].get("nets", {}).get("settings", {})
    seconds = [number(settings.get(name, float("nan")), "iterations") for name in ("seconds", "network_seconds")]
    subject = "The test error (%) at the end: after {} s for the kernel methods, and {} s for the networks"
    return _errors(view, "nets", "test_error", subject.format(*seconds), None)


def table7(view: View) -> Table:
    updates = {"medium": "Damped step", "medium-plain": "Plain step"}
    titles = ("Training loss", "Steps", "Reused", "First length")
    labels = view.methods(*updates)
    rows = {experiment: {row.key: row for row in view.rows(experiment)} for experiment in updates}

    def cells(row: Row | None, method: str) -> list[str]:
        if row is None or method not in view.methods(row.experiment):
            return [BLANK] * len(titles)
        length = number(row.of(method).get("step", pd.Series()).median())
        return [_loss(row, method), _steps(row, method, "steps"), _steps(row, method, "reused"), length]

    blocks = []
    for key, row in (rows["medium-plain"] | rows["medium"]).items():
        lines: list[list[Text]] = [
            [label, *(cell for by_key in rows.values() for cell in cells(by_key.get(key), method))]
            for method, label in labels.items()
        ]
        blocks.append(Block([row.label], absent=row.reason) if row.reason else Block([row.title], lines))
    columns = [_DATA_SET, Column("Method", numeric=False)]
    columns += [Column(title, update) for update in updates.values() for title in titles]
    caption = (
        "How the runs of Figure 1 end, with two other readings of CDSG that no verdict uses. This table is not in the "
        "paper. The loss is a mean (standard deviation). The steps, those that reused a block, and the selected first "
        f"length are medians. {CLOCK} {view.conditions(*updates)}"
    )
    return Table(caption, columns, blocks, view.data_notes(*updates) + _optimum_notes(view))


def _optimum_notes(view: View) -> list[str]:
    stops = ((row, stop) for row in view.rows("medium") for stop in row.of("optimum").get("stop", pd.Series()).unique())
    return [f"{row.label}: the search for the optimum {stop}." for row, stop in stops if stop != CONVERGED]


def _loss(row: Row, method: str) -> str:
    """With four decimals, since the methods differ in the third."""
    if (runs := row.of(method)).empty:
        return row.status(method)
    losses = runs["loss"]
    if not losses.mean() < _DIVERGED:
        return "diverged"
    return f"{losses.mean():.4f}" + (f" ({losses.std():.4f})" if len(losses) > 1 else "")


def _steps(row: Row, method: str, name: str) -> str:
    median = row.of(method).get(name, pd.Series()).median()
    return BLANK if pd.isna(median) else count(median)


def _errors(view: View, experiment: str, metric: str, subject: str, time: str | None) -> Table:
    """The paper's columns. The steps, the time and a user's method go into a companion."""
    methods, rows = view.methods(experiment), list(view.rows(experiment))
    theirs = view.papers_methods(experiment)
    added = {method: label for method, label in methods.items() if method not in theirs}
    stochastic = {method: label for method, label in theirs.items() if method.endswith("dsg")}
    has_published_time = any(view.published(row, "libsvm", "fit_seconds") for row in rows)
    blocks, added_blocks = [], []
    for row in rows:
        ours = best_marked([_cell(row, method, metric) for method in theirs], min)
        published = best_marked([as_published(view.published(row, method, metric)) for method in theirs], min)
        lines: list[list[Text]] = [["ours", *ours], ["published", *published]]
        blocks.append(Block([row.title], lines))
        cells: list[Text] = [_cell(row, method, metric) for method in added]
        cells += [_steps(row, method, "steps") for method in stochastic]
        if time:
            cells.append(_cell(row, next(iter(methods), ""), "pace_seconds"))
        if has_published_time:
            cells.append(next((count(seconds) for seconds in view.published(row, "libsvm", "fit_seconds")), BLANK))
        if cells and not row.reason:
            added_blocks.append(Block([row.title], [cells]))

    added_columns = [_DATA_SET, *map(Column, added.values())]
    added_columns += [Column(label, "Steps in the whole run") for label in stochastic.values()]
    if time:
        added_columns += paired_columns([time]) if has_published_time else [Column(time)]
    added_notes = ["The optimum is the exact solution of the kernel methods' problem."] if "optimum" in added else []
    companion = Table(
        "Columns that we add. The notes on the main table apply.", added_columns, added_blocks, added_notes
    )
    columns = [_DATA_SET, Column("", numeric=False), *map(Column, theirs.values())]
    caption = f"{subject}: mean (standard deviation), with the least in bold. {CLOCK} {view.conditions(experiment)}"
    notes = view.data_notes(experiment, sizes=True)
    if experiment == "nets":
        notes.append(
            "The published errors on MNIST-8M are about ten times a network's usual ones, and may be misprints."
        )
    return Table(caption, columns, blocks, notes, [companion])


def _cell(row: Row, method: str, metric: str) -> str:
    runs = row.of(method)
    return row.status(method) if runs.empty else mean_and_spread(runs[metric], metric) if metric in runs else BLANK
