"""The two template languages. All text is escaped unless it is a `Formula`."""

import re
from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

_LATEX = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", "\n": " "},
    **{"σ": r"$\sigma$", "λ": r"$\lambda$", "α": r"$\alpha$", "γ": r"$\gamma$", "κ": r"$\kappa$"},
    **{"θ": r"$\theta$", "β": r"$\beta$"},
    **{"√": r"$\surd$", "≤": r"$\le$", "≥": r"$\ge$", "−": "$-$", "×": r"$\times$", "–": "--"},
}


@dataclass(frozen=True)
class Formula:
    """Mathematics written by the report itself: letters, digits, ^{...} and \\log."""

    latex: str

    def __html__(self) -> str:
        text = re.sub(r"\^\{(.*?)\}", r"<sup>\1</sup>", self.latex.replace("-", "−"))
        return text.replace("\\log", "log").replace("\\", "")


Text = str | Formula


def latex_text(value: object) -> str:
    if isinstance(value, Formula):
        return f"${value.latex}$"
    return "".join(_LATEX.get(character, character) for character in str(value))


def render(template: str, **context: object) -> str:
    return _environment(template.endswith(".tex")).get_template(template).render(context)


@cache
def _environment(latex: bool) -> Environment:
    environment = Environment(
        loader=PackageLoader("gramless.report"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        autoescape=not latex,
    )
    if not latex:
        return environment
    return environment.overlay("<%", "%>", "<<", ">>", "<#", "#>", finalize=latex_text)
