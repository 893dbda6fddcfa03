"""Fit one method to one split, and score it by the true kernel and through its own features."""

from gramless.solvers.base import Model
from gramless.solvers.models import KernelExpansion
from gramless.study.data.split import Split, load_split
from gramless.study.mcm.protocol import pose, score, true_kernel_model
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec, timed_decision, timed_fit


def run(spec: Spec) -> Outcome:
    """Fit and score the job's split."""
    return fit_and_score(spec, load_split(spec["data"], spec["seed"]))[0]


def fit_and_score(spec: Spec, split: Split) -> tuple[Outcome, Model]:
    """Return a row of results for each way to predict, and the model of the first."""
    problem = pose(split.X, split.y, split.classes, spec["parameters"])
    timed = timed_fit(spec, problem)
    facts = split.sizes() | spec["parameters"] | timed.facts
    models: dict[str, Model] = {"kernel": timed.fit.model}
    if not isinstance(timed.fit.model, KernelExpansion):
        models = {"features": timed.fit.model}
        if len(timed.fit.dual):
            models = {"kernel": true_kernel_model(problem, timed.fit)} | models
    rows = []
    for predictor, model in models.items():
        f, seconds = timed_decision(model, split.X_test)
        scores = score(f, split.y_test, split.classes)
        rows.append({"predictor": predictor, **scores, "predict_seconds": seconds, **facts})
    return Outcome(rows, {"history": timed.history}), next(iter(models.values()))
