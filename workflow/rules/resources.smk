from gramless.study.planning.costs import Cost
from gramless.study.planning.resources import Requests

# Only the Slurm profile limits `turn`. A job that it submits reads this file again, without the profile.
ON_CLUSTER = workflow.remote_exec or "turn" in workflow.global_resources
ASK = Requests(PLAN.config.cluster, ON_CLUSTER * 3, PLAN.config.job_time_limit)

# Without --resources mem_mb=..., a local run keeps within the memory that is free when it starts.
if not ON_CLUSTER and "mem_mb" not in workflow.global_resources:
    workflow.register_resource("mem_mb", ASK.machine_mb())
MOST_MB = ASK.machine_mb() if ON_CLUSTER else workflow.global_resources["mem_mb"].value


# Snakemake 9.27 limits the starts in a second with one more repeating timer for each job that has ended.
# After some hundred jobs they take a core from the fits. No run here comes near that limit.
onstart:
    workflow.scheduler.job_rate_limiter = None


def asking(cost):
    """The resources of a rule, where `cost` is a function of its wildcards."""
    where = {f"slurm_{key}": value for key in ("partition", "account") if (value := PLAN.config.cluster[key])}
    return where | {
        "mem_mb": lambda wildcards, attempt: ASK.memory_mb(cost(wildcards), attempt, MOST_MB),
        "runtime": lambda wildcards, attempt: ASK.minutes(cost(wildcards), attempt),
    }


REPORTING = asking(lambda wildcards: Cost(seconds=120, megabytes=1000 + len(PLAN.jobs) / 2))
