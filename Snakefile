import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.19")

from gramless.study.planning.digest import code_digest, folder_digest
from gramless.study.planning.project import plain_interpreter
from gramless.study.planning.workflow import Plan

HERE = Path(workflow.basedir)

for file in sorted(HERE.glob("config/**/*.yaml")):

    configfile: str(file)


PLAN = Plan.make(config, HERE / "workflow" / "schemas")
PYTHON, sys.executable = sys.executable, plain_interpreter()  # Snakemake starts scripts with the second


rule all:
    default_target: True
    input:
        f"{PLAN.reports}/index.html",
        f"{PLAN.reports}/results.csv.gz",
        # Snakemake would not miss a deleted result while the report is newer than the rest.
        lambda wildcards: [path for study in PLAN.config.default_studies for path in PLAN.study_results(study)],
    message:
        f"The report is {PLAN.reports}/index.html"


include: "workflow/rules/resources.smk"
include: "workflow/rules/hooks.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/aggregate.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/committed.smk"
