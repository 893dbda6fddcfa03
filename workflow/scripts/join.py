from pathlib import Path

from gramless.study.errors import logged_errors
from gramless.study.findings.aggregate import join_tables

with logged_errors(snakemake.log[0]):
    join_tables([Path(path) for path in snakemake.input], Path(snakemake.output[0]))
