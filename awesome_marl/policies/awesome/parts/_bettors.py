"""The bettors: evidence that the patterns do better than a plainer strategy."""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.policies._part import Part

STAKES = (0.9, 0.3, 0.1)
OPENING_TRUST, TRUST_GROWTH = 300, 4
"""Patterns are trusted at first, and after a win in round r, until round TRUST_GROWTH * r."""
FIRST_BAR, BAR_GROWTH, BAR_ROUNDS = 0.5, 1.1, 1000


class Bettors(Part):
    def __init__(self, trust_until: int) -> None:
        self.rounds = 0  # Of betting, since they last started again.
        self.log_wealth = np.zeros(len(STAKES))  # Each bettor's score, which stops at 0.
        self.trust_until = trust_until  # The round up to which patterns are trusted.


def bet(bettors: Bettors, advantage: float, handicap: float, caution: float) -> None:
    """Bet that the patterns' `advantage` passes the `handicap`. `caution` raises the later bars."""
    bettors.rounds += 1
    advantage, age = (advantage - handicap) / (1 + handicap), bettors.rounds / BAR_ROUNDS
    for bettor in range(len(STAKES)):
        grown = bettors.log_wealth[bettor] + math.log1p(STAKES[bettor] * advantage)
        bettors.log_wealth[bettor] = max(grown, 0.0)
    bar = FIRST_BAR + BAR_GROWTH * math.log1p(age) + caution * math.log(max(age, 1.0))
    if kit.largest(bettors.log_wealth) > bar:
        bettors.trust_until = max(bettors.trust_until, TRUST_GROWTH * bettors.rounds)
        bettors.log_wealth[:] = 0


def trust_patterns(bettors: Bettors) -> bool:
    return bettors.rounds < bettors.trust_until


def start_again(bettors: Bettors) -> None:
    bettors.rounds, bettors.trust_until = 0, OPENING_TRUST
