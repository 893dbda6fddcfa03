"""Randomness that follows from names, so that adding or reordering config entries changes no result."""

import hashlib
import json

import numpy as np


def generator(*names: str | int) -> np.random.Generator:
    """Return a random generator that is seeded by these names."""
    return np.random.default_rng(int.from_bytes(hashlib.sha256(json.dumps(names).encode()).digest()[:16]))
