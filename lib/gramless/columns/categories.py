"""Which cells of a column are one category, and which are missing."""

import itertools
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from gramless.columns.reading import Reading, shown

MAX_CATEGORIES = 200  # of a column, for a plain kernel; the rarer ones get no indicator
BOOLEANS = {"false": 0, "true": 1}
MISSING = frozenset({"", "?", "-", "--", ".", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "nat", "none", "null"})
_ALSO_WORDS = ("na", "-", "none")  # Namibia, a sign and an amount; the likeliest to mean "missing" comes first
_MAX_CODE_LENGTH = 2  # letters; in a code such as the genotype Aa, case carries meaning
_COMMON_SPELLING = 0.1  # of the rows that hold the word; a rarer spelling is a slip
_WHOLE_WITH_ZEROS = re.compile(r"(-?\d+)[.,]00?")  # three zeros may count thousands
_DECIMAL = re.compile(r"[-+]?(\d++\.?\d*|\.\d+)")


def tidy(text: object) -> str:
    """Remove stray spaces, and bring each accent to one form."""
    return " ".join(unicodedata.normalize("NFC", str(text)).split())


def name_key(name: object) -> str:
    """Return the form in which names are compared: without letter case and stray spaces. One letter keeps its case."""
    text = tidy(name)
    return text if len(text) == 1 else text.casefold()


def category_key(text: str) -> str:
    """Return a cell's category by the rule of format 1, which must never change. A missing cell gives ""."""
    key = name_key(text)
    return "" if key in MISSING else key


@dataclass(frozen=True)
class Spelling:
    """How one column spells its categories."""

    match_case: bool
    gaps: list[str]  # the texts, in lower case, that stand for a missing cell

    def key(self, cell: str) -> str:
        """Return a cell's category, or the empty text for a missing cell. 2 and 2.0 are one category."""
        text = _cell_text(cell)
        if text.casefold() in self.gaps:
            return ""
        return text if self.match_case else text.casefold()


def choose_spelling(cells: Mapping[str, int], match_case: bool | None, missing: Collection[str] | None) -> Spelling:
    """Return the spelling of a column with these counts of its texts. None leaves a matter to be judged from them."""
    counts = counted_by(_cell_text, cells)
    if missing is None:
        gaps = set(MISSING).difference(_words_among_missing(counts))
    else:
        gaps = {"", *(_cell_text(text).casefold() for text in missing)}
    if match_case is None:
        match_case = _case_matters({text: times for text, times in counts.items() if text.casefold() not in gaps})
    return Spelling(match_case, sorted(gaps))


def declared_spelling(levels: Iterable[str], match_case: bool | None) -> Spelling:
    """Return the spelling under which each declared level is a category of its own."""
    texts = set(map(_cell_text, levels)) - {""}
    gaps = MISSING.difference(text.casefold() for text in texts)
    return Spelling(bool(case_variants(texts)) if match_case is None else match_case, sorted(gaps))


def note_case(cells: Iterable[str], spelling: Spelling, reading: Reading) -> None:
    """Tell the user how texts that differ only in letter case are treated, if there are such."""
    texts = [text for text in dict.fromkeys(map(_cell_text, cells)) if spelling.key(text)]
    if reading.match_case is None and (variants := case_variants(texts)):
        examples = " and ".join(map(shown, variants[0][:2]))
        fact = f"in the column {shown(reading.name)}, texts that differ only in case, as {examples} do"
        if spelling.match_case:
            reading.note(f"{fact}, are kept apart", "--no-match-case makes them one.")
        else:
            reading.note(f"{fact}, are taken as one", "--match-case keeps them apart.")


def counted_by(key: Callable[[str], str], cells: Mapping[str, int]) -> Counter[str]:
    """Add up the counts of the cells that have the same key."""
    counts: Counter[str] = Counter()
    for cell, times in cells.items():
        counts[key(cell)] += times
    return counts


def case_variants(texts: Iterable[str]) -> list[list[str]]:
    """Return the groups of texts that differ only in letter case."""
    groups = defaultdict(list)
    for text in texts:
        groups[text.casefold()].append(text)
    return [group for group in groups.values() if len(group) > 1]


def find_categories(cells: Iterable[str], categories: Sequence[str], key: Callable[[str], str]) -> list[int]:
    """Return each cell's index among the keys `categories`, or -1.

    Other programs respell codes, as 007 to 7 and True to 1. So a cell also finds the only category of its value.
    """
    texts, by_key = list(map(key, cells)), dict(zip(categories, itertools.count()))
    if all(text in by_key for text in texts):
        return [by_key[text] for text in texts]
    by_value: dict[str, int] = {}
    for place, category in enumerate(categories):
        value = _plain_number(category)
        by_value[value] = -1 if value in by_value else place
    return [by_key.get(text, by_value.get(_plain_number(text), -1)) for text in texts]


def _plain_number(text: str) -> str:
    """Strip a number of the zeros and the sign that add nothing. It stays text, since a long code overflows a float."""
    text = str(BOOLEANS.get(text.casefold(), text))
    if not _DECIMAL.fullmatch(text):
        return text
    whole, _, fraction = text.lstrip("+-").partition(".")
    sign = "-" if text.startswith("-") else ""
    return f"{sign}{whole.lstrip('0') or 0}.{fraction.rstrip('0')}"


def _cell_text(cell: str) -> str:
    text = tidy(cell)
    whole = _WHOLE_WITH_ZEROS.fullmatch(text)
    return whole[1] if whole else text


def _words_among_missing(texts: Iterable[str]) -> list[str]:
    """Return the usual marks of a missing value that are words here. If empty cells are missing, NA is a word."""
    present = MISSING.intersection(text.casefold() for text in texts)
    words = [word for word in _ALSO_WORDS if word in present]
    has_plain_missing = len(words) < len(present)
    return words if has_plain_missing else words[1:]


def _case_matters(counts: Mapping[str, int]) -> bool:
    groups = case_variants(counts)
    if any(len(group[0]) == 1 for group in groups):
        return True
    only_codes = all(len(text) <= _MAX_CODE_LENGTH for text in counts)
    only_case_differs = len({text.casefold() for text in counts}) == 1
    if not (only_codes or only_case_differs):
        return False
    for group in groups:
        sizes = sorted((counts[text] for text in group), reverse=True)
        if sizes[1] >= _COMMON_SPELLING * sum(sizes):
            return True
    return False
