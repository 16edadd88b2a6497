"""Random choices that depend on a seed and a name alone, so they stay put as the data grows."""

import hashlib

import numpy as np


def draw(seed: int, *names: object) -> float:
    """A number in [0, 1)."""
    return _digest(seed, names) / 2**48


def generator(seed: int, *names: object) -> np.random.Generator:
    return np.random.default_rng(_digest(seed, names))


def _digest(seed: int, names: tuple[object, ...]) -> int:
    text = "\t".join(map(str, (seed, *names)))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:6], "big")
