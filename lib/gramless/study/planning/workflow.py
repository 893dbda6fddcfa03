"""What the Snakemake rules ask of the configuration."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from gramless.study.data.manifest import prepared_folder
from gramless.study.data.sources import attempt_key, why_unobtainable
from gramless.study.errors import StudyError, plain_errors
from gramless.study.planning.config import Config, Section, load_config
from gramless.study.planning.costs import Cost
from gramless.study.planning.earlier import copy_folder
from gramless.study.planning.plan import Job
from gramless.study.planning.runs import VERIFY, Run, sample, verifying_run
from gramless.study.planning.schema import require_known
from gramless.study.running.kept import ResultBackup

_SUFFIXES = {"table": ("tex", "tabular.tex", "html"), "figure": ("tex", "pdf", "png")}


@dataclass(frozen=True)
class PlannedFit:
    """A job, with its files."""

    job: Job
    result: str
    selection: list[str]  # the result that it follows, if any
    is_awaited: bool  # whether another job follows it

    @property
    def data(self) -> str:
        return prepared_folder(self.job.labels["data"]).as_posix()

    @property
    def kept(self) -> ResultBackup:
        return ResultBackup.of(Path(self.result), self.job.spec, next(map(Path, self.selection), None))


@dataclass(frozen=True)
class Plan:
    """The configuration of a workflow, and the jobs that follow from it."""

    config: Config
    project: Path
    _attempts: dict[str, str] = field(default_factory=dict)

    @classmethod
    def make(cls, raw: Section, project: Path) -> Self:
        """Check the configuration. A mistake in the configuration ends the process here, with one message."""
        with plain_errors():
            return cls(load_config(raw, project / "workflow" / "schemas"), project)

    @cached_property
    def run(self) -> Run:
        return Run(self.config, self.config.preset)

    @cached_property
    def verifying(self) -> Run:
        with plain_errors():
            return verifying_run(self.config, self.project)

    @cached_property
    def sample(self) -> list[Job]:
        """The jobs of the target `verify`."""
        with plain_errors():
            return sample(self.verifying, self.config.verify)

    def dataset(self, name: str) -> Section:
        """Return the registry entry of this name."""
        with plain_errors():
            require_known(name, self.config.datasets, "data set", "the target")
        return self.config.datasets[name]

    def data_entry(self, name: str) -> str:
        """Return only the keys that shape the prepared arrays, so that a new title or credit refits nothing."""
        entry = self.dataset(name)
        shaping = {key: entry[key] for key in ("shape", "format", "generator") if key in entry}
        return as_json(shaping | {"files": self.data_files(name)})

    def data_files(self, name: str) -> list[Section]:
        """List a data set's files without their sizes, which serve `gramless plan` alone."""
        return json.loads(as_json(self.dataset(name).get("files", [])), object_hook=_without_size)

    def may_download(self, name: str) -> bool:
        """Tell whether to ask the publishers.

        `verify` asks the publishers for what has no other source, in any preset, unless the user forbids it.
        """
        config = self.config
        if config.publishers or config.publishers_given is False:
            return config.publishers
        is_sampled = any(f"/{name}/" in pattern for pattern in config.verify)
        return is_sampled and bool(why_unobtainable(self.dataset(name), config.mirror, publishers=False))

    def data_attempt(self, name: str) -> str:
        """Return the key of this run's attempt at fetching. It stays the same though the attempt changes the disk."""
        if name not in self._attempts:
            self._attempts[name] = attempt_key(name, self.dataset(name), self.config.mirror, self.may_download(name))
        return self._attempts[name]

    def fit(self, wildcards: Mapping[str, str]) -> PlannedFit:
        """Return the job with these wildcards, of the rule `fit` or `select`."""
        names = dict(wildcards.items())
        file = "{method}/{sweep}seed{seed}.json" if "method" in names else "selection{seed}.json"
        path = f"{{study}}/{{experiment}}/{{row}}/{{data}}/{file}".format_map(names)
        with plain_errors():
            run = self._run_named(names["preset"])
            job = run.job(path)
        selection = [f"{run.results}/{job.selection}"] if job.selection else []
        return PlannedFit(job, f"{run.results}/{path}", selection, path in run.study(names["study"]).awaited)

    def _run_named(self, name: str) -> Run:
        if name == VERIFY:
            return self.verifying
        if name != self.run.name:
            raise StudyError(f"the preset in use writes {self.run.results}/, and not results/{name}/.")
        return self.run

    def study_results(self, *studies: str) -> list[str]:
        """List the result files of these studies."""
        return self.run.files(self.run.jobs(*studies))

    def study_cost(self, study: str) -> Cost:
        """Estimate the cost of collecting a study's results, or of drawing them."""
        return Cost(seconds=120, megabytes=1000 + len(self.run.jobs(study)) / 2)

    def earlier_copy(self, study: str) -> str:
        """Return the folder with the run's copy of the study's earlier results, or "" if it takes none."""
        takes_some = any(job.earlier for job in self.run.jobs(study))
        return copy_folder(self.config.preset, study).as_posix() if takes_some else ""

    def earlier_digest(self, study: str) -> str:
        """Hash the earlier results that the study takes."""
        return self.run.study(study).earlier.digest([job.labels for job in self.run.jobs(study) if job.earlier])

    def exhibit_files(self, study: str, exhibit: str) -> list[str]:
        """List the files of one table or figure."""
        suffixes = _SUFFIXES[exhibit.rstrip("0123456789")]
        return [f"{self.config.reports}/{study}/{exhibit}.{suffix}" for suffix in suffixes]


def job_index(jobs: list[Job]) -> str:
    """Return what aggregation needs to know of these jobs, as JSON."""
    return as_json([job.entry for job in jobs])


def presentation(config: Config, project: Path, *studies: str) -> str:
    """Return all that the report may know beside the results. The order of the keys is the order of the rows."""
    pages = {study: project / "docs" / f"{study}.md" for study in studies}
    return json.dumps({
        "preset": config.preset,
        "description": config.description,
        "changed_rules": config.changed_rules,
        "datasets": {name: {key: entry[key] for key in ("title", "credit")} for name, entry in config.datasets.items()},
        "studies": {study: config.studies[study] for study in studies},
        "published": {study: config.published.get(study, {}) for study in studies},
        "readings": {study: page.read_text(encoding="utf-8") for study, page in pages.items() if page.is_file()},
    })  # fmt: skip


def as_json(value: Any) -> str:
    """Return JSON that is the same for equal values."""
    return json.dumps(value, sort_keys=True, separators=(",", ":"))


def _without_size(entry: Section) -> Section:
    return {key: value for key, value in entry.items() if key != "megabytes"}
