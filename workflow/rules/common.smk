# Names and functions that the rule files share.
import os
import sys
from pathlib import Path

from gramless.study.planning.costs import preparation_cost
from gramless.study.planning.digest import code_digest, folder_digest
from gramless.study.planning.project import plain_interpreter
from gramless.study.planning.workflow import as_json, job_index, presentation
from gramless.study.running import handover
from gramless.study.scheduling.hooks import uses_conda

STUDIES = PLAN.config.default_studies
REPORTS = str(PLAN.config.reports)
LOGS = f"logs/{PLAN.config.preset}"
REPORT_DIGEST = folder_digest("gramless.report")

PYTHON, sys.executable = sys.executable, plain_interpreter()  # Snakemake starts scripts with the second


def untracked(function):
    """Make a param of a function of the wildcards, such that a change in its value reruns nothing.

    Snakemake does not track a param that may derive from the job's output.
    """
    return lambda wildcards, output: function(wildcards)


@untracked
def python(wildcards):
    return "python" if uses_conda(workflow) else PYTHON


@untracked
def run_module(wildcards):
    """List the words of a command like `python -m`, which saves the time that the libraries take to load."""
    return [python(wildcards, None), "-IS", handover.__file__]


def shown(*studies):
    """Make a param of what the report shows. As plain text, its braces would be taken for wildcards."""
    return lambda wildcards: presentation(PLAN.config, PROJECT, *studies)


def caption_file(study, exhibit):
    return f"{PLAN.run.results}/captions/{study}/{exhibit}.rst"


def exhibit_outputs(study):
    """List the files of a study's exhibits. Those that a browser shows go into `snakemake --report`."""
    outputs = []
    for exhibit in PLAN.config.studies[study]["exhibits"]:
        entry = {"caption": os.path.abspath(caption_file(study, exhibit)), "category": study}
        for file in PLAN.exhibit_files(study, exhibit):
            is_shown = file.endswith((".png", ".html"))
            outputs.append(report(file, labels={"exhibit": exhibit}, **entry) if is_shown else file)
    return outputs
