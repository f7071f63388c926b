"""From many experts to one strategy: exponential weights on recent payoffs, in three layers.

Experts are scored in integers, and weighed from a table, since this is most of a round's work.
"""

import math
from typing import Any

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Floats, Ints
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome.parts._table import UNIT
from awesome_marl.policies.value._matrix_game import dot

SHIFTS = (2, 4, 6, 12)
"""For each selector, an expert's score loses the share 2^-shift of itself every round."""
EXPERT_RATE = 6.0
"""Weights are exp(rate * score / sqrt(window)), where the window is the rounds that count."""
BLEND_DECAYS = (0.98, 1.0)
BLEND_RATE = 20.0
_LARGEST_SHIFT, _FRACTION_BITS = 15, 24
_STEPS_A_NAT = 16
_WEIGHTS = np.exp(-np.arange(16 * _STEPS_A_NAT) / _STEPS_A_NAT)


class Layer(Part):
    """It blends some strategies into one for each of its decays."""

    def __init__(self, n_inputs: int, decays: tuple[float, ...], strategy: Floats) -> None:
        self.inputs: Any = [strategy] * n_inputs  # By input and action.
        self.decays = decays  # The share of a score that each round keeps.
        self.windows = np.zeros(len(decays))  # By decay: the rounds that count.
        self.scores = np.zeros((len(decays), n_inputs))  # By decay and input: what it has earned.
        self.weights = np.zeros(n_inputs)  # Working space.


class Selection(Part):
    def __init__(self, n_experts: int, maximin: Floats) -> None:
        self.shifts = SHIFTS  # As an array.
        self.windows = np.zeros(len(SHIFTS))  # By selector: the rounds that count.
        self.scores = np.zeros((len(SHIFTS), n_experts), dtype=np.int32)  # By selector and expert.
        self.gains = np.zeros(n_experts, dtype=np.int32)  # By expert: what it last earned.
        self.advice = np.zeros(n_experts, dtype=np.uint32)  # By expert: the action that it advised.
        # Its inputs are the selectors' votes, the steady strategy and the maximin strategy.
        self.blends = Layer(len(SHIFTS) + 2, BLEND_DECAYS, maximin)
        self.top = Layer(len(BLEND_DECAYS), (1.0,), maximin)  # Its inputs are those blends.
        self.strategy: Any = [maximin]  # Its one row is the pattern strategy.


def use_maximin(selection: Selection, maximin: Floats) -> None:
    for action in range(len(maximin)):
        selection.blends.inputs[-1, action] = maximin[action]


def score(selection: Selection, payoffs: Floats, coarse: Ints) -> None:
    """Score the last round's advice by its `payoffs`. `coarse` is the same in UNITs."""
    _score_layer(selection.blends, payoffs)
    _score_layer(selection.top, payoffs)
    gains = selection.gains
    for expert in range(len(gains)):
        gains[expert] = coarse[selection.advice[expert]]
    for selector in range(len(selection.shifts)):
        scores = selection.scores[selector]
        shift = selection.shifts[selector] & _LARGEST_SHIFT  # So that the loop works in 32 bits.
        for expert in range(len(scores)):
            scores[expert] += gains[expert] - (scores[expert] >> shift)


def blend(selection: Selection, advice: Ints, steady: Floats) -> None:
    """Turn the experts' new `advice` into a strategy."""
    for expert in range(len(advice)):
        selection.advice[expert] = advice[expert]
    _vote(selection, selection.blends.inputs)
    for selector in range(len(SHIFTS)):
        _sharpen(selection.blends.inputs[selector])
    for action in range(len(steady)):
        selection.blends.inputs[-2, action] = steady[action]
    _blend_layer(selection.blends, selection.top.inputs)
    _blend_layer(selection.top, selection.strategy)


def _vote(selection: Selection, votes: Floats) -> None:
    """Each expert votes for its advice, with the weight that each selector gives it."""
    scores, (bests, steps) = selection.scores, np.empty((2, len(SHIFTS)), dtype=np.int64)
    for selector, shift in enumerate(selection.shifts):
        window = (1 - 1 / (1 << shift)) * selection.windows[selector] + 1
        selection.windows[selector], bests[selector] = window, kit.largest(scores[selector])
        scale = UNIT * math.sqrt(window)
        steps[selector] = int(2**_FRACTION_BITS * _STEPS_A_NAT * EXPERT_RATE / scale)
        for action in range(votes.shape[1]):
            votes[selector, action] = 0
    for expert, advised in enumerate(selection.advice):
        for selector in range(len(SHIFTS)):
            lag = bests[selector] - scores[selector, expert]
            behind = np.uint64(lag * steps[selector]) >> np.uint64(_FRACTION_BITS)
            votes[selector, advised] += _WEIGHTS[min(behind, np.uint64(len(_WEIGHTS) - 1))]


def _sharpen(votes: Floats) -> None:
    for action in range(len(votes)):  # The fourth power, so that a majority is acted on.
        votes[action] = (votes[action] * votes[action]) * (votes[action] * votes[action])
    scale = 1 / kit.total(votes)
    for action in range(len(votes)):
        votes[action] *= scale


def _score_layer(layer: Layer, payoffs: Floats) -> None:
    for source in range(len(layer.inputs)):
        earned = dot(payoffs, layer.inputs[source]) + 1  # Never subnormal, as in the forecasts.
        for index in range(len(layer.decays)):
            layer.scores[index, source] = layer.decays[index] * layer.scores[index, source] + earned


def _blend_layer(layer: Layer, outputs: Floats) -> None:
    for index in range(len(layer.decays)):
        window = layer.windows[index] = layer.decays[index] * layer.windows[index] + 1
        kit.boltzmann(layer.scores[index], math.sqrt(window) / BLEND_RATE, layer.weights)
        for action in range(outputs.shape[1]):
            outputs[index, action] = dot(layer.weights, layer.inputs[:, action])
