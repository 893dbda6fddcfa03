"""The form of Tables 3, 4 and 6: the paper's rows and columns, and what we add in two companions."""

import pandas as pd

from gramless.report.exhibits import Block, Column, Table, best_marked, paired_columns
from gramless.report.markup import Text
from gramless.report.numbers import BLANK, as_published, mean_and_spread, number
from gramless.report.view import Row, View

TITLES = {
    "fit_seconds": "Training time (s)",
    "accuracy": "Accuracy (%)",
    "auc": "AUC (%)",
    "macro_f1": "Macro-F1 (%)",
    "mcc": "MCC (%)",
    "log_loss": "Log-loss",
    "ties": "Ties (%)",
    "predict_seconds": "Predict (s)",
    "peak_mb": "Memory (MB)",
}
_OF_THE_FIT = ("fit_seconds", "peak_mb")
_HEADINGS = [Column("Data set", numeric=False), Column("Method", numeric=False)]
_PAPERS_ROWS = (
    "MCM is the paper's own method, and the others are its baselines. All predict with the true kernel on all training "
    "rows. The best entry for each data set is in bold."
)
_ADDED_ROWS = (
    "Parzen has no training. A row marked “own features” scores a baseline's fit through its approximation. The row "
    "auto is true kernel logistic regression with an intercept, and one softmax for several classes. Each of its seeds "
    "selects parameters within its training rows, and that is not counted as training time."
)
_MEANINGS = {
    "ties": "Ties are test rows that the decision rule cannot separate.",
    "peak_mb": "Memory is what the fit adds at its peak.",
}


def comparison(view: View, experiment: str, subject: str, metrics: list[str], added: list[str]) -> Table:
    """`metrics` are the paper's columns, and `added` ours."""
    methods, rows = view.methods(experiment), list(view.rows(experiment))
    theirs = view.papers_methods(experiment)
    papers_lines = [(method, "kernel", label) for method, label in theirs.items()]
    added_lines = [(method, "kernel", label) for method, label in methods.items() if method not in theirs]
    added_lines += [(method, "features", f"{label}, own features") for method, label in methods.items()]

    def companion(caption: str, lines: list[tuple[str, str, str]], shown: list[str], notes: list[str]) -> Table:
        blocks = [Block(_heading(row), cells) for row in rows if (cells := _our_lines(row, lines, shown))]
        columns = [*_HEADINGS, *(Column(TITLES[metric]) for metric in shown)]
        return Table(f"{caption} The notes on the main table apply.", columns, blocks, notes)

    meanings = " ".join(_MEANINGS[metric] for metric in added if metric in _MEANINGS)
    caption = (
        f"The methods on {subject}: mean (standard deviation), with n training rows, m test rows and d features. "
        f"Published figures are for the paper's data and machine. {view.conditions(experiment)}"
    )
    return Table(
        caption,
        [*_HEADINGS, *paired_columns(TITLES[metric] for metric in metrics)],
        [_papers_block(view, row, theirs, metrics) for row in rows],
        [_PAPERS_ROWS, *view.data_notes(experiment), *_stop_notes(view, experiment)],
        companions=[
            companion(f"Methods that we add on {subject}.", added_lines, metrics + added, [_ADDED_ROWS]),
            companion(f"Measures that we add on {subject}.", papers_lines, added, [meanings]),
        ],
    )


def _heading(row: Row) -> list[str]:
    return [row.label, *([f"({row.mark_kind})"] if row.mark else [])]


def _papers_block(view: View, row: Row, methods: dict[str, str], metrics: list[str]) -> Block:
    if row.reason:
        return Block([row.label], absent=row.reason)
    columns: list[list[Text]] = [list(methods.values())]
    for metric in metrics:
        pick = min if metric == "fit_seconds" else max
        ours = [_cell(row.of(method, "kernel"), metric, "kernel") for method in methods]
        if metric == metrics[0]:
            ours = [
                row.status(method) if method in row.absent else cell for method, cell in zip(methods, ours, strict=True)
            ]
        published = [as_published(view.published(row, method, metric)) for method in methods]
        columns += [best_marked(ours, pick), best_marked(published, pick)]
    return Block([*_heading(row), *row.sizes()], [list(line) for line in zip(*columns, strict=True)])


def _our_lines(row: Row, lines: list[tuple[str, str, str]], metrics: list[str]) -> list[list[Text]]:
    """Each line is given by its method, predictor and label."""
    cells: list[list[Text]] = []
    for method, predictor, label in [] if row.reason else lines:
        if len(runs := row.of(method, predictor)):
            cells.append([label, *(_cell(runs, metric, predictor) for metric in metrics)])
        elif predictor == "kernel" and method in row.absent:
            cells.append([label, row.status(method), *[BLANK] * (len(metrics) - 1)])
    return cells


def _cell(runs: pd.DataFrame, metric: str, predictor: str) -> str:
    if metric not in runs or (predictor == "features" and metric in _OF_THE_FIT):
        return BLANK
    if metric in ("ties", "predict_seconds", "peak_mb"):
        return number(runs[metric].mean(), metric)
    return mean_and_spread(runs[metric], metric)


def _stop_notes(view: View, experiment: str) -> list[str]:
    """Fits that did not converge, and circulants that are not kernel matrices."""
    notes = []
    for row in view.rows(experiment):
        for method, label in view.methods(experiment).items():
            if (runs := row.of(method, "kernel")).empty:
                continue
            for stop, times in runs["stop"].value_counts().drop("converged", errors="ignore").items():
                notes.append(f"{row.label}: {label} {stop} in {times} of {len(runs)} fits.")
            if "least_eigenvalue" in runs and (least := runs["least_eigenvalue"].min()) < -1e-9:
                notes.append(
                    f"{row.label}: the circulant of {label} is indefinite, with least eigenvalue {number(least)}."
                )
    return notes
