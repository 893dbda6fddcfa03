"""What the Snakemake rules ask of the configuration."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from gramless.study.data.manifest import prepared_folder
from gramless.study.data.sources import attempt_key
from gramless.study.errors import plain_errors
from gramless.study.planning.config import Config, Section, load_config
from gramless.study.planning.costs import Cost, preparation_cost
from gramless.study.planning.digest import code_digest
from gramless.study.planning.plan import Job, plan_study
from gramless.study.planning.resources import Requests

_SUFFIXES = {"table": ("tex", "html"), "figure": ("tex", "pdf", "png")}


@dataclass(frozen=True)
class Plan:
    config: Config
    jobs: dict[str, Job]  # by path

    @classmethod
    def make(cls, raw: Section, schemas: Path) -> Self:
        """A mistake in the configuration ends the process here, with one message."""
        with plain_errors():
            config = load_config(raw, schemas)
            return cls(config, {job.path: job for name in config.studies for job in plan_study(config, name)})

    @property
    def results(self) -> str:
        return f"results/{self.config.preset}"

    @property
    def reports(self) -> str:
        return f"reports/{self.config.preset}"

    def data_entry(self, name: str) -> str:
        """Only the keys that shape the prepared arrays, so that a new title or credit refits nothing."""
        entry = self.config.datasets[name]
        return _json({key: entry[key] for key in ("shape", "format", "files", "generator") if key in entry})

    def data_files(self, name: str) -> str:
        return _json(self.config.datasets[name].get("files", []))

    def data_cost(self, name: str) -> Cost:
        return preparation_cost(self.config.datasets[name])

    def data_attempt(self, name: str) -> str:
        return attempt_key(name, self.config.datasets[name], self.config.mirror, self.config.publishers)

    def data_digest(self) -> str:
        return code_digest("gramless.study.data.prepare")

    def job_data(self, path: str) -> str:
        return prepared_folder(self.jobs[path].spec["data"]["name"]).as_posix()

    def job_selection(self, path: str) -> list[str]:
        selection = self.jobs[path].selection
        return [f"{self.results}/{selection}"] if selection else []

    def job_batch(self, path: str, requests: Requests) -> str | None:
        """A job that others wait for goes alone: in a batch it would hold them all in that batch."""
        job = self.jobs[path]
        return None if path in self._awaited else requests.batch(job.cost, job.threads)

    @cached_property
    def _awaited(self) -> set[str | None]:
        return {job.selection for job in self.jobs.values()}

    def job_spec(self, path: str) -> str:
        return _json(self.jobs[path].spec)

    def study_results(self, study: str) -> list[str]:
        return [f"{self.results}/{job.path}" for job in self._jobs_of(study) if not job.reason]

    def study_index(self, study: str) -> str:
        """Each job's path and labels, for aggregation."""
        return _json([{"path": job.path, "labels": job.labels, "reason": job.reason} for job in self._jobs_of(study)])

    def exhibits(self, study: str) -> list[str]:
        names = self.config.studies[study]["exhibits"]
        files = [f"{name}.{suffix}" for name in names for suffix in _SUFFIXES[name.rstrip("0123456789")]]
        return [f"{self.reports}/{study}/{file}" for file in files]

    def _jobs_of(self, study: str) -> list[Job]:
        return [job for job in self.jobs.values() if job.labels["study"] == study]


def presentation(config: Config, project: Path, *studies: str) -> str:
    """All that the report may know beside the results. The order of the keys is the order of the rows."""
    pages = {study: project / "docs" / f"{study}.md" for study in studies}
    return json.dumps({
        "preset": config.preset,
        "description": config.description,
        "datasets": {name: {key: entry[key] for key in ("title", "credit")} for name, entry in config.datasets.items()},
        "studies": {study: config.studies[study] for study in studies},
        "published": {study: config.published.get(study, {}) for study in studies},
        "readings": {study: page.read_text(encoding="utf-8") for study, page in pages.items() if page.is_file()},
    })  # fmt: skip


def _json(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"))
