"""Compiled code knows each learner, and the game, by a row of 8-byte words. These name them."""

import numpy as np

RULE, STATE = range(2)
"""The addresses of a rule and of its state. RULE is 0 for a seat that is played from outside."""

N_ACTIONS, LOW, SCALE, STRATEGY, SOURCE, REWARDS, STRATEGIES, WIDTH, BYTES, CHOICE = range(2, 12)
"""The rest of a seat's row. A rule's reward r stands for the payoff LOW + SCALE * r. SOURCE is the
generator of its actions. REWARDS and STRATEGIES are where to show it every seat's, or 0, and WIDTH
is the most actions of any player. BYTES is the size of the state and its nearby arrays. CHOICE is
where to keep the action that it drew, or 0."""
SEAT_SIZE = CHOICE + 1

MEANS, NOISE_SIZES, HAS_COIN, TREMBLE, DEVIATION = range(2, 7)
"""The rest of the house's row, whose rule is the game's `settle`. That leaves its results at MEANS
and NOISE_SIZES, which is 0 without them."""

ROUNDS, WANTS_PYTHON = range(2)
"""The first words of every learner's state."""


def words_of(*numbers: float) -> list[int]:
    """Floats, as a row holds them."""
    return np.array(numbers, dtype=np.float64).view(np.int64).tolist()


def float_in(word: int) -> float:
    return np.int64(word).view(np.float64)
