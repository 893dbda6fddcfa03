import json
from pathlib import Path

from gramless.report.committed import write_versus
from gramless.study.errors import logged_errors

with logged_errors(snakemake.log[0]):
    write_versus(json.loads(snakemake.params.presentation), Path(snakemake.params.project), Path(snakemake.output[0]))
