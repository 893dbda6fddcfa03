"""A study's section of the article, in which each note stands once."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby

from gramless.report.exhibits import Numbered, Table
from gramless.report.numbers import listed

_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")


@dataclass(frozen=True)
class Shown:
    """A table, a companion or a figure, as the article prints it."""

    kind: str
    number: str  # such as "3a"
    caption: str  # its first sentence
    notes: list[str]  # the caption's further sentences, and the notes

    @property
    def key(self) -> str:
        return self.kind + self.number


def with_shared_notes(exhibits: list[Numbered]) -> tuple[list[Shown], list[str]]:
    """Take each note that several exhibits have out of them. Return the exhibits, and those notes with their owners."""
    shown = [part for exhibit in exhibits for part in _parts(exhibit)]
    uses = Counter(note for part in shown for note in set(part.notes))
    shared: dict[str, list[str]] = {}
    for note in dict.fromkeys(note for part in shown for note in part.notes if uses[note] > 1):
        shared.setdefault(_names([part for part in shown if note in part.notes]), []).append(note)
    bare = [replace(part, notes=[note for note in part.notes if uses[note] == 1]) for part in shown]
    return bare, [f"{owners}: {' '.join(notes)}" for owners, notes in shared.items()]


def _parts(entry: Numbered) -> list[Shown]:
    companions = entry.exhibit.lettered_companions() if isinstance(entry.exhibit, Table) else []
    parts = []
    for letter, exhibit in [("", entry.exhibit), *companions]:
        first, *further = _SENTENCE_END.split(exhibit.caption)
        parts.append(Shown(entry.kind, entry.number + letter, first, [*further, *filter(None, exhibit.notes)]))
    return parts


def _names(parts: list[Shown]) -> str:
    """Return such words as "Tables 3 and 4a, Figure 2"."""
    kinds = ((kind, [part.number for part in some]) for kind, some in groupby(parts, lambda part: part.kind))
    return ", ".join(f"{kind.capitalize()}{'s' * (len(numbers) > 1)} {listed(numbers)}" for kind, numbers in kinds)
