"""Adam, of which RMSprop is the case with no momentum and no correction of its first steps."""

import math
from typing import NamedTuple

import numpy as np

from awesome_marl import kit
from awesome_marl.policies._part import Part
from awesome_marl.policies.deep._rows import ZERO, Singles

_NEGLIGIBLE, _LEAST_SQUARE = np.float32(1e-17), np.float32(1e-35)
"""Moments that only decay are kept from becoming subnormal numbers, which are very slow."""


class Settings(NamedTuple):
    learning_rate: float
    epsilon: float
    momentum_decay: float
    square_decay: float
    is_corrected: bool


def adam(learning_rate: float, epsilon: float) -> Settings:
    return Settings(kit.real_number("learning_rate", learning_rate, 0), epsilon, 0.9, 0.999, True)


def rms_prop(learning_rate: float, epsilon: float) -> Settings:
    return Settings(kit.real_number("learning_rate", learning_rate, 0), epsilon, 0.0, 0.99, False)


class Optimiser(Part):
    def __init__(self, n_weights: int, settings: Settings) -> None:
        self.settings = settings
        self.momenta = np.zeros(n_weights, np.float32)  # By weight: its gradient's running mean.
        self.squares = np.zeros(n_weights, np.float32)  # The same of the gradient's square.
        self.steps = 0  # So far.


def step(optimiser: Optimiser, weights: Singles, gradient: Singles, scale: float) -> None:
    """Descend along `scale * gradient`, and clear it."""
    optimiser.steps += 1
    settings, steps = optimiser.settings, float(optimiser.steps)
    rate, root = settings.learning_rate, 1.0
    if settings.is_corrected:
        rate /= 1 - settings.momentum_decay**steps
        root = math.sqrt(1 - settings.square_decay**steps)
    stride, epsilon = np.float32(rate * root), np.float32(settings.epsilon * root)
    new_momentum = np.float32(1 - settings.momentum_decay)
    new_square, clipping = np.float32(1 - settings.square_decay), np.float32(scale)
    momenta, squares = optimiser.momenta, optimiser.squares
    for at in range(min(len(weights), len(gradient), len(momenta), len(squares))):
        slope, gradient[at] = _flushed(clipping * gradient[at]), ZERO
        momenta[at] = _flushed(momenta[at] + new_momentum * (slope - momenta[at]))
        squares[at] += new_square * (slope * slope - squares[at]) + _LEAST_SQUARE
        weights[at] -= stride * momenta[at] / (np.sqrt(squares[at]) + epsilon)


def _flushed(value: np.float32) -> np.float32:
    return ZERO if abs(value) < _NEGLIGIBLE else value
