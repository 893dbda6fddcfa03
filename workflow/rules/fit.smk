def job_of(wildcards):
    return PLAN.jobs[wildcards.job]


# Limits are resources and not params, so that to change one refits nothing.
rule fit:
    input:
        data=lambda wildcards: PLAN.job_data(wildcards.job),
        selection=lambda wildcards: PLAN.job_selection(wildcards.job),
    output:
        f"{PLAN.results}/{{job}}",
    log:
        f"logs/{PLAN.config.preset}/{{job}}.log",
    group:
        lambda wildcards: PLAN.job_batch(wildcards.job, ASK)
    threads: lambda wildcards: job_of(wildcards).threads
    resources:
        **asking(lambda wildcards: job_of(wildcards).cost),
        own_seconds=lambda wildcards, attempt: str(ASK.seconds_allowed(job_of(wildcards).cost, attempt)),
        own_mb=lambda wildcards, attempt: ON_CLUSTER * ASK.memory_mb(job_of(wildcards).cost, attempt, MOST_MB),
        last_try=lambda wildcards, attempt: ASK.is_last_try(attempt),
        turn=1,
    params:
        spec=lambda wildcards: PLAN.job_spec(wildcards.job),
    message:
        "Running {wildcards.job}"
    shell:
        "{PYTHON:q} -m gramless.study.running.job {params.spec:q} {output:q} --selection {input.selection:q} --log {log:q}"
        " --seconds {resources.own_seconds} --megabytes {resources.own_mb} --last-try {resources.last_try} 2> {log:q}"
