"""From action values to strategies, and from strategies to actions."""

import math
from typing import Any

from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.games._stage_game import TIE
from awesome_marl.policies._compiled import compiled_inline, inlined
from awesome_marl.policies._rates import Decay, Rate, checked_rate

DEFAULT_EPSILON = Decay(1.0, scale=4.0, power=0.5)


@compiled_inline
def draw(strategy: Floats, uniform: float) -> int:
    """The action at quantile `uniform`. Rounding never picks one of probability zero."""
    action, below = 0, 0.0
    # No early exit: a branch on a random number costs more than the rest of a short loop.
    for candidate in range(len(strategy) - 1):
        below += strategy[candidate]
        action += below <= uniform
    while action and strategy[action] == 0:
        action -= 1
    return action


@inlined
def largest(values: Floats) -> float:
    best = values[0]
    for action in range(1, len(values)):
        best = max(best, values[action])
    return best


@inlined
def first_best(values: Floats, tolerance: float) -> int:
    good_enough = largest(values) - tolerance
    for action in range(len(values)):
        if values[action] >= good_enough:
            return action
    return 0


@inlined
def total(values: Floats) -> float:
    result = 0.0
    for index in range(len(values)):
        result += values[index]
    return result


@inlined
def play_purely(action: int, strategy: Floats) -> None:
    for candidate in range(len(strategy)):
        strategy[candidate] = candidate == action


@inlined
def mix_with_uniform(base: Floats, weight: float, strategy: Floats) -> None:
    share = weight / len(base)
    for action in range(len(base)):
        strategy[action] = (1 - weight) * base[action] + share


@inlined
def epsilon_greedy(values: Floats, epsilon: float, strategy: Floats) -> None:
    """The best actions share the greedy probability equally."""
    good_enough = largest(values) - TIE
    ties = 0
    for action in range(len(values)):
        ties += values[action] >= good_enough
    share, greedy = epsilon / len(values), (1 - epsilon) / ties
    for action in range(len(values)):
        strategy[action] = share + greedy * (values[action] >= good_enough)


@inlined
def boltzmann(values: Floats, temperature: float, strategy: Floats) -> None:
    best, temperature = largest(values), max(temperature, 1e-300)
    for action in range(len(values)):
        strategy[action] = math.exp((values[action] - best) / temperature)
    scale = 1 / total(strategy)
    for action in range(len(values)):
        strategy[action] *= scale


@inlined
def explore(values: Floats, is_boltzmann: int, rate: float, strategy: Floats) -> None:
    if is_boltzmann:
        boltzmann(values, rate, strategy)
    else:
        epsilon_greedy(values, rate, strategy)


def exploration_fields(
    epsilon: Rate | None, temperature: Rate | None, default: Rate = DEFAULT_EPSILON
) -> dict[str, Any]:
    """The state that `explore` needs. A temperature selects Boltzmann exploration."""
    if temperature is None:
        rate = checked_rate("epsilon", default if epsilon is None else epsilon)
    elif epsilon is None:
        rate = checked_rate("temperature", temperature, math.inf, "()")
    else:
        raise InputError("pass epsilon (epsilon-greedy) or temperature (Boltzmann), not both")
    return {"exploration": rate, "is_boltzmann": temperature is not None}
