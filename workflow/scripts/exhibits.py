import json
from pathlib import Path

from gramless.report.pages import write_study
from gramless.study.errors import logged_errors

with logged_errors(snakemake.log[0]):
    write_study(snakemake.params.study, json.loads(snakemake.params.presentation), Path(snakemake.output.page).parent)
