"""The guard: no strategy is played whose worst case the ledger of free play cannot bear."""

import math

from awesome_marl.kit import Floats
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome.parts._table import Table, earned

ALLOWANCE = (2.0, 0.2)
"""(a, b): after f rounds of free play, the ledger stays above -(a + b sqrt(f))."""
TRYING_ALLOWANCE = (10.0, 0.5)
"""The same where there is something to try, which may lose before it pays."""


class Guard(Part):
    def __init__(self, has_something_to_try: bool) -> None:
        self.allowance = TRYING_ALLOWANCE if has_something_to_try else ALLOWANCE  # (a, b).
        self.ledger = 0.0  # What free play has earned above the maximin value.
        self.rounds = 0  # Of free play.


def record(guard: Guard, surplus: float) -> None:
    """`surplus` is what the strategy, not the action, earned above the maximin value."""
    guard.ledger += surplus
    guard.rounds += 1


def left_to_lose(guard: Guard, allowances: float) -> float:
    """What the next round may lose, if the ledger may fall by so many times the allowance."""
    fixed, growing = allowances * guard.allowance[0], allowances * guard.allowance[1]
    return guard.ledger + fixed + growing * math.sqrt(guard.rounds + 1)


def make_safe(guard: Guard, table: Table, strategy: Floats) -> None:
    """Mix in just enough of the maximin strategy."""
    spare = left_to_lose(guard, 1.0)
    if spare >= table.value:  # No payoff is below 0.
        return
    at_risk = 0.0
    for others in range(len(table.payoffs)):
        at_risk = max(at_risk, table.value - earned(table, others, strategy))
    if at_risk > spare:
        kept = spare / at_risk if spare > 0 else 0.0
        for action in range(len(strategy)):
            strategy[action] = kept * strategy[action] + (1 - kept) * table.maximin[action]
