"""A game of which only the numbers of actions and the ranges of the rewards are known."""

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl._checks import whole_number
from awesome_marl._errors import InputError, UnsupportedGameError, brief
from awesome_marl._types import Floats
from awesome_marl.games._payoffs import check_size, describe_size, frozen
from awesome_marl.games._stage_game import StageGame, seat_names


class PayoffsUnknownError(UnsupportedGameError):
    """Something asked for the payoffs of an `UnknownGame`."""


class UnknownGame(StageGame):
    """It has no payoffs at all, so no policy can be told them by accident."""

    def __init__(self, action_counts: tuple[int, ...], bounds: Floats) -> None:
        lows, ranges = frozen(bounds[:, 0]), frozen(bounds[:, 1] - bounds[:, 0])
        content = describe_size(action_counts).encode() + bounds.astype("<f8").tobytes()
        vars(self).update(
            name="unknown",
            player_names=tuple(seat_names(len(action_counts))),
            action_names=tuple(tuple(map(str, range(count))) for count in action_counts),
            payoff_bounds=frozen(bounds),
            _lows=lows,
            _ranges=ranges,
            _ordinary_scales=ranges,
            _digest=hashlib.sha256(b"unknown" + content).hexdigest(),
        )

    @property
    def payoffs(self) -> Floats:  # type: ignore[override]
        raise PayoffsUnknownError(
            "this game's payoffs are unknown. Only a policy that knows no more than its payoff "
            "range, such as curious_awesome or q_learning, can be made for it"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return UnknownGame, (self.action_counts, np.array(self.payoff_bounds))

    def __str__(self) -> str:
        return f"An unknown game, {describe_size(self.action_counts)}."

    _repr_html_ = __str__


def unknown_game(actions: Sequence[int], reward_range: ArrayLike) -> StageGame:
    """A stand-in for a game whose payoffs are unknown, for making policies that need none.

    Parameters
    ----------
    actions : list of int
        Each player's number of actions.
    reward_range : (low, high), or one such pair for each player
        The least and the greatest reward.

    Examples
    --------
    >>> am.make_policy("curious_awesome", am.unknown_game([3, 3], (-1, 1)), 0).payoff_units()
    (-1.0, 2.0)
    """
    if not isinstance(actions, list | tuple):
        raise InputError(f"actions must list each player's number of actions, not {brief(actions)}")
    counts = tuple(whole_number("a number of actions", count, 1) for count in actions)
    check_size(counts)
    try:
        bounds = np.array(reward_range, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        bounds = np.zeros(0)
    with np.errstate(all="ignore"):
        is_valid = bounds.shape in ((2,), (len(counts), 2)) and np.isfinite(np.diff(bounds)).all()
    if not (is_valid and (np.diff(bounds) > 0).all()):
        raise InputError(
            "reward_range must be (low, high), with low below high, or one such pair for each "
            f"player; not {brief(reward_range)}"
        )
    return UnknownGame(counts, np.broadcast_to(bounds, (len(counts), 2)))
