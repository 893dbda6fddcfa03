"""The progress of a run: live bars on a terminal, and a few plain lines in a pipe."""

import time
from collections import Counter
from collections.abc import Hashable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Self, TextIO

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

_PIPED_LINES = 10  # one for each tenth of the work
_PIPED_SILENCE = 1800  # seconds, after which a pipe gets a line anyway when a job ends
_MIN_SHARE = 0.02  # of the work, before its pace says anything about the time left
_MIN_SECONDS = 10  # likewise; and between two lines to a pipe
_BAR_WIDTH = 30


class Step(NamedTuple):
    """One job, as the display counts it."""

    part: str  # a study, "data" or "report"
    seconds: float  # estimated


def duration(seconds: float) -> str:
    """Write a time in the units that suit it."""
    if seconds < 90:
        return f"{seconds:.0f} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60} h {minutes % 60} min"


class Display:
    """Use it in a `with` block, and call `finish` as each step ends. Without a `stream` it only counts."""

    def __init__(self, steps: Mapping[Any, Step], stream: TextIO | None) -> None:
        self.waiting = dict(steps)
        self.totals = Counter(step.part for step in steps.values())
        self.done: Counter[str] = Counter()
        self.work = sum(step.seconds for step in steps.values())
        self.work_done = 0.0
        self.data_logs: dict[Hashable, list[Path]] = {}  # of the downloads under way, which report their state there
        self.began = self.last_line = time.monotonic()
        console = Console(file=stream)
        self.pipe = None if console.is_interactive else stream
        self.live = None
        if stream and console.is_interactive:
            # It is drawn seldom, since it shares the cores with timed fits.
            self.live = Live(
                console=console,
                get_renderable=self._bars,
                refresh_per_second=1,
                redirect_stdout=False,
                redirect_stderr=False,
                transient=True,
            )

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    def __enter__(self) -> Self:
        if self.live:
            self.live.start(refresh=True)
        return self

    def __exit__(self, *_: object) -> None:
        if self.live:
            self.live.stop()

    def start(self, key: Hashable, logs: list[Path]) -> None:
        """Note that a step has begun, and where its logs are."""
        if key in self.waiting and self.waiting[key].part == "data":
            self.data_logs[key] = logs
        if self.live and len(self.waiting) == 1:  # the last step may print its findings
            self.live.stop()

    def finish(self, key: Hashable) -> None:
        """Count a step as done, and tell a pipe if a line is due."""
        if (step := self.waiting.pop(key, None)) is None:
            return
        lines_before = int(_PIPED_LINES * self._share())
        self.done[step.part] += 1
        self.work_done += step.seconds
        self.data_logs.pop(key, None)
        is_due = int(_PIPED_LINES * self._share()) > lines_before or time.monotonic() > self.last_line + _PIPED_SILENCE
        is_soon = time.monotonic() < self.last_line + _MIN_SECONDS
        if self.pipe and is_due and self.waiting and not is_soon:
            parts = ", ".join(f"{part} {self.done[part]}/{total}" for part, total in self._parts())
            print(f"{self._status()} ({parts})", file=self.pipe, flush=True)
            self.last_line = time.monotonic()

    def _share(self) -> float:
        return self.work_done / self.work if self.work else 1.0

    def _parts(self) -> list[tuple[str, int]]:
        """List the parts with their jobs, in the order of a run: the data, the studies, the report."""
        return sorted(self.totals.items(), key=lambda item: (item[0] != "data", item[0] == "report", item[0]))

    def _status(self) -> str:
        elapsed = self.seconds
        status = f"{self.done.total():,} of {self.totals.total():,} jobs done in {duration(elapsed)}"
        if not self.waiting or self._share() < _MIN_SHARE or elapsed < _MIN_SECONDS:
            return status
        return f"{status}, about {duration(elapsed * (1 / self._share() - 1))} left"

    def _bars(self) -> RenderableType:
        table = Table.grid(padding=(0, 2))
        for justify in ("left", "left", "right"):
            table.add_column(justify=justify)
        for part, total in self._parts():
            bar = ProgressBar(total, self.done[part], width=_BAR_WIDTH)
            table.add_row(part, bar, f"{self.done[part]:,}/{total:,}")
        remarks = [_last_line(log) for logs in list(self.data_logs.values()) for log in logs]
        dimmed = (Text(remark, style="dim", no_wrap=True, overflow="ellipsis") for remark in remarks if remark)
        return Group(table, Text(self._status()), *dimmed)


def _last_line(log: Path) -> str:
    """Return it from its last slash on, since the rest of an address would fill the terminal's width."""
    with suppress(OSError, IndexError):
        return log.read_text(encoding="utf-8", errors="replace").splitlines()[-1].rpartition("/")[2]
    return ""
