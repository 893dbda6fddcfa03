"""The ratios, every fit behind them, the kernel product, and the learned kernel against trees."""

import math

import pandas as pd

from gramless.report.exhibits import Block, Column, Table
from gramless.report.markup import Text
from gramless.report.numbers import BLANK, count, mean_and_spread, number
from gramless.report.peers import trees
from gramless.report.view import Row, View
from gramless.study.peers.ratios import EXPERIMENTS, Race, Ratio, races
from gramless.study.running.deadline import TIMED_OUT

SCORE = "Score (%)"
SCORE_NOTE = "The score is the test accuracy, or for a regression the share of the variance that is explained."
_MARGINS = (1, 2, 5, 10)  # multiples of the configured slack
_LINES_ON_A_PAGE = 56
_MODELS = {  # by the task and the score
    ("smooth", "accuracy"): "Logistic",
    ("smooth", "r2"): "Ridge",
    ("svm", "accuracy"): "SVC",
    ("svm", "r2"): "SVR",
}


def score_of(row: Row) -> str:
    """Name the column that scores this task's fits."""
    return "r2" if row.results.get("r2", pd.Series()).notna().any() else "accuracy"


def _rows(view: View) -> list[Row]:
    return [row for experiment in EXPERIMENTS for row in view.rows(experiment)]


def table1(view: View) -> Table:
    """Tabulate the ratios of the peers' fit times to ours."""
    rules = view.study["settings"]
    margins = [multiple * rules["slack"] for multiple in _MARGINS]
    columns = [
        Column("Task", numeric=False),
        Column("Model", numeric=False),
        Column(SCORE, "gramless"),
        Column("Fit (s)", "gramless"),
        Column("Method", "The closest peer", numeric=False),
        Column(SCORE, "The closest peer"),
        Column("Fit (s)", "The closest peer"),
        Column("Peers' best (%)"),
        *(Column(f"{margin:g}", "Ratio, at a margin of") for margin in margins),
    ]
    caption = (
        "Each of our estimators at its defaults, against the peers that fit the same model. A ratio is the fit time "
        "of the fastest peer that comes within a margin of our score, over our fit time. Above 1 we are faster. "
        "Margins are in percentage points, and a peer may take any of its ranks. “None” means that no peer came so "
        "near, and “>” that the fastest that might have done so passed the time limit. The "
        f"closest peer is the fastest within {margins[0]:g} of our score, or else the most accurate. {SCORE_NOTE} "
        f"Scores are means over seeds, and times are medians. {view.conditions(*EXPERIMENTS)}"
    )
    return Table(caption, columns, [_ratios(view, row, margins) for row in _rows(view)], view.data_notes(*EXPERIMENTS))


def _ratios(view: View, row: Row, margins: list[float]) -> Block:
    found = [] if row.reason else list(races(row.results, view.study["settings"]["peers"]))
    if not found:
        return Block([row.label], absent=row.reason or "no estimator of ours ran together with a peer.")
    return Block([row.title, f"n = {row.size('train')}"], [_race_line(row, race, margins) for race in found])


def _race_line(row: Row, race: Race, margins: list[float]) -> list[Text]:
    best, closest = race.most_accurate(), race.rival(margins[0])
    if closest is None:
        closest = best
    return [
        _MODELS[race.ours["task"], score_of(row)],
        *_score_and_time(race.ours),
        _named(row.methods[closest["method"]], closest["sweep"]),
        *_score_and_time(closest),
        number(best["score"], "r2"),
        *(BLANK if math.isnan(race.ours["score"]) else ratio_text(race.ratio(margin)) for margin in margins),
    ]


def _score_and_time(line: pd.Series) -> list[str]:
    return [TIMED_OUT if math.isnan(line["score"]) else number(line["score"], "r2"), number(line["seconds"])]


def ratio_text(ratio: Ratio) -> str:
    """Format a ratio with the two digits that a timing supports."""
    if math.isnan(ratio.value):
        return "none"
    digits = f"{ratio.value:,.0f}" if ratio.value >= 9.95 else f"{ratio.value:#.2g}"
    return f"> {digits}" if ratio.is_bound else digits


def _every_fit(rows: list[Row]) -> tuple[list[Column], list[Block]]:
    metrics = {
        "log_loss": "Log-loss",
        "fit_seconds": "Fit (s)",
        "predict_seconds": "Predict (s)",
        "peak_mb": "Memory (MB)",
    }
    columns = [
        Column("Task", numeric=False),
        Column("Method", numeric=False),
        *map(Column, [SCORE, *metrics.values()]),
        Column("Remark", numeric=False),
    ]
    blocks = [
        Block([row.label], absent=row.reason) if row.reason else _fits(row, [score_of(row), *metrics]) for row in rows
    ]
    return columns, blocks


def table2(view: View) -> Table:
    """Tabulate every fit."""
    columns, blocks = _every_fit(_rows(view))
    caption = (
        "Every fit: mean (standard deviation), with n training rows, m test rows and d features. Memory is what the "
        "fit adds at its peak. An SVM gives no probabilities. LIBSVM has one thread. A time after “>” counts a fit "
        f"that timed out at the limit. {SCORE_NOTE} {view.conditions(*EXPERIMENTS)}"
    )
    notes = [*view.data_notes(*EXPERIMENTS, methods=()), "The notes of Table 1 name the fits that did not run."]
    first, *others = _pages(blocks)
    return Table(caption, columns, first, notes, [Table("Table 2, continued.", columns, page) for page in others])


def _pages(blocks: list[Block]) -> list[list[Block]]:
    """Cut the blocks into parts that LaTeX need not shrink."""
    pages: list[list[Block]] = [[]]
    for block in blocks:
        if pages[-1] and sum(len(other.lines()) for other in [*pages[-1], block]) > _LINES_ON_A_PAGE:
            pages.append([])
        pages[-1].append(block)
    return pages


def _fits(row: Row, metrics: list[str]) -> Block:
    lines: list[list[Text]] = []
    for method, label in row.methods.items():
        if row.status(method) == "failed":
            lines.append([label, *[BLANK] * len(metrics), "failed"])
        for rank, runs in row.of(method).groupby("sweep", dropna=False):
            lines.append([_named(label, rank), *(_cell(runs, metric) for metric in metrics), _remarks(runs)])
    return Block([row.title, *row.sizes()], lines)


def _cell(runs: pd.DataFrame, metric: str) -> str:
    """Format a cell. A fit that was stopped has the limit as its time, so a mean that includes it is a lower bound."""
    if metric == "fit_seconds" and (runs["stop"] == TIMED_OUT).any():
        return f"> {number(runs[metric].mean())}"
    return mean_and_spread(runs[metric], metric) if metric in runs else BLANK


def _remarks(runs: pd.DataFrame) -> str:
    remarks = [f"chose {name}" for name in runs.get("chose", pd.Series()).unique() if name]
    remarks += [stop for stop in runs["stop"].unique() if stop not in ("converged", TIMED_OUT)]
    if late := int(runs["timed_out"].sum()):  # in the fit or in the prediction
        remarks.append(TIMED_OUT if late == len(runs) else f"{late} of {len(runs)} {TIMED_OUT}")
    return "; ".join(remarks)


def _named(label: str, rank: float) -> str:
    return label if pd.isna(rank) else f"{label} ({count(rank)})"


def table3(view: View) -> Table:
    """Tabulate the rates of the kernel product."""
    methods, blocks = view.methods("product"), []
    for row in view.rows("product"):
        blocks.append(Block([row.title], [[_rate(row, method) for method in methods]]))
    caption = (
        "The product K(X, X) v in float32, in billions of entries of K a second. The bound is the rate at which "
        "BLAS could form all the inner products. Ours uses the symmetry and its own vector code, so it can pass that. "
        f"{view.conditions('product')}"
    )
    columns = [Column("Features", numeric=False), *map(Column, methods.values())]
    return Table(caption, columns, blocks, view.data_notes("product"))


def _rate(row: Row, method: str) -> str:
    runs = row.of(method)
    return row.status(method) if runs.empty else number(runs["pairs_per_ns"].median())


def table4(view: View) -> Table:
    """Tabulate the learned kernel against boosted trees."""
    return trees.loss_table(view)


def table5(view: View) -> Table:
    """Tabulate the fits to a long table."""
    caption = (
        "A long table and a narrow kernel, laid out as Table 2. Our cells and liquidSVM's each fit separate models to "
        "parts of the rows, and so approximate the model that our default solver fits to all of them. liquidSVM "
        f"takes the mean of two models in each cell, each from half of its rows. {view.conditions('long')}"
    )
    return Table(caption, *_every_fit(list(view.rows("long"))), view.data_notes("long"))
