"""The SVMs of Intel's oneDAL, through scikit-learn-intelex."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from gramless.machine import thread_count
from gramless.study.outside.libsvm import Libsvm


@dataclass
class Intelex(Libsvm):
    """Threaded decomposition in the precision of the data, with a large cache."""

    name = "intelex"

    cache_mb: int = 8000

    def machine(self, kind: str) -> Any:
        from sklearnex import svm  # the plan reads this class where the package is absent

        return partial(getattr(svm, kind), n_jobs=thread_count())  # it would take every core
