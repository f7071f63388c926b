"""Value iteration in the model, a few states each round, with a bonus for rarely seen states."""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Floats, Ints
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome.cooperative import _model
from awesome_marl.policies.belief._look_ahead import value_actions

DISCOUNT = 0.99
CURIOSITY = 0.005
"""A state with n visits has the bonus CURIOSITY * sqrt(t) / (n + 1)^2."""
SHORT_MATCH, MOST_BOLDNESS = 1000, 16.0
"""After so many rounds, exploring has more time to pay, and the bonus grows up to 16-fold more."""
CELLS_A_ROUND = 128
"""It backs up as many states each round as take about so many joint actions to weigh."""


class Planner(Part):
    def __init__(self, payoffs: Floats, joints: Ints, memory: int) -> None:
        self.payoffs = payoffs  # Ours, by row and action.
        self.joints = joints  # By row and action: the number of that joint action.
        self.state_values = np.zeros(joints.size**memory)  # By state, as of the last whole sweep.
        self.swept_values = np.zeros(joints.size**memory)  # The same, in the sweep under way.
        self.values = np.zeros(payoffs.shape[1])  # By action, in the state last backed up.
        self.discount = DISCOUNT  # For `value_actions`.
        self.next_state = 0  # The one that the sweep backs up next.


def plan(planner: Planner, model: _model.Model, rounds: int) -> None:
    """It leaves the present state's action values in `planner.values`."""
    curiosity = CURIOSITY * math.sqrt(rounds) * min(max(rounds / SHORT_MATCH, 1.0), MOST_BOLDNESS)
    values, swept = planner.state_values, planner.swept_values
    for _ in range(max(CELLS_A_ROUND // planner.joints.size, 1) if len(values) > 1 else 0):
        swept[planner.next_state] = _backed_up(planner, model, planner.next_state, curiosity)
        planner.next_state = (planner.next_state + 1) % len(values)
        # All at once. While values are rising, those that were renewed later would seem better.
        if planner.next_state == 0:
            planner.state_values = swept
    present = _backed_up(planner, model, model.state, curiosity)
    # A visit lowers the bonus at once, however long a sweep takes.
    values[model.state], swept[model.state] = min(values[model.state], present), present


def _backed_up(planner: Planner, model: _model.Model, state: int, curiosity: float) -> float:
    value_actions(planner, state, _model.forecast(model, state), 1.0)
    visits = model.visits[model.lines[state, -1]] + 1
    value = kit.largest(planner.values) + curiosity / (visits * visits)
    return min(value, 1 / (1 - planner.discount))
