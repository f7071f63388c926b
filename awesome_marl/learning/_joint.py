"""Helpers for joint actions. `sizes` holds each player's action count."""

from awesome_marl._types import Floats, Ints
from awesome_marl.games._spreads import spread_row
from awesome_marl.learning._state import State

_NEGLIGIBLE = 1e-100
"""Smaller chances are dropped, since subnormal numbers are very slow."""


def joint_index(actions: Ints, sizes: Ints, without: int) -> int:
    """Number a joint action. The last player's action changes fastest.

    Parameters
    ----------
    actions : array of int
        Each player's action.
    sizes : array of int
        Each player's number of actions, as in `me.sizes`.
    without : int
        A player to leave out, or -1 for none.
    """
    index = 0
    for player in range(len(actions)):
        if player != without:
            index = index * sizes[player] + actions[player]
    return index


def others_row(me: State, actions: Ints) -> int:
    """The row of `payoff_rows` for what the other players did, in a table or a count game.

    Parameters
    ----------
    me : State
        The learner's state.
    actions : array of int
        Each player's action.
    """
    if len(me.spread_successors):
        return spread_row(me.spread_successors, actions, me.player)
    return joint_index(actions, me.sizes, me.player)


def tally(counts: Floats | Ints, actions: Ints) -> None:
    """Count one round.

    Parameters
    ----------
    counts : array
        It is indexed by player and action.
    actions : array of int
        Each player's action.
    """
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
    """Work out each own action's value against the others' independent frequencies.

    Parameters
    ----------
    payoffs : array
        As `Learner.own_payoffs` gives them.
    counts : array
        Each player's action counts or probabilities, by player and action.
    sizes : array of int
        Each player's number of actions, as in `me.sizes`.
    player : int
        This seat.
    scratch : array
        Working space, with a float for each row of `payoffs`.
    values : array
        It is overwritten with the result.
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
    """As `values_against`, but it also works in count games.

    Parameters
    ----------
    me : State
        The learner's state.
    payoffs : array
        As `Learner.payoff_rows` gives them.
    counts : array
        Each player's action counts or probabilities, by player and action.
    scratch : array
        Working space, with a float for each row of `payoffs`.
    values : array
        It is overwritten with the result.
    """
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
