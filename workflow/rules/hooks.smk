# What happens around a run. The modules of gramless.study.scheduling give the reasons.
import os
import shutil

from gramless.study.findings.provenance import code_version
from gramless.study.results import COMMIT
from gramless.study.scheduling.announcements import announce
from gramless.study.scheduling.slurm import follow_with_squeue
from gramless.study.scheduling.timers import keep_one_timer

if workflow.is_main_process:
    os.environ[COMMIT] = code_version(HERE)
    announce(
        reports=os.path.abspath(PLAN.reports), studies=PLAN.config.default_studies, known=list(PLAN.config.studies)
    )


def forget_kept_results():
    """They serve the further tries of one run. A later run may want other results under the same names."""
    if ON_CLUSTER:
        shutil.rmtree(PLAN.kept_results, ignore_errors=True)


onstart:
    keep_one_timer(workflow.scheduler)
    follow_with_squeue(workflow.scheduler)
    forget_kept_results()
    announce(steps=PLAN.steps(workflow.dag.needrun_jobs()))


onsuccess:
    forget_kept_results()
