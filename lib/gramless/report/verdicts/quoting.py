"""Fill the figures that a sentence of the config quotes from the cases of its claims.

A quotation such as `{checkerboard.failed.nystrom.values}` ends with what to print. The words before it pick the cases:
a claim, then any of "apart", "passed", "failed", "open", "extreme", and the keys of rows, methods and experiments.
"""

import re
from collections.abc import Callable, Iterable

import pandas as pd

from gramless.report.numbers import count, listed, number
from gramless.report.verdicts.claim import CASE_WORDS, Claim

_OUTCOMES = {word: outcome for outcome, word in CASE_WORDS.items()}


def _span(values: pd.Series, shown: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys(map(shown, (values.min(), values.max()))))


def _names(names: Iterable[str]) -> str:
    return listed(dict.fromkeys(names))


_FIELDS: dict[str, Callable[[Claim, pd.DataFrame], str]] = {
    "count": lambda _, cases: count(len(cases)),
    "data": lambda claim, cases: _names(map(claim.data, cases.to_dict("records"))),
    "methods": lambda claim, cases: _names(map(claim.method, cases["method"])),
    "places": lambda claim, cases: _names(map(claim.place, cases.to_dict("records"))),
    "sizes": lambda _, cases: _span(cases["sweep"], count),
    "ours": lambda claim, cases: _span(cases["ours"], claim.score),
    "references": lambda claim, cases: _span(cases["reference"], claim.score),
    "values": lambda claim, cases: _span(cases["value"], claim.value),
    "distances": lambda claim, cases: _span(cases["value"].abs(), claim.value),
    "inverses": lambda _, cases: _span(1 / cases["value"], number),
}
_QUOTATION = re.compile(rf"\{{([\w.-]+)\.({'|'.join(_FIELDS)})\}}")


def filled(text: str, claims: dict[str, Claim]) -> str:
    """Return the text with its figures, or "" if it quotes cases that do not exist, since it is then out of date."""
    for quotation in _QUOTATION.finditer(text):
        key, *words = quotation[1].split(".")
        if key not in claims or (cases := _picked(claims[key], words)).empty:
            return ""
        text = text.replace(quotation[0], _FIELDS[quotation[2]](claims[key], cases))
    return text


def _picked(claim: Claim, words: list[str]) -> pd.DataFrame:
    """Start from the cases behind the claim's first verdict, or with "apart" from those that are counted apart."""
    verdicts = [verdict for verdict in claim.verdicts if verdict.is_apart or "apart" not in words]
    cases = verdicts[0].cases.dropna(subset="value") if verdicts else claim.cases[:0]
    for word in words:
        if word in _OUTCOMES:
            cases = cases[cases["verdict"] == _OUTCOMES[word]]
        elif word == "extreme":
            cases = claim.extreme(cases)
        elif word != "apart":
            keys = cases[["experiment", "row", "method"]].eq(word).any(axis=1)
            cases = cases[keys | (cases["sweep"].map("{:.0f}".format) == word)]
    return cases
