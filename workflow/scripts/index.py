import json
from pathlib import Path

from gramless.report.overview import write_index
from gramless.study.errors import logged_errors

with logged_errors(snakemake.log[0]):
    write_index(json.loads(snakemake.params.presentation), Path(snakemake.output[0]).parent)
