import math

from gramless.study.planning.resources import BATCHES
from gramless.study.scheduling.slurm import run_whole_batches

KEPT = str(PLAN.kept_results)


def data_of(wildcards):
    if workflow.remote_exec:  # here, since Snakemake has no settings yet while it reads this file
        run_whole_batches(workflow, BATCHES)
    return PLAN.job_data(wildcards.job)


def kept_of(wildcards):
    return PLAN.job_kept(wildcards.job, ASK)


def fit_request(wildcards, attempt):
    return ASK.request(PLAN.job(wildcards.job).cost, attempt, MOST_MB, kept_of(wildcards))


def own_milliseconds(wildcards, attempt):
    return math.ceil(1000 * ASK.seconds_allowed(fit_request(wildcards, attempt).minutes))


def own_megabytes(wildcards, attempt):
    return fit_request(wildcards, attempt).megabytes if ON_CLUSTER else 0


# The limits that a job keeps to by itself are resources and not params, so that to change one refits nothing.
# They are whole numbers, since Snakemake refuses a batch whose jobs differ in any other kind of resource.
rule fit:
    input:
        data=data_of,
        selection=lambda wildcards: PLAN.job_selection(wildcards.job),
    output:
        f"{PLAN.results}/{{job}}",
    log:
        f"logs/{PLAN.config.preset}/{{job}}.log",
    retries: RETRIES
    group:
        lambda wildcards: PLAN.job_batch(wildcards.job, ASK)
    threads: lambda wildcards: PLAN.job(wildcards.job).threads
    resources:
        **asking(fit_request),
        own_milliseconds=own_milliseconds,
        own_megabytes=own_megabytes,
        last_try=lambda wildcards, attempt: ASK.is_last_try(attempt),
        in_batch=lambda wildcards: int(kept_of(wildcards) is not None),
        turn=1,
    params:
        spec=lambda wildcards: PLAN.job_spec(wildcards.job),
    message:
        "Running {wildcards.job}"
    shell:
        "{PYTHON:q} -m gramless.study.running.job {params.spec:q} {output:q}"
        " --selection {input.selection:q} --log {log:q}"
        " --milliseconds {resources.own_milliseconds} --megabytes {resources.own_megabytes}"
        " --last-try {resources.last_try} --in-batch {resources.in_batch} --kept {KEPT:q}/{wildcards.job:q}"
        " 2> {log:q}"
