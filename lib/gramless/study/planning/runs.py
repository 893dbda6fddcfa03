"""The jobs of one run by the paths of their results: of the preset in use, or of the sample that `verify` repeats."""

import difflib
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path

from gramless.study.errors import StudyError, plain_errors
from gramless.study.planning.config import REFERENCE_PRESET, Config
from gramless.study.planning.earlier import EarlierResults, copy_folder
from gramless.study.planning.plan import Job, plan_study
from gramless.study.planning.project import load_project

VERIFY = f"{REFERENCE_PRESET}.verify"  # its folder under results/. No preset's name can have a full stop.


@dataclass(frozen=True)
class StudyJobs:
    """The planned jobs of one study."""

    earlier: EarlierResults
    by_path: dict[str, Job]
    awaited: set[str | None]  # the paths of the jobs that others follow


@dataclass(frozen=True)
class Run:
    """A study is planned when it is first asked about: a submitted job reads the workflow again, and needs only one."""

    config: Config
    name: str  # of its folder under results/
    _studies: dict[str, StudyJobs] = field(default_factory=dict)

    @property
    def results(self) -> str:
        return f"results/{self.name}"

    def study(self, name: str) -> StudyJobs:
        """Return a study's jobs, and plan them if this is the first call."""
        if name not in self._studies:
            with plain_errors():
                earlier = EarlierResults.of(self.config, name)
                earlier.copy_to(copy_folder(self.config.preset, name))
                jobs = plan_study(self.config, name, earlier)
            self._studies[name] = StudyJobs(earlier, {job.path: job for job in jobs}, {job.selection for job in jobs})
        return self._studies[name]

    def jobs(self, *studies: str) -> list[Job]:
        """List the jobs of these studies."""
        return [job for name in studies for job in self.study(name).by_path.values()]

    def files(self, jobs: list[Job]) -> list[str]:
        """List the result files of those of the jobs that run."""
        return [f"{self.results}/{job.path}" for job in jobs if job.runs]

    def job(self, path: str) -> Job:
        """Return the job with this path, or raise an error that names the nearest path."""
        study = path.partition("/")[0]
        if study in self.config.studies and path in self.study(study).by_path:
            return self.study(study).by_path[path]
        raise StudyError(f"no job writes {self.results}/{path}. The nearest is {self.results}/{self._nearest(path)}.")

    def _nearest(self, path: str) -> str:
        """Return the path that differs in the fewest parts, and among those in the fewest letters."""
        parts = path.split("/")
        paths = [job.path for job in self.jobs(*self.config.studies)]
        shared = {known: sum(a == b for a, b in zip(parts, known.split("/"), strict=False)) for known in paths}
        most = max(shared.values())
        return difflib.get_close_matches(path, [known for known in paths if shared[known] == most], 1, 0)[0]


def verifying_run(config: Config, project: Path) -> Run:
    """Plan the committed preset as the project has it. Only the places of the data are the user's."""
    committed = load_project(None, {"preset": REFERENCE_PRESET, "publishers": config.publishers_given}, project)
    return Run(replace(committed, mirror=config.mirror, start_from=None), VERIFY)


def sample(run: Run, patterns: list[str]) -> list[Job]:
    """List the jobs whose paths match any of the patterns."""
    jobs = run.jobs(*(study for study in run.config.studies if any(p.startswith(f"{study}/") for p in patterns)))
    chosen: dict[str, Job] = {}
    for pattern in patterns:
        matching = {job.path: job for job in jobs if fnmatchcase(job.path, pattern)}
        if not matching:
            raise StudyError(f"verify: no job of the preset {REFERENCE_PRESET} has a path like {pattern!r}.")
        chosen |= matching
    return list(chosen.values())
