"""The summary's picture: the cases of each paper's main claim."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, NullFormatter

from gramless.report.style import plain
from gramless.report.verdicts.claim import CASE_WORDS, Claim
from gramless.report.verdicts.prose import APART
from gramless.study.findings.claims import is_ratio
from gramless.study.findings.verdicts import INCONCLUSIVE, NOT_REPRODUCED, REPRODUCED, VERDICTS

CAPTION = (
    "The main claim of each paper. A point is one case, with its 95 % confidence interval, and the claim needs it "
    "to lie in the shaded range."
)
_LOOKS = {REPRODUCED: ("#0072B2", "o"), NOT_REPRODUCED: ("#D55E00", "X"), INCONCLUSIVE: ("#8C7A00", "s")}
_ACCEPTED = "#DCEEF9"
_TITLE_WIDTH = 52  # characters
_LINE_SPREAD = 0.5  # of a line's height, over which its cases are set apart


def main_claims(claims: list[Claim]) -> Figure:
    """Draw a panel for each claim, with its cases and the range that it accepts."""
    rows = -(-len(claims) // 2)
    figure = Figure(figsize=(9.6, 2.0 * rows + 0.3), layout="constrained")
    for index, claim in enumerate(claims):
        _draw(figure.add_subplot(rows, 2, index + 1), claim)
    marks = [Line2D([], [], color=colour, marker=marker, mfc=colour, ls="") for colour, marker in _LOOKS.values()]
    labels = [*(CASE_WORDS[outcome] for outcome in _LOOKS), "accepted range"]
    figure.legend([*marks, Patch(color=_ACCEPTED)], labels, loc="outside lower center", ncols=len(labels))
    return figure


def _draw(axes: Axes, claim: Claim) -> None:
    cases = claim.cases[claim.cases["verdict"].isin(VERDICTS)]
    names = [claim.data(case) + APART * bool(case["apart"]) for case in cases.to_dict("records")]
    lines = list(cases.groupby(np.array(names), sort=False))
    for height, (_, some) in enumerate(lines):
        _draw_line(axes, some, height)
    axes.set_yticks(range(len(lines)), [plain(name) for name, _ in lines], fontsize=8)
    axes.set(
        ylim=(len(lines) - 0.5, -0.5), xlabel=plain(claim.study["introduction"].get("axis", claim.entry["metric"]))
    )
    axes.set_title(plain(textwrap.fill(claim.entry["statement"], _TITLE_WIDTH)), fontsize=9)
    if is_ratio(claim.entry) and cases["value"].max() > 10 * cases["value"].min() > 0:
        axes.set_xscale("log")
        axes.xaxis.set(major_locator=LogLocator(), major_formatter="{x:g}", minor_formatter=NullFormatter())
    _shade(axes, cases["least"].max(), cases["most"].min())


def _draw_line(axes: Axes, cases: pd.DataFrame, height: int) -> None:
    offsets = np.linspace(-_LINE_SPREAD / 2, _LINE_SPREAD / 2, len(cases)) if len(cases) > 1 else [0]
    for offset, case in zip(offsets, cases.to_dict("records"), strict=True):
        colour, marker = _LOOKS[case["verdict"]]
        axes.plot([case["low"], case["high"]], [height + offset] * 2, color=colour, linewidth=1)
        axes.plot(case["value"], height + offset, marker, color=colour, mfc=colour, markersize=4)


def _shade(axes: Axes, least: float, most: float) -> None:
    for bound in filter(np.isfinite, (least, most)):
        axes.plot([bound, bound], axes.get_ylim(), color="0.4", linewidth=0.8)
    left, right = axes.get_xlim()
    axes.axvspan(max(least, left), min(most, right), color=_ACCEPTED, zorder=0, linewidth=0)
    axes.set_xlim(left, right)
