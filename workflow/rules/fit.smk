rule fit:
    input:
        data=lambda wildcards: PLAN.job_data(wildcards.job),
        selection=lambda wildcards: PLAN.job_selection(wildcards.job),
    output:
        f"{PLAN.results}/{{job}}",
    log:
        f"logs/{PLAN.config.preset}/{{job}}.log",
    threads: lambda wildcards: PLAN.jobs[wildcards.job].threads
    params:
        spec=lambda wildcards: PLAN.job_spec(wildcards.job),
    message:
        "Running {wildcards.job}"
    shell:
        "{PYTHON:q} -m gramless.study.job {params.spec:q} {output:q} --selection {input.selection:q} 2> {log:q}"
