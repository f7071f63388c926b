"""From action values to strategies, and from strategies to actions."""

import math
from typing import Any

from numpy.typing import NDArray

from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.games._stage_game import TIE
from awesome_marl.learning._rates import Decay, Rate, checked_rate

DEFAULT_EPSILON = Decay(1.0, scale=4.0, power=0.5)
SLACK = 1e-6
"""How far a strategy's sum may be from 1."""


def draw(strategy: Floats, uniform: float) -> int:
    """The action at quantile `uniform`, or -1 if `strategy` is no distribution.

    Rounding never picks an action of probability zero.
    """
    action, below, any_negative = 0, 0.0, False
    # No early exit: a branch on a random number costs more than the rest of a short loop.
    for candidate in range(len(strategy)):
        below += strategy[candidate]
        action += below <= uniform
        any_negative |= strategy[candidate] < -1e-12
    if any_negative or not abs(below - 1) <= SLACK:
        return -1
    while action == len(strategy) or strategy[action] <= 0:
        action -= 1
    return action


def largest(values: NDArray[Any]) -> Any:
    """The largest value. It compiles more quickly than `values.max()`.

    Parameters
    ----------
    values : array
        It must have one dimension.
    """
    best = values[0]
    for action in range(1, len(values)):
        best = max(best, values[action])
    return best


def first_best(values: Floats, tolerance: float) -> int:
    """The first action whose value is nearly the best.

    Parameters
    ----------
    values : array
        A number for each action.
    tolerance : float
        How far below the best it may be.
    """
    good_enough = largest(values) - tolerance
    for action in range(len(values)):
        if values[action] >= good_enough:
            return action
    return 0


def total(values: NDArray[Any]) -> Any:
    """The sum, which is added in the same order whether or not it is compiled.

    Parameters
    ----------
    values : array
        It must have one dimension.
    """
    result = values[0]
    for index in range(1, len(values)):
        result += values[index]
    return result


def play_purely(action: int, strategy: Floats) -> None:
    """Put all of a strategy on one action.

    Parameters
    ----------
    action : int
        The action to play.
    strategy : array
        It is overwritten with the result.
    """
    if not 0 <= action < len(strategy):
        raise IndexError("play_purely was given an action that the player does not have")
    for candidate in range(len(strategy)):
        strategy[candidate] = candidate == action


def mix_with_uniform(base: Floats, weight: float, strategy: Floats) -> None:
    """Mix a strategy with uniform play.

    Parameters
    ----------
    base : array
        A strategy.
    weight : float
        The share of uniform play.
    strategy : array
        It is overwritten with the result.
    """
    share = weight / len(base)
    for action in range(len(base)):
        strategy[action] = (1 - weight) * base[action] + share


def epsilon_greedy(values: Floats, epsilon: float, strategy: Floats, tie: float = TIE) -> None:
    """Set a strategy that plays the best actions equally, apart from random exploration.

    Parameters
    ----------
    values : array
        A number for each action.
    epsilon : float
        The chance of a uniformly random action.
    strategy : array
        It is overwritten with the result.
    tie : float, default TIE
        Values within this of the best count as best. Pass `me.tie`.
    """
    good_enough = largest(values) - tie
    ties = 0
    for action in range(len(values)):
        ties += values[action] >= good_enough
    share, greedy = epsilon / len(values), (1 - epsilon) / ties
    for action in range(len(values)):
        strategy[action] = share + greedy * (values[action] >= good_enough)


def boltzmann(values: Floats, temperature: float, strategy: Floats) -> None:
    """Set `strategy` in proportion to `exp(values / temperature)`.

    Parameters
    ----------
    values : array
        A number for each action.
    temperature : float
        In the units of the values.
    strategy : array
        It is overwritten with the result.
    """
    best, temperature = largest(values), max(temperature, 1e-300)
    for action in range(len(values)):
        strategy[action] = math.exp((values[action] - best) / temperature)
    scale = 1 / total(strategy)
    for action in range(len(values)):
        strategy[action] *= scale


def explore(
    values: Floats, is_boltzmann: bool, rate: float, strategy: Floats, tie: float = TIE
) -> None:
    """Call `boltzmann` or `epsilon_greedy`, as `exploration_fields` chose.

    Parameters
    ----------
    values : array
        A number for each action.
    is_boltzmann : bool
        Pass `me.is_boltzmann`.
    rate : float
        The temperature, or epsilon.
    strategy : array
        It is overwritten with the result.
    tie : float, default TIE
        Values within this of the best count as best. Pass `me.tie`.
    """
    if is_boltzmann:
        boltzmann(values, rate, strategy)
    else:
        epsilon_greedy(values, rate, strategy, tie)


def exploration_fields(
    epsilon: Rate | None, temperature: Rate | None, default: Rate = DEFAULT_EPSILON
) -> dict[str, object]:
    """The fields `exploration` and `is_boltzmann`, to pass to `Learner.begin`.

    Parameters
    ----------
    epsilon, temperature : rate or None
        What the user gave, which may not be both.
    default : rate, default Decay(1, 4, 0.5)
        The epsilon to use if neither was given.
    """
    if temperature is None:
        rate = checked_rate("epsilon", default if epsilon is None else epsilon)
    elif epsilon is None:
        rate = checked_rate("temperature", temperature, math.inf, "()")
    else:
        raise InputError("pass epsilon (epsilon-greedy) or temperature (Boltzmann), not both")
    return {"exploration": rate, "is_boltzmann": temperature is not None}
