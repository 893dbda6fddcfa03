# Targets about reports/workstation/, which is kept in the repository.


# It has no inputs, so that nothing is fetched or fitted to bring the committed results up to date.
rule redraw:
    log:
        "logs/redraw.log",
    localrule: True
    message:
        "Drawing reports/workstation from its results"
    script:
        "../scripts/redraw.py"


rule versus:
    input:
        expand(f"{PLAN.reports}/{{study}}/claims.csv", study=PLAN.config.default_studies),
    output:
        f"{PLAN.reports}/versus.html",
    log:
        f"logs/{PLAN.config.preset}/versus.log",
    localrule: True
    params:
        presentation=shown(*PLAN.config.default_studies),
        project=str(HERE),
        digest=REPORT_DIGEST,
    message:
        "Writing {output}"
    script:
        "../scripts/versus.py"
