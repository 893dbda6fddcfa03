"""All studies at once: the scorecard as a page and as Markdown, and one LaTeX document of all exhibits."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from gramless.io.atomic import write_text
from gramless.report.markup import render
from gramless.report.scorecard import RULES, findings, totals
from gramless.study.tables import read_table


def write_index(presentation: dict[str, Any], folder: Path) -> None:
    studies = presentation["studies"].items()
    cards = {name: findings(study, read_table(folder / name / "claims.csv")) for name, study in studies}
    context = presentation | {"cards": cards, "totals": totals(cards), "rules": RULES}
    write_text(folder / "README.md", render("scorecard.md", **context))
    write_text(folder / "report.tex", render("report.tex", **context))
    write_text(folder / "index.html", render("index.html", **context, pdf=_compile(folder)))


def _compile(folder: Path) -> bool:
    """Whether report.pdf was made. A TeX that is absent or lacks a package costs only that."""
    (folder / "report.pdf").unlink(missing_ok=True)
    if not shutil.which("pdflatex"):
        return False
    with tempfile.TemporaryDirectory() as scratch:
        command = ["pdflatex", "-halt-on-error", "-no-shell-escape", f"-output-directory={scratch}", "report.tex"]
        environment = os.environ | {"SOURCE_DATE_EPOCH": "0"}  # the same report then gives the same bytes
        for _ in range(2):  # the widths of a long table settle in the second pass
            done = subprocess.run(command, cwd=folder, env=environment, input=b"", capture_output=True, check=False)
            if done.returncode:
                print(f"report.tex did not compile:\n{done.stdout[-2000:].decode(errors='replace')}", file=sys.stderr)
                return False
        shutil.copyfile(Path(scratch, "report.pdf"), folder / "report.pdf")
    return True
