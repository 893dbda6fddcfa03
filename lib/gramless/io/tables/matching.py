"""A file's columns as those of a fitted model: which is which, and their cells as the data frames that it takes."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.estimators.preparation import MOST_CATEGORIES, TablePreparation, find_columns
from gramless.io.tables.columns import as_text
from gramless.io.tables.measures import NumberReader
from gramless.io.tables.options import Note, Options, TableError, only_once
from gramless.io.tables.source import Block, Expected, Source, as_spelled, positions

_LISTED_PAIRS = 4  # in a note


class Match(NamedTuple):
    features: list[int]  # the place in the file of each of the model's columns
    target: int | None  # if the file has it


def expected_by(preparation: TablePreparation) -> Expected:
    return Expected(preparation.names_, named=_had_header(preparation))


def match_columns(preparation: TablePreparation, source: Source, note: Note, ignore: Collection[str] = ()) -> Match:
    """By name. If either file has no header, by position among the columns that are not in `ignore`."""
    if source.sparse or (source.named and _had_header(preparation)):
        return _by_name(preparation, source)
    return _by_position(preparation, source, note, ignore)


class FrameReader:
    """The model's columns of each block. Any others, the target among them, are ignored."""

    def __init__(self, preparation: TablePreparation, source: Source, match: Match, options: Options) -> None:
        self._preparation = preparation
        self._places = dict(zip(preparation.names_, match.features, strict=True))
        self._note = options.note
        self._note_blank = only_once(options.note)
        self.missing = [*(preparation.missing or ()), *(options.missing or ())]
        options = replace(options, missing=self.missing)
        self._numbers = {}
        for name in preparation.numeric:
            trained = (preparation.reading or {}).get(name, {})
            reader = NumberReader(name, source.decimal, options, trained.get("unit"), trained.get("day_first"))
            self._numbers[name] = reader
        # Where training kept only the commonest categories, an unknown one is no surprise.
        self._watched = [name for name, known in preparation.categories_.items() if len(known) < MOST_CATEGORIES]

    def read(self, block: Block) -> pd.DataFrame:
        columns = {}
        blank = np.ones(len(block.lines), bool)
        for name, place in self._places.items():
            if name in self._numbers:
                columns[name] = self._numbers[name].read(block.columns[place], block.lines)
                blank &= np.isnan(columns[name])
            else:
                columns[name] = as_text(block.columns[place], self.missing)
                blank &= columns[name] == ""
        if blank.any():
            self._note_blank(
                f"Line {block.lines[blank.argmax()]} has a value for no feature. It still counts as a row."
            )
        self._note_new_categories({name: columns[name][~blank] for name in self._watched})
        return pd.DataFrame(columns)

    def _note_new_categories(self, columns: dict[str, Array]) -> None:
        for name, cells in columns.items():
            texts = pd.unique(cells).tolist()
            unknown = self._preparation.category_places(name, texts) < 0
            if unknown.any():
                new = texts[unknown.argmax()]
                self._note(f"The column {name!r} holds {new!r}, which training never saw. Such cells get no category.")
                self._watched.remove(name)


def _training_columns(preparation: TablePreparation) -> list[str]:
    return preparation.columns or preparation.names_


def _had_header(preparation: TablePreparation) -> bool:
    trained = _training_columns(preparation)
    return trained not in (positions(len(trained)), [*positions(len(trained) - 1), "label"])


def _by_name(preparation: TablePreparation, source: Source) -> Match:
    wanted = [as_spelled(name, source.names) for name in preparation.names_]
    try:
        features = find_columns(wanted, source.names)
    except ValueError as error:
        raise TableError(str(error)) from error
    for target in filter(None, (preparation.target, source.target)):
        try:
            (place,) = find_columns([as_spelled(target, source.names)], source.names)
        except ValueError:
            continue
        if place not in features:
            return Match(features, place)
    return Match(features, None)


def _by_position(preparation: TablePreparation, source: Source, note: Note, ignore: Collection[str]) -> Match:
    """The file may have all the training file's columns, those without the target, or the features alone."""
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
