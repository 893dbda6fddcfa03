# What jobs ask of a cluster, or of this machine.
from gramless.study.planning.resources import BATCHES, Request, Requests
from gramless.study.scheduling.slurm import run_whole_batches

# Only the Slurm profile limits `turn`. A job that it submits reads this file again, without the profile.
ON_CLUSTER = workflow.remote_exec or "turn" in workflow.global_resources
TRIES = PLAN.config.cluster["tries"] if ON_CLUSTER else 0
ASK = Requests(PLAN.config.cluster, TRIES, PLAN.config.job_time_limit)

# None leaves it to --retries, which is 0 in a submitted job: a further try needs a new submission.
RETRIES = TRIES - 1 if ON_CLUSTER and workflow.is_main_process else None

# A batch's jobs take turns on their node, as the profile has budgeted them.
if workflow.remote_exec:
    workflow.register_resource("turn", 1)

# Without --resources mem_mb=..., a local run keeps within the memory that is free when it starts.
if not ON_CLUSTER and "mem_mb" not in workflow.global_resources:
    workflow.register_resource("mem_mb", ASK.machine_mb())
MAX_MB = ASK.machine_mb() if ON_CLUSTER else workflow.global_resources["mem_mb"].value

BEFORE_FITS = 100  # a priority above that of any fit, for the steps before and after them


def asking(request):
    """Make the resources of a rule, where `request` is a function of its wildcards and the number of the try."""
    resources = {
        "mem_mb": lambda wildcards, attempt: request(wildcards, attempt).megabytes,
        "runtime": lambda wildcards, attempt: request(wildcards, attempt).minutes,
    }
    for key in ("partition", "account"):
        if PLAN.config.cluster[key]:
            resources[f"slurm_{key}"] = PLAN.config.cluster[key]
    return resources


def asking_for(cost):
    """Do the same, where `cost` is a function of the wildcards."""
    return asking(lambda wildcards, attempt: ASK.request(cost(wildcards), attempt, MAX_MB))


def fit_request(wildcards, attempt):
    fit = PLAN.fit(wildcards)
    return ASK.request(fit.job.cost, attempt, MAX_MB, fit.kept if ON_CLUSTER else None)


def fit_limits(wildcards, resources):
    """List a fit's options for its limits. They derive from its resources, so to change one refits nothing."""
    return ASK.limits(Request(resources.runtime, resources.mem_mb), resources.attempt)


def fit_batch(wildcards):
    """Name a short fit's group. One that others wait for goes alone, or it would hold them all in its batch."""
    fit = PLAN.fit(wildcards)
    return None if fit.is_awaited else ASK.batch(fit.job.cost, fit.job.threads)


def fit_priority(wildcards):
    """Begin with the study that has the most exhibits, so that it is drawn while others are still fitting."""
    return len(PLAN.config.studies.get(wildcards.study, {}).get("exhibits", []))


def fit_data(wildcards):
    if workflow.remote_exec:  # here, since Snakemake has no settings yet while it reads this file
        run_whole_batches(workflow, BATCHES)
    return PLAN.fit(wildcards).data
