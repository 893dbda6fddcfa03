from gramless.study.planning.resources import Requests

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
MOST_MB = ASK.machine_mb() if ON_CLUSTER else workflow.global_resources["mem_mb"].value


def asking(request):
    """The resources of a rule, where `request` is a function of its wildcards and the number of the try."""
    resources = {
        "mem_mb": lambda wildcards, attempt: request(wildcards, attempt).megabytes,
        "runtime": lambda wildcards, attempt: request(wildcards, attempt).minutes,
    }
    for key in ("partition", "account"):
        if PLAN.config.cluster[key]:
            resources[f"slurm_{key}"] = PLAN.config.cluster[key]
    return resources


def asking_for(cost):
    """The same, where `cost` is a function of the wildcards."""
    return asking(lambda wildcards, attempt: ASK.request(cost(wildcards), attempt, MOST_MB))
