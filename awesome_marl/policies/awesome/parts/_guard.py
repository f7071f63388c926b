"""The floor under free play: no strategy is played whose worst case the ledger cannot bear."""

import math

from awesome_marl.kit import Floats, State
from awesome_marl.policies.value._matrix_game import dot

ALLOWANCE = (2.0, 0.2)
"""(a, b): after t rounds of free play, the ledger stays above -(a + b sqrt(t))."""
LEADING_ALLOWANCE = (10.0, 0.5)
"""The same where there is a commitment to try, which may lose before it pays."""


class GuardState(State):
    allowance: Floats
    ledger: float
    maximin: Floats
    rounds: int
    value: float


def initial_state(maximin: Floats, value: float, may_lead: bool) -> dict[str, object]:
    return {
        "maximin": maximin,
        "value": value,
        "allowance": LEADING_ALLOWANCE if may_lead else ALLOWANCE,
        "ledger": 0.0,
        "rounds": 0,
    }


def record(guard: GuardState, earned: float) -> None:
    """`earned` is what the strategy, not the action, earned against the others' actions."""
    guard.ledger += earned - guard.value
    guard.rounds += 1


def left_to_lose(guard: GuardState, allowances: float) -> float:
    """What the next round may lose, if the ledger may fall by so many times the allowance."""
    fixed, growing = allowances * guard.allowance[0], allowances * guard.allowance[1]
    return guard.ledger + fixed + growing * math.sqrt(guard.rounds + 1)


def make_safe(guard: GuardState, payoffs: Floats, strategy: Floats) -> None:
    """Mix in just enough of the maximin strategy."""
    spare = left_to_lose(guard, 1.0)
    if spare >= guard.value:  # No payoff is below 0.
        return
    at_risk = 0.0
    for others in range(len(payoffs)):
        at_risk = max(at_risk, guard.value - dot(payoffs[others], strategy))
    if at_risk > spare:
        kept = spare / at_risk if spare > 0 else 0.0
        for action in range(len(strategy)):
            strategy[action] = kept * strategy[action] + (1 - kept) * guard.maximin[action]
