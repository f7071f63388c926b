"""A small network on one-hot observations, in 32-bit floats.

A repeated game has few distinct observations. So each has a *slot*, which keeps its units until
the weights change, and sums the gradients of its outputs, so that they are sent back only once.

An observation here is a *digit* for each remembered round and player: the action, or the number of
actions for "no move yet". No sum is reordered, so every route gives the same weights.
"""

import math

import numpy as np
from numpy.typing import NDArray

from awesome_marl.kit import Floats, Ints
from awesome_marl.policies._part import Part
from awesome_marl.policies.deep import _optimiser, _rows
from awesome_marl.policies.deep._rows import ONE, Singles

Digits = NDArray[np.int16]
_MOST_SLOTS = 257
"""A prime. With more observations than slots, a new one replaces an old one."""
_NORM_EPSILON = 1e-6


class Network(Part):
    def __init__(
        self, radices: Ints, widths: list[int], is_rectified: bool, settings: _optimiser.Settings
    ) -> None:
        """`radices` has each digit's number of values, and `widths` each layer's of units."""
        heights, widest = np.array([radices.sum(), *widths[1:]]) + 1, max(widths)
        n_slots, shape = min(math.prod(radices.tolist()), _MOST_SLOTS), (heights.sum(), widest)
        self.is_rectified = is_rectified  # Whether hidden units are ReLU, and not tanh.
        self.radices = radices  # By digit.
        self.input_rows = radices.cumsum() - radices  # By digit: the row of its value 0.
        self.widths = np.array(widths)  # By layer.
        self.first_rows = np.append(0, heights.cumsum())  # By layer, and then the number of rows.
        # The first layer has a row for each input, and a later one for each unit. Each then has a
        # row of biases. Short rows are padded with zeros, which stay zeros.
        self.weights = np.zeros(shape, np.float32)
        self.gradient = np.zeros(shape, np.float32)  # The same, of the loss.
        self.optimiser = _optimiser.Optimiser(self.weights.size, settings)
        self.version = 1  # It rises whenever the weights change.
        # By later layer, input and unit. With this, each pass adds up whole rows, which is quick.
        self.transposed = np.zeros((len(widths) - 1, widest, widest), np.float32)
        self.transposed_version = 0  # Of the weights in that.
        self.observations = np.zeros((n_slots, len(radices)), np.int16)  # By slot.
        self.versions = np.zeros(n_slots, dtype=np.int64)  # By slot: of the weights behind `units`.
        self.units = np.zeros((n_slots, len(widths), widest), np.float32)  # By slot and layer.
        self.slopes = np.zeros((n_slots, widths[-1]))  # By slot: the loss's, along each output.
        self.is_pending = np.zeros(n_slots, dtype=np.bool_)  # By slot: whether it has any slopes.
        self.deltas = np.zeros((len(widths), widest), np.float32)  # Working space.


def layers(network: Network) -> list[Singles]:
    """A copy of each layer's weights, by input and unit, with the biases in the last row."""
    return [np.vstack(layer) for layer in _views(network)]


def load(network: Network, given: list[Floats]) -> None:
    for (weights, biases), layer in zip(_views(network), given, strict=True):
        weights[...], biases[...] = layer[:-1], layer[-1]
    network.version += 1


def _views(network: Network) -> list[tuple[Singles, Singles]]:
    widths, views = network.widths, []
    for layer, rows in enumerate(np.split(network.weights, network.first_rows[1:-1])):
        weights = rows[:-1, : widths[layer - 1]].T if layer else rows[:-1, : widths[0]]
        views.append((weights, rows[-1, : widths[layer]]))
    return views


def batch_outputs(network: Network, observations: Ints) -> Floats:
    """By observation and output. It is for hooks, in which `evaluate` would be plain Python."""
    first, *later = (layer.astype(np.float64) for layer in layers(network))
    units = first[observations + network.input_rows].sum(axis=1) + first[-1]
    for layer in later:
        units = (np.maximum(units, 0) if network.is_rectified else np.tanh(units)) @ layer[:-1]
        units += layer[-1]
    return units


def evaluate(network: Network, observation: Digits) -> int:
    """The observation's slot. It stays valid until another observation is evaluated."""
    slot = 0
    for digit in range(len(observation)):
        slot = slot * network.radices[digit] + observation[digit]
        slot = slot if slot < _MOST_SLOTS else slot % _MOST_SLOTS
    is_known, held = network.versions[slot] == network.version, network.observations[slot]
    for digit in range(len(observation)):
        is_known &= held[digit] == observation[digit]
    if not is_known:
        if network.is_pending[slot]:
            _backward(network, slot)
        for digit in range(len(observation)):
            held[digit] = observation[digit]
        _forward(network, slot)
    return slot


def outputs(network: Network, slot: int) -> Singles:
    return network.units[slot, -1, : network.widths[-1]]


def add_slope(network: Network, slot: int, output: int, slope: float) -> None:
    network.slopes[slot, output] += slope
    network.is_pending[slot] = True


def squared_norm(network: Network) -> float:
    """Of the gradient, which this completes."""
    for slot in range(len(network.is_pending)):
        if network.is_pending[slot]:
            _backward(network, slot)
    return _rows.sum_of_squares(network.gradient, network.deltas[0])


def descend(network: Network, norm: float, largest_norm: float) -> None:
    """Step along the completed gradient, shortened as PyTorch clips one of this `norm`."""
    norm += _NORM_EPSILON
    scale = 1.0 if norm < largest_norm else largest_norm / norm
    _optimiser.step(network.optimiser, network.weights.ravel(), network.gradient.ravel(), scale)
    network.version += 1


def discard_gradient(network: Network) -> None:
    _rows.clear(network.gradient.ravel())


def move_towards(network: Network, source: Network, share: float) -> None:
    kept, taken = np.float32(1 - share), np.float32(share)
    own, theirs = network.weights.ravel(), source.weights.ravel()
    for at in range(min(len(own), len(theirs))):
        own[at] = kept * own[at] + taken * theirs[at]
    network.version += 1


def _forward(network: Network, slot: int) -> None:
    weights, units, observation = network.weights, network.units[slot], network.observations[slot]
    _transpose(network)
    _rows.clear(units.ravel())
    for digit in range(len(observation)):
        _rows.add(units[0], ONE, weights[network.input_rows[digit] + observation[digit]])
    for layer in range(len(units)):
        if layer:
            inputs = units[layer - 1, : network.widths[layer - 1]]
            _rows.activate(inputs, network.is_rectified)
            _rows.add_rows(units[layer], inputs, network.transposed[layer - 1])
        _rows.add(units[layer], ONE, weights[network.first_rows[layer + 1] - 1])
    network.versions[slot] = network.version


def _backward(network: Network, slot: int) -> None:
    gradient, units, deltas = network.gradient, network.units[slot], network.deltas
    _rows.clear(deltas.ravel())
    for output in range(network.widths[-1]):
        deltas[-1, output], network.slopes[slot, output] = network.slopes[slot, output], 0.0
    network.is_pending[slot] = False
    for layer in range(len(units) - 1, 0, -1):
        first, width = network.first_rows[layer], network.widths[layer]
        delta, below, inputs = deltas[layer], deltas[layer - 1], units[layer - 1]
        _rows.add_products(gradient[first:], delta[:width], inputs)
        _rows.add(gradient[first + width], ONE, delta)
        _rows.add_rows(below, delta[:width], network.weights[first:])
        _rows.differentiate(below, inputs, network.is_rectified)
    _rows.add(gradient[network.first_rows[1] - 1], ONE, deltas[0])
    for digit in range(len(network.radices)):
        row = network.input_rows[digit] + network.observations[slot, digit]
        _rows.add(gradient[row], ONE, deltas[0])


def _transpose(network: Network) -> None:
    if network.transposed_version == network.version:
        return
    network.transposed_version = network.version
    for layer in range(1, len(network.widths)):
        rows = network.weights[network.first_rows[layer] : network.first_rows[layer + 1] - 1]
        _rows.copy_transposed(network.transposed[layer - 1], rows)
