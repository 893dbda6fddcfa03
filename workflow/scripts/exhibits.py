import gc
import json
import re
from pathlib import Path

from gramless.io.atomic import write_text
from gramless.report.pages import write_study
from gramless.study.errors import logged_errors

gc.disable()  # The figures live until the end, and to search them for garbage would take a fifth of the time.

with logged_errors(snakemake.log[0]):
    shown, folder = json.loads(snakemake.params.presentation), Path(snakemake.output.page).parent
    captions = write_study(snakemake.params.study, shown, folder)
    for file in map(Path, snakemake.output.captions):
        # Snakemake reads a caption as a Jinja template of reStructuredText. The backslashes keep it text in both.
        write_text(file, re.sub(r"[^\w\s]|_", r"\\\g<0>", " ".join(captions[file.stem].split())))
