"""The results that a run starts from (`start_from` in the config), and which of its jobs they already answer."""

import filecmp
import hashlib
import json
import re
import sys
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from gramless.io.atomic import copy_file
from gramless.study.errors import StudyError
from gramless.study.planning.config import Config, Section
from gramless.study.results import OK

FILES = ("results.csv.gz", "traces.csv.gz", "provenance.json")
JobKey = tuple[str, ...]

_KEY_COLUMNS = ("experiment", "row", "task", "method", "sweep", "seed")
_WHOLE_PART = re.compile(r"(?<= )(\S+) of \1 training and | and (\S+) of \2 test")  # a subset's mark in format 1 has it


def job_key(labels: Section) -> JobKey:
    """Return a key that is the same for a job's labels and for its lines in a table, where 3 may have become 3.0."""
    return tuple(_as_text(labels.get(column)) for column in _KEY_COLUMNS)


def fingerprint(spec: Section, dataset: Section) -> str:
    """Return a hash of all that decides a job's result, but for the code and the machine."""
    settings = {key: value for key, value in spec.items() if key != "digest"}
    source = {
        "format": {key: value for key, value in dataset.get("format", {}).items() if key != "file"},
        "generator": dataset.get("generator"),
        "files": [file["sha256"] for file in dataset.get("files", [])],
    }
    return _hash([settings, source])


def copy_folder(preset: str, study: str) -> Path:
    """Return where a run keeps its own copy. The original may be the very report that the run is about to replace."""
    return Path("data", "earlier", preset, study)


@dataclass(frozen=True)
class EarlierResults:
    """One study's earlier results. Each line is a dict of the cells that are not empty."""

    folder: Path | None
    lines: dict[JobKey, list[Section]]

    @classmethod
    def of(cls, config: Config, study: str) -> Self:
        """Read the results that this config starts from, if any."""
        if config.start_from is None:
            return cls(None, {})
        for folder in (config.start_from / study, copy_folder(config.preset, study)):
            if all((folder / name).is_file() for name in FILES):
                return cls.read(folder)
        if (config.start_from / study / FILES[0]).is_file():
            raise StudyError(f"start_from: {config.start_from / study} needs all of {', '.join(FILES)}.")
        return cls(None, {})

    @classmethod
    def read(cls, folder: Path) -> Self:
        """Read the results in a study's folder of a report."""
        from gramless.study.tables import read_table, records  # pandas is slow to import

        try:
            table = read_table(folder / FILES[0])
            commit = _commit_of(json.loads((folder / FILES[2]).read_bytes()))
        except (OSError, EOFError, ValueError, KeyError) as error:
            raise StudyError(f"start_from: the results in {folder} are damaged ({error}).") from error
        if "fingerprint" not in table:
            print(
                f"gramless: {folder} does not record its jobs' settings. They are taken to be the present ones.",
                file=sys.stderr,
            )
        lines: dict[JobKey, list[Section]] = {}
        for line in records(table):
            if line["format"] == 1:  # it has one commit for the whole study
                line["commit"] = commit
            lines.setdefault(job_key(line), []).append(line)
        return cls(folder, lines)

    def copy_to(self, folder: Path) -> None:
        """Copy the files that differ from those in the folder."""
        if self.folder is None:
            return
        for name in FILES:
            original, copy = self.folder / name, folder / name
            if not (copy.is_file() and filecmp.cmp(original, copy, shallow=False)):
                copy_file(original, copy)

    def answer(self, labels: Section) -> list[Section] | None:
        """Return the lines of this job, if it ran well on the same data with the same settings."""
        lines = self.lines.get(job_key(labels))
        if not lines or lines[0]["status"] != OK or lines[0]["data"] != labels["data"]:
            return None
        if "fingerprint" in lines[0]:
            same = lines[0]["fingerprint"] == labels["fingerprint"]
        else:
            same = _WHOLE_PART.sub("", lines[0].get("mark", "")) == labels["mark"]
        return lines if same else None

    def lacked(self, experiment: str, row: str, data: str) -> bool:
        """Tell whether the earlier run knew this row, and did without this data set."""
        return (experiment, row) in self._rows and data not in self._datasets

    @cached_property
    def _rows(self) -> set[JobKey]:
        return {key[:2] for key in self.lines}

    @cached_property
    def _datasets(self) -> set[str]:
        return {lines[0]["data"] for lines in self.lines.values() if lines[0]["status"] == OK}

    def digest(self, jobs: list[Section]) -> str:
        """Return a hash of the answers to the jobs with these labels. Other lines may come and go."""
        lines = (line for labels in jobs for line in self.answer(labels) or ())
        return _hash([{key: _as_text(value) for key, value in line.items()} for line in lines])


def _commit_of(provenance: Section) -> str:
    commit = provenance["commit"] or f"v{provenance['version']}"
    return f"{commit}-edited" if provenance["edited"] else commit


def _as_text(value: Any) -> str:
    return f"{value:.9g}" if isinstance(value, int | float) else value or ""


def _hash(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
