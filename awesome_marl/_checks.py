"""Checks of users' arguments. Each returns the value in its plain form."""

import functools
import math
import numbers
from collections.abc import Collection

import numpy as np

from awesome_marl._errors import InputError, brief, suggest
from awesome_marl._types import Floats

MAX_ROUNDS = 2**53
"""Counts of rounds pass through float64, which is exact up to here."""


def whole_number(name: str, value: object, low: int = 0, high: float = math.inf) -> int:
    """Check that an option is a whole number, and return it. Floats such as 1e9 count.

    Parameters
    ----------
    name : str
        The option's name, for an error message.
    value : object
        What the user gave.
    low : int, default 0
        The least that is allowed.
    high : int, optional
        The most that is allowed.
    """
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    is_integer = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if is_integer and low <= (number := int(value)) <= high:  # type: ignore[call-overload]
        return number
    bounds = f"of at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
    raise InputError(f"{name} must be a whole number {bounds}, not {brief(value)}")


def real_number(
    name: str, value: object, low: float = -math.inf, high: float = math.inf, ends: str = "[]"
) -> float:
    """Check that an option is a finite number in an interval, and return it.

    Parameters
    ----------
    name : str
        The option's name, for an error message.
    value : object
        What the user gave.
    low, high : float, optional
        The ends of the interval. By default there are none.
    ends : str, default "[]"
        Which ends of the interval are included, as in "(]".
    """
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and _is_finite(value):
        number = float(value)
        above = number >= low if ends[0] == "[" else number > low
        below = number <= high if ends[1] == "]" else number < high
        if above and below:
            return number
    interval = f" in {ends[0]}{low:g}, {high:g}{ends[1]}" if low > -math.inf else ""
    raise InputError(f"{name} must be a finite number{interval}, not {brief(value)}")


def _is_finite(value: numbers.Real) -> bool:
    try:
        return math.isfinite(value)
    except OverflowError:
        return False


def true_or_false(name: str, value: object) -> bool:
    """Check that an option is True or False, and return it.

    Parameters
    ----------
    name : str
        The option's name, for an error message.
    value : object
        What the user gave.
    """
    if isinstance(value, bool | np.bool_) or (isinstance(value, int) and value in (0, 1)):
        return bool(value)
    raise InputError(f"{name} must be True or False, not {brief(value)}")


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"unknown {name} {brief(value)}. {suggest(str(value), choices)}")


def distribution(name: str, value: object, size: int) -> Floats:
    """Check a probability vector, and return a copy.

    Parameters
    ----------
    name : str
        The option's name, for an error message.
    value : object
        What the user gave.
    size : int
        The length that it must have.
    """
    try:
        vector = np.array(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be {size} probabilities, not {brief(value)}") from None
    if vector.shape != (size,):
        raise InputError(f"{name} must be {size} probabilities, one an action, not {brief(value)}")
    if not (vector >= 0).all():
        raise InputError(f"{name} has a negative or NaN probability: {brief(vector.tolist())}")
    total = vector.sum()
    if abs(total - 1) > 1e-6:
        raise InputError(f"{name} must sum to 1, but sums to {total:.9g}")
    return vector if abs(total - 1) < 1e-14 else vector / total


def checked_seed(seed: int | None) -> int:
    """The seed, or fresh entropy for None."""
    return whole_number("seed", np.random.SeedSequence().entropy if seed is None else seed)


def require_room(needed: float, what: str) -> None:
    """Refuse at once what needs more bytes than this machine has."""
    if needed > (room := _physical_memory()):
        raise InputError(
            f"{what} would need about {needed / 1e9:,.1f} GB, and this machine has "
            f"{room / 1e9:,.1f} GB"
        )


@functools.cache
def _physical_memory() -> float:
    import psutil

    return psutil.virtual_memory().total
