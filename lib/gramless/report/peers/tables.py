"""The ratios, every fit behind them, and the kernel product."""

import pandas as pd

from gramless.report.exhibits import Block, Column, Table
from gramless.report.markup import Text
from gramless.report.numbers import BLANK, count, mean_and_spread, number
from gramless.report.view import Row, View
from gramless.study.peers.ratios import race


def score_of(view: View) -> tuple[str, str]:
    """The column that scores a fit, and its title."""
    return ("r2", "Variance explained (%)") if "r2" in view.results else ("accuracy", "Accuracy (%)")


def table1(view: View) -> Table:
    rules, labels, blocks = view.study["settings"], view.methods("tasks"), []

    def side(line: pd.Series) -> list[Text]:
        return [
            _named(labels[line["method"]], line["sweep"]),
            number(line["score"], "accuracy"),
            number(line["seconds"]),
        ]

    for row in view.rows("tasks"):
        if not (found := {} if row.reason else race(row.results, rules["peers"], rules["slack"])):
            blocks.append(Block([row.label], absent=row.reason or "no peer finished, or auto did not."))
            continue
        ratio = number(found["ratio"]) if found["ratio"] else "below the bar"
        cells = [
            row.size("train"),
            number(found["best"], "accuracy"),
            *side(found["peer"]),
            *side(found["ours"]),
            ratio,
        ]
        blocks.append(Block([row.title], [cells]))
    sides = [
        Column(title, group, numeric=title != "Method")
        for group in ("Fastest peer", "Ours")
        for title in ("Method", score_of(view)[1], "Fit (s)")
    ]
    columns = [Column("Task", numeric=False), Column("Rows"), Column("Best peer (%)"), *sides, Column("Ratio")]
    caption = (
        f"The fastest peer's time over ours, where both come within {rules['slack']:g} point of the best peer's test "
        "score. A peer may take any of its ranks. Ours is the faster of the two estimators, with auto at its "
        f"defaults. {view.conditions('tasks')}"
    )
    return Table(caption, columns, blocks, view.data_notes("tasks"))


def table2(view: View) -> Table:
    score, title = score_of(view)
    metrics = {
        score: title,
        "log_loss": "Log-loss",
        "fit_seconds": "Fit (s)",
        "predict_seconds": "Predict (s)",
        "peak_mb": "Memory (MB)",
    }
    blocks = [
        Block([row.label], absent=row.reason) if row.reason else _fits(view, row, list(metrics))
        for row in view.rows("tasks")
    ]
    columns = [
        Column("Task", numeric=False),
        Column("Method", numeric=False),
        *map(Column, metrics.values()),
        Column("Remark", numeric=False),
    ]
    caption = (
        "Every fit: mean (standard deviation), with n training rows, m test rows and d features. Memory is what the "
        f"fit adds at its peak. An SVM gives no probabilities. LIBSVM has one thread. {view.conditions('tasks')}"
    )
    return Table(caption, columns, blocks, view.data_notes("tasks"))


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
