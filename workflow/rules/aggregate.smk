wildcard_constraints:
    study="|".join(PLAN.config.studies),


rule aggregate:
    input:
        lambda wildcards: PLAN.study_results(wildcards.study),
    output:
        results=f"{PLAN.reports}/{{study}}/results.csv.gz",
        traces=f"{PLAN.reports}/{{study}}/traces.csv.gz",
        provenance=f"{PLAN.reports}/{{study}}/provenance.json",
    log:
        f"logs/{PLAN.config.preset}/{{study}}/aggregate.log",
    retries: RETRIES
    resources:
        **asking_for(lambda wildcards: PLAN.study_cost(wildcards.study)),
    params:
        jobs=lambda wildcards: PLAN.study_index(wildcards.study),
        folder=PLAN.results,
        earlier=lambda wildcards: PLAN.earlier_copy(wildcards.study),
        earlier_digest=lambda wildcards: PLAN.earlier_digest(wildcards.study),
        project=str(HERE),
        digest=code_digest("gramless.study.findings.aggregate", "gramless.study.findings.provenance"),
    message:
        "Collecting the results of {wildcards.study}"
    script:
        "../scripts/aggregate.py"


rule join:
    input:
        expand(f"{PLAN.reports}/{{study}}/results.csv.gz", study=PLAN.config.default_studies),
    output:
        f"{PLAN.reports}/results.csv.gz",
    log:
        f"logs/{PLAN.config.preset}/join.log",
    localrule: True
    message:
        "Joining the studies' results"
    script:
        "../scripts/join.py"
