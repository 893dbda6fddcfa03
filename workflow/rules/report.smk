for study, entry in PLAN.config.studies.items():

    rule:
        """Run one study, and write its page."""
        name:
            study
        input:
            page=f"{REPORTS}/{study}/index.html",
            results=lambda wildcards, study=study: PLAN.study_results(study),
        message:
            "The report is {input.page}"

    rule:
        """Draw a study's tables and figures, and judge its claims."""
        name:
            f"draw_{study}"
        input:
            multiext(f"{REPORTS}/{study}/", "results.csv.gz", "traces.csv.gz", "provenance.json"),
        output:
            exhibit_outputs(study),
            captions=[caption_file(study, exhibit) for exhibit in entry["exhibits"]],
            page=f"{REPORTS}/{study}/index.html",
            claims=f"{REPORTS}/{study}/claims.csv",
            section=f"{REPORTS}/{study}/article.tex",
        log:
            f"{LOGS}/{study}/report.log",
        priority: BEFORE_FITS
        retries: RETRIES
        conda:
            "../envs/gramless.yaml"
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


rule index:
    """Write the summary, the scorecard and the article. report.pdf is no output, since it needs TeX."""
    input:
        expand(f"{REPORTS}/{{study}}/claims.csv", study=STUDIES),
    output:
        multiext(f"{REPORTS}/", "index.html", "README.md", "report.tex"),
    log:
        f"{LOGS}/index.log",
    localrule: True
    conda:
        "../envs/gramless.yaml"
    params:
        presentation=shown(*STUDIES),
        digest=REPORT_DIGEST,
    message:
        "Writing {output}"
    script:
        "../scripts/index.py"
