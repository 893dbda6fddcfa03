"""Dates as counts of days, and durations as counts of seconds."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

_DAY_ZERO = datetime(1899, 12, 30, tzinfo=UTC)  # a spreadsheet's, so that a date which lost its format reads the same
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d.*)?")
_OTHER_DATE = re.compile(r"\d{4}/\d\d?/\d\d?|(\d\d?\.\d\d?\.|\d\d?[ -][A-Za-z]{3,9}[ -]|[A-Za-z]{3,9} \d\d?, )\d{4}")
_DATE_FORMS = ["%Y/%m/%d", "%d.%m.%Y", "%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y"]
# A year of two digits needs slashes: 10-11-12 and 1.2.10 are as often codes.
_DAY_AND_MONTH = re.compile(
    r"(?P<first>\d\d?)[/.-](?P<second>\d\d?)(?:[/.-](?P<year>\d{4})|/(?P<short_year>\d\d))(?:,? (?P<time>\d\d?:.+))?"
)
_TIME_FORMS = ["%H:%M", "%H:%M:%S", "%H:%M:%S.%f", "%I:%M %p", "%I:%M:%S %p"]
_DURATION = re.compile(r"(?:(?P<days>-?\d{1,8}) days?,? \+?)?(?P<h>\d{1,4}):(?P<m>[0-5]\d):(?P<s>[0-5]\d(?:\.\d+)?)")


class OrderEvidence(NamedTuple):
    """An example of each kind of date such as 1/5/2024 that a column holds."""

    day_first: str | None  # it is a date only with the day first
    month_first: str | None
    doubtful: str | None  # it is another date in each order


def as_days(moment: datetime) -> float:
    since_day_zero = moment.replace(tzinfo=moment.tzinfo or UTC) - _DAY_ZERO
    return since_day_zero.total_seconds() / timedelta(days=1).total_seconds()


def as_date(text: str) -> datetime | None:
    """Only the forms that leave no doubt about day and month."""
    if _ISO_DATE.fullmatch(text):
        with suppress(ValueError):
            return datetime.fromisoformat(text)
    if _OTHER_DATE.fullmatch(text):
        return _first_fit(text, _DATE_FORMS)
    return None


def as_ordered_date(text: str, day_first: bool) -> datetime | None:
    """A date such as 1/5/2024, perhaps with a time."""
    parts = _DAY_AND_MONTH.fullmatch(text)
    if not parts:
        return None
    day, month = parts.group("first", "second") if day_first else parts.group("second", "first")
    year = int(parts["year"] or datetime.strptime(parts["short_year"], "%y").year)
    clock = _first_fit(parts["time"], _TIME_FORMS) if parts["time"] else datetime.min
    if clock is None:
        return None
    try:
        return clock.replace(year, int(month), int(day))
    except ValueError:
        return None


def order_evidence(texts: Iterable[str]) -> OrderEvidence:
    day_first = month_first = doubtful = None
    for text in filter(_DAY_AND_MONTH.fullmatch, texts):
        by_day = as_ordered_date(text, day_first=True)
        by_month = as_ordered_date(text, day_first=False)
        if by_day and not by_month:
            day_first = day_first or text
        elif by_month and not by_day:
            month_first = month_first or text
        elif by_day != by_month:
            doubtful = doubtful or text
    return OrderEvidence(day_first, month_first, doubtful)


def as_seconds(text: str) -> float | None:
    """A duration or a time of day, such as 1:30:00 or "2 days 01:30:00"."""
    parts = _DURATION.fullmatch(text)
    if not parts:
        return None
    days = int(parts["days"] or 0)
    return timedelta(days, hours=int(parts["h"]), minutes=int(parts["m"]), seconds=float(parts["s"])).total_seconds()


def _first_fit(text: str, forms: list[str]) -> datetime | None:
    for form in forms:
        with suppress(ValueError):
            return datetime.strptime(text, form)
    return None
