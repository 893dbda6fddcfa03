from gramless.study.planning.workflow import presentation

REPORT_DIGEST = folder_digest("gramless.report")


def shown(*studies):
    """As a function, since Snakemake would take braces in a text for wildcards."""
    return lambda wildcards: presentation(PLAN.config, HERE, *studies)


def in_snakemakes_report(file, study):
    viewable = file.endswith((".png", ".html"))
    return report(file, category=study, labels={"exhibit": Path(file).stem}) if viewable else file


for study in PLAN.config.studies:

    # It makes `snakemake mcm` a target.
    rule:
        name:
            study
        input:
            f"{PLAN.reports}/{study}/index.html",
            lambda wildcards, study=study: PLAN.study_results(study),
        message:
            "The report is {input[0]}"

    rule:
        name:
            f"draw_{study}"
        input:
            multiext(f"{PLAN.reports}/{study}/", "results.csv.gz", "traces.csv.gz", "provenance.json"),
        output:
            [in_snakemakes_report(file, study) for file in PLAN.exhibits(study)],
            page=f"{PLAN.reports}/{study}/index.html",
            claims=f"{PLAN.reports}/{study}/claims.csv",
        log:
            f"logs/{PLAN.config.preset}/{study}/report.log",
        retries: RETRIES
        resources:
            **asking_for(lambda wildcards, study=study: PLAN.study_cost(study)),
        params:
            study=study,
            presentation=shown(study),
            digest=REPORT_DIGEST,
        message:
            "Drawing the exhibits of {params.study}"
        script:
            "../scripts/exhibits.py"


# report.pdf is no output, since it needs TeX.
rule index:
    input:
        expand(f"{PLAN.reports}/{{study}}/claims.csv", study=PLAN.config.default_studies),
    output:
        multiext(f"{PLAN.reports}/", "index.html", "README.md", "report.tex"),
    log:
        f"logs/{PLAN.config.preset}/index.log",
    localrule: True
    params:
        presentation=shown(*PLAN.config.default_studies),
        digest=REPORT_DIGEST,
    message:
        "Writing {output}"
    script:
        "../scripts/index.py"
