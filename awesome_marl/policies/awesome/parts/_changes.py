"""Noticing that another player's frequencies have changed, with finitely many false alarms."""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Ints
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome._evidence import change_evidence

BLOCKS = (8, 32, 128, 512, 2048, 8192, 32768)
"""The end of each block of these lengths is compared with all rounds since the last alarm."""
FIRST_BAR, BAR_GROWTH = 1, 1.1


class Changes(Part):
    def __init__(self, sizes: tuple[int, ...]) -> None:
        self.age = 0  # The free rounds since the last alarm.
        self.counts = np.zeros((len(sizes), max(sizes)), dtype=np.int64)  # By player and action.
        self.marks = np.array([self.counts] * (len(BLOCKS) + 1))  # At each block's start; zeros.


def observe(changes: Changes, actions: Ints, sizes: Ints, player: int, rounds: int) -> bool:
    """Count the free round with this number, and tell whether it sounds an alarm."""
    kit.tally(changes.counts, actions)
    changes.age += 1
    for block in range(len(BLOCKS)):
        if changes.age % BLOCKS[block]:
            break
        needed = FIRST_BAR + BAR_GROWTH * math.log(rounds)
        for other in range(len(sizes)):
            size = sizes[other]
            counts, before = changes.counts[other, :size], changes.marks[block, other, :size]
            zeros = changes.marks[-1, other, :size]
            is_tested = other != player and changes.age > BLOCKS[block]
            if is_tested and change_evidence(counts, before, zeros, needed) > needed:
                _start_again(changes)
                return True
            for action in range(len(counts)):
                before[action] = counts[action]
    return False


def _start_again(changes: Changes) -> None:
    """The marks need no clearing: each is renewed before its block is next tested."""
    changes.age = 0
    changes.counts[:] = 0
