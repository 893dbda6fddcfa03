"""The arguments of all subcommands. It imports nothing heavy, so that help comes at once."""

import argparse
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from gramless.cli.utf8 import as_typed

# They stand here again so that --help imports nothing. A test holds them to the library's names.
_KERNELS = [
    "gaussian",
    "rbf",
    "laplacian",
    "matern",
    "matern12",
    "matern32",
    "matern52",
    "poly",
    "linear",
    "cosine",
    "anova",
]
_FORMATS = (
    "CSV, TSV, xlsx, Parquet, ARFF, KEEL, npy, npz or LIBSVM; plain, or in gz, bz2, xz or zip; - is standard input"
)
# The defaults of a kernel that is not learned. If any of these options is given, `fit` makes such a model.
_PLAIN = {"model": None, "gamma": "scale", "C": 1.0, "kernel": "gaussian", "solver": "auto"}


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    """Parse the arguments, and fill in the defaults of a plain kernel."""
    parser = _parser()
    options, rest = parser.parse_known_args(arguments)
    if rest and options.command != "reproduce":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    options.rest = [argument for argument in rest if argument != "--"]
    options.arguments = list(arguments)
    if options.command in ("fit", "compare"):
        unset = {name: default for name, default in _PLAIN.items() if getattr(options, name, None) is None}
        options.names_a_kernel = len(unset) < len(_PLAIN) or options.no_scale or options.tune
        vars(options).update(unset)
    return options


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="gramless", description="Kernel machines that never need the Gram matrix.")
    parser.add_argument("--version", action="version", version=f"gramless {version('gramless')}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, more: str) -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=summary, description=f"{summary.capitalize()}. {more}", allow_abbrev=False
        )

    fit = command(
        "fit",
        "fit a model to a table",
        "It learns a kernel from the table as it is, scores on held-out rows, then fits all rows. With --model, "
        "--gamma, -C, --kernel, --solver, --no-scale or --tune, it fits a plain kernel to the scaled columns.",
    )
    fit.add_argument("data", type=_file, metavar="TRAIN", help=_FORMATS)
    fit.add_argument("-o", "--output", type=_file, required=True, metavar="MODEL", help="the model file to write, or -")
    _training_options(fit, ["klr", "svc", "ridge", "svr"])
    fit.add_argument("--solver", help="a solver's name (default: auto)")
    fit.add_argument(
        "--kernel",
        choices=_KERNELS,
        metavar="KERNEL",
        help=f"one of {', '.join(_KERNELS)} (default: gaussian, which is rbf)",
    )
    fit.add_argument("--degree", type=_count, help="of the kernel poly (default: 3)")
    fit.add_argument("--coef0", type=_from_zero, help="of the kernel poly (default: 1 for ridge, else 0)")
    fit.add_argument(
        "--epsilon", type=_from_zero, help="the error that svr ignores (default: a tenth of the target's deviation)"
    )
    fit.add_argument("--balanced", action="store_true", help="make the classes weigh the same")
    fit.add_argument("--weight", type=as_typed, metavar="COLUMN", help="it says how much each row counts")
    fit.add_argument(
        "--loss", choices=["squared", "huber"], help="huber keeps wild targets from pulling the fit (default: squared)"
    )
    fit.add_argument(
        "--time-limit", type=_positive, metavar="SECONDS", help="fit the best learned kernel that this time allows"
    )
    fit.add_argument(
        "--holdout",
        type=_share,
        default=0.2,
        metavar="SHARE",
        help="of the rows, for the score; 0 skips it (default: 0.2)",
    )
    _file_options(fit)

    predict = command(
        "predict",
        "apply a model to a table",
        "Columns are matched by name, and others are ignored. Each record gives one row, with its 'prediction'.",
    )
    _model_and_table(predict)
    predict.add_argument("--proba", action="store_true", help="add each class's probability")
    predict.add_argument(
        "--interval", type=_coverage, metavar="SHARE", help="add the ends of an interval that holds so many targets"
    )
    predict.add_argument(
        "--quantiles",
        type=_levels,
        default=[],
        metavar="SHARES",
        help="such as 0.1,0.9: add the values below which so many targets lie",
    )
    predict.add_argument("--contributions", action="store_true", help="add each column's part in the prediction")
    _columns_option(predict, "--keep", "copy it to the output, before the prediction")
    predict.add_argument(
        "-o",
        "--output",
        type=_file,
        metavar="OUT.csv",
        help="or .tsv, .xlsx or .parquet, perhaps with .gz, .bz2, .xz or .zip (default: CSV on standard output)",
    )
    _file_options(predict)

    score = command(
        "score",
        "score a model on a labelled table",
        "Beside the model's score stands that of always predicting the training rows' commonest class or mean.",
    )
    explain = command(
        "explain",
        "write a page that explains a model on a labelled table",
        "It shows the score, the calibration or the residuals, and each column's importance and effect.",
    )
    explain.add_argument(
        "-o", "--output", type=_file, required=True, metavar="PAGE.html", help="the file to write, or -"
    )
    for each in (score, explain):
        _model_and_table(each)
        each.add_argument(
            "--target",
            type=as_typed,
            metavar="COLUMN",
            help="its name, or its position from 1 (default: as in training)",
        )
        _file_options(each)

    compare = command(
        "compare",
        "race kernels, boosted trees and solvers on a table",
        "It writes DIR/index.html, and says which to pick.",
    )
    compare.add_argument("data", type=_file, metavar="DATA", help=_FORMATS)
    compare.add_argument("-o", "--output", type=_file, required=True, metavar="DIR", help="the folder to work in")
    _training_options(compare, ["klr", "svc", "ridge"])
    compare.add_argument(
        "--time-limit", type=_positive, default=120, metavar="SECONDS", help="for each fit (default: 120)"
    )
    compare.add_argument("--cores", type=_count, help="(default: all)")
    _file_options(compare)

    reproduce = command(
        "reproduce",
        "reproduce the papers in the current folder",
        "It writes reports/PRESET/index.html. Other options, and targets such as verify, go to Snakemake.",
    )
    reproduce.add_argument("--cores", type=_count, help="(default: all)")
    reproduce.add_argument("--slurm", action="store_true", help="submit the jobs to a Slurm cluster")
    reproduce.add_argument("--output", type=Path, metavar="DIR", help="write DIR/PRESET/ (default: reports)")
    plan = command("plan", "say what a preset would download and cost", "It fetches nothing and runs nothing.")
    plan.set_defaults(output=None)
    for each in (reproduce, plan):
        each.add_argument("--preset", help="quick (the default), workstation or paper")
        each.add_argument(
            "--study", action="append", default=[], help="mcm, kcg, nfft, dsg or peers; may be repeated (default: all)"
        )
        each.add_argument(
            "--mirror", type=Path, metavar="DIR", help="a folder of data files to use before any download"
        )
        each.add_argument(
            "--start-from",
            metavar="REPORT",
            help="a report's folder, or 'committed'; only the jobs that it has no result for are run",
        )
        each.add_argument("--configfile", type=Path, metavar="FILE", help="changes to the configuration, in YAML")
    return parser


def _model_and_table(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=_file, metavar="MODEL", help="a file from `gramless fit` or `save_model`")
    parser.add_argument("data", type=_file, metavar="DATA", help=_FORMATS)
    _columns_option(parser, "--ignore", "it does not count when columns are matched by position")


def _columns_option(parser: argparse.ArgumentParser, flag: str, meaning: str) -> None:
    parser.add_argument(
        flag, type=as_typed, action="append", default=[], metavar="COLUMN", help=f"{meaning}; may be repeated"
    )


def _training_options(parser: argparse.ArgumentParser, models: list[str]) -> None:
    parser.add_argument(
        "--target", type=as_typed, metavar="COLUMN", help="its name, or its position from 1 (default: the last)"
    )
    parser.add_argument(
        "--model",
        choices=models,
        help="logistic regression, ridge regression, or a support vector machine (default: klr, or ridge for numbers)",
    )
    parser.add_argument(
        "--regression",
        action=argparse.BooleanOptionalAction,
        help="whether the target is a number or a class (default: it is judged from its values)",
    )
    parser.add_argument(
        "--gamma",
        type=_gamma,
        help="in exp(-gamma r^2): a number, scale, auto or median (default: scale)",
    )
    parser.add_argument(
        "-C",
        "--C",
        type=_positive,
        help="the inverse strength of the penalty; 1 / alpha for ridge (default: 1)",
    )
    parser.add_argument(
        "--tune", action="store_true", help="select gamma and C by cross-validation, starting from those"
    )
    parser.add_argument(
        "--group", type=as_typed, metavar="COLUMN", help="it names each row's subject, whose rows are held out together"
    )
    parser.add_argument(
        "--time", type=as_typed, metavar="COLUMN", help="it has dates or numbers, and the latest rows are held out"
    )
    parser.add_argument("--seed", type=_seed, default=0, help="for the held-out rows and the solver (default: 0)")
    parser.add_argument("--no-scale", action="store_true", help="leave numbers as they are, as pixels should be")
    _columns_option(parser, "--categorical", "it holds categories, whatever it looks like")
    _columns_option(parser, "--numeric", "it holds numbers: a unit is dropped, and other text is a missing value")
    _columns_option(parser, "--ignore", "it is no feature")
    parser.add_argument(
        "--match-case",
        action=argparse.BooleanOptionalAction,
        help="whether Aa and AA are two categories or classes (default: each column decides)",
    )
    parser.add_argument("--all-rows", action="store_true", help="train on a last row that looks like a total")


def _file_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "reading the file", "Each of these is found out from the file unless it is given."
    )
    group.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether the first row holds names")
    group.add_argument("--delimiter", type=_delimiter, help="one character, tab or space")
    group.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    group.add_argument("--encoding", help="such as cp1250")
    group.add_argument("--sheet", type=as_typed, help="of a workbook")
    group.add_argument("--skip", type=_lines, metavar="LINES", help="how many stand above the table")
    group.add_argument("--day-first", action=argparse.BooleanOptionalAction, help="whether 1/5/2024 is in May")
    group.add_argument(
        "--missing",
        type=as_typed,
        action="append",
        metavar="TEXT",
        help="it marks a missing value; among categories only it and the empty cell then do; may be repeated",
    )
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress and no notes")


def _checked(kind: type, accept: Any, wanted: str) -> Any:
    def parse(text: str) -> Any:
        try:
            if accept(value := kind(text)):
                return value
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"{text!r} is not {wanted}")

    return parse


_positive = _checked(float, lambda value: 0 < value < float("inf"), "a number above 0")
_from_zero = _checked(float, lambda value: 0 <= value < float("inf"), "a number from 0")
_share = _checked(float, lambda value: 0 <= value < 1, "a share from 0 up to 1")
_coverage = _checked(float, lambda value: 0 < value < 1, "a share between 0 and 1, such as 0.9")
_count = _checked(int, lambda value: value > 0, "a whole number above 0")
_lines = _checked(int, lambda value: value >= 0, "a whole number from 0")
_seed = _checked(int, lambda value: 0 <= value < 2**32, "a whole number from 0 up to 2^32")
_character = _checked(str, lambda value: len(value) == 1 and value not in '"\r\n', "one character, tab or space")


def _file(text: str) -> Path:
    """Parse a path, of which only a bare "-" is a standard stream. `Path` would turn "./-" into one too."""
    path = Path(text)
    return path.absolute() if str(path) == "-" != text else path


def _levels(text: str) -> list[float]:
    return list(dict.fromkeys(map(_coverage, text.split(","))))


def _gamma(text: str) -> float | str:
    return text if text in ("scale", "auto", "median") else _positive(text)


def _delimiter(text: str) -> str:
    return _character({"tab": "\t", "\\t": "\t", "space": " "}.get(text, as_typed(text)))
