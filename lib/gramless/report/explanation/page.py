"""One HTML file that needs no other."""

from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from gramless.report.explanation import drawings
from gramless.report.explanation.probing import MAX_COLUMNS, Probe
from gramless.report.explanation.reasons import Reason
from gramless.report.markup import render
from gramless.report.numbers import plain_figure

_DRAWN_IMPORTANCES = 20
_MAX_EFFECTS = 9
_IMPORTANT = 0.01  # of the largest importance


@dataclass(frozen=True)
class Subject:
    """What the page says about the model and its scores."""

    model: str  # the two files' names
    data: str
    kind: str  # of estimator
    target: str
    rows: int
    classes: list[str] | None
    has_probabilities: bool
    dates: list[str]
    baseline: str  # what it always predicts
    scores: list[tuple[str, str, str, int]]  # a measure's name, the model's figure, the baseline's, and the lead's sign
    coverages: list[tuple[float, float, float]]  # promised, found, and the mean width
    reasons: list[Reason]


def explanation_page(subject: Subject, probe: Probe) -> str:
    """Render the page."""
    with matplotlib.rc_context(drawings.STYLE):
        checks = [drawings.as_image(figure) for figure in _checks(subject, probe)]
        columns = _columns(subject, probe) if probe.has_columns else None
        reasons = [(each, drawings.as_image(drawings.contributions(each))) for each in subject.reasons]
    context = {
        "checks": checks,
        "columns": columns,
        "reasons": reasons,
        "sampled": len(probe.truth),
        "most_columns": MAX_COLUMNS,
    }
    return render("explanation.html", subject=subject, figure=plain_figure, **context)


def _checks(subject: Subject, probe: Probe) -> list[Figure]:
    answers, truth = probe.answers, probe.truth
    if subject.classes is None:
        return drawings.residuals(answers[:, 0], truth)
    predicted = answers.argmax(axis=1)
    confusions = drawings.confusions(truth, predicted, subject.classes)
    if not subject.has_probabilities:
        return [confusions]
    if len(subject.classes) == 2:
        return [drawings.calibration(answers[:, 1], truth == 1, drawings.label(subject.classes[1])), confusions]
    return [drawings.calibration(answers.max(axis=1), truth == predicted, "the likeliest class"), confusions]


def _columns(subject: Subject, probe: Probe) -> dict[str, Any]:
    by_errors = subject.classes is not None and not subject.has_probabilities
    loss = "mean squared error" if subject.classes is None else "share of errors" if by_errors else "log-loss"
    found = probe.importances(by_errors=by_errors)
    important = [each.column for each in found[:_MAX_EFFECTS] if each.rise > max(_IMPORTANT * found[0].rise, 0)]
    return {
        "loss": loss,
        "rows": probe.shuffled_rows,
        "importances": found,
        "picture": drawings.as_image(drawings.importances(found[:_DRAWN_IMPORTANCES], loss)),
        "effects": _effects(subject, probe, important) if important else [],
    }


def _effects(subject: Subject, probe: Probe, names: list[str]) -> list[tuple[str, str]]:
    """Return each picture's title and image."""
    effects = []
    for name in names:
        effects += probe.date_effects(name) if name in subject.dates else [probe.effect(name)]
    figures = drawings.effects(effects, subject.classes, _quantity(subject), subject.dates)
    return [(found.column, drawings.as_image(figure)) for found, figure in zip(effects, figures, strict=True)]


def _quantity(subject: Subject) -> str:
    if subject.classes is None:
        return f"Predicted {drawings.label(subject.target, 22)}"
    start = "Probability" if subject.has_probabilities else "Share of predictions"
    return f"{start} of {drawings.label(subject.classes[1], 14)}" if len(subject.classes) == 2 else start
