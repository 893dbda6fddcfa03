rule aggregate:
    """Collect a study's results into two tidy tables, with a line for each job that did not run."""
    input:
        lambda wildcards: PLAN.study_results(wildcards.study),
    output:
        results=f"{REPORTS}/{{study}}/results.csv.gz",
        traces=f"{REPORTS}/{{study}}/traces.csv.gz",
        provenance=f"{REPORTS}/{{study}}/provenance.json",
    log:
        f"{LOGS}/{{study}}/aggregate.log",
    wildcard_constraints:
        study="|".join(PLAN.config.studies),
    priority: BEFORE_FITS
    retries: RETRIES
    conda:
        "../envs/gramless.yaml"
    resources:
        **asking_for(lambda wildcards: PLAN.study_cost(wildcards.study)),
    params:
        jobs=lambda wildcards: job_index(PLAN.run.jobs(wildcards.study)),
        folder=lambda wildcards: PLAN.run.results,
        earlier=lambda wildcards: PLAN.earlier_copy(wildcards.study),
        earlier_digest=lambda wildcards: PLAN.earlier_digest(wildcards.study),
        project=str(PROJECT),
        digest=code_digest("gramless.study.findings.aggregate", "gramless.study.findings.provenance"),
    message:
        "Collecting the results of {wildcards.study}"
    script:
        "../scripts/aggregate.py"


rule join:
    """Stack the studies' tables of results into one."""
    input:
        expand(f"{REPORTS}/{{study}}/results.csv.gz", study=STUDIES),
    output:
        f"{REPORTS}/results.csv.gz",
    log:
        f"{LOGS}/join.log",
    localrule: True
    conda:
        "../envs/gramless.yaml"
    message:
        "Joining the studies' results"
    script:
        "../scripts/join.py"
