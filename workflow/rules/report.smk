REPORT_DIGEST = folder_digest("gramless.report")

for study in PLAN.config.studies:

    # It makes `snakemake mcm` a target.
    rule:
        name:
            study
        input:
            f"{PLAN.reports}/{study}/index.html",
            PLAN.study_results(study),
        message:
            "The report is {input[0]}"

    rule:
        name:
            f"draw_{study}"
        input:
            f"{PLAN.reports}/{study}/results.csv.gz",
            f"{PLAN.reports}/{study}/traces.csv.gz",
        output:
            PLAN.exhibits(study),
            page=f"{PLAN.reports}/{study}/index.html",
            claims=f"{PLAN.reports}/{study}/claims.csv",
        log:
            f"logs/{PLAN.config.preset}/{study}/report.log",
        resources:
            **REPORTING,
        params:
            study=study,
            presentation=PLAN.presentation(study),
            digest=REPORT_DIGEST,
        message:
            "Drawing the exhibits of {params.study}"
        script:
            "../scripts/exhibits.py"


rule index:
    input:
        expand(f"{PLAN.reports}/{{study}}/claims.csv", study=PLAN.config.default_studies),
    output:
        f"{PLAN.reports}/index.html",
    log:
        f"logs/{PLAN.config.preset}/index.log",
    localrule: True
    params:
        presentation=PLAN.presentation(*PLAN.config.default_studies),
        digest=REPORT_DIGEST,
    message:
        "Writing {output}"
    script:
        "../scripts/index.py"
