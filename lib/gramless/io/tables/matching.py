"""Which of a file's columns are those of a fitted model."""

from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from gramless.columns.frames import find_columns
from gramless.estimators.preparation import TablePreparation
from gramless.io.tables.options import Note, TableError
from gramless.io.tables.source import Expected, Source, positions

_LISTED_PAIRS = 4  # in a note


class Match(NamedTuple):
    """The positions in a file of a model's columns."""

    features: list[int]  # the place in the file of each of the model's columns
    target: int | None  # if the file has it


def expected_by(preparation: TablePreparation) -> Expected:
    """Return the columns that a fitted model expects of a file."""
    return Expected(preparation.names_, named=_had_header(preparation))


def match_columns(preparation: TablePreparation, source: Source, note: Note, ignore: Collection[str] = ()) -> Match:
    """Match by name or, if either file has no header, by position among the columns that are not in `ignore`."""
    if source.sparse or (source.named and _had_header(preparation)):
        return _by_name(preparation, source)
    return _by_position(preparation, source, note, ignore)


def _training_columns(preparation: TablePreparation) -> list[str]:
    return preparation.columns or preparation.names_


def _had_header(preparation: TablePreparation) -> bool:
    trained = _training_columns(preparation)
    return trained not in (positions(len(trained)), [*positions(len(trained) - 1), "label"])


def _by_name(preparation: TablePreparation, source: Source) -> Match:
    try:
        features = find_columns(preparation.names_, source.names)
    except ValueError as error:
        raise TableError(str(error)) from error
    for target in (name for name in (preparation.target, source.target) if name and name not in preparation.names_):
        with suppress(ValueError):
            return Match(features, find_columns([*preparation.names_, target], source.names)[-1])
    return Match(features, None)


def _by_position(preparation: TablePreparation, source: Source, note: Note, ignore: Collection[str]) -> Match:
    """Match a file that has all the training file's columns, those without the target, or the features alone."""
    present = [name for name in source.data_names if name != source.target and name not in ignore]
    trained = _training_columns(preparation)
    unlabelled = [name for name in trained if name != preparation.target]
    layouts = [unlabelled, preparation.names_, trained] if source.target else [trained, unlabelled, preparation.names_]
    layout = next((names for names in layouts if len(names) == len(present)), None)
    if layout is None:
        raise TableError(
            f"it has {len(present)} columns, which must be matched by position, and the model needs "
            f"{len(preparation.names_)}. --ignore leaves a column out."
        )
    in_file = dict(zip(layout, present, strict=True))
    note(_describe(in_file, preparation))
    places = {name: place for place, name in enumerate(source.names)}
    features = [places[in_file[name]] for name in preparation.names_]
    target = source.target or in_file.get(preparation.target or "")
    return Match(features, None if target is None else places[target])


def _describe(in_file: dict[str, str], preparation: TablePreparation) -> str:
    pairs = [f"{in_file[name]!r} is the feature {name!r}" for name in preparation.names_[:_LISTED_PAIRS]]
    if len(preparation.names_) > _LISTED_PAIRS:
        pairs.append("and so on")
    target = f"; {in_file[preparation.target]!r} is the target" if preparation.target in in_file else ""
    return f"Columns are matched by position: {', '.join(pairs)}{target}. --ignore leaves out another, such as an id."
