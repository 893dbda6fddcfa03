"""Tables 1 to 7."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import pandas as pd

from gramless.report.dsg import WORK_TITLE, WORK_UNIT, budget_sentence, conditions, divergence, measure_of
from gramless.report.exhibits import Block, Column, Table, best_marked, paired_columns
from gramless.report.markup import Text
from gramless.report.numbers import BLANK, as_published, count, listed, mean_and_spread, number, plural
from gramless.report.view import Row, View, added_sentence, shared_notes
from gramless.solvers.base import CONVERGED
from gramless.study.planning.budgets import WORK

_DATA_SET = Column("Data set", numeric=False)

_Cells = dict[Column, str]  # of one row


def table1(view: View) -> Table:
    """Tabulate the sizes of the data sets."""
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
    """Tabulate the parameters on the medium sets."""
    return _parameters(view, "medium", "on the medium sets. SVRG gets 4 F frequencies")


def table4(view: View) -> Table:
    """Tabulate the parameters in the comparison with networks."""
    return _parameters(view, "nets", "in the comparison with networks")


def _parameters(view: View, experiment: str, subject: str) -> Table:
    titles = {"batch": "Batch size B", "block": "Feature block F", "lambda": "λ"}

    blocks = []
    for row in view.rows(experiment):
        ours = view.study["experiments"][experiment]["rows"][row.key]["parameters"]
        published = view.figures.get("parameters", {}).get(experiment, {}).get(row.key, {})
        blocks.append(
            Block([row.title], [[_parameter(side.get(name)) for name in titles for side in (ours, published)]])
        )
    caption = f"The parameters of the doubly stochastic methods {subject}. Preset {view.preset}."
    notes = view.data_notes(experiment, methods=())
    return Table(caption, [_DATA_SET, *paired_columns(titles.values())], blocks, notes)


def _parameter(value: float | str | None) -> str:
    if isinstance(value, str):
        return "selected"
    return BLANK if value is None else f"{value:,g}".replace("e-0", "e−")


def table3(view: View) -> Table:
    """Tabulate the SVM's training errors."""
    subject = "The training error (%) of the one-versus-one SVM, within a budget that stands for LIBSVM's time"
    return _errors(view, "svm", "train_error", subject, _libsvm_times)


def table5(view: View) -> Table:
    """Tabulate the test errors at the point where CDSG has converged."""
    subject = "The test error (%) when CDSG has made 99 % of the fall in its training loss"
    return _errors(view, "nets", "paced_test_error", subject, _pace)


def table6(view: View) -> Table:
    """Tabulate the final test errors, also with selected parameters."""
    table = _errors(view, "nets", "test_error", "The test error (%) at the end of each run", _lengths)
    selected = {row.key: row for row in view.rows("selected") if not row.reason}
    for row, block in zip(view.rows("nets"), table.blocks, strict=True):
        if own := selected.get(row.key):
            cells = [_cell(own if key in own.methods else row, key, "test_error") for key in view.main_methods("nets")]
            block.rows.append(["ours, selected", *best_marked(cells, min)])
            table.notes.append(_selection_note(own))
    return replace(table, companions=[*table.companions, _grid(selected.values())])


def _selection_note(row: Row) -> str:
    choices = row.selection.value_counts(["lambda", "gamma_factor"])
    told = [
        f"λ = {_parameter(penalty)} with {factor:g} times the median trick's γ in {plural(seeds, 'seed')}"
        for (penalty, factor), seeds in choices.items()
    ]
    return f"{row.label}, selected on validation rows: {listed(told)}. That line repeats the networks' errors."


def _grid(rows: Iterable[Row]) -> Table:
    """Return the validation errors of the selection, with a line for each lambda."""
    blocks, factors = [], []
    for row in rows:
        cells = row.traces[row.traces["trace"] == "grid"]
        errors = cells.pivot_table("validation_error", "lambda", "gamma_factor").sort_index(ascending=False)
        factors = list(errors)
        lines: list[list[Text]] = [
            [_parameter(penalty), *(number(error, "test_error") for error in line)]
            for penalty, line in errors.iterrows()
        ]
        blocks.append(Block([row.title], lines))
    columns = [_DATA_SET, Column("λ"), *(Column(f"{factor:g}", "Factor on the median trick's γ") for factor in factors)]
    return Table("The mean error (%) of a Nystrom model on the validation rows, by λ and γ.", columns, blocks)


def table7(view: View) -> Table:
    """Tabulate how the runs of Figure 1 end."""
    updates = {"medium": "Damped step", "medium-plain": "Plain step"}
    titles = ("Training loss", "Steps", "Reused", "First length")
    labels = view.methods(*updates)
    rows = {experiment: {row.key: row for row in view.rows(experiment)} for experiment in updates}

    def cells(row: Row | None, method: str) -> list[str]:
        if row is None or method not in row.methods:
            return [BLANK] * len(titles)
        length = number(row.of(method).get("step", pd.Series()).median())
        return [_loss(row, method), _steps(row, method, "steps"), _steps(row, method, "reused"), length]

    blocks = []
    for key, row in (rows["medium-plain"] | rows["medium"]).items():
        sides = [by_key.get(key) for by_key in rows.values()]
        lines: list[list[Text]] = [
            [label, *(cell for side in sides for cell in cells(side, method))]
            for method, label in labels.items()
            if any(side and method in side.methods for side in sides)
        ]
        blocks.append(Block([row.label], absent=row.reason) if row.reason else Block([row.title], lines))
    columns = [_DATA_SET, Column("Method", numeric=False)]
    columns += [Column(title, update) for update in updates.values() for title in titles]
    caption = (
        "How the runs of Figure 1 end. No verdict uses the other readings of CDSG. This table is not in the paper. "
        "The loss is a mean (standard deviation). The steps, those that reused a block, and the selected first length "
        f"are medians. {budget_sentence(view, *updates)} {conditions(view, *updates)}"
    )
    return Table(caption, columns, blocks, view.data_notes(*updates) + _optimum_notes(view))


def _optimum_notes(view: View) -> list[str]:
    stops = ((row, stop) for row in view.rows("medium") for stop in row.of("optimum").get("stop", pd.Series()).unique())
    return [f"{row.label}: the search for the optimum {stop}." for row, stop in stops if stop != CONVERGED]


def _loss(row: Row, method: str) -> str:
    """Format a loss with four decimals, since the methods differ in the third."""
    if (runs := row.of(method)).empty:
        return row.status(method)
    if words := divergence(row, method):
        return words
    losses = runs["loss"]
    return f"{losses.mean():.4f}" + (f" ({losses.std():.4f})" if len(losses) > 1 else "")


def _steps(row: Row, method: str, name: str) -> str:
    median = row.of(method).get(name, pd.Series()).median()
    return BLANK if pd.isna(median) else count(median)


def _errors(view: View, experiment: str, metric: str, subject: str, extra: Callable[[View, Row], _Cells]) -> Table:
    """Return the paper's table, with a column for each method that a user adds."""
    methods, blocks = view.main_methods(experiment), []
    for row in view.rows(experiment):
        ours = best_marked([_cell(row, method, metric) for method in methods], min)
        published = best_marked([as_published(view.published(row, method, metric)) for method in methods], min)
        blocks.append(Block([row.title], [["ours", *ours], ["published", *published]]))
    columns = [_DATA_SET, Column("", numeric=False), *map(Column, methods.values())]
    caption = (
        f"{subject}: mean (standard deviation), with the least in bold. {budget_sentence(view, experiment)} "
        f"{conditions(view, experiment)}"
    )
    notes = [*_added_notes(view, experiment), *view.data_notes(experiment, sizes=True, methods=methods)]
    if experiment == "nets":
        notes.append(
            "The published errors on MNIST-8M are about ten times a network's usual ones, and may be misprints."
        )
    return Table(caption, columns, blocks, notes, [_companion(view, experiment, metric, extra)])


def _added_notes(view: View, experiment: str) -> list[str]:
    """Name the added methods, and those of them that no budget stops, since they have no step."""
    added = view.added_methods(experiment)
    notes = [added_sentence(added.values())] if added else []
    for method, label in added.items():
        runs = pd.concat(row.of(method) for row in view.rows(experiment))
        if len(runs) and runs.get("step", pd.Series()).isna().all():
            notes.append(f"{label} has no budget. It runs to its end, and only its last model is scored.")
    return notes


def _companion(view: View, experiment: str, metric: str, extra: Callable[[View, Row], _Cells]) -> Table:
    """Return the columns that we add. A method that has no figure for this metric gets none."""
    rows = [row for row in view.rows(experiment) if not row.reason]
    methods = view.companion_methods(experiment)
    cells = [
        {Column(label): _cell(row, method, metric) for method, label in methods.items()} | extra(view, row)
        for row in rows
    ]
    columns = list(dict.fromkeys(column for line in cells for column, cell in line.items() if cell != BLANK))
    blocks = [
        Block([row.title], [[line.get(column, BLANK) for column in columns]])
        for row, line in zip(rows, cells, strict=True)
        if columns
    ]
    shown = {method for method, label in methods.items() if Column(label) in columns}
    notes = ["The optimum is the exact solution of the kernel methods' problem."] if "optimum" in shown else []
    notes += view.companion_notes(experiment) if shown else []
    return Table("Columns that we add. The notes on the main table apply.", [_DATA_SET, *columns], blocks, notes)


def _libsvm_times(view: View, row: Row) -> _Cells:
    ours, published = paired_columns(["LIBSVM (s)"])
    figure = next((count(seconds) for seconds in view.published(row, "libsvm", "fit_seconds")), BLANK)
    return _lengths(view, row) | {ours: _cell(row, "libsvm", "fit_seconds"), published: figure}


def _pace(view: View, row: Row) -> _Cells:
    """Return the point at which the pacing method had converged."""
    pacer = view.study["experiments"][row.experiment].get("paced_by", "")
    if measure_of(row.results) != WORK:
        return {Column("Time (s)"): _cell(row, pacer, "pace_seconds")}
    return {Column(WORK_TITLE): mean_and_spread(row.of(pacer)["pace_work"] / WORK_UNIT, "")}


def _lengths(view: View, row: Row) -> _Cells:
    labels = view.main_methods(row.experiment)
    stepped = {method: label for method, label in labels.items() if "step" in row.of(method).dropna(axis=1, how="all")}
    return {Column(label, "Steps"): _steps(row, method, "iterations") for method, label in stepped.items()}


def _cell(row: Row, method: str, metric: str) -> str:
    runs = row.of(method)
    if runs.empty:
        return row.status(method)
    return mean_and_spread(runs[metric], metric) if metric in runs else BLANK
