"""The examples in the docs run, their configuration is valid, and their links lead somewhere."""

import re
import shlex
import textwrap
from pathlib import Path

import pytest

from gramless.cli.main import main
from gramless.study.planning.config import load_config
from gramless.study.tables import read_table
from reference import ROOT, raw_config

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
ONLY_WINE = """
mcm:
  exhibits: [table3]
  methods: {rrls: null, scrf: null, ls-rff: null}
  presets:
    quick:
      experiments:
        small: {seeds: 1, rows: {ionosphere: null, usps: null, titanic: null, banana: null}}
        boundary: null
        large: null
        checkerboard: null
        multiclass: null
        shuffled: null
        growth: null
        growth-exact: null
"""


def run_examples(page):
    names = {}
    for language, text in re.findall(r"```(\w+)\n(.*?)```", page.read_text(), re.DOTALL):
        if language == "python":
            exec(text, names)
        elif language == "yaml":
            Path("mine.yaml").write_text(textwrap.dedent(text))
            load_config(raw_config(textwrap.dedent(text)), ROOT / "workflow/schemas")
        # The README's file names are placeholders. test_start_from.py runs the command of configuration.md.
        elif page.name not in ("README.md", "configuration.md"):
            for command in re.findall(r"^ *gramless (.*)", text, re.MULTILINE):
                main(shlex.split(command))


# Each page that is left out has a test of its own, here or among the workflow's.
@pytest.mark.parametrize("page", [p for p in PAGES if p.stem not in ("own-data", "extending")], ids=lambda p: p.name)
def test_the_examples_run(page, workdir):
    run_examples(page)


def test_the_page_on_own_data_from_a_file_to_a_study(workdir):
    run_examples(ROOT / "docs/own-data.md")
    compared = read_table(workdir / "comparison/results.csv.gz").query("status == 'ok'")
    assert compared.set_index("method")["accuracy"][["auto", "auto-svm", "libsvm"]].min() > 90
    full = compared.query("sweep == 133").set_index("method")["log_loss"]
    assert full["nystrom"] == pytest.approx(full["nystroem-cg"], rel=0.02)  # one softmax on all rows, both
    Path("mine.yaml").write_text(Path("mine.yaml").read_text() + ONLY_WINE)
    main(["reproduce", "--study", "mcm", "--configfile", "mine.yaml"])
    results = read_table(workdir / "reports/quick/results.csv.gz").query("row == 'wine' and task != 'select'")
    assert results.set_index("method")["accuracy"][["exact", "auto"]].min() > 85


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings]
            assert anchor in anchors + re.findall(r'<a id="(.*?)">', linked.read_text())
