"""What the workflow does once it has been read, and again before its first job."""

import logging
import os
from pathlib import Path
from typing import Any

from gramless.study.errors import StudyError, plain_errors
from gramless.study.findings.provenance import code_version
from gramless.study.methods import library_modules
from gramless.study.planning.workflow import Plan, PlannedFit
from gramless.study.results import COMMIT
from gramless.study.running.kept import forget_kept
from gramless.study.running.server import start_server
from gramless.study.scheduling.guard import unless_snakemake_changed
from gramless.study.scheduling.slurm import follow_with_squeue
from gramless.study.scheduling.timers import keep_one_timer

LIBRARY_PATH = "GRAMLESS_LIBRARY"  # the environment variable by which a conda environment finds this package
_STEPS = ("gramless.study.running.job", "gramless.study.data.prepare")  # the modules that rules hand over
_FETCH_SECONDS = 3  # rough, for the time left in a progress display
_REPORT_SECONDS = 5


def before_planning(workflow: Any, plan: Plan, report_files: list[str]) -> None:
    """Set up the environment and the loggers.

    `report_files` are the outputs of a rule, as Snakemake has registered them.
    """
    with plain_errors():
        if Path(report_files[0]).parent != plan.config.reports:
            raise StudyError("as a module, this workflow takes no `prefix`. The config key `output` moves its report.")
    os.environ[LIBRARY_PATH] = str(Path(__file__).parents[3])
    if workflow.is_main_process:
        os.environ[COMMIT] = code_version(plan.project)
        config = plan.config
        facts = {"reports": config.reports.absolute(), "studies": config.default_studies, "known": list(config.studies)}
        _tell_loggers(f"The preset is {config.preset}.", **facts)


def before_jobs(workflow: Any, plan: Plan) -> None:
    """Adjust the scheduler, announce the jobs, and start the server that runs them."""
    with unless_snakemake_changed("its scheduler may take a core from the fits of a long run"):
        keep_one_timer(workflow.scheduler)
    with unless_snakemake_changed("a job that Slurm has forgotten may be waited for without end"):
        follow_with_squeue(workflow)
    with unless_snakemake_changed("there is no progress display, and each job takes longer to start"):
        jobs = list(workflow.dag.needrun_jobs())
        fits = {job.jobid: plan.fit(job.wildcards) for job in jobs if "spec" in job.rule.params.keys()}  # noqa: SIM118 (no dict)
        steps = {job.jobid: _step(job, fits.get(job.jobid)) for job in jobs}
        _tell_loggers(f"There are {len(fits):,} fits to run.", steps=steps)
        if workflow.dag_settings.forcerun or workflow.dag_settings.forcetargets:
            for fit in fits.values():
                forget_kept(Path(fit.result))
        if workflow.local_exec and not workflow.deployment_settings.deployment_method:
            _serve([fit.job.spec for fit in fits.values() if fit.job.threads == 1])


def uses_conda(workflow: Any) -> bool:
    """Tell whether jobs run in conda environments."""
    with unless_snakemake_changed("jobs run outside any conda environment"):
        return any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
    return False


def _tell_loggers(message: str, **facts: Any) -> None:
    """Log a message. Our logger plugin reads the facts from its record, and any other logger shows the message."""
    logging.getLogger("snakemake.logging").info(message, extra={"gramless": facts})


def _step(job: Any, fit: PlannedFit | None) -> tuple[str, float]:
    """Return the part of the run that a job belongs to, and its core-seconds."""
    if fit:
        return fit.job.labels["study"], fit.job.cost.seconds * fit.job.threads
    return ("data", _FETCH_SECONDS) if "name" in job.wildcards_dict else ("report", _REPORT_SECONDS)


def _serve(specs: list[dict[str, Any]]) -> None:
    if len(specs) > 1:
        solvers = library_modules(spec["solver"] for spec in specs)
        start_server([*_STEPS, *sorted({spec["task"] for spec in specs} | solvers)])
