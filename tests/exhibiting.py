"""The committed results and their presentation, for tests that change them."""

import json
import subprocess

from gramless.study.planning.config import REFERENCE, load_config
from gramless.study.planning.workflow import presentation
from gramless.study.tables import read_table
from reference import ROOT, SCHEMAS, raw_config

STORED = ROOT / REFERENCE


def presented(*studies):
    config = load_config(raw_config({"preset": "workstation"}), SCHEMAS)
    return json.loads(presentation(config, ROOT, *studies))


def stored(study, table="results"):
    return read_table(STORED / study / f"{table}.csv.gz")


def assert_compiles(tabulars, folder):
    body = "\n\n".join(rf"\input{{{path}}}" for path in tabulars)
    preamble = r"\documentclass{article}\usepackage{booktabs,xcolor}"
    (folder / "paper.tex").write_text(rf"{preamble}\begin{{document}}{body}\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    done = subprocess.run(command, cwd=folder, input="", capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
