"""The first step of the pipeline that `gramless fit` makes for a learned kernel."""

import numpy as np
import pandas as pd

from gramless.columns.categories import MAX_CATEGORIES
from gramless.estimators.preparation import TablePreparation


class TypedColumns(TablePreparation):
    """It returns a data frame of numbers, dates, durations and numbered categories. `scale` has no effect."""

    def encode(self, typed: pd.DataFrame, *, fill: bool = True) -> pd.DataFrame:
        """A category without a number is missing, or -1 where training had too many to number them all."""
        numbered = typed.copy(deep=False)
        for name, categories in self.categories_.items():
            first = -1 if len(categories) == MAX_CATEGORIES else 0
            codes = self._category_places(typed, name) - first
            numbered[name] = pd.Categorical.from_codes(codes, np.arange(first, len(categories)))
        return numbered
