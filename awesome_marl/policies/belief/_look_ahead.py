"""One step of planning against opponents who react to the last few joint actions.

A state numbers those joint actions, with the latest as its lowest digit.
"""

import numpy as np

from awesome_marl.kit import Floats, Ints, State


def joint_numbers(sizes: tuple[int, ...], player: int) -> Ints:
    """Each joint action's number, by the others' joint action and the player's action."""
    numbers = np.arange(np.prod(sizes)).reshape(sizes)
    return np.moveaxis(numbers, player, -1).reshape(-1, sizes[player])


def value_actions(plan: State, state: int, weights: Floats | Ints, total: float) -> None:
    """Set `plan.values`, if the others' joint action has the chances `weights / total`.

    `plan` also has `payoffs` and `joints`, both as `joint_numbers` is, `state_values` and
    `discount`.
    """
    payoffs, joints, values, later = plan.payoffs, plan.joints, plan.values, plan.state_values
    # The state's older rounds, moved up to make room for the next joint action.
    kept, discount = state * joints.size % len(later), plan.discount
    for action in range(len(values)):
        values[action] = 0
    for others in range(len(payoffs)):
        if weights[others]:
            chance = weights[others] / total
            for action in range(len(values)):
                following = later[kept + joints[others, action] if len(later) > 1 else 0]
                values[action] += chance * (payoffs[others, action] + discount * following)
