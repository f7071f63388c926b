"""The roll call: blocks that nobody with a short memory can follow."""

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Ints
from awesome_marl.policies._part import Part

BLOCKS, LEAST_MEMORY_EXPOSED = 8, 2


class RollCall(Part):
    def __init__(self, held: Ints, sizes: tuple[int, ...], memory: int) -> None:
        self.calls = [held, (held + 1) % sizes]  # A block's joint action, and its last round's.
        self.block = max(memory, LEAST_MEMORY_EXPOSED) + 2  # The rounds in a block.
        self.misses = np.zeros(len(sizes), dtype=np.int64)  # By player, since the call began.


def called(call: RollCall, age: int) -> Ints:
    return call.calls[int(age % call.block == call.block - 1)]


def is_over(call: RollCall, age: int) -> bool:
    return age == BLOCKS * call.block


def count_misses(call: RollCall, prescribed: Ints, joint: Ints) -> int:
    """Returns the most that any player has."""
    for player in range(len(joint)):
        call.misses[player] += joint[player] != prescribed[player]
    return kit.largest(call.misses)


def worst(call: RollCall) -> int:
    """The first player with the most misses."""
    return int(call.misses.argmax())


def start_again(call: RollCall) -> None:
    call.misses[:] = 0
