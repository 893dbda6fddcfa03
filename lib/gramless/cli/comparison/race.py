"""The fits of a comparison, and its page."""

import json
import os
from contextlib import chdir
from pathlib import Path

from gramless.cli.compare import ADVICE
from gramless.cli.comparison.direct import is_done, run_jobs
from gramless.cli.comparison.setting import Setting
from gramless.cli.runs.display import Display, Step
from gramless.cli.runs.progress import new_log, progress
from gramless.cli.runs.summary import summarise_success
from gramless.io.atomic import write_text
from gramless.report.advice import Advice, advise
from gramless.report.pages import write_study
from gramless.study.findings.aggregate import collect
from gramless.study.findings.provenance import code_version, write_provenance
from gramless.study.planning.config import Config
from gramless.study.planning.plan import Job, plan_study
from gramless.study.planning.project import load_project, project_root
from gramless.study.planning.workflow import presentation
from gramless.study.results import COMMIT
from gramless.study.tables import write_table

_STUDY = "peers"
_DRAWING_SECONDS, _CONTEST_SECONDS = 2, 5  # for the time left


def race(setting: Setting, work: Path, *, quiet: bool) -> None:
    """Run the fits that the working folder has no result for, and draw the page there."""
    os.environ[COMMIT] = code_version(project_root())
    with chdir(work):
        config = load_project(setting.configfile, {})
        jobs = plan_study(config, _STUDY)
        waiting = [job for job in jobs if job.runs and not is_done(config.preset, job)]
    steps = {job.path: Step(_STUDY, job.cost.seconds) for job in waiting}
    steps |= dict.fromkeys(setting.contest.names, Step("models", _CONTEST_SECONDS))
    steps["page"] = Step("report", _DRAWING_SECONDS)
    with progress(steps, new_log(work / "logs"), quiet=quiet) as display, chdir(work):
        run_jobs(config, waiting, setting.cores, lambda job: display.finish(job.path))
        _write_page(config, jobs, _contest(setting, display))
        display.finish("page")
    if not quiet:
        summarise_success(display, [work / config.reports / _STUDY], [])


def _contest(setting: Setting, display: Display) -> Advice:
    entries = []
    for name in setting.contest.names:
        entries.append(setting.contest.entry(name, Path("results", "models"), key=os.environ[COMMIT]))
        display.finish(name)
    advice = advise(entries, regression=setting.contest.regression)
    write_text(Path(ADVICE), advice.sentence)
    return advice


def _write_page(config: Config, jobs: list[Job], advice: Advice) -> None:
    project, folder = project_root(), config.reports / _STUDY
    results, traces = collect([job.entry for job in jobs], Path("results", config.preset))
    write_table(results, folder / "results.csv.gz")
    write_table(traces, folder / "traces.csv.gz")
    write_provenance(folder / "provenance.json", project, results["data"].unique())
    shown = json.loads(presentation(config, project, _STUDY))
    write_study(_STUDY, shown | {"advice": advice, "readings": {}}, folder)  # the study's method is for other rows
