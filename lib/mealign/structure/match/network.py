"""The network that turns a possible match's features into a log weight."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from mealign.arrays import Floats, Singles

TOGETHER = 8  # units that the kernel works out at once


@dataclass(frozen=True, eq=False)
class Network:
    """linear · features + output · (the last layer's units), where each unit is rectified."""

    features: tuple[str, ...]
    linear: Floats
    layers: tuple[Floats, ...]  # each (units, inputs)
    output: Floats

    @classmethod
    def starting(cls, features: tuple[str, ...], units: tuple[int, ...], seed: int) -> "Network":
        """A network whose output is 0, but whose units differ, so that training can move it."""
        rng = np.random.default_rng(seed)
        sizes = pairwise((len(features), *units))
        layers = tuple(rng.normal(0, (2 / inputs) ** 0.5, (size, inputs)) for inputs, size in sizes)
        return cls(features, np.zeros(len(features)), layers, np.zeros(units[-1]))

    def flat(self) -> Floats:
        return np.concatenate([self.linear, *(layer.ravel() for layer in self.layers), self.output])

    def with_weights(self, weights: Floats) -> "Network":
        ends = np.cumsum([self.linear.size, *(layer.size for layer in self.layers)])
        linear, *parts, output = np.split(weights, ends)
        shaped = [part.reshape(layer.shape) for part, layer in zip(parts, self.layers, strict=True)]
        return Network(self.features, linear, tuple(shaped), output)

    def plain(self, features: Floats) -> Floats:
        """The output for (features, cells)."""
        return self.linear @ features + self.output @ self._units(features)[-1]

    def gradient(self, features: Singles, slope: Floats) -> Floats:
        """The gradient by the weights, in the order of `flat`, from that by each cell's output."""
        units = self._units(features.astype(np.float64))
        by_layer = []
        back = np.outer(self.output, slope)
        for depth in reversed(range(len(self.layers))):
            inputs = units[depth]
            outputs = units[depth + 1]
            back = back * (outputs > 0)
            by_layer.append((back @ inputs.T).ravel())
            if depth:
                back = self.layers[depth].T @ back
        return np.concatenate([units[0] @ slope, *by_layer[::-1], units[-1] @ slope])

    @property
    def reads_first_folds(self) -> bool:
        return "first_consistency" in self.features or "first_strong_consistency" in self.features

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The units of each layer, rounded up for the kernel."""
        return tuple(math.ceil(len(layer) / TOGETHER) * TOGETHER for layer in self.layers)

    @cached_property
    def packed(self) -> Singles:
        """For the kernel: linear; each layer by group of units, input, and unit; output."""
        parts = [self.linear]
        inputs = len(self.features)
        for layer, units in zip(self.layers, self.shape, strict=True):
            padded = np.zeros((units, inputs))
            padded[: layer.shape[0], : layer.shape[1]] = layer
            parts.append(padded.reshape(-1, TOGETHER, inputs).transpose(0, 2, 1).ravel())
            inputs = units
        parts += [self.output, np.zeros(inputs - len(self.output))]
        return np.concatenate(parts).astype(np.float32)

    def _units(self, features: Floats) -> list[Floats]:
        units = [features]
        for layer in self.layers:
            units.append(np.maximum(layer @ units[-1], 0))
        return units
