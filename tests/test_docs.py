"""The examples in the docs run, their configuration is valid, and their links lead somewhere."""

import inspect
import re
import shlex
import textwrap
from pathlib import Path

import pytest
import yaml
from sklearn.datasets import load_wine
from snakemake.cli import get_argument_parser

import gramless
import quote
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


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", page.read_text(), re.DOTALL)


def run_examples(page):
    """Return how many examples ran."""
    names, ran = {}, 0
    for language, text in blocks(page):
        commands = re.findall(r"^ *gramless (.*)", text, re.MULTILINE)
        if language == "python":
            exec(text, names)
        elif language == "yaml":
            Path("mine.yaml").write_text(textwrap.dedent(text))
            load_config(raw_config(textwrap.dedent(text)), ROOT / "workflow/schemas")
        elif page.name != "configuration.md":  # test_start_from.py runs its command
            for command in commands:
                main(shlex.split(command))
        ran += language in ("python", "yaml") or bool(commands)
    return ran


# own-data.md has a test below, and extending.md tests/workflow/own_method.py. peers.md only calls pip and Snakemake.
RUN_HERE = [page for page in PAGES if blocks(page) and page.stem not in ("own-data", "extending", "peers")]


@pytest.mark.parametrize("page", RUN_HERE, ids=lambda page: page.name)
def test_the_examples_run(page, workdir):
    table = load_wine(as_frame=True).frame.rename(columns={"target": "label"})
    table[::2].to_csv("train.csv", index=False)  # the README leaves these two files to its reader
    table[1::2].to_csv("test.csv", index=False)
    assert run_examples(page)


def test_every_documented_call_of_snakemake_has_known_flags_targets_and_keys():
    """The workflow's tests run these targets, on smaller presets."""
    rules = "".join(path.read_text() for path in [ROOT / "Snakefile", *ROOT.glob("workflow/**/*.smk")])
    rules += (ROOT / "workflow/Snakefile").read_text()
    targets = {*re.findall(r"^ *rule (\w+):", rules, re.MULTILINE), *raw_config()["studies"]}
    texts = (text for page in PAGES for _, text in blocks(page))
    calls = [call for text in texts for call in re.findall(r"^ *snakemake (.*)", text, re.MULTILINE)]
    assert len(calls) > 10
    for call in calls:
        arguments = get_argument_parser().parse_args(shlex.split(call.replace("--cores N", "--cores 2"), comments=True))
        assert set(arguments.targets or []) <= targets, call
        changes = {key: yaml.safe_load(value) for key, value in (pair.split("=") for pair in arguments.config or [])}
        load_config(raw_config(changes | {"mirror": None}), ROOT / "workflow/schemas")


@pytest.mark.parametrize("page", quote.PAGES, ids=lambda page: page.name)
def test_the_quoted_figures_are_those_of_the_committed_results(page):
    text = page.read_text()
    assert quote.PASSAGE.search(text)
    assert quote.refreshed(text) == text, "Run: make reference"


@pytest.mark.parametrize("page", quote.PAGES, ids=lambda page: page.name)
def test_no_time_ratio_or_score_is_typed_by_hand(page):
    typed = quote.PASSAGE.sub("", page.read_text())
    assert re.findall(r"\d[\d.,]* ?(?:%|×|times\b|points?\b|m?s\b|[MG]B\b)", typed) == []


@pytest.mark.parametrize("name", gramless.__all__)
def test_what_we_wrote_of_the_help_fits_in_100_columns(name):
    """`help` indents a class's docstring by 4, and a method's by 8."""
    public = getattr(gramless, name)
    members = [member for key, member in inspect.getmembers(public, inspect.isfunction) if not key.startswith("_")]
    ours = [member for member in members if member.__module__.startswith("gramless")]
    for documented, indent in [(public, 4), *((member, 8) for member in ours)]:
        assert max(map(len, inspect.getdoc(documented).splitlines())) + indent <= 100, documented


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
