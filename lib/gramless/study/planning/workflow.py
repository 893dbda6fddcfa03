"""What the Snakemake rules ask of the configuration."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from gramless.study.data.manifest import prepared_folder
from gramless.study.data.sources import attempt_key
from gramless.study.errors import plain_errors
from gramless.study.planning.config import Config, Section, load_config
from gramless.study.planning.costs import Cost, preparation_cost
from gramless.study.planning.digest import code_digest
from gramless.study.planning.earlier import Earlier, copy_folder
from gramless.study.planning.plan import Job, plan_study
from gramless.study.planning.resources import Requests
from gramless.study.running.kept import Kept

_SUFFIXES = {"table": ("tex", "html"), "figure": ("tex", "pdf", "png")}
_FETCH_SECONDS = 3  # rough, for the time left in a progress display
_REPORT_SECONDS = 5


@dataclass(frozen=True)
class _StudyPlan:
    earlier: Earlier
    jobs: dict[str, Job]  # by path
    awaited: set[str | None]  # the paths of the jobs that others follow


@dataclass(frozen=True)
class Plan:
    """A study is planned when it is first asked about: a submitted job reads the workflow again, and needs only one."""

    config: Config
    _studies: dict[str, _StudyPlan] = field(default_factory=dict)
    _attempts: dict[str, str] = field(default_factory=dict)

    @classmethod
    def make(cls, raw: Section, schemas: Path) -> Self:
        """A mistake in the configuration ends the process here, with one message."""
        with plain_errors():
            return cls(load_config(raw, schemas))

    @property
    def results(self) -> str:
        return f"results/{self.config.preset}"

    @property
    def reports(self) -> str:
        return f"reports/{self.config.preset}"

    @property
    def kept_results(self) -> Path:
        return Path(".snakemake", "kept", self.config.preset)

    def data_entry(self, name: str) -> str:
        """Only the keys that shape the prepared arrays, so that a new title or credit refits nothing."""
        entry = self.config.datasets[name]
        shaping = {key: entry[key] for key in ("shape", "format", "generator") if key in entry}
        return _json(shaping | {"files": self._files(name)})

    def data_files(self, name: str) -> str:
        return _json(self._files(name))

    def _files(self, name: str) -> list[Section]:
        """Without their sizes, which serve `gramless plan` alone."""
        files = json.loads(_json(self.config.datasets[name].get("files", [])))
        for file in files:
            for source in ("publisher", "wheel"):
                file.get(source, {}).pop("megabytes", None)
        return files

    def data_cost(self, name: str) -> Cost:
        return preparation_cost(self.config.datasets[name])

    def data_attempt(self, name: str) -> str:
        """It holds for the whole run, though the attempt itself changes what is on disk."""
        if name not in self._attempts:
            config = self.config
            self._attempts[name] = attempt_key(name, config.datasets[name], config.mirror, config.publishers)
        return self._attempts[name]

    def data_digest(self) -> str:
        return code_digest("gramless.study.data.prepare")

    def job(self, path: str) -> Job:
        return self._study_of(path).jobs[path]

    def job_data(self, path: str) -> str:
        return prepared_folder(self.job(path).spec["data"]["name"]).as_posix()

    def job_selection(self, path: str) -> list[str]:
        selection = self.job(path).selection
        return [f"{self.results}/{selection}"] if selection else []

    def job_batch(self, path: str, requests: Requests) -> str | None:
        """A job that others wait for goes alone: in a batch it would hold them all in that batch."""
        job = self.job(path)
        return None if path in self._study_of(path).awaited else requests.batch(job.cost, job.threads)

    def job_kept(self, path: str, requests: Requests) -> Kept | None:
        """Where a job in a batch on a cluster leaves a copy of its result."""
        return Kept(self.kept_results / path) if requests.tries and self.job_batch(path, requests) else None

    def job_spec(self, path: str) -> str:
        return _json(self.job(path).spec)

    def study_results(self, study: str) -> list[str]:
        return [f"{self.results}/{job.path}" for job in self._jobs_of(study) if job.runs]

    def study_index(self, study: str) -> str:
        return _json([job.entry for job in self._jobs_of(study)])

    def study_cost(self, study: str) -> Cost:
        """Of collecting a study's results, or of drawing them."""
        return Cost(seconds=120, megabytes=1000 + len(self._jobs_of(study)) / 2)

    def earlier_copy(self, study: str) -> str:
        """The folder with the run's copy of the study's earlier results, or "" if it takes none."""
        takes_some = any(job.earlier for job in self._jobs_of(study))
        return copy_folder(self.config.preset, study).as_posix() if takes_some else ""

    def earlier_digest(self, study: str) -> str:
        return self._study(study).earlier.digest([job.labels for job in self._jobs_of(study) if job.earlier])

    def exhibits(self, study: str) -> list[str]:
        names = self.config.studies[study]["exhibits"]
        files = [f"{name}.{suffix}" for name in names for suffix in _SUFFIXES[name.rstrip("0123456789")]]
        return [f"{self.reports}/{study}/{file}" for file in files]

    def steps(self, jobs: Iterable[Any]) -> dict[int, tuple[str, float]]:
        """For each of Snakemake's jobs by its number: the part of the run that it belongs to, and its core-seconds."""
        steps = {}
        for job in jobs:
            if job.rule.name == "fit":
                fit = self.job(job.wildcards.job)
                steps[job.jobid] = fit.labels["study"], fit.cost.seconds * fit.threads
            elif job.rule.name in ("fetch", "prepare"):
                steps[job.jobid] = "data", _FETCH_SECONDS
            else:
                steps[job.jobid] = "report", _REPORT_SECONDS
        return steps

    def _jobs_of(self, study: str) -> list[Job]:
        return list(self._study(study).jobs.values())

    def _study_of(self, path: str) -> _StudyPlan:
        return self._study(path.partition("/")[0])

    def _study(self, name: str) -> _StudyPlan:
        if name not in self._studies:
            with plain_errors():
                earlier = Earlier.of(self.config, name)
                earlier.copy_to(copy_folder(self.config.preset, name))
                jobs = plan_study(self.config, name, earlier)
            self._studies[name] = _StudyPlan(earlier, {job.path: job for job in jobs}, {job.selection for job in jobs})
        return self._studies[name]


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
