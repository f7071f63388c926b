"""Numbering the ways in which players can be spread over the actions.

A *spread* is how many players chose each action. Its *row* counts the spreads that come before it,
when they are ordered by the players on action 1 or later, then by those on action 2 or later, and
so on. So a row does not change when a player joins action 0, and fewer players use the first rows.
"""

import math

import numpy as np

from awesome_marl._types import Ints


def count_spreads(players: int, n_actions: int) -> int:
    return math.comb(players + n_actions - 1, players)


def all_spreads(players: int, n_actions: int) -> Ints:
    """By row and action."""
    tails = np.array([[players]])
    for _ in range(n_actions - 1):
        choices = tails[:, -1] + 1
        following = np.arange(choices.sum()) - np.repeat(choices.cumsum() - choices, choices)
        tails = np.column_stack([np.repeat(tails, choices, axis=0), following])
    return -np.diff(tails, axis=1, append=0)


def successors_of(spreads: Ints) -> Ints:
    """By row and action: the row after one more player has joined that action."""
    tails = spreads[:, ::-1].cumsum(axis=1)[:, ::-1]
    steps, widths = np.zeros_like(spreads), np.ones(tails.max() + 1, dtype=np.int64)
    for action in range(spreads.shape[1] - 1, 0, -1):
        steps[:, action] = widths[tails[:, action]]
        widths = widths.cumsum()
    return np.arange(len(spreads))[:, None] + steps.cumsum(axis=1)


def spread_row(successors: Ints, actions: Ints, without: int) -> int:
    """The row of everyone's actions but one player's."""
    row = 0
    if successors.shape[1] == 2:  # A plain sum is far quicker than a chain of look-ups.
        for action in actions:
            row += action
        return row - actions[without]
    for player in range(len(actions)):
        if player != without:
            row = successors[row, actions[player]]
    return row
