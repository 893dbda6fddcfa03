"""Two fully connected layers, trained together with the pre-trained layers under them."""

from dataclasses import dataclass
from typing import Any

from gramless.study.outside.fixed import Fixed


@dataclass
class Joint(Fixed):
    """Its rows are images, and `trunk` is the PyTorch module that turns them into features."""

    name = "joint"

    trunk: Any = None
