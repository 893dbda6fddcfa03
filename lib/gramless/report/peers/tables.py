"""The ratios, every fit behind them, and the kernel product."""

import pandas as pd

from gramless.report.exhibits import Block, Column, Table
from gramless.report.markup import Text
from gramless.report.numbers import BLANK, count, mean_and_spread, number
from gramless.report.view import Row, View
from gramless.study.peers.ratios import race

SCORE = "Score (%)"
SCORE_NOTE = "The score is the test accuracy, or for a regression the share of the variance that is explained."
_SLACKS = (0.5, 1, 2, 5)  # multiples of the configured one


def score_of(row: Row) -> str:
    """The column that scores this task's fits."""
    return "r2" if row.results.get("r2", pd.Series()).notna().any() else "accuracy"


def table1(view: View) -> Table:
    rules = view.study["settings"]
    slacks = [multiple * rules["slack"] for multiple in _SLACKS]
    columns = [
        Column("Task", numeric=False),
        Column("Method", numeric=False),
        Column(SCORE),
        Column("Fit (s)"),
        *(Column(f"{slack:g}", "Ratio, at a margin in points of") for slack in slacks),
    ]
    caption = (
        "The fastest peer's fit time over ours, where both come within a margin of the best peer's score. A peer may "
        "take any of its ranks, and each of our estimators has auto at its defaults. The peer that is named is the "
        f"fastest at the margin {rules['slack']:g}, and a fit of ours that misses the margin is marked as below it. "
        f"{SCORE_NOTE} {view.conditions('tasks')}"
    )
    return Table(caption, columns, [_ratios(view, row, slacks) for row in view.rows("tasks")], view.data_notes("tasks"))


def _ratios(view: View, row: Row, slacks: list[float]) -> Block:
    rules, labels = view.study["settings"], view.methods("tasks")
    if row.reason or not (main := race(row.results, rules["peers"], rules["slack"])):
        return Block([row.label], absent=row.reason or "no peer finished, or auto did not.")
    races = [found for slack in slacks if (found := race(row.results, rules["peers"], slack))]

    def fit(line: pd.Series) -> list[Text]:
        return [_named(labels[line["method"]], line["sweep"]), number(line["score"], "r2"), number(line["seconds"])]

    lines: list[list[Text]] = [[*fit(main.peer), *[""] * len(slacks)]]
    for _, line in main.ours.iterrows():
        lines.append([*fit(line), *(number(found.ratio(line)) if found.ratio(line) else "below" for found in races)])
    return Block([row.title, f"n = {row.size('train')}", f"best peer {number(main.best, 'r2')}"], lines)


def table2(view: View) -> Table:
    metrics = {
        "log_loss": "Log-loss",
        "fit_seconds": "Fit (s)",
        "predict_seconds": "Predict (s)",
        "peak_mb": "Memory (MB)",
    }
    blocks = [
        Block([row.label], absent=row.reason) if row.reason else _fits(view, row, [score_of(row), *metrics])
        for row in view.rows("tasks")
    ]
    columns = [
        Column("Task", numeric=False),
        Column("Method", numeric=False),
        *map(Column, [SCORE, *metrics.values()]),
        Column("Remark", numeric=False),
    ]
    caption = (
        "Every fit: mean (standard deviation), with n training rows, m test rows and d features. Memory is what the "
        f"fit adds at its peak. An SVM gives no probabilities. LIBSVM has one thread. {SCORE_NOTE} "
        f"{view.conditions('tasks')}"
    )
    notes = [*view.data_notes("tasks", methods=False), "The notes of Table 1 name the fits that did not run."]
    return Table(caption, columns, blocks, notes)


def _fits(view: View, row: Row, metrics: list[str]) -> Block:
    lines: list[list[Text]] = []
    for method, label in view.methods("tasks").items():
        if row.status(method) == "failed":
            lines.append([label, *[BLANK] * len(metrics), "failed"])
        for rank, runs in row.of(method).groupby("sweep", dropna=False):
            cells = [mean_and_spread(runs[metric], metric) if metric in runs else BLANK for metric in metrics]
            remarks = [f"chose {name}" for name in runs.get("chose", pd.Series()).unique() if name]
            remarks += [stop for stop in runs["stop"].unique() if stop != "converged"]
            lines.append([_named(label, rank), *cells, "; ".join(remarks)])
    return Block([row.title, *row.sizes()], lines)


def _named(label: str, rank: float) -> str:
    return label if pd.isna(rank) else f"{label} ({count(rank)})"


def table3(view: View) -> Table:
    methods, blocks = view.methods("product"), []
    for row in view.rows("product"):
        rates = [row.of(method).get("pairs_per_ns", pd.Series()).median() for method in methods]
        blocks.append(Block([row.title], [["not run" if pd.isna(rate) else number(rate) for rate in rates]]))
    caption = (
        "The product K(X, X) v in float32, in billions of entries of K a second. The bound is the rate at which "
        "BLAS could form all the inner products. Ours uses the symmetry and its own vector code, so it can pass that. "
        f"{view.conditions('product')}"
    )
    columns = [Column("Features", numeric=False), *map(Column, methods.values())]
    return Table(caption, columns, blocks, view.data_notes("product"))
