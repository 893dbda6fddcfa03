import pandas as pd
import pytest

from gramless.report.exhibits import Block, Column, Table, best_marked
from gramless.report.markup import Formula, from_markdown, markdown_text, render
from gramless.report.numbers import mean_and_spread, number

TEXT = r"<b>&_50%$\input{x}"
TABLE = Table(
    TEXT, [Column(TEXT), Column("a", TEXT), Column("b")], [Block([TEXT], [[TEXT, Formula("2^{-7}")]])], [TEXT]
)
CONTEXT = {"exhibit": TABLE, "key": "table1", "title": "Table 1", "name": "s", "study": {"title": "S"}}


def test_text_stays_text_in_html():
    page = render("table.html", **CONTEXT)
    assert page.count("&lt;b&gt;&amp;_50%") == 6
    assert "2<sup>−7</sup>" in page


def test_text_stays_text_in_latex():
    source = render("table.tex", **CONTEXT)
    assert source.count(r"\textless{}b\textgreater{}\&\_50\%\$\textbackslash{}input\{x\}") == 6
    assert "$2^{-7}$" in source


@pytest.mark.parametrize(
    ("value", "metric", "text"),
    [
        (90.126, "accuracy", "90.13"),
        (-0.001, "auc", "0.00"),
        (1234.5, "", "1,234"),
        (0.01234, "", "0.0123"),
        (0.9999, "", "1.00"),
        (2e-9, "", "2.0e−09"),
        (float("nan"), "", "–"),
    ],
)
def test_numbers(value, metric, text):
    assert number(value, metric) == text


def test_one_seed_shows_no_deviation():
    assert mean_and_spread(pd.Series([90.0, 92.0]), "accuracy") == "91.00 (1.41)"
    assert mean_and_spread(pd.Series([90.0]), "accuracy") == "90.00"


def test_text_stays_text_in_markdown():
    text = "a|b <i>*c*</i> [d](e)\n&amp; `f`"
    page = from_markdown(f"# Title\n## Part\n| x |\n|---|\n| {markdown_text(text)} |\n\n[a link](gone.md) <b>")
    assert "<td>a|b &lt;i&gt;*c*&lt;/i&gt; [d](e) &amp;amp; `f`</td>" in page
    assert "<p>a link &lt;b&gt;</p>" in page
    assert page.startswith("<h3>Part</h3>")


def test_the_best_entries_are_bold_and_a_companion_follows_its_table():
    cells = best_marked(["1,200 (3)", "9.50", "not run", "9.50 (0.10)"], min)
    table = Table("c", [Column("x")] * 5, [Block(["r"], [cells])], companions=[Table("empty", [], []), TABLE])
    page, source = (render(f"table.{suffix}", **CONTEXT | {"exhibit": table}) for suffix in ("html", "tex"))
    assert [cell in page for cell in ("<b>9.50</b>", "<b>9.50 (0.10)</b>", "<b>1,200")] == [True, True, False]
    assert source.count(r"\textbf{9.50") == 2
    assert "Table 1a" in page
    assert "Table 1b" not in page
    assert r"\renewcommand{\thetable}{1a}" in source
