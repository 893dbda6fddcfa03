"""gramless predict"""

from argparse import Namespace
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from gramless.arrays import Array
from gramless.cli import common
from gramless.cli.applying import Batch, Predictor, count_targets, predictions_of
from gramless.columns.frames import Cells, as_text
from gramless.io.destination import STANDARD_OUTPUT
from gramless.io.tables.options import TableError
from gramless.io.tables.writing import table_writer


class _Addition(NamedTuple):
    """Columns that follow the prediction and the probabilities."""

    names: list[str]
    values: Callable[[Any], Array]


def run(options: Namespace) -> None:
    """Write a model's predictions for a table."""
    output = options.output or STANDARD_OUTPUT
    common.require_output(output, options.data, options.model)
    tell = common.teller(options)
    model = Predictor(options)
    additions = _additions(model, options)
    results = _result_names(model.estimator, options.proba) + [name for each in additions for name in each.names]
    rows = 0
    with model.table() as source:
        kept = list(dict.fromkeys(source.find(options.keep)))
        if taken := set(kept).intersection(results):
            raise TableError(f"its column {min(taken)!r} cannot be kept, since the output has one of that name.")
        places = [source.names.index(name) for name in kept]
        match = model.match(source, kept)
        with table_writer(output, kept + results, tell) as write:
            for batch in model.batches(source, match):
                carried = [_verbatim(batch.block.columns[place]) for place in places]
                write(carried + _results(model.estimator, batch, options.proba, additions, len(results)))
                rows += len(batch.usable)
            if not rows:
                write([[] for _ in kept + results])
    tell(f"Predicted {rows:,} rows.")


def _additions(model: Predictor, options: Namespace) -> list[_Addition]:
    estimator, additions = model.estimator, []
    if options.proba and not hasattr(estimator, "predict_proba"):
        raise ValueError("This model has no probabilities. Fit one with --model klr.")
    if (options.interval or options.quantiles) and not hasattr(estimator, "predict_interval"):
        asked = "intervals" if options.interval else "quantiles"
        raise ValueError(f"This model has no {asked}. Fit a regression with a learned kernel, which is the default.")
    if options.contributions and not hasattr(estimator, "contributions"):
        raise ValueError("This model has no contributions. Fit one with a learned kernel, which is the default.")
    if options.interval:
        additions.append(_Addition(["lower", "upper"], lambda X: estimator.predict_interval(X, options.interval)))
    if options.quantiles:
        names = [f"q({level})" for level in options.quantiles]
        additions.append(_Addition(names, lambda X: estimator.predict_quantiles(X, options.quantiles)))
    if options.contributions:
        names = ["baseline", *(f"contribution({name})" for name in model.preparation.names_)]
        additions.append(_Addition(names, lambda X: estimator.contributions(X).to_numpy()))
    return additions


def _verbatim(cells: Cells) -> list[str]:
    """Return each cell as it stands. A long integer keeps all its digits, and a float32 gains none."""
    if pa.types.is_floating(cells.type):
        cells = cells.cast(pa.string())
    return [as_text(cell) for cell in cells.to_pylist()]


def _result_names(estimator: Any, proba: bool) -> list[str]:
    further = [f"prediction {number}" for number in range(2, count_targets(estimator) + 1)]
    probabilities = [f"p({label})" for label in estimator.classes_.tolist()] if proba else []
    return ["prediction", *further, *probabilities]


def _results(estimator: Any, batch: Batch, proba: bool, additions: list[_Addition], width: int) -> list[list[Any]]:
    """Return the output columns of a batch. The cells of a row that the model cannot take are empty."""
    cells = np.full((len(batch.usable), width), None, object)
    if batch.usable.any():
        parts = [*predictions_of(estimator, batch.X, proba=proba), *(each.values(batch.X) for each in additions)]
        cells[batch.usable] = np.hstack([part.astype(object) for part in parts if part is not None])
    return cells.T.tolist()
