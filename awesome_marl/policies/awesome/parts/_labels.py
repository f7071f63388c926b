"""The labels: an order of each player's actions that depends on the payoffs alone."""

import numpy as np

from awesome_marl.kit import Floats, Ints
from awesome_marl.policies._part import Part

_MOST_SET_APART = 8
"""Each costs a pass over the game. Actions that are still alike then keep their given order."""


class Labels(Part):
    def __init__(self, places: Ints) -> None:
        self.places = places  # By player and action: its place in the canonical order.
        self.joint = np.zeros(len(places), dtype=np.int64)  # The last round's actions, as places.


def read(labels: Labels, actions: Ints) -> Ints:
    """The joint action in canonical labels."""
    for player in range(len(actions)):
        labels.joint[player] = labels.places[player, actions[player]]
    return labels.joint


def write(labels: Labels, player: int, plan: Floats, strategy: Floats) -> None:
    """Set `strategy` to the `plan`, in the game's own labels."""
    for action in range(len(plan)):
        strategy[action] = plan[labels.places[player, action]]


def canonical_order(payoffs: Floats) -> list[Ints]:
    """For each player, its actions from first to last. `payoffs` are on [0, 1].

    Each action in turn is described by the outcomes that it takes part in, and so by the other
    players' descriptions. Where actions stay alike, as in a symmetric cycle, the first is set apart
    and the describing goes on.
    """
    sizes = payoffs.shape[1:]
    # Rounded coarsely, so that rescaling a game leaves its ties.
    outcomes = _ranks(np.rint(payoffs.reshape(len(sizes), -1).T * 2**20).astype(np.int64))
    colours = _refined(outcomes.reshape(sizes), [np.zeros(size, dtype=np.int64) for size in sizes])
    for player, size in enumerate(sizes):
        for _ in range(_MOST_SET_APART):
            alike = np.flatnonzero(np.bincount(colours[player]) > 1)
            if not len(alike):
                break
            first = np.arange(size) == np.argmax(colours[player] == alike[0])
            colours[player] = _ranks(np.column_stack([colours[player], ~first]))
            colours = _refined(outcomes.reshape(sizes), colours)
    return [np.argsort(colour, kind="stable") for colour in colours]


def _refined(outcomes: Ints, colours: list[Ints]) -> list[Ints]:
    while any(colour.max() + 1 < len(colour) for colour in colours):
        cells = outcomes
        for colour in np.ix_(*colours):
            cells = cells * (colour.max() + 1) + colour
        rows = (np.moveaxis(cells, p, 0).reshape(len(c), -1) for p, c in enumerate(colours))
        finer = [
            _ranks(np.column_stack([colour, -np.sort(-row, axis=1)]))
            for colour, row in zip(colours, rows, strict=True)
        ]
        if all(new.max() == old.max() for new, old in zip(finer, colours, strict=True)):
            break
        colours = finer
    return colours


def _ranks(rows: Ints) -> Ints:
    """Each row's place among the distinct rows. They hold no negative number."""
    packed = np.ascontiguousarray(rows, dtype=">i8").view(f"V{8 * rows.shape[1]}").ravel()
    return np.unique(packed, return_inverse=True)[1]
