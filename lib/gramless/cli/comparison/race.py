"""The fits of a comparison, and its page."""

import json
import os
from pathlib import Path

from gramless.cli.compare import ADVICE
from gramless.cli.comparison.setting import Setting
from gramless.io.atomic import write_text
from gramless.report.advice import advise
from gramless.report.pages import write_study
from gramless.study.findings.aggregate import collect
from gramless.study.findings.provenance import code_version, write_provenance
from gramless.study.planning.plan import plan_study
from gramless.study.planning.project import load_project, project_root
from gramless.study.planning.workflow import presentation
from gramless.study.results import COMMIT
from gramless.study.running.direct import is_done, run_jobs
from gramless.study.scheduling.announcements import announce
from gramless.study.tables import write_table

_STUDY = "peers"
_DRAWING_SECONDS, _CONTEST_SECONDS = 2, 5  # for the time left


def race(setting: Setting) -> None:
    """In the working folder."""
    config = load_project(setting.configfile, {})
    project = project_root()
    os.environ[COMMIT] = code_version(project)
    jobs = plan_study(config, _STUDY)
    waiting = [job for job in jobs if job.runs and not is_done(config.preset, job)]
    reports = Path("reports", config.preset).resolve()
    announce(reports=str(reports), studies=[_STUDY], known=[])
    steps = {job.path: (_STUDY, job.cost.seconds) for job in waiting}
    steps |= dict.fromkeys(setting.contest.names, ("models", _CONTEST_SECONDS))
    announce(steps=steps | {"page": ("report", _DRAWING_SECONDS)})

    run_jobs(config, waiting, setting.cores, lambda job: announce(finished=job.path))

    entries = []
    for name in setting.contest.names:
        entries.append(setting.contest.entry(name, Path("results", "models"), key=os.environ[COMMIT]))
        announce(finished=name)
    advice = advise(entries, regression=setting.contest.regression)
    write_text(Path(ADVICE), advice.sentence)

    folder = reports / _STUDY
    results, traces = collect([job.entry for job in jobs], Path("results", config.preset))
    write_table(results, folder / "results.csv.gz")
    write_table(traces, folder / "traces.csv.gz")
    write_provenance(folder / "provenance.json", project, results["data"].unique())
    shown = json.loads(presentation(config, project, _STUDY))
    write_study(_STUDY, shown | {"advice": advice, "readings": {}}, folder)  # the study's method is for other rows
    announce(finished="page")
