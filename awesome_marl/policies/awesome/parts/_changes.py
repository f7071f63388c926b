"""Noticing that another player's frequencies have changed, with finitely many false alarms."""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Ints, State
from awesome_marl.policies.awesome._evidence import change_evidence

BLOCKS = (8, 32, 128, 512, 2048, 8192, 32768)
"""The end of each block of these lengths is compared with all rounds since the last alarm."""


class ChangesState(State):
    age: int
    counts: Ints
    marks: Ints


def initial_state(sizes: tuple[int, ...]) -> dict[str, object]:
    counts = np.zeros((len(sizes), max(sizes)), dtype=np.int64)
    return {"age": 0, "counts": counts, "marks": np.array([counts] * (len(BLOCKS) + 1))}


def has_changed(
    changes: ChangesState, actions: Ints, sizes: Ints, player: int, rounds: int
) -> bool:
    """`marks` has the counts at each block's start, and ends with zeros."""
    kit.tally(changes.counts, actions)
    changes.age += 1
    for block in range(len(BLOCKS)):
        if changes.age % BLOCKS[block]:
            break
        needed = 1 + 1.1 * math.log(rounds)
        for other in range(len(sizes)):
            counts, before = (
                changes.counts[other, : sizes[other]],
                changes.marks[block, other, : sizes[other]],
            )
            zeros = changes.marks[-1, other, : sizes[other]]
            is_tested = other != player and changes.age > BLOCKS[block]
            if is_tested and change_evidence(counts, before, zeros, needed) > needed:
                _start_again(changes)
                return True
            for action in range(len(counts)):
                before[action] = counts[action]
    return False


def _start_again(changes: ChangesState) -> None:
    """The marks need no clearing: each is renewed before its block is next tested."""
    changes.age = 0
    for player in range(changes.counts.shape[0]):
        for action in range(changes.counts.shape[1]):
            changes.counts[player, action] = 0
