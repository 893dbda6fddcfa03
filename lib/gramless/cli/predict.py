"""gramless predict"""

from argparse import Namespace
from typing import Any

import numpy as np
import pyarrow as pa

from gramless.cli import common
from gramless.cli.applying import Applier, Batch, count_targets, predictions_of
from gramless.columns.frames import Cells, as_text
from gramless.io.destination import STANDARD_OUTPUT
from gramless.io.tables.options import TableError
from gramless.io.tables.writing import table_writer


def run(options: Namespace) -> None:
    output = options.output or STANDARD_OUTPUT
    common.require_output(output, options.data, options.model)
    tell = common.teller(options)
    model = Applier(options)
    if options.proba and not hasattr(model.estimator, "predict_proba"):
        raise ValueError("This model has no probabilities. Fit one with --model klr.")
    if options.interval and not hasattr(model.estimator, "predict_interval"):
        raise ValueError("This model has no intervals. Fit a regression with a learned kernel, which is the default.")
    results = _result_names(model.estimator, options.proba) + (["lower", "upper"] if options.interval else [])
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
                write(carried + _results(model.estimator, batch, options, len(results)))
                rows += len(batch.usable)
            if not rows:
                write([[] for _ in kept + results])
    tell(f"Predicted {rows:,} rows.")


def _verbatim(cells: Cells) -> list[str]:
    """Return each cell as it stands. A long integer keeps all its digits, and a float32 gains none."""
    if pa.types.is_floating(cells.type):
        cells = cells.cast(pa.string())
    return [as_text(cell) for cell in cells.to_pylist()]


def _result_names(estimator: Any, proba: bool) -> list[str]:
    further = [f"prediction {number}" for number in range(2, count_targets(estimator) + 1)]
    probabilities = [f"p({label})" for label in estimator.classes_.tolist()] if proba else []
    return ["prediction", *further, *probabilities]


def _results(estimator: Any, batch: Batch, options: Namespace, width: int) -> list[list[Any]]:
    """Columns with a cell for each row. That of a row which the model cannot take is empty."""
    cells = np.full((len(batch.usable), width), None, object)
    if batch.usable.any():
        values, probabilities = predictions_of(estimator, batch.X, proba=options.proba)
        cells[batch.usable, : values.shape[1]] = values
        if probabilities is not None:
            cells[batch.usable, values.shape[1] :] = probabilities
        if options.interval:
            cells[batch.usable, 1:] = estimator.predict_interval(batch.X, options.interval)
    return cells.T.tolist()
