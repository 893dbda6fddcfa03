"""Tables 1 to 7."""

from collections.abc import Iterable
from itertools import pairwise

import pandas as pd

from gramless.report.exhibits import Block, Column, Table, paired_columns
from gramless.report.markup import Formula, Text
from gramless.report.mcm.comparison import comparison
from gramless.report.mcm.lost import lost_parameters
from gramless.report.numbers import BLANK, count, listed, number, plural
from gramless.report.view import Row, View
from gramless.study.findings.claims import growth_exponent

_COMPLEXITY = {  # space, and time for one iteration, as published
    "exact": ("O(n^{2})", "O(n^{3} + n^{2})"),
    "nystrom": ("O(nc)", "O(nc^{2} + nc + c^{3})"),
    "rrls": ("O(nc)", "O(nc^{2} + nc + c^{3})"),
    "scrf": ("O(nD)", r"O(nD^{2} + nD \log d + D^{3})"),
    "ls-rff": ("O(nD)", "O(nD^{2} + nD + D^{3})"),
    "mcm": ("O(n)", r"O(n \log n)"),
}
_BASES = {"log2_sigma": 2, "log10_lambda": 10}


def table1(view: View) -> Table:
    """Tabulate the published orders of cost beside the measured exponents."""
    experiments = ("growth-exact", "growth")
    measured = {"peak_mb": "Memory", "step_seconds": "Iteration", "fit_seconds": "Whole fit"}
    blocks = []
    for row in (row for experiment in experiments for row in view.rows(experiment)):
        for method, label in row.methods.items():
            runs = row.fits(method)
            if runs.empty:
                blocks.append(Block([label], absent=row.reason or row.absent[method]))
                continue
            orders = _COMPLEXITY.get(view.study["methods"][method].get("solver"))
            published: list[Text] = [*map(Formula, orders)] if orders else [BLANK, BLANK]
            exponents = [number(growth_exponent(runs, metric), "accuracy") for metric in measured]
            sizes = f"{count(runs['train'].min())} to {count(runs['train'].max())}"
            heading = f"{label} ({row.mark_kind})" if row.mark else label
            blocks.append(Block([heading], [[*published, *exponents, sizes]]))
    columns = [
        Column("Method", numeric=False),
        *(Column(title, "Published", numeric=False, published=True) for title in ("Space", "Time per iteration")),
        *(Column(title, "Measured exponent of n") for title in measured.values()),
        Column("Rows n"),
    ]
    caption = (
        "The cost of Newton's method with each approximation, for n rows, d features, c centres and D random "
        "features. An exponent is the seeds' mean slope of a log-log fit on the checkerboard; with c = √n, O(nc) has "
        f"the exponent 1.5. Fixed costs lower the slopes at small n. {view.conditions(*experiments)}"
    )
    return Table(caption, columns, blocks, view.data_notes(*experiments))


def table2(view: View) -> Table:
    """Tabulate each row's parameters, and where they come from."""
    tasks = {
        "small": "Binary, small",
        "large": "Binary, large",
        "checkerboard": "Figure 4",
        "multiclass": "Multi-class",
    }
    blocks = [
        Block([task], [[row.title, *_parameters(view, row)] for row in view.rows(experiment)])
        for experiment, task in tasks.items()
        if any(view.rows(experiment))
    ]
    columns = [
        *(Column(title, numeric=False) for title in ("Task", "Data set")),
        *(Column(title) for title in ("σ", "λ")),
        Column("Source", numeric=False),
    ]
    splits = ", and every seed of that row then uses one split."
    if any(_is_per_seed(row.selection) for experiment in tasks for row in view.rows(experiment)):
        splits = (
            ". A row that is selected for each seed has a split for each, and shows the least and the greatest value "
            "with the mean accuracy. Any other selected row uses one split for all its seeds."
        )
    caption = (
        "Parameters of the kernel exp(−σ r²) and of the penalty. Where the paper's values are lost or belong to "
        f"other data, they are selected by cross-validation within the training rows{splits} "
        f"All the paper's methods share them. Preset {view.preset}."
    )
    return Table(caption, columns, blocks, [_grid_note(view), *view.data_notes(*tasks, methods=())])


def _is_per_seed(selection: pd.DataFrame) -> bool:
    return bool(selection["seed"].notna().any())


def _parameters(view: View, row: Row) -> list[Text]:
    given = view.study["experiments"][row.experiment]["rows"][row.key]["parameters"]
    if not row.selection.empty:
        return _selected(row.selection)
    if given == "select":
        return [BLANK, BLANK, "not run"]
    shared = row.results[row.results["task"] != "tuned"]
    values = given if shared.empty else shared.iloc[0]
    published = view.figures.get("parameters", {}).get(row.experiment, {}).get(row.key, {})
    is_published = published and all(values[key] == published[key] for key in published)
    source = "published" if is_published else "set in the config"
    return [*(_power_range(base, [values[key]]) for key, base in _BASES.items()), source]


def _selected(selection: pd.DataFrame) -> list[Text]:
    seeds = f" for each of {plural(len(selection), 'seed')}" if len(selection) > 1 else ""
    accuracy = number(selection["accuracy"].mean(), "accuracy")
    folds = f"{selection['folds'].max():g} folds of {count(selection['train'].max())} rows"
    ranges = (_power_range(base, selection[key]) for key, base in _BASES.items())
    return [*ranges, f"selected{seeds} ({accuracy} % in {folds})"]


def _power_range(base: int, exponents: Iterable[float]) -> Formula:
    """Return the least and the greatest power, or the only one."""
    ordered = sorted(exponents)
    ends = dict.fromkeys(f"{base}^{{{exponent:g}}}" for exponent in (ordered[0], ordered[-1]))
    return Formula(r"\mbox{ to }".join(ends))


def _grid_note(view: View) -> str:
    selection = view.study["selection"]
    sigmas, lambdas = (_powers(selection["settings"][key]) for key in ("log2_sigma", "log10_lambda"))
    grid = f"σ = 2 to the powers {sigmas}, and λ = 10 to the powers {lambdas}".replace("-", "−")
    return f"The search ranks the solver {selection['solver']} by accuracy, then log-loss, over {grid}."


def _powers(values: list[float]) -> str:
    is_a_range = len(values) > 2 and all(high - low == 1 for low, high in pairwise(values))
    return f"{values[0]:g} to {values[-1]:g}" if is_a_range else listed(f"{value:g}" for value in values)


def table3(view: View) -> Table:
    """Tabulate the scores on the small sets."""
    extra = ["accuracy_by_f", "auc_by_f", "log_loss", "ties", "fit_seconds", "predict_seconds", "peak_mb"]
    return comparison(view, "small", "the small binary sets", ["accuracy", "auc"], extra)


def table4(view: View) -> Table:
    """Tabulate the times and scores on the large binary sets."""
    extra = ["log_loss", "ties", "predict_seconds", "peak_mb"]
    return comparison(view, "large", "the large binary sets", ["fit_seconds", "accuracy", "auc"], extra)


def table5(view: View) -> Table:
    """Tabulate the sizes of the multi-class sets."""
    sizes = {"train": "Training rows", "test": "Test rows", "features": "Features", "classes": "Classes"}
    blocks = []
    for row in view.rows("multiclass"):
        published = view.figures.get("sizes", {}).get(row.key, {})
        cells: list[Text] = []
        for name in sizes:
            cells += [
                "not run" if row.reason else row.size(name),
                count(published[name]) if published else BLANK,
            ]
        blocks.append(Block([row.title], [cells]))
    columns = [Column("Data set", numeric=False), *paired_columns(sizes.values())]
    caption = f"The data sets of the multi-class experiments. Preset {view.preset}."
    return Table(caption, columns, blocks, view.data_notes("multiclass", methods=()))


def table6(view: View) -> Table:
    """Tabulate the times and scores on the multi-class sets."""
    paired, extra = ["fit_seconds", "accuracy", "macro_f1", "mcc"], ["log_loss", "predict_seconds", "peak_mb"]
    return comparison(view, "multiclass", "the multi-class sets, one class against the rest", paired, extra)


def table7(view: View) -> Table:
    """Tabulate the search for the lost parameters."""
    return lost_parameters(view)
