"""gramless score"""

from argparse import Namespace

from gramless.cli import scores
from gramless.cli.applying import Predictor
from gramless.cli.labelled import baseline_for, labelled_blocks


def run(options: Namespace) -> None:
    """Print a model's scores on a labelled table, beside the baseline's."""
    model = Predictor(options)
    blocks = labelled_blocks(model, options)
    outcome = scores.joined([scores.outcome_of(model.estimator, block.X, block.truth) for block in blocks])
    line = scores.describe(outcome, baseline_for(model, outcome.truth, options), model.classes)
    print(line[0].upper() + line[1:])
