"""The template languages. All text is escaped unless it is a `Formula`."""

import re
from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode
from markupsafe import Markup

_LATEX = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", "\n": " "},
    **{"σ": r"$\sigma$", "λ": r"$\lambda$", "α": r"$\alpha$", "γ": r"$\gamma$", "κ": r"$\kappa$"},
    **{"θ": r"$\theta$", "β": r"$\beta$", "μ": r"$\mu$", "Σ": r"$\Sigma$", "ᵢ": "$_i$", "†": r"$^\dagger$"},
    **{"±": r"$\pm$", "≈": r"$\approx$", "³": "$^3$"},
    **{"√": r"$\surd$", "≤": r"$\le$", "≥": r"$\ge$", "−": "$-$", "×": r"$\times$", "–": "--"},
    **{"“": "``", "”": "''", "²": "$^2$", "₀": "$_0$"},
}


@dataclass(frozen=True)
class Formula:
    """Mathematics written by the report itself: letters, digits, ^{...}, \\mbox{...} and \\log."""

    latex: str

    def __html__(self) -> str:
        text = re.sub(r"\^\{(.*?)\}", r"<sup>\1</sup>", self.latex.replace("-", "−"))
        text = re.sub(r"\\mbox\{(.*?)\}", r"\1", text)
        return text.replace("\\log", "log").replace("\\", "")


@dataclass(frozen=True)
class Best:
    """The best entry among its neighbours, which is set in bold."""

    text: str

    def __html__(self) -> str:
        return Markup("<b>{}</b>").format(self.text)


Text = str | Formula | Best


def latex_text(value: object) -> str:
    """Escape a value for LaTeX."""
    if isinstance(value, Formula):
        return f"${value.latex}$"
    if isinstance(value, Best):
        return rf"\textbf{{{latex_text(value.text)}}}"
    return "".join(_LATEX.get(character, character) for character in str(value))


def markdown_text(value: object) -> str:
    """Escape a value for Markdown, on one line."""
    return re.sub(r"[\\`*_<>\[\]|&#$~!]", r"\\\g<0>", " ".join(str(value).split()))


def from_markdown(page: str) -> Markup:
    """Render the sections of a page of the docs, one level down and without its links, which would lead nowhere."""
    sections = re.sub(r"^#", "##", "".join(page.partition("\n## ")[1:]), flags=re.MULTILINE)
    html = MarkdownIt("js-default").render(sections)  # this preset escapes HTML, and has tables
    html = html.replace("<table>", '<div class="scroll"><table class="prose">').replace("</table>", "</table></div>")
    return Markup(re.sub(r"</?a\b[^>]*>", "", html))


def passages(page: str, heading: str) -> list[str | list[str]]:
    """Return the paragraphs and the lists under one heading of a page of the docs, as plain text."""
    section = page.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    blocks = SyntaxTreeNode(MarkdownIt("js-default").parse(section)).children
    return [
        [_plain(item) for item in block.children] if block.type == "bullet_list" else _plain(block)
        for block in blocks
        if block.type in ("bullet_list", "paragraph")
    ]


def _plain(node: SyntaxTreeNode) -> str:
    leaves = (leaf for leaf in node.walk() if not leaf.children)
    return "".join(" " if leaf.type == "softbreak" else leaf.content for leaf in leaves)


def render(template: str, **context: object) -> str:
    """Fill a template, with the escaping that its suffix calls for."""
    return _environment(template.rpartition(".")[2]).get_template(template).render(context)


@cache
def _environment(language: str) -> Environment:
    environment = Environment(
        loader=PackageLoader("gramless.report"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        autoescape=language == "html",
    )
    if language != "tex":
        return environment if language == "html" else environment.overlay(finalize=markdown_text)
    return environment.overlay("<%", "%>", "<<", ">>", "<#", "#>", finalize=latex_text)
