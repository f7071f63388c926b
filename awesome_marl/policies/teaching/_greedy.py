"""The greedy reply to a partner's counts after each joint action."""

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Floats
from awesome_marl.policies._part import Part
from awesome_marl.policies.belief._look_ahead import joint_numbers, value_actions
from awesome_marl.policies.teaching._targets import DISCOUNT

_PRIOR = 0.01
"""A count for each action, so that an unvisited state has a uniform forecast."""


class GreedyState(Part):
    def __init__(self, payoffs: Floats, sizes: tuple[int, ...], player: int) -> None:
        self.payoffs = payoffs
        self.joints = joint_numbers(sizes, player)
        self.counts: Floats = np.full((payoffs.size, len(payoffs)), _PRIOR)
        self.state_values: Floats = np.full(
            payoffs.size, payoffs.mean(axis=0).max() / (1 - DISCOUNT)
        )
        self.values = np.zeros(sizes[player])
        self.discount = DISCOUNT
        self.state = -1


def observe(greedy: GreedyState, own: int, other: int) -> None:
    """Count the round, sweep the plan once, and leave the new state's action values in `values`."""
    if greedy.state >= 0:
        greedy.counts[greedy.state, other] += 1
    greedy.state = greedy.joints[other, own]
    for offset in range(1, len(greedy.counts) + 1):
        state = (greedy.state + offset) % len(greedy.counts)
        value_actions(greedy, state, greedy.counts[state], kit.total(greedy.counts[state]))
        greedy.state_values[state] = kit.largest(greedy.values)
