from gramless.report.committed import redraw
from gramless.study.errors import logged_errors

with logged_errors(snakemake.log[0]):
    redraw()
