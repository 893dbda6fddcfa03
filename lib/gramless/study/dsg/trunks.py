"""The pre-trained layers of a data set and their features, kept on disk, since they take minutes to train."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import joblib
from filelock import FileLock

from gramless.study.data.split import Split
from gramless.study.dsg import networks
from gramless.study.dsg.protocol import first_held_out
from gramless.study.running.fitting import Spec
from gramless.study.seeds import generator

_TRUNKS = Path("data", "trunks")


def shared_trunk(images: Callable[[], Split], data: Spec, seed: int, steps: int, version: str) -> tuple[Any, Split]:
    """Return the trunk, and the images as its features. One job trains it, while any other that needs it waits."""
    folder = _TRUNKS / joblib.hash([images, steps, version, networks.version()])
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / "lock"):
        return joblib.Memory(folder, verbose=0).cache(_trained, ignore=["images"])(images, data, seed, steps)


def _trained(images: Callable[[], Split], data: Spec, seed: int, steps: int) -> tuple[Any, Split]:
    """Train a trunk without the rows on which a kernel may be selected: features flatter the rows that trained them."""
    split = images()
    seen = slice(first_held_out(len(split.X)))
    own_seed = int(generator("pretrain", data["name"], seed).integers(2**31))
    trunk = networks.pretrained_trunk(split.X[seen], split.y[seen], split.classes, data["image"], steps, own_seed)
    return trunk, replace(split, X=networks.outputs(trunk, split.X), X_test=networks.outputs(trunk, split.X_test))
