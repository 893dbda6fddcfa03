"""A value reads the same however it is spelled."""

import datetime
import random

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gramless.columns import values
from gramless.columns.categories import find_categories
from gramless.columns.numbers import as_number, as_quantity
from gramless.columns.reading import Reading
from gramless.columns.values import DATE, DURATION, Conventions, read_values

DAY_ZERO = datetime.datetime(1899, 12, 30)
DAYS = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%d.%m.%Y",
    "%d %b %Y",
    "%d %B %Y",
    "%d-%b-%Y",
    "%B %d, %Y",
    "%d/%m/%Y",
    "%a, %d %b %Y",
]
CLOCKS = [
    " %H:%M:%S",
    "T%H:%M:%S.%f",
    " %I:%M:%S %p",
    " %H:%M:%S UTC",
    "T%H:%M:%SZ",
    " %H:%M:%S+09:00",
    " %X -0330",
    " %X CEST",
]
MOMENTS = st.datetimes(datetime.datetime(1700, 1, 1), datetime.datetime(2200, 1, 1))


def parsed(*texts, **settings):
    return read_values(pa.array(texts), Reading(**settings), Conventions())


@given(st.floats(-1e12, 1e12), st.sampled_from(["", ",", " ", "'"]))
def test_a_number_survives_grouping_and_either_mark(value, group):
    cell = f"{value:,.4f}".replace(",", group)
    assert as_number(cell, ".") == as_number(cell.translate(str.maketrans(".,", ",.")), ",") == float(f"{value:.4f}")


def test_other_spellings_of_numbers():
    cells = ["12.5%", "$1,200", "(3.5)", "\u22122", "1_000", "12,34", "\uff12\uff0e5", "1,200.5-", "2-"]
    assert [as_number(cell, ".") for cell in cells] == [0.125, 1200, -3.5, -2, None, None, 2.5, -1200.5, None]


@pytest.mark.parametrize("decimal", ".,")
def test_arrow_takes_only_the_numbers_that_python_reads_alike(decimal):
    rng = random.Random(0)
    scrambled = ["".join(rng.choices("0123456789.,eE+- ", k=rng.randint(1, 6))) for _ in range(2000)]
    taken = 0
    for cell in ["", "NA", "?", "inf", "Infinity", "1e999", "+3", "1_0", "0x1A", "1d5", *scrambled]:
        fast = values._parsed_by_arrow(pa.array([cell]), decimal)
        if not values.is_text(fast):
            np.testing.assert_equal(np.asarray(fast)[0], as_number(cell, decimal), cell)
            taken += 1
    assert taken > 300


@given(MOMENTS, st.sampled_from([day + clock for day in DAYS for clock in CLOCKS] + ["%Y%m%dT%H%M%S"]))
def test_a_time_is_what_its_clock_shows_in_any_spelling(moment, form):
    moment = moment.replace(microsecond=0)
    found = parsed(moment.strftime(form), day_first=True)
    assert found.rows[DATE].all()
    assert found.numbers[0] == pytest.approx((moment - DAY_ZERO) / datetime.timedelta(1), abs=1e-8)


def test_a_date_counts_its_days_as_a_spreadsheet_does():
    spellings = ["2024-01-05", "2024/1/5", "05.01.2024", "5 Jan 2024", "5-Jan-24", "January 5, 2024", "45296"]
    assert {parsed(cell, decimal=mark).numbers[0] for cell in spellings for mark in ".,"} == {45296}
    for cell in ("05/01/2024", "2024-02-30", "10-11-12", "1.2.10", "12:30"):
        assert np.isnan(parsed(cell).numbers[0])


@given(st.timedeltas(datetime.timedelta(-999), datetime.timedelta(999)))
def test_a_duration_reads_as_python_and_pandas_write_it(duration):
    found = parsed(str(duration), str(pd.Timedelta(duration)))
    assert found.rows[DURATION].all()
    assert found.numbers == pytest.approx(duration.total_seconds(), abs=1e-6)


def test_no_pattern_backtracks_on_a_long_run_of_digits():
    """One that did would take hours here."""
    for cell in ("1" * 1_000_000 + "x?" * 9, "1" + " " * 1_000_000 + "?"):
        assert find_categories([cell], ["1"], str) == [-1]
        assert as_quantity(cell, ".") is None
        assert not values.is_value(cell)
        assert np.isnan(parsed(cell).numbers[0])
