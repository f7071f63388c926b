"""The equilibrium that copies hold, and the test of each player's frequencies against it."""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Floats, Ints
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome._epochs import EPOCH_SHARE, add_marginals
from awesome_marl.policies.awesome._events import NOBODY
from awesome_marl.policies.awesome._evidence import deviation_evidence


class Equilibrium(Part):
    def __init__(self, profile: Floats) -> None:
        self.profile = profile  # By player and action, padded with zeros.
        self.counts = np.zeros(profile.shape, dtype=np.int64)  # The same, in this phase.
        self.zeros = np.zeros(profile.shape[1], dtype=np.int64)  # The counts that it began with.
        self.next_test = 1  # The phase's age at the next test.


def prescribe(equilibrium: Equilibrium, player: int, strategy: Floats) -> None:
    for action in range(len(strategy)):
        strategy[action] = equilibrium.profile[player, action]


def outsider(equilibrium: Equilibrium, joint: Ints) -> int:
    """The first player whose action the equilibrium never plays, or NOBODY."""
    for player in range(len(joint)):
        if equilibrium.profile[player, joint[player]] == 0:
            return player
    return NOBODY


def strayer(equilibrium: Equilibrium, joint: Ints, sizes: Ints, age: int, risk: float) -> int:
    """Count a round, and return the first player whose frequencies stray, or NOBODY.

    `risk` bounds the chance that copies are ever thought to stray in a phase.
    """
    kit.tally(equilibrium.counts, joint)
    if age < equilibrium.next_test:
        return NOBODY
    equilibrium.next_test += 1 + age // EPOCH_SHARE
    needed = math.log(len(sizes) / risk)
    for player in range(len(sizes)):
        size = sizes[player]
        counts, strategy = equilibrium.counts[player, :size], equilibrium.profile[player, :size]
        if deviation_evidence(counts, equilibrium.zeros[:size], strategy, needed) > needed:
            return player
    return NOBODY


def count_at_once(equilibrium: Equilibrium, joint_counts: Ints) -> None:
    add_marginals(equilibrium.counts, joint_counts)


def start_again(equilibrium: Equilibrium) -> None:
    equilibrium.next_test = 1
    equilibrium.counts[:] = 0


def replace(equilibrium: Equilibrium, profile: Floats) -> None:
    equilibrium.profile = profile
