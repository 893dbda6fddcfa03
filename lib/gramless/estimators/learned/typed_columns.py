"""The first step of the pipeline that `gramless fit` makes for a learned kernel."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from gramless.columns.categories import MAX_CATEGORIES
from gramless.estimators.preparation import TablePreparation


class TypedColumns(TablePreparation):
    """Returns a data frame of numbers, dates, durations and numbered categories. `scale` has no effect."""

    _max_categories = None

    def transform(self, X: Any, *, fill: bool = True) -> pd.DataFrame:
        """Type the columns. A new category is missing, or -1 where a model up to format 3 had too many to number."""
        check_is_fitted(self)
        numbered = pd.DataFrame(self.read(X), copy=False)
        for name, categories in self.categories_.items():
            first = -1 if len(categories) == MAX_CATEGORIES else 0
            numbered[name] = pd.Categorical.from_codes(numbered[name] - first, np.arange(first, len(categories)))
        return numbered
