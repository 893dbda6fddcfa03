"""The form of Tables 3, 4 and 6: the paper's table with a user's methods, and what we add in two companions."""

from typing import NamedTuple

import pandas as pd

from gramless.report.exhibits import Block, Column, Table, best_marked, paired_columns
from gramless.report.markup import Text
from gramless.report.numbers import BLANK, as_published, mean_and_spread, number
from gramless.report.view import Row, View, added_sentence

TITLES = {
    "fit_seconds": "Training time (s)",
    "accuracy": "Accuracy (%)",
    "auc": "AUC (%)",
    "accuracy_by_f": "Accuracy by f",
    "auc_by_f": "AUC by f",
    "macro_f1": "Macro-F1 (%)",
    "mcc": "MCC (%)",
    "log_loss": "Log-loss",
    "ties": "Ties (%)",
    "predict_seconds": "Predict (s)",
    "peak_mb": "Memory (MB)",
}
_OF_THE_FIT = ("fit_seconds", "peak_mb")
_HEADINGS = [Column("Data set", numeric=False), Column("Method", numeric=False)]
_ADDED_ROWS = (
    "Parzen has no training. A row marked “own features” scores a method's fit through its approximation. The row "
    "auto is true kernel logistic regression with an intercept, and one softmax for several classes. Each of its seeds "
    "selects parameters within its training rows, and that is not counted as training time."
)
_MEANINGS = {
    "accuracy_by_f": "The scores by f use the decision value, where the main table uses p > 0.5.",
    "ties": "Ties are test rows that the decision rule cannot separate.",
    "peak_mb": "Memory is what the fit adds at its peak.",
}


class _Line(NamedTuple):
    method: str
    predictor: str


def comparison(view: View, experiment: str, subject: str, metrics: list[str], added: list[str]) -> Table:
    """Tabulate the methods of one experiment. `metrics` are the paper's columns, and `added` ours."""
    rows = list(view.rows(experiment))
    main, companions = view.main_methods(experiment), view.companion_methods(experiment)

    def companion(caption: str, lines: list[list[_Line]], shown: list[str], notes: list[str]) -> Table:
        cells = (_our_cells(row, own, shown) for row, own in zip(rows, lines, strict=True))
        blocks = [Block(_heading(row), own) for row, own in zip(rows, cells, strict=True) if own]
        columns = [*_HEADINGS, *(Column(TITLES[metric]) for metric in shown)]
        return Table(f"{caption} The notes on the main table apply.", columns, blocks, notes)

    more_methods = companion(
        f"Methods that we add on {subject}.",
        [_lines(row, companions) + _second_lines(row) for row in rows],
        metrics + added,
        [_ADDED_ROWS, *view.companion_notes(experiment), *_stop_notes(rows, companions)],
    )
    meanings = " ".join(_MEANINGS[metric] for metric in added if metric in _MEANINGS)
    more_measures = companion(
        f"Measures that we add on {subject}.", [_lines(row, main) for row in rows], added, [meanings]
    )
    caption = (
        f"The methods on {subject}: mean (standard deviation), with n training rows, m test rows and d features. "
        f"Published figures are for the paper's data and machine. {view.conditions(experiment)}"
    )
    return Table(
        caption,
        [*_HEADINGS, *paired_columns(TITLES[metric] for metric in metrics)],
        [_main_block(view, row, _lines(row, main), metrics) for row in rows],
        [_main_note(view, experiment), *view.data_notes(experiment, methods=main), *_stop_notes(rows, main)],
        companions=[more_methods, more_measures],
    )


def predictor_label(row: Row, method: str, predictor: str) -> str:
    """Return a method's label, which says so if it predicts through its own features."""
    return row.methods[method] + (", own features" if predictor == "features" else "")


def _lines(row: Row, methods: dict[str, str]) -> list[_Line]:
    return [_Line(method, row.predictor(method)) for method in methods if method in row.methods]


def _second_lines(row: Row) -> list[_Line]:
    """Return the scores through their own features of the methods that have both predictors."""
    return [_Line(method, "features") for method in row.methods if row.of(method)["predictor"].nunique() > 1]


def _main_note(view: View, experiment: str) -> str:
    who = "MCM is the paper's own method, and the others are its baselines."
    if added := view.added_methods(experiment):
        who = f"{added_sentence(added.values())} Of the rest, {who}"
    main = view.main_methods(experiment)
    predictors = {line.predictor for row in view.rows(experiment) for line in _lines(row, main)}
    exception = ", unless marked “own features”" if "features" in predictors else ""
    return (
        f"{who} All predict with the true kernel on all training rows{exception}. "
        "The best entry for each data set is in bold."
    )


def _heading(row: Row) -> list[str]:
    return [row.label, *([f"({row.mark_kind})"] if row.mark else [])]


def _main_block(view: View, row: Row, lines: list[_Line], metrics: list[str]) -> Block:
    if row.reason:
        return Block([row.label], absent=row.reason)
    cells = [_cells(row, line, metrics) for line in lines]
    columns: list[list[Text]] = [[predictor_label(row, *line) for line in lines]]
    for place, metric in enumerate(metrics):
        pick = min if metric == "fit_seconds" else max
        ours = [own[place] for own in cells]
        published = [as_published(view.published(row, line.method, metric)) for line in lines]
        columns += [best_marked(ours, pick), best_marked(published, pick)]
    return Block([*_heading(row), *row.sizes()], [list(line) for line in zip(*columns, strict=True)])


def _our_cells(row: Row, lines: list[_Line], metrics: list[str]) -> list[list[Text]]:
    return [] if row.reason else [[predictor_label(row, *line), *_cells(row, line, metrics)] for line in lines]


def _cells(row: Row, line: _Line, metrics: list[str]) -> list[str]:
    """Return a line's figures. The costs of a fit stand only in the first of its two lines."""
    runs = row.of(line.method, line.predictor)
    if runs.empty:
        return [row.status(line.method), *[BLANK] * (len(metrics) - 1)]
    is_second = line.predictor != row.predictor(line.method)
    return [BLANK if is_second and metric in _OF_THE_FIT else _cell(runs, metric) for metric in metrics]


def _cell(runs: pd.DataFrame, metric: str) -> str:
    if metric not in runs:
        return BLANK
    if metric in ("ties", "predict_seconds", "peak_mb"):
        return number(runs[metric].mean(), metric)
    return mean_and_spread(runs[metric], metric)


def _stop_notes(rows: list[Row], methods: dict[str, str]) -> list[str]:
    """Note the fits that did not converge, and the circulants that are not kernel matrices."""
    notes = []
    for row in rows:
        for method, label in methods.items():
            if (runs := row.fits(method)).empty:
                continue
            for stop, times in runs["stop"].value_counts().drop("converged", errors="ignore").items():
                notes.append(f"{row.label}: {label} {stop} in {times} of {len(runs)} fits.")
            if "least_eigenvalue" in runs and (least := runs["least_eigenvalue"].min()) < -1e-9:
                notes.append(
                    f"{row.label}: the circulant of {label} is indefinite, with least eigenvalue {number(least)}."
                )
    return notes
