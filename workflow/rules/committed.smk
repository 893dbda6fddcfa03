# Targets about the results that are kept in the repository.


rule redraw:
    """Draw reports/workstation again from the results in it. It has no inputs, so nothing is fetched or fitted."""
    log:
        "logs/redraw.log",
    localrule: True
    conda:
        "../envs/gramless.yaml"
    message:
        "Drawing reports/workstation from its results"
    script:
        "../scripts/redraw.py"


rule versus:
    """Compare the jobs that ran here with the committed results, seed by seed."""
    input:
        claims=expand(f"{REPORTS}/{{study}}/claims.csv", study=STUDIES),
        results=lambda wildcards: PLAN.study_results(*STUDIES),
    output:
        f"{REPORTS}/versus.html",
    log:
        f"{LOGS}/versus.log",
    localrule: True
    conda:
        "../envs/gramless.yaml"
    params:
        jobs=lambda wildcards: job_index(PLAN.run.jobs(*STUDIES)),
        folder=lambda wildcards: PLAN.run.results,
        presentation=shown(*STUDIES),
        reference=str(PLAN.config.reference),
        digest=REPORT_DIGEST,
    message:
        "Writing {output}"
    script:
        "../scripts/versus.py"


rule verify:
    """Run a fixed sample of the committed jobs again, and fail if a result differs.

    Its page is no output, since Snakemake would delete that on a failure.
    """
    input:
        lambda wildcards: PLAN.verifying.files(PLAN.sample),
    log:
        "logs/verify.log",
    localrule: True
    conda:
        "../envs/gramless.yaml"
    params:
        jobs=lambda wildcards: job_index(PLAN.sample),
        folder=lambda wildcards: PLAN.verifying.results,
        presentation=lambda wildcards: presentation(PLAN.verifying.config, PROJECT, *PLAN.config.studies),
        reference=str(PLAN.config.reference),
        page=str(PLAN.config.output / "verify.html"),
    message:
        "Writing {params.page}"
    script:
        "../scripts/verify.py"
