"""What `compare` advises, and what `explain` finds in a model whose formula is known."""

import numpy as np
import pandas as pd
import pytest

from gramless.columns.dates import as_counts, as_moments
from gramless.report.advice import LEARNED, PLAIN, Entry, advise
from gramless.report.explanation.probing import Probe


def test_the_pick_has_the_least_loss_and_names_those_that_are_level(rng):
    losses, swing = rng.exponential(size=200), np.tile([0.5, -0.5], 100)
    entries = [
        Entry(LEARNED, 1, 0.5, (losses + 1.01 + swing).tolist()),
        Entry(PLAIN, 1, 0.5, (losses + 1.5).tolist()),
        Entry("LightGBM", 1, 0.5, (losses + 1).tolist()),
        Entry("CatBoost", remark="failed: no memory"),
    ]
    sentence = advise(entries, regression=False).sentence
    assert sentence.startswith(f"Pick LightGBM. Its log-loss is {losses.mean() + 1:.4g},")
    assert sentence.endswith(f"too few to rule out: {LEARNED}.")
    assert advise(entries[3:], regression=True).sentence == "No model finished, so none can be picked."


@pytest.fixture
def probe(rng):
    def answer(frame):
        is_sunday = pd.DatetimeIndex(as_moments(frame["day"].to_numpy())).day_name() == "Sunday"
        return (3 * frame["x"] + frame["day"] / 100 + 5 * is_sunday).to_numpy()[:, None]

    days = as_counts(np.datetime64("2024-01-01") + rng.integers(700, size=2000))
    frame = pd.DataFrame({"x": rng.random(2000) * (rng.random(2000) < 0.1), "day": days, "idle": rng.random(2000)})
    return Probe(answer, frame, answer(frame)[:, 0], False, rng)


def test_an_effect_is_the_models_own_slope_where_most_cells_are_zero(probe):
    found = probe.effect("x")
    assert len(found.values) > 8
    assert np.diff(found.means[:, 0]) == pytest.approx(3 * np.diff(found.values))


def test_a_dates_trend_and_its_weekdays_are_told_apart(probe):
    trend, weekly = probe.date_effects("day")
    assert np.diff(trend.means[:, 0]) == pytest.approx(np.diff(trend.values) / 100, abs=0.02)
    assert weekly.values[[0, -1]].tolist() == ["Monday", "Sunday"]
    assert np.diff(weekly.means[:, 0]) == pytest.approx([0.01] * 5 + [5.01])


def test_a_column_that_is_not_used_has_no_importance(probe):
    found = probe.importances(by_errors=False)
    assert [each.column for each in found] == ["day", "x", "idle"]
    assert found[-1].rise == 0
