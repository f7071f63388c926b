"""The ledgers: what each player has earned above what it was promised, outside free play."""

from collections.abc import Sequence

import numpy as np

from awesome_marl import kit
from awesome_marl.games._spreads import spread_row
from awesome_marl.kit import Floats, Ints, State
from awesome_marl.policies._part import Part


class Ledgers(Part):
    def __init__(self, surpluses: Floats, n_players: int) -> None:
        # By joint action and player. A count game has one column, by the others' spread.
        self.surpluses = surpluses
        self.totals = np.zeros(n_players)  # Each player's sum of them.
        self.rounds = 0  # The equilibrium rounds so far, in all phases.


def equilibrium_surpluses(payoffs: Floats, profile: Sequence[Floats]) -> Floats:
    """What a player's equilibrium strategy earns against the others' part of a joint action, less
    its equilibrium payoff."""
    joint, columns = kit.joint_distribution(profile), []
    for player, (table, strategy) in enumerate(zip(payoffs, profile, strict=True)):
        earned = np.expand_dims(np.tensordot(table, strategy, (player, 0)), player)
        columns.append(np.broadcast_to(earned - (table * joint).sum(), table.shape).ravel())
    return np.column_stack(columns)


def enter(ledgers: Ledgers, me: State, joint: Ints) -> None:
    ledgers.rounds += 1
    if len(me.spread_successors):
        _enter_by_spread(ledgers, me.spread_successors, joint)
        return
    cell = kit.joint_index(joint, me.sizes, -1)
    for player in range(len(joint)):
        ledgers.totals[player] += ledgers.surpluses[cell, player]


def enter_losses(ledgers: Ledgers, cell: int) -> None:
    """Gains only make up for earlier losses, and so cannot be saved to hide later ones."""
    for player in range(len(ledgers.totals)):
        ledgers.totals[player] = min(ledgers.totals[player] + ledgers.surpluses[cell, player], 0)


def enter_counts(ledgers: Ledgers, joint_counts: Ints) -> None:
    ledgers.totals += joint_counts.ravel() @ ledgers.surpluses
    ledgers.rounds += joint_counts.sum()


def lowest(ledgers: Ledgers) -> float:
    return ledgers.totals[poorest(ledgers)]


def poorest(ledgers: Ledgers) -> int:
    """The first player with the lowest ledger."""
    return int(ledgers.totals.argmin())


def clear(ledgers: Ledgers) -> None:
    ledgers.totals[:] = 0


def promise(ledgers: Ledgers, surpluses: Floats) -> None:
    ledgers.surpluses = surpluses


def _enter_by_spread(ledgers: Ledgers, successors: Ints, joint: Ints) -> None:
    """All who played one action saw the same spread of the others."""
    for action in range(successors.shape[1]):
        row = -1
        for player in range(len(joint)):
            if joint[player] == action:
                row = row if row >= 0 else spread_row(successors, joint, player)
                ledgers.totals[player] += ledgers.surpluses[row, 0]
