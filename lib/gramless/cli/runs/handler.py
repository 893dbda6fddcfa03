"""The logger plugin: one progress display and a summary, in place of Snakemake's messages about each job."""

import logging
import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

from gramless.cli.runs.display import Display, Step
from gramless.cli.runs.progress import new_log, progress
from gramless.cli.runs.summary import summarise_failure, summarise_success

_OWN_MESSAGE = "gramless: "  # the start of a line that explains an error
_UP_TO_DATE = "Nothing to be done"  # Snakemake has no event for it. If the words change, its messages are shown.
_TARGETS_WITHOUT_FITS = ("redraw", "verify")  # of the preset in use, so its totals would mislead


class LogHandler(LogHandlerBase):
    """Messages are held until the workflow names its steps. If it never does, as in a dry run, they are shown."""

    writes_to_stream = True
    writes_to_file = has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        self.held: list[str] | None = []  # None once messages go straight to standard error
        self.facts: dict[str, Any] = {}  # from gramless.study.scheduling.hooks
        self.is_up_to_date = False
        self.errors: list[str] = []
        self.display: Display | None = None
        self.stack = ExitStack()

    def emit(self, record: logging.LogRecord) -> None:
        """Take one of Snakemake's records."""
        self.facts |= getattr(record, "gramless", {})
        event = getattr(record, "event", None)
        self.is_up_to_date |= record.getMessage().startswith(_UP_TO_DATE)
        if "steps" in self.facts and self.display is None:
            self._begin()
        elif event == LogEvent.JOB_INFO:
            self._release()
        self._write(self.format(record))
        if self.display:
            self._follow(self.display, event, vars(record))

    def _begin(self) -> None:
        self.log = new_log(Path("logs"))
        steps = {number: Step(*step) for number, step in self.facts["steps"].items()}
        self.display = self.stack.enter_context(progress(steps, self.log))
        self._release()

    def _follow(self, display: Display, event: LogEvent | None, record: dict[str, Any]) -> None:
        if event == LogEvent.JOB_INFO:
            display.start(record["jobid"], [Path(log) for log in record["log"]])
        elif event == LogEvent.JOB_FINISHED:
            display.finish(record["job_id"])
        elif event == LogEvent.JOB_ERROR:
            logs = record["log"]
            self.errors += _own_messages(logs) or [f"The rule {record['rule_name']} failed. See {', '.join(logs)}"]
        elif event == LogEvent.ERROR and not self.errors:
            self.errors.append(record["msg"])

    def _write(self, message: str) -> None:
        if self.held is None:
            print(message, file=sys.stderr, flush=True)
        else:
            self.held.append(message)

    def _release(self) -> None:
        held, self.held = self.held or [], None
        for message in held:
            self._write(message)

    def close(self) -> None:
        """End the display, and print the summary.

        Snakemake calls this at its end, and the logging module does again.
        """
        self.stack.close()
        facts, self.facts = self.facts, {}
        if facts and (self.display or self.is_up_to_date) and not self.common_settings.dryrun:
            self.held = None
            self._summarise(facts)
        self._release()
        super().close()

    def _summarise(self, facts: dict[str, Any]) -> None:
        if self.display and self.display.waiting:
            summarise_failure(self.display, list(dict.fromkeys(self.errors)), self.log)
            return
        reports = facts["reports"]
        named = [reports / study for study in facts["known"] if study in sys.argv]
        if not named and any(target in sys.argv for target in _TARGETS_WITHOUT_FITS):
            summarise_success(self.display, [], [])
        else:
            every_study = [reports / study for study in facts["studies"]]
            summarise_success(self.display, named or every_study, named or [reports])


def _own_messages(logs: list[str]) -> list[str]:
    lines: list[str] = []
    for log in logs:
        with suppress(OSError):
            lines += Path(log).read_text(encoding="utf-8", errors="replace").splitlines()
    return [line for line in lines if line.startswith(_OWN_MESSAGE)]
