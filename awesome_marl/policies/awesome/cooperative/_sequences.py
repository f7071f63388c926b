"""A test of the joint actions that follow each recent history, in an equilibrium phase."""

import math

import numpy as np

from awesome_marl.kit import Floats, Ints
from awesome_marl.policies._part import Part

PRIOR_ROUNDS = 4


class Sequences(Part):
    def __init__(self, n_histories: int, n_cells: int) -> None:
        self.history = 0  # The number of the last few joint actions.
        # By history: how often each joint action has followed it, and then their total.
        self.counts = np.zeros((n_histories, n_cells + 1), dtype=np.int64)
        self.evidence = 0.0  # The log-likelihood of the counts' forecasts, over the equilibrium's.


def observe(sequences: Sequences, profile: Floats, joint: Ints, cell: int) -> None:
    chance, counts = 1.0, sequences.counts[sequences.history]
    for player in range(len(joint)):
        chance *= profile[player, joint[player]]
    ratio = (counts[cell] / chance + PRIOR_ROUNDS) / (counts[-1] + PRIOR_ROUNDS)
    sequences.evidence += math.log(ratio)
    counts[cell] += 1
    counts[-1] += 1
    sequences.history = (sequences.history * (len(counts) - 1) + cell) % len(sequences.counts)


def start_again(sequences: Sequences) -> None:
    sequences.evidence = 0.0
    sequences.counts[:] = 0
