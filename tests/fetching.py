"""A toy data set, and the steps that fetch and prepare it."""

import hashlib
from pathlib import Path

import numpy as np

from gramless.study.data import prepare as preparation
from gramless.study.data.fetch import fetch_all
from gramless.study.data.manifest import read_manifest

TEXT = b"1,2,a\n3,4,b\n5,60,a\n"


def entry(**sources):
    file = {"path": "toy/toy.csv", "sha256": hashlib.sha256(TEXT).hexdigest(), **sources}
    return {"shape": [3, 2], "format": {"kind": "delimited", "label": "last"}, "files": [file]}


def prepare(name, dataset, mirror, publishers, attempt=""):
    fetch_all(name, dataset["files"], mirror, publishers, attempt)
    preparation.prepare(name, dataset)


def origin():
    assert np.load("data/prepared/toy/X.npy").tolist() == [[1, 2], [3, 4], [5, 60]]
    return read_manifest("toy")["files"][0]["origin"]


def downloads():
    return [path.name for path in Path("data/raw").rglob("*") if path.is_file()]
