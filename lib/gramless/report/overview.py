"""All studies at once: the summary and the scorecard as a page and as Markdown, and the article."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from gramless.io.atomic import write_text
from gramless.report.article.picture import CAPTION, main_claims
from gramless.report.markup import render
from gramless.report.style import save_figure, study_style
from gramless.report.verdicts.claim import Claim, claims_of
from gramless.report.verdicts.prose import APART_NOTE, abstract, summary
from gramless.report.verdicts.scorecard import RULES, scorecard, totals
from gramless.study.findings.cases import read_cases
from gramless.study.findings.verdicts import VERDICTS


def write_index(presentation: dict[str, Any], folder: Path) -> None:
    """Write the front page, the scorecard and the article, from the studies' folders."""
    studies = presentation["studies"]
    claims = {name: claims_of(study, read_cases(folder / name / "claims.csv")) for name, study in studies.items()}
    papers = {name: study for name, study in studies.items() if "paper" in study}
    context = presentation | {
        "papers": papers,
        "abstract": abstract(papers, claims),
        "totals": totals(papers, claims),
        "picture": CAPTION if _draw_picture(papers, claims, folder / "summary") else "",
        "summaries": {name: summary(study, claims[name]) for name, study in papers.items()},
        "apart_note": APART_NOTE,
        "cards": {name: scorecard(own) for name, own in claims.items()},
        "rules": RULES,
    }
    sections = papers or studies  # the article is about the papers, if the run has any
    article = {
        "sections": sections,
        "references": sorted({entry for study in sections.values() for entry in study.get("references", [])}),
        "credits": _credits(presentation["datasets"], [folder / name for name in sections]),
    }
    write_text(folder / "README.md", render("scorecard.md", **context))
    write_text(folder / "report.tex", render("report.tex", **context, **article))
    write_text(folder / "index.html", render("index.html", **context, pdf=_compile(folder)))


def _draw_picture(papers: dict[str, Any], claims: dict[str, dict[str, Claim]], stem: Path) -> bool:
    """Return whether any paper has a main claim with a verdict."""
    main = (claims[name].get(study.get("introduction", {}).get("claim")) for name, study in papers.items())
    judged = [claim for claim in main if claim and claim.verdicts[0].outcome in VERDICTS]
    if judged:
        with study_style([]):
            save_figure(main_claims(judged), stem)
    return bool(judged)


def _credits(datasets: dict[str, Any], folders: list[Path]) -> dict[str, list[str]]:
    """Return the titles of the data sets that were read, under each credit."""
    titles: dict[str, list[str]] = {}
    used = (json.loads((folder / "provenance.json").read_bytes())["data"] for folder in folders)
    for name in dict.fromkeys(name for files in used for name in files if files[name]):
        titles.setdefault(datasets[name]["credit"], []).append(datasets[name]["title"])
    return titles


def _compile(folder: Path) -> bool:
    """Make report.pdf, and tell whether that worked. A TeX that is absent or lacks a package costs only that file."""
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
