"""The learned kernel against the plain one and boosted trees, on a user's table as it is, and which of them to pick."""

import json
import os
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import joblib
import pandas as pd
from sklearn.pipeline import make_pipeline
from threadpoolctl import threadpool_limits

from gramless.arrays import Array
from gramless.columns.dates import as_counts, cycles
from gramless.estimators.logistic import KernelLogisticRegression
from gramless.estimators.preparation import TablePreparation
from gramless.estimators.ridge import KernelRidge
from gramless.io.atomic import write_text
from gramless.learning.folds import NO_GROUPING, Grouping
from gramless.report.advice import LEARNED, PLAIN, Entry
from gramless.study.peers import boosting
from gramless.study.peers.table import fit_learned, losses_and_score, warm_up
from gramless.study.running.deadline import within

_LEARNED_SHARE = 0.8  # of the time limit is its own, so that it ends with a model before it would be stopped


@dataclass(frozen=True)
class Contest:
    """One split of a user's table, on which the kinds of model are compared."""

    table: pd.DataFrame  # from `TypedColumns`
    y: Array  # classes are numbered
    kept: Array
    held: Array
    given: Grouping  # by the user
    grouping: Grouping  # those, or else with twins as the groups. A learned kernel finds twins itself.
    regression: bool
    plain: dict[str, Any]  # gamma, C, and whether to scale
    seed: int
    time_limit: float
    threads: int

    @cached_property
    def names(self) -> list[str]:
        return [LEARNED, PLAIN, *boosting.installed()]

    def entry(self, name: str, folder: Path, key: str) -> Entry:
        """Fit and score one model, or take its result from the folder if the data, settings and `key` are the same."""
        cells = pd.util.hash_pandas_object(self.table).to_numpy()
        settings = [
            key,
            joblib.hash([cells, self.y, self.kept, self.given, self.grouping]),
            self.plain,
            self.seed,
            self.time_limit,
            self.threads,
        ]
        path = folder / f"{self.names.index(name)}.json"
        if path.is_file() and (stored := json.loads(path.read_bytes()))["settings"] == [name, *settings]:
            return Entry(**stored["entry"])
        try:
            found, finished = within(self.time_limit, lambda: self._stages(name))
        except Exception as error:  # whatever another library raises
            return Entry(name, remark=f"failed: {error}")
        entry = Entry(name, **found) if finished else Entry(name, remark=f"passed the limit of {self.time_limit:g} s")
        write_text(path, json.dumps({"settings": [name, *settings], "entry": vars(entry)}))
        return entry

    def _stages(self, name: str) -> Iterator[dict[str, Any]]:
        os.environ["OMP_NUM_THREADS"] = str(self.threads)  # this is a process of its own
        threadpool_limits(self.threads)
        X, fit = self._rival(name)
        if name in (LEARNED, PLAIN):
            warm_up(fit, X.iloc[self.kept], self.y[self.kept], self.regression)
            yield {}
        start = time.perf_counter()
        grouping = self.given if name == LEARNED else self.grouping
        model = fit(X.iloc[self.kept], self.y[self.kept], self.regression, self.seed, grouping[self.kept])
        yield {"seconds": time.perf_counter() - start}
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of later dates, which is the point
            losses, score = losses_and_score(model, X.iloc[self.held], self.y[self.held], self.regression)
        yield {"losses": losses.tolist(), "score": score}

    def _rival(self, name: str) -> tuple[pd.DataFrame, boosting.Fitter]:
        """Return the table in the form that a model takes, and the function that fits it."""
        if name == LEARNED:
            return self.table, partial(fit_learned, time_limit=_LEARNED_SHARE * self.time_limit)
        columns = [part for _, column in self.table.items() for part in _with_calendar(column)]
        table = pd.DataFrame({f"x{place}": part for place, part in enumerate(columns)})  # LightGBM refuses some names
        return table, self._fit_plain if name == PLAIN else boosting.installed()[name]

    def _fit_plain(
        self, X: pd.DataFrame, y: Array, regression: bool, seed: int, grouping: Grouping = NO_GROUPING
    ) -> Any:
        C, settings = self.plain["C"], {"gamma": self.plain["gamma"], "random_state": seed}
        model = KernelRidge(1 / C, **settings) if regression else KernelLogisticRegression(C, **settings)
        return make_pipeline(TablePreparation(self.plain["scale"]), model).fit(X, y)


def _with_calendar(column: pd.Series) -> list[Any]:
    """Turn a date into the same numbers that a learned kernel makes of it."""
    if column.dtype.kind not in "mM":
        return [column]
    counts = as_counts(column.to_numpy())
    return [counts, *cycles(counts)] if column.dtype.kind == "M" else [counts]
