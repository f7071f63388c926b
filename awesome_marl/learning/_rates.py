"""Learning and exploration rates: constants, or decaying ones."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from awesome_marl._checks import real_number
from awesome_marl._specs import call_with_options, parse_spec


class Decay(NamedTuple):
    """A rate that is `start / (1 + t / scale) ** power` after t steps.

    Any option that takes a rate takes a number, a `Decay` or an `Exponential`. In a string, write a
    `Decay` as a list, as in `epsilon=[1, 4, 0.5]`.

    Parameters
    ----------
    start : float
        The first value.
    scale : float, default 1
        After this many steps, the rate is `start / 2 ** power`.
    power : float, default 1
        How quickly it falls.
    """

    start: float
    scale: float = 1.0
    power: float = 1.0


class Exponential(NamedTuple):
    """A rate that is `start * exp(-decay * t)` after t steps.

    Parameters
    ----------
    start : float
        The first value.
    decay : float
        How much its logarithm falls at each step.
    """

    start: float
    decay: float


_EXPONENTIAL = math.inf
"""The power that marks a checked rate as exponential, so that all rates share one compiled type."""
Rate: TypeAlias = float | Decay | Exponential | Sequence[float] | str


def checked_rate(name: str, rate: object, high: float = 1.0, ends: str = "[]") -> Decay:
    """Check a rate that a user gave, and return it in the form that `rate_at` takes.

    Parameters
    ----------
    name : str
        The option's name, for an error message.
    rate : object
        A number, a `Decay` or a list of its fields, an `Exponential`, or such a call as text.
    high : float, default 1
        The largest start that is allowed.
    ends : str, default "[]"
        Which ends of the interval are included, as in "(]".
    """
    for kind in (Decay, Exponential):
        if isinstance(rate, str) and rate.startswith(f"{kind.__name__}("):
            rate = call_with_options(kind.__name__, kind, (), parse_spec(rate)[1])
    if isinstance(rate, Exponential):
        start = real_number(f"the start of {name}", rate.start, 0, high, ends)
        decay = real_number(f"the decay of {name}", rate.decay, 0)
        return Decay(start, 1 / decay, _EXPONENTIAL) if decay else Decay(start, 1.0, 0.0)
    if not (isinstance(rate, list | tuple) and 1 <= len(rate) <= 3):
        return Decay(real_number(name, rate, 0, high, ends), 1.0, 0.0)
    start, scale, power = Decay(*rate)
    return Decay(
        real_number(f"the start of {name}", start, 0, high, ends),
        real_number(f"the scale of {name}", scale, 0, ends="()"),
        real_number(f"the power of {name}", power, 0, 10),
    )


def is_exponential(rate: Decay) -> bool:
    """Whether a checked rate was given as an `Exponential`.

    Parameters
    ----------
    rate : Decay
        As `checked_rate` returns it.
    """
    return rate.power == _EXPONENTIAL


def scaled(rate: Decay, factor: float) -> Rate:
    """A checked rate times `factor`, in a form that a user could have given."""
    if is_exponential(rate):
        return Exponential(rate.start * factor, 1 / rate.scale)
    return rate._replace(start=rate.start * factor) if rate.power else rate.start * factor


def rate_at(rate: Decay, steps: float) -> float:
    """The value of a rate after some steps.

    Parameters
    ----------
    rate : Decay
        As `checked_rate` returns it.
    steps : float
        The number of steps so far.
    """
    if rate.power == 0:
        return rate.start
    base = 1 + steps / rate.scale
    # A general power would take as long as the rest of a round.
    if rate.power == 1:
        return rate.start / base
    if rate.power == 0.5:
        return rate.start / math.sqrt(base)
    if rate.power == 0.75:
        return rate.start / math.sqrt(base * math.sqrt(base))
    if is_exponential(rate):
        return rate.start * math.exp(-steps / rate.scale)
    return rate.start / base**rate.power
