"""Run Snakemake with its messages in a log file, and follow them for a progress display."""

import os
import re
import signal
import subprocess
import sys
import time
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TextIO

from gramless.cli.runs.display import Display, Step
from gramless.study.scheduling.announcements import WATCHED, announced

_FINISHED = re.compile(r"Finished jobid: (\d+)")
_DOWNLOADING = re.compile(r".*/(.*: [\d,.]+( of [\d,.]+)? MB)$|(.*Trying again in .*)")
_LINE_WIDTH = 200  # a job's command holds its whole spec
_LAST_LINES = 25  # of Snakemake's, for a failure that the project's own code has not explained


@dataclass
class Run:
    """What is known of a run once it has ended."""

    status: int = 0
    reports: Path | None = None  # None if Snakemake did something other than bring the report up to date
    studies: list[str] = field(default_factory=list)
    whole: bool = True  # whether it had the default target, and not single studies
    jobs: int = 0
    seconds: float = 0.0
    log: Path | None = None
    interrupted: bool = False
    errors: list[str] = field(default_factory=list)


def watch_snakemake(arguments: list[str]) -> Run:
    """If no job is started, as in a dry run, Snakemake's own messages are shown."""
    return watch("snakemake", arguments, Path("logs"), hold_early_lines=True)


def watch(module: str, arguments: list[str], logs: Path, *, quiet: bool = False, hold_early_lines: bool = False) -> Run:
    """Run a module that makes the workflow's announcements. What it says before its first job is shown, or held."""
    command = [sys.executable, "-m", module, *arguments]
    environment = os.environ | {WATCHED: "1"}
    start = time.monotonic()
    with ExitStack() as stack:
        # The child needs the shell's descriptors, since its table may be one: gramless compare <(...)
        process = subprocess.Popen(
            command, env=environment, stderr=subprocess.PIPE, encoding="utf-8", errors="replace", close_fds=False
        )
        stack.enter_context(process)
        follower = _Follower(arguments, logs, stack, quiet, hold_early_lines)
        stack.enter_context(_leaving_signals_to(process, follower.run))
        for line in process.stderr or ():
            follower.read(line)
        follower.run.status = process.wait()
    follower.run.seconds = time.monotonic() - start
    return follower.ended()


@contextmanager
def _leaving_signals_to(process: subprocess.Popen[str], run: Run) -> Iterator[None]:
    """Snakemake must live to cancel its jobs. A terminal's Ctrl-C reaches it without our help."""

    def handle(number: int, _: Any) -> None:
        run.interrupted = True
        if number != signal.SIGINT or not _in_the_foreground():
            process.send_signal(number)

    before = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _in_the_foreground() -> bool:
    try:
        with Path("/dev/tty").open() as terminal:
            return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:
        return False


class _Follower:
    """Reads Snakemake's messages, one line at a time."""

    def __init__(self, arguments: list[str], logs: Path, stack: ExitStack, quiet: bool, hold_early_lines: bool) -> None:
        self.arguments = arguments
        self.logs = logs
        self.stack = stack
        self.quiet = quiet
        self.hold_early_lines = hold_early_lines
        self.run = Run()
        self.early_lines: list[str] = []  # those before the first job
        self.last_lines: deque[str] = deque(maxlen=_LAST_LINES)
        self.log: TextIO | None = None
        self.display: Display | None = None

    def read(self, line: str) -> None:
        if (facts := announced(line)) is not None:
            self._learn(facts)
            return
        if self.log is None and not self.hold_early_lines:
            sys.stderr.write(line)
            return
        self.last_lines.append(line.rstrip()[:_LINE_WIDTH])
        if line.startswith("gramless: ") and line.rstrip() not in self.run.errors:
            self.run.errors.append(line.rstrip())
        if self.log is None or self.display is None:
            self.early_lines.append(line)
            return
        self.log.write(line)
        if finished := _FINISHED.match(line):
            self._finish(finished[1])
        elif downloading := _DOWNLOADING.match(line):
            self.display.remark = downloading[1] or downloading[3]

    def _learn(self, facts: dict[str, Any]) -> None:
        if "finished" in facts:
            self._finish(facts["finished"])
            return
        if "steps" in facts:
            self._begin({number: Step(*step) for number, step in facts["steps"].items()})
            return
        self.run.reports = Path(facts["reports"])
        named = [study for study in facts["known"] if study in self.arguments]
        self.run.studies = named or facts["studies"]
        self.run.whole = not named

    def _finish(self, step: str) -> None:
        if self.display:
            self.display.finish(step)
        self.run.jobs += 1

    def _begin(self, steps: dict[Any, Step]) -> None:
        self.run.log = self.logs / f"run-{time.strftime('%Y-%m-%d-%H%M%S')}.log"
        self.run.log.parent.mkdir(parents=True, exist_ok=True)
        self.log = self.stack.enter_context(self.run.log.open("a", encoding="utf-8", buffering=1))
        self.log.writelines(self.early_lines)
        if not self.quiet:
            for warning in self.run.errors:
                print(warning, file=sys.stderr)
            print(f"Running {len(steps):,} jobs. The log is {os.path.relpath(self.run.log)}", file=sys.stderr)
        self.run.errors.clear()
        self.display = self.stack.enter_context(Display(steps, quiet=self.quiet))

    def ended(self) -> Run:
        run = self.run
        up_to_date = any(line.startswith("Nothing to be done") for line in self.early_lines)
        if run.log is None and not up_to_date:
            explained = run.status and run.errors
            sys.stderr.writelines([f"{error}\n" for error in run.errors] if explained else self.early_lines)
            return Run(run.status)
        if run.status and not run.errors:
            run.errors = list(self.last_lines)
        return run
