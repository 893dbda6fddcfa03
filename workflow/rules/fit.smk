ROW = "{preset}/{study}/{experiment}/{row}/{data}"
PARTS = dict.fromkeys(["preset", "study", "experiment", "row", "data", "method"], "[^/]+")


rule fit:
    """Fit one method to one data set with one seed, and score it. `sweep` is a swept value and a slash, or empty."""
    input:
        data=fit_data,
        selection=lambda wildcards: PLAN.fit(wildcards).selection,
    output:
        f"results/{ROW}/{{method}}/{{sweep}}seed{{seed}}.json",
    log:
        f"logs/{ROW}/{{method}}/{{sweep}}seed{{seed}}.json.log",
    wildcard_constraints:
        **PARTS,
        sweep="([^/]+/)?",
        seed="[^/]*",
    priority: fit_priority
    retries: RETRIES
    group:
        fit_batch
    conda:
        "../envs/gramless.yaml"
    threads: lambda wildcards: PLAN.fit(wildcards).job.threads
    resources:
        **asking(fit_request),
        attempt=lambda wildcards, attempt: attempt,
        turn=1,
    params:
        run_module=run_module,
        spec=lambda wildcards: as_json(PLAN.fit(wildcards).job.spec),
        limits=fit_limits,
    message:
        "Running {wildcards.study}/{wildcards.experiment}/{wildcards.row}/{wildcards.data}/{wildcards.method}/"
        "{wildcards.sweep}seed{wildcards.seed}.json"
    shell:
        "{params.run_module:q} gramless.study.running.job {params.spec:q} {output:q}"
        " --selection {input.selection:q} --log {log:q} {params.limits:q} 2> {log:q}"


# Choose a row's parameters by cross-validation within its training rows. `seed` is empty for the first split.
use rule fit as select with:
    output:
        f"results/{ROW}/selection{{seed}}.json",
    log:
        f"logs/{ROW}/selection{{seed}}.json.log",
    message:
        "Running {wildcards.study}/{wildcards.experiment}/{wildcards.row}/{wildcards.data}/selection{wildcards.seed}.json"
