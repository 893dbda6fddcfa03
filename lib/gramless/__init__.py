"""Kernel machines that never need the n x n Gram matrix."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gramless import aliases

if TYPE_CHECKING:
    from gramless.estimators.learned.classifier import LearnedKernelClassifier
    from gramless.estimators.learned.regressor import LearnedKernelRegressor
    from gramless.estimators.logistic import KernelLogisticRegression
    from gramless.estimators.ridge import KernelRidge
    from gramless.estimators.svc import KernelSVC
    from gramless.estimators.svr import KernelSVR
    from gramless.io.models import load_model, save_model
    from gramless.learning.cross_validation import tune
    from gramless.operators.choice import kernel_operator

__all__ = [
    "KernelLogisticRegression",
    "KernelRidge",
    "KernelSVC",
    "KernelSVR",
    "LearnedKernelClassifier",
    "LearnedKernelRegressor",
    "kernel_operator",
    "load_model",
    "save_model",
    "tune",
]

aliases.install()

# Imported on first use: a workflow job must not pay for scikit-learn to start.
_HOMES = {
    "KernelLogisticRegression": "gramless.estimators.logistic",
    "KernelRidge": "gramless.estimators.ridge",
    "KernelSVC": "gramless.estimators.svc",
    "KernelSVR": "gramless.estimators.svr",
    "LearnedKernelClassifier": "gramless.estimators.learned.classifier",
    "LearnedKernelRegressor": "gramless.estimators.learned.regressor",
    "kernel_operator": "gramless.operators.choice",
    "load_model": "gramless.io.models",
    "save_model": "gramless.io.models",
    "tune": "gramless.learning.cross_validation",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'gramless' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
