"""Helpers for joint actions. `sizes` holds each player's action count."""

from awesome_marl._types import Floats, Ints
from awesome_marl.games._spreads import spread_row
from awesome_marl.learning._state import State

_NEGLIGIBLE = 1e-100
"""Smaller chances are dropped, since subnormal numbers are very slow."""


def joint_index(actions: Ints, sizes: Ints, without: int) -> int:
    """The joint action's place in C order, leaving out one player, or none for -1."""
    index = 0
    for player in range(len(actions)):
        if player != without:
            index = index * sizes[player] + actions[player]
    return index


def others_row(me: State, actions: Ints) -> int:
    """The row of `payoff_rows` for what the other players did, in a table or a count game."""
    if len(me.spread_successors):
        return spread_row(me.spread_successors, actions, me.player)
    return joint_index(actions, me.sizes, me.player)


def tally(counts: Floats | Ints, actions: Ints) -> None:
    """Add a round to `counts[player, action]`."""
    for player in range(len(actions)):
        counts[player, actions[player]] += 1


def values_against(
    payoffs: Floats,
    counts: Floats | Ints,
    sizes: Ints,
    player: int,
    scratch: Floats,
    values: Floats,
) -> None:
    """Each own action's value when every other player follows its own row of `counts`.

    `payoffs` and `scratch` have a row for each joint action of the others.
    """
    scratch[0], filled = 1.0, 1
    for other in range(len(sizes)):
        if other == player:
            continue
        size, seen = sizes[other], 0.0
        for action in range(size):
            seen += counts[other, action]
        for row in range(filled - 1, -1, -1):  # Backwards, so that it can expand in place.
            weight = scratch[row] / seen
            for action in range(size):
                scratch[row * size + action] = weight * counts[other, action]
        filled *= size
    _weigh_rows(payoffs, scratch[:filled], values)


def values_against_rows(
    me: State, payoffs: Floats, counts: Floats | Ints, scratch: Floats, values: Floats
) -> None:
    """As `values_against`, but with the `payoff_rows`, in a table or a count game."""
    successors = me.spread_successors
    if not len(successors):
        values_against(payoffs, counts, me.sizes, me.player, scratch, values)
        return
    scratch[0], filled = 1.0, 1
    for row in range(1, len(scratch)):
        scratch[row] = 0.0
    for other in range(len(counts)):
        if other == me.player:
            continue
        seen = 0.0
        for action in range(len(values)):
            seen += counts[other, action]
        for row in range(filled - 1, -1, -1):  # Backwards, since no successor comes earlier.
            weight = scratch[row] / seen if scratch[row] > _NEGLIGIBLE else 0.0
            scratch[row] = 0.0
            for action in range(len(values)):
                scratch[successors[row, action]] += weight * counts[other, action]
        filled = successors[filled - 1, len(values) - 1] + 1
    _weigh_rows(payoffs, scratch, values)


def _weigh_rows(payoffs: Floats, chances: Floats, values: Floats) -> None:
    for action in range(len(values)):
        values[action] = chances[0] * payoffs[0, action]
    for row in range(1, len(chances)):
        for action in range(len(values)):
            values[action] += chances[row] * payoffs[row, action]
