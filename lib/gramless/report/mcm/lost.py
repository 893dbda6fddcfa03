"""Table 7: whether any point of the paper's grid gives the published scores of a row whose parameters are lost."""

import pandas as pd

from gramless.report.exhibits import Block, Column, Table
from gramless.report.markup import Formula, Text
from gramless.report.mcm.comparison import TITLES
from gramless.report.numbers import as_published, number
from gramless.report.view import Row, View
from gramless.study.findings.claims import published_value
from gramless.study.findings.intervals import tolerance

_SEARCHED = {"lost-large": "large", "lost-multiclass": "multiclass"}  # the experiment that has the published figures
_SCORES = ("accuracy", "auc", "macro_f1", "mcc")
_METHOD = "mcm"
_MATCH = 2  # sampling errors, as in the claims on published scores


def lost_parameters(view: View) -> Table:
    """Tabulate the nearest point of the grid for each row."""
    blocks = [_block(view, row) for experiment in _SEARCHED for row in view.rows(experiment)]
    columns = [
        Column("Data set", numeric=False),
        Column("Score", numeric=False),
        Column("Published", published=True),
        *(Column(title, "At the nearest point") for title in ("Ours", "σ", "λ", "Tolerances off")),
        Column("Points that match"),
    ]
    caption = (
        "A search for the parameters that our copy of the paper has lost. This table is not in the paper. The search "
        "compares test scores with the published ones, so no verdict and no other exhibit uses it. A point of the "
        "paper's grid matches if all of MCM's scores there are within the verdicts' tolerance of the published ones. "
        f"{view.conditions(*_SEARCHED)}"
    )
    return Table(caption, columns, blocks, view.data_notes(*_SEARCHED, methods=[_METHOD]))


def misses(grid: pd.DataFrame, published: dict[str, list[float]], test_rows: float) -> pd.DataFrame:
    """Return how far each point's scores are from the published ones, as multiples of their tolerances."""
    tolerances = pd.Series({name: tolerance(figure, test_rows, _MATCH) for name, figure in published.items()})
    figures = pd.Series({name: figure[0] for name, figure in published.items()})
    return (grid[figures.index] - figures).abs() / tolerances


def _block(view: View, row: Row) -> Block:
    trace = row.trace("test grid", _METHOD)
    figures = {
        name: published_value(view.figures, _SEARCHED[row.experiment], row.key, _METHOD, name) for name in _SCORES
    }
    published = {name: figure for name, figure in figures.items() if figure and name in trace}
    if trace.empty or not published:
        return Block([row.label], absent=row.reason or "there are no figures to compare.")
    grid = trace.groupby(["log2_sigma", "log10_lambda"])[list(published)].mean()
    off = misses(grid, published, row.results["test"].min())
    worst = off.max(axis=1)
    nearest = sigma, penalty = worst.idxmin()
    lines: list[list[Text]] = []
    for name, figure in published.items():
        point: list[Text] = ["", ""] if lines else [Formula(f"2^{{{sigma:g}}}"), Formula(f"10^{{{penalty:g}}}")]
        matches = "" if lines else f"{(worst <= 1).sum()} of {len(grid)}"
        ours = number(grid.loc[nearest, name], name)
        lines.append([TITLES[name], as_published(figure), ours, *point, f"{off.loc[nearest, name]:.1f}", matches])
    return Block([row.title], lines)
