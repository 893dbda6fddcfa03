"""Dates as counts of days, and durations as counts of seconds. All text of either is parsed here, by pandas."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gramless.arrays import Array
from gramless.columns.frames import Cells
from gramless.columns.reading import Reading, shown

MAX_DAYS = 3e6  # the year 9999 ends a little earlier
CYCLES = ("day of the week", "day of the year", "time of day")
ORDER_ADVICE = "Write all dates in one order, and name it with --day-first or --no-day-first."

_DAY_ZERO = np.datetime64("1899-12-30", "us")  # a spreadsheet's, so that a date which lost its format reads the same
_DAY = np.timedelta64(1, "D")
_DAYS_IN_A_YEAR = 365.2425

_YEAR_FIRST = r"\d{4}(?:-\d\d?-\d\d?|/\d\d?/\d\d?|\.\d\d\.\d\d|\d{4}T)"
_NAMED_MONTH = r"\d\d?[ -][A-Za-z]{3,9}[ -](?:\d{4}|\d\d)|[A-Za-z]{3,9} \d\d?,? \d{4}"
_YEAR_LAST = r"\d\d?[/.-]\d\d?(?:[/.-]\d{4}|/\d\d)"  # a short year needs slashes: 10-11-12 and 1.2.10 are often codes
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[AaPp][Mm])?|\d{4}(?:\d\d)?"
_ZONE = r"Z|UTC|GMT|(?:UTC|GMT)?(?P<sign>[-+])(?P<hours>\d\d):?(?P<minutes>\d\d)?"
_LOCAL_ZONE = r"[A-Z]{2,3}T"  # such as CET. It gives no sure offset, so its time is taken as it stands.
_WEEKDAY = r"(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? "
_MOMENT = (
    rf"^(?:{_WEEKDAY})?(?:(?P<day>{_YEAR_FIRST}|{_NAMED_MONTH})|(?P<ordered>{_YEAR_LAST}))"
    rf"(?:(?:T|,? +|\B)(?P<clock>{_CLOCK}) ?(?:(?P<zone>{_ZONE})|{_LOCAL_ZONE})?)?$"
)
_DURATION = r"^(?:(?P<d>-?\d{1,8}) days?,? ?\+?)?(?:(?P<h>\d{1,4}):(?P<m>[0-5]\d):(?P<s>[0-5]\d(?:\.\d+)?))?$"
_SECONDS_IN = {"d": 86_400, "h": 3600, "m": 60, "s": 1}

# The formats see a space for each separator of a date, and none within a time.
_DAY_FORMATS = ["%Y %m %d", "%Y%m%dT", "%d %b %Y", "%d %B %Y", "%d %b %y", "%b %d %Y", "%B %d %Y"]
_ORDERED_FORMATS = {True: ["%d %m %Y", "%d %m %y"], False: ["%m %d %Y", "%m %d %y"]}  # by `day_first`
_CLOCK_FORMATS = ["%H:%M:%S", "%H:%M", "%H:%M:%S.%f", "%I:%M%p", "%I:%M:%S%p", "%I:%M:%S.%f%p", "%H%M", "%H%M%S"]


def needs_order(text: str) -> bool:
    """Tell whether it looks like 1/5/2024, which may start with a day or a month."""
    return bool(re.match(r"\s*\d\d?[/-]\d", text) and re.match(_MOMENT, text.strip()))


def looks_like_time(text: str) -> bool:
    """Tell whether it looks like a duration, or like a date that needs no order."""
    return bool(text.strip() and re.match(f"{_MOMENT}|{_DURATION}", text.strip())) and not needs_order(text)


def parse_dates(texts: Sequence[str], reading: Reading, usual_day_first: bool | None, zone: str | None) -> Array:
    """Return NaN for other text, and for dates such as 1/5/2024 if neither they nor the arguments give their order."""
    parts = _parts(texts, _MOMENT)
    day = parse_moments(parts["day"].str.replace("[-/., ]+", " ", regex=True), _DAY_FORMATS)
    day = np.where(np.isnat(day), _ordered_days(parts["ordered"], reading, usual_day_first), day)
    clock = parts["clock"].replace("", "00:00").str.replace(" ", "").str.replace(",", ".")
    moments = day + (parse_moments(clock, _CLOCK_FORMATS) - np.datetime64("1900-01-01"))
    days = as_counts(moments)
    if zone:
        minutes = 60 * _counts(parts["hours"]) + _counts(parts["minutes"])
        offsets = np.where(parts["sign"] == "-", -minutes, minutes).astype("timedelta64[m]")
        instants = pa.array(moments - offsets, pa.timestamp("us", "UTC"), from_pandas=True)
        days = np.where(parts["zone"] != "", as_days(instants, zone), days)
    return days


def parse_durations(texts: Sequence[str]) -> Array:
    """Read durations and times of day, such as 1:30:00 or "2 days 01:30:00". Return NaN for other text."""
    parts = _parts(texts, _DURATION)
    seconds = sum(_counts(parts[part]) * size for part, size in _SECONDS_IN.items())
    return np.where((parts != "").any(axis=1), seconds, np.nan)


def parse_moments(texts: Sequence[str] | pd.Series, formats: list[str]) -> Array:
    """Read each text by the first format that fits it, or as NaT."""
    codes, different = pd.factorize(pd.Series(texts))
    moments = np.full(len(different), np.datetime64("NaT"), "datetime64[us]")
    for form in formats:
        unread = np.isnat(moments) & (different != "")
        if unread.any():
            moments[unread] = pd.to_datetime(different[unread], format=form, errors="coerce").as_unit("us")
    return moments[codes]


def zone_of(cells: Cells) -> str | None:
    """Return the name of a column's time zone. A bare offset is none, since it changes with the season."""
    zone = getattr(cells.type, "tz", None)
    return zone if zone and zone[0] not in "+-" else None


def as_days(cells: Cells, zone: str | None) -> Array:
    """Convert times to days. A zoned time counts as the clock shows it: in `zone`, or else in its own."""
    if getattr(cells.type, "tz", None):
        cells = pc.local_timestamp(cells.cast(pa.timestamp(cells.type.unit, zone or cells.type.tz)))
    return as_counts(np.asarray(cells))


def as_counts(values: Array) -> Array:
    """Return typed values as floats: dates as their days, and durations as their seconds."""
    if values.dtype.kind == "M":
        return (values.astype("datetime64[us]") - _DAY_ZERO) / _DAY
    return values / np.timedelta64(1, "s") if values.dtype.kind == "m" else values.astype(float, copy=False)


def as_moments(days: Array) -> Array:
    """Convert counts of days to timestamps."""
    return _DAY_ZERO + as_durations(days * _SECONDS_IN["d"])


def as_durations(seconds: Array) -> Array:
    """Convert counts of seconds to durations."""
    return np.round(seconds * 1e6).astype("timedelta64[us]")


def cycles(days: Array) -> list[Array]:
    """Return where each moment lies in the `CYCLES`."""
    return [np.floor(days) % 7, np.floor(days) % _DAYS_IN_A_YEAR, days % 1]


def _parts(texts: Sequence[str], pattern: str) -> pd.DataFrame:
    """Return a column for each group of the pattern. It is empty where the group, or the pattern, does not match."""
    found = pc.extract_regex(pa.array(texts, pa.string()), pattern)
    groups = {field.name: group.fill_null("") for field, group in zip(found.type, found.flatten(), strict=True)}
    return pa.table(groups).to_pandas()


def _counts(digits: pd.Series) -> Array:
    return digits.replace("", "0").to_numpy(float)


def _ordered_days(texts: pd.Series, reading: Reading, usual_day_first: bool | None) -> Array:
    spaced = texts.str.replace("[-/.]", " ", regex=True)
    days = {day_first: parse_moments(spaced, formats) for day_first, formats in _ORDERED_FORMATS.items()}
    if reading.day_first is None:
        _settle_order(texts, days[True], days[False], reading, usual_day_first)
    if reading.day_first is not None:
        return days[reading.day_first]
    return np.where(days[True] == days[False], days[True], np.datetime64("NaT"))


def _settle_order(texts: pd.Series, by_day: Array, by_month: Array, reading: Reading, usual: bool | None) -> None:
    proofs = np.flatnonzero(np.isnat(by_day) != np.isnat(by_month))
    doubtful = texts[~np.isnat(by_day) & (by_day != by_month)]
    if len(proofs):
        reading.day_first, reason = bool(np.isnat(by_month[proofs[0]])), f"as {shown(texts[proofs[0]])} shows"
    elif doubtful.str.contains(".", regex=False).any():
        reading.day_first, reason = True, "as is usual with dots"
    elif len(doubtful) and usual is not None:
        reading.day_first, reason = usual, "as in training"
    else:
        return
    first, flag = ("day", "--no-day-first") if reading.day_first else ("month", "--day-first")
    reading.note(f"dates in the column {shown(reading.name)} start with the {first}, {reason}", f"{flag} overrides it.")
