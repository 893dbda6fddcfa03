"""The first step of the pipeline that `gramless fit` makes for a learned kernel."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from gramless.estimators.learned.calendar import as_days, as_moments
from gramless.estimators.preparation import TablePreparation


class TypedColumns(TablePreparation):
    """It reads cells as `TablePreparation` does, and returns a data frame of numbers, dates and numbered categories.

    A date's column has the key "date" in `reading`. `scale` has no effect.
    """

    def fit(self, X: Any, y: object = None) -> Self:
        return super().fit(self._with_days(pd.DataFrame(X).rename(columns=str)))

    def transform(self, X: Any, *, fill: bool = True) -> pd.DataFrame:
        """Gaps stay gaps. A category that training never saw is -1."""
        check_is_fitted(self)
        table = self._with_days(self._matched(X))
        columns: dict[str, Any] = dict(zip(self.numeric, self._numbers(table).T, strict=True))
        columns |= {name: as_moments(columns[name]) for name in self.dates if name in columns}
        for name, categories in self.categories_.items():
            codes, cells = pd.factorize(table[name], use_na_sentinel=False)
            places = self.category_places(name, cells.tolist())[codes]
            columns[name] = pd.Categorical.from_codes(places + 1, np.arange(-1, len(categories)))
        return pd.DataFrame({name: columns[name] for name in self.names_}, copy=False)

    @property
    def dates(self) -> list[str]:
        return [name for name, conventions in (self.reading or {}).items() if conventions.get("date")]

    def _with_days(self, table: pd.DataFrame) -> pd.DataFrame:
        table = table.copy(deep=False)
        for name in table.columns.intersection(self.dates):
            table[name] = as_days(table[name])
        return table
