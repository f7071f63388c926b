"""The plain best response to the whole history, and the evidence that patterns beat it."""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Floats, State
from awesome_marl.policies.value._matrix_game import dot

SWITCH_MARGIN = 0.02
MAXIMIN_MARGIN = 0.3
"""An action must beat the maximin strategy clearly, since a pure one is easy to exploit."""
STAKES = (0.9, 0.3, 0.1)
OPENING_TRUST = 300
TRUST_GROWTH = 4
"""Patterns are followed at first, and after a bettor wins in round t, until TRUST_GROWTH * t."""


class SteadyState(State):
    action: int
    log_wealth: Floats
    maximin: Floats
    rounds: int
    strategy: Floats
    totals: Floats
    trust_until: int


def initial_state(maximin: Floats) -> dict[str, object]:
    return {
        "maximin": maximin,
        "strategy": maximin,
        "totals": np.zeros(len(maximin)),
        "action": 0,
        **bettors(OPENING_TRUST),
    }


def bettors(trust_until: int) -> dict[str, object]:
    """The fields that `bet` and `trusts_patterns` use."""
    return {"rounds": 0, "log_wealth": np.zeros(len(STAKES)), "trust_until": trust_until}


def observe(steady: SteadyState, payoffs: Floats, patterned: Floats, handicap: float) -> None:
    """`patterned` is the strategy that the patterns advised for the round just played. It must
    do better than the steady one by `handicap` a round, to be trusted."""
    steady.rounds += 1
    advantage = dot(payoffs, patterned) - dot(payoffs, steady.strategy)
    bet(steady, advantage, handicap, 0.0)
    for action in range(len(payoffs)):
        steady.totals[action] += payoffs[action]
    choose(steady, MAXIMIN_MARGIN)


def choose(steady: SteadyState, maximin_margin: float) -> None:
    totals, noise = steady.totals, math.sqrt(steady.rounds * math.log(steady.rounds + 1))
    if kit.largest(totals) > totals[steady.action] + SWITCH_MARGIN * noise:
        steady.action = kit.first_best(totals, kit.TIE)
    if totals[steady.action] > dot(totals, steady.maximin) + maximin_margin * noise:
        kit.play_purely(steady.action, steady.strategy)
    else:
        steady.strategy = steady.maximin


def start_again(steady: SteadyState) -> None:
    """The others have changed, so what they did before says little."""
    steady.rounds, steady.trust_until = 0, OPENING_TRUST
    for action in range(len(steady.totals)):
        steady.totals[action] = 0


def trusts_patterns(steady: SteadyState) -> bool:
    return steady.rounds < steady.trust_until


def bet(steady: SteadyState, advantage: float, handicap: float, caution: float) -> None:
    """Bet that patterns do better by `handicap`. A bettor who is behind starts again.

    `caution` raises the score that a bettor needs to win.
    """
    advantage = (advantage - handicap) / (1 + handicap)
    for bettor in range(len(STAKES)):
        grown = steady.log_wealth[bettor] + math.log1p(STAKES[bettor] * advantage)
        steady.log_wealth[bettor] = max(grown, 0.0)
    if kit.largest(steady.log_wealth) > 0.5 + 1.1 * math.log1p(steady.rounds / 1000) + caution:
        steady.trust_until = max(steady.trust_until, TRUST_GROWTH * steady.rounds)
        for bettor in range(len(STAKES)):
            steady.log_wealth[bettor] = 0
