"""One look for all figures. A method has the same colour and marker everywhere."""

import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from gramless.io.atomic import atomic_path
from gramless.report.view import Row

_MARK_WIDTH = 44  # characters. A longer line overruns a panel that stands three in a row.
_FEW_DECADES = 300  # the ratio of an axis's ends up to which six labels are enough for two in a decade
RC: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.92",
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4.5,
    "lines.markerfacecolor": "none",
    "pdf.fonttype": 42,
    "savefig.dpi": 160,
}

BANDS = "Lines are medians over seeds, and bands run from the least to the greatest."

# From the palettes of Okabe and Ito and of Tol, which colour-blind readers can tell apart.
_LOOKS = {
    "exact": ("#000000", "o"),
    "nystrom": ("#0072B2", "s"),
    "rrls": ("#56B4E9", "D"),
    "scrf": ("#009E73", "^"),
    "ls-rff": ("#E69F00", "v"),
    "mcm": ("#D55E00", "*"),
    "mcm-cg": ("#882255", "P"),
    "parzen": ("#CC79A7", "x"),
    "kcg": ("#332288", "o"),
    "pcg": ("#CC6677", "s"),
    "kcg-tree": ("#117733", "^"),
    "kcg-tiled": ("#777777", "v"),
    "ipm": ("#D55E00", "o"),
    "mehrotra": ("#0072B2", "D"),
    "libsvm": ("#000000", "s"),
    "greedy": ("#332288", "o"),
    "random": ("#88CCEE", "s"),
    "sketch": ("#CC6677", "D"),
    "columns": ("#DDCC77", "^"),
    "fourier": ("#117733", "v"),
    "no-preconditioner": ("#BBBBBB", "x"),
    "auto": ("#D55E00", "*"),
    "auto-svm": ("#AA3377", "P"),
    "intelex": ("#009E73", "D"),
    "nystroem": ("#888888", "o"),
    "nystroem-64": ("#444444", "h"),
    "nystroem-cg": ("#B8A030", "v"),
    "nystroem-svm": ("#56B4E9", "^"),
    "kernel-ridge": ("#332288", "X"),
    "learned": ("#D55E00", "*"),
    "lightgbm": ("#009E73", "o"),
    "lightgbm-stopped": ("#009E73", "D"),
    "histogram": ("#0072B2", "o"),
    "histogram-stopped": ("#0072B2", "D"),
    "catboost-short": ("#882255", "v"),
    "catboost": ("#882255", "o"),
    "dsg": ("#444444", "X"),
    "udsg": ("#0072B2", "s"),
    "cdsg": ("#D55E00", "^"),
    "cdsg-sample": ("#E69F00", "v"),
    "svrg": ("#009E73", "D"),
}
_SPARE = [("#661100", "p"), ("#999933", "h"), ("#44AA99", "<"), ("#AA4499", ">"), ("#6699CC", "d")]
_ADDED: ContextVar[tuple[str, ...]] = ContextVar("added", default=())  # the methods that have no look of their own


@contextmanager
def study_style(methods: Iterable[str]) -> Iterator[None]:
    """Draw in the report's style. Methods without a look of their own take the spare ones in turn."""
    token = _ADDED.set(tuple(method for method in methods if method not in _LOOKS))
    try:
        with matplotlib.rc_context(RC):
            yield
    finally:
        _ADDED.reset(token)


def save_figure(figure: Figure, stem: Path) -> None:
    """Write it as PDF and as PNG."""
    for suffix, metadata in ((".pdf", {"CreationDate": None}), (".png", {})):
        with atomic_path(stem.with_suffix(suffix)) as partial:
            figure.savefig(partial, metadata=metadata)
        figure.set_layout_engine(None)  # the second file keeps the first one's layout, which is slow to find


def look(method: str | int) -> dict[str, Any]:
    """Return a method's colour and marker. A number picks a spare look, for lines that are variants of one method."""
    places = {name: place for place, name in enumerate(_ADDED.get())}
    place = method if isinstance(method, int) else places.get(method, 0)
    colour, marker = _LOOKS.get(str(method), _SPARE[place % len(_SPARE)])
    return {"color": colour, "marker": marker}


def plain(text: str) -> str:
    """Keep Matplotlib from reading a user's dollar signs as mathematics."""
    return text.replace("$", r"\$")


def panels(count: int, columns: int, *, width: float = 3.1, height: float = 2.6) -> tuple[Figure, list[Axes]]:
    """Return a figure with so many panels, in so many columns."""
    rows = max(1, -(-count // columns))
    figure = Figure(figsize=(columns * width, rows * height + 0.4), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def begin_panel(axes: Axes, index: int, title: str, row: Row) -> bool:
    """Title a panel with its letter and the row's mark. If the row did not run, say so and return False."""
    mark = "" if row.reason else textwrap.fill(row.mark, _MARK_WIDTH)
    axes.set_title(plain(f"({chr(ord('a') + index % 26)}) {title}"), pad=6 + 9 * len(mark.splitlines()))
    above: dict[str, Any] = {"xycoords": "axes fraction", "xytext": (0, 3), "textcoords": "offset points"}
    axes.annotate(plain(mark), (0.5, 1), ha="center", va="bottom", color="0.35", fontsize=7.5, **above)
    if row.reason:
        text = "Not run. The notes say why."
        axes.text(0.5, 0.5, text, ha="center", va="center", color="0.4", fontsize=8, transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        axes.spines[:].set(visible=True, color="0.85")
    return not row.reason


def curve(
    axes: Axes,
    table: pd.DataFrame,
    x: str,
    y: str,
    method: str | int,
    label: str,
    centre: str = "median",
    **options: Any,
) -> None:
    """Draw the median over seeds, or another `centre`, in a band from the least to the greatest.

    A trace ends where half of the seeds have. A method that does not record `y` gets no line, and no legend entry.
    """
    if y not in table or table[y].isna().all():
        return
    summary = table.groupby(x)[y].agg([centre, "min", "max", "count"])
    if "trace" in table:
        summary = summary[2 * summary["count"] >= summary["count"].max()]
    axes.plot(summary.index, summary[centre], label=plain(label), **look(method) | options)
    axes.fill_between(summary.index, summary["min"], summary["max"], color=look(method)["color"], alpha=0.13, lw=0)


def size_ticks(axes: Axes, row: Row) -> None:
    """Mark the row's training sizes, and no others, on a logarithmic x axis."""
    sizes = sorted(row.results["train"].unique())
    axes.set_xticks(sizes, [f"{size / 1000:g}k" for size in sizes])
    axes.xaxis.set_minor_formatter(NullFormatter())


def seconds_axis(axes: Axes) -> None:
    """Make the x axis one of fit times: logarithmic, wide enough for two labels, and with plain numbers."""
    axes.set(xlabel="Fit time (s)", xscale="log")
    low, high = axes.get_xlim()
    axes.set_xlim(min(low, high / 12), high)
    plain_log_ticks(axes.xaxis)


def plain_log_ticks(axis: Axis) -> None:
    """Label a logarithmic axis with plain numbers: one in a decade, or two if it spans few decades."""
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 3) if high < _FEW_DECADES * low else (1,)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def shared_legend(figure: Figure, columns: int = 7) -> None:
    """Put one legend under the panels, in as many of `columns` as the figure has room for."""
    entries = {
        label: line for axes in figure.axes for line, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    for count in range(columns, 0, -1) if entries else ():
        legend = figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=count)
        if count == 1 or legend.get_window_extent().width <= figure.bbox.width:
            return
        legend.remove()
