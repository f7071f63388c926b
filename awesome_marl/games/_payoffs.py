"""Checks on payoff tables, with errors that say what is wrong and where."""

import math
import numbers
import warnings
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from awesome_marl._checks import whole_number
from awesome_marl._errors import InputError, brief
from awesome_marl._types import Floats, Ints

MAX_PAYOFFS = 10_000_000
MAX_PLAYERS = 30
MAX_NOISE = 1e100
_PLAYERS_LAST = "if each cell holds all players' payoffs, pass numpy.moveaxis(table, -1, 0)"


def check_player_count(n_players: int) -> None:
    if not 1 <= n_players <= MAX_PLAYERS:
        raise InputError(f"a game has 1 to {MAX_PLAYERS} players, not {n_players:,}")


def check_size(action_counts: Sequence[int]) -> int:
    """Refuse a size past the limits, before anything is allocated. Return the payoff count."""
    check_player_count(len(action_counts))
    for player, count in enumerate(action_counts):
        if count < 1:
            raise InputError(f"player {player} has no actions")
    size = len(action_counts) * math.prod(action_counts)
    if size > MAX_PAYOFFS:
        raise InputError(
            f"a game of size {describe_size(action_counts)} has more payoffs than the limit "
            f"of {MAX_PAYOFFS:,}"
        )
    return size


def check_shape(shape: Sequence[int]) -> None:
    if len(shape) < 2 or shape[0] != len(shape) - 1:
        hint = ""
        if len(shape) == 2:
            hint = "; for one matrix A, pass [A, -A] if it is zero-sum, or [A, A.T] if symmetric"
        elif shape and shape[-1] == len(shape) - 1:
            hint = f"; {_PLAYERS_LAST}"
        raise InputError(
            f"payoffs must have shape (n_players, |A_1|, ..., |A_n|), not {tuple(shape)}{hint}"
        )
    check_size(shape[1:])


def joint_choices(players: int, n_actions: int) -> Ints:
    """Each player's action at every joint action."""
    counts = (n_actions,) * whole_number("players", players, 2, MAX_PLAYERS)
    check_size(counts)
    return np.indices(counts)


def fits_a_table(players: int, n_actions: int) -> bool:
    return players <= MAX_PLAYERS and players * n_actions**players <= MAX_PAYOFFS


def describe_size(action_counts: Sequence[int], at_length: bool = False) -> str:
    if at_length or (len(action_counts) > MAX_PLAYERS and len(set(action_counts)) == 1):
        return f"{len(action_counts):,} players with {action_counts[0]} actions"
    return "x".join(map(str, action_counts))


def checked_payoffs(payoffs: Any) -> Floats:
    """The payoffs as an array that nobody can write to."""
    try:
        array = np.asarray(payoffs)
    except ValueError:
        raise InputError(f"payoffs are ragged: {_find_ragged(payoffs)}") from None
    check_shape(array.shape)
    if array.shape[::2] == (2, 2) and array.ndim == 3 and _is_textbook_bimatrix(payoffs):
        warnings.warn(f"read as one matrix for each player; {_PLAYERS_LAST}", stacklevel=3)
    if np.ma.is_masked(payoffs):
        raise InputError(f"{_place(np.argwhere(payoffs.mask)[0])} is masked")
    if array.dtype.kind not in "biuf":
        array = _as_floats(np.asarray(payoffs, dtype=object))
    with np.errstate(over="ignore"):
        array = array.astype(np.float64) + 0.0  # Adding zero turns -0.0 into 0.0.
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(array))[0]
        fault = "NaN" if np.isnan(array[tuple(index)]) else "infinite"
        raise InputError(f"{_place(index)} is {fault}")
    for player, table in enumerate(array):
        if math.isinf(float(table.max()) - float(table.min())):
            raise InputError(f"the range of player {player}'s payoffs overflows; rescale them")
    return frozen(array)


def checked_deviations(noise: Any, shape: tuple[int, ...]) -> Floats:
    """The standard deviation of each payoff in a game of this shape."""
    try:
        array = np.array(noise, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"noise must be an array of numbers, not {brief(noise)}") from None
    if array.shape not in ((), shape, shape[1:]):
        raise InputError(f"noise must have shape {shape} or {shape[1:]}, not {array.shape}")
    array = np.broadcast_to(array, shape)
    if not (is_valid := (array >= 0) & (array <= MAX_NOISE)).all():
        index = np.argwhere(~is_valid)[0]
        raise InputError(
            f"the noise on {_place(index)} must be from 0 to {MAX_NOISE:g}, not {array[*index]}"
        )
    return frozen(array + 0.0)


def _is_textbook_bimatrix(payoffs: Any) -> bool:
    """Lists of pairs, as in [[(3, 3), (0, 5)], ...], which has a valid shape by accident."""
    return isinstance(payoffs[0], list) and isinstance(payoffs[0][0], tuple)


def frozen(array: Floats) -> Floats:
    """A copy backed by bytes, so that not even `setflags` makes it writable."""
    return np.frombuffer(array.tobytes(), dtype=np.float64).reshape(array.shape)


def _place(index: Any) -> str:
    player, *actions = map(int, index)
    return f"the payoff of player {player} at joint action {tuple(actions)}"


def _as_floats(cells: Any) -> Floats:
    floats = np.empty(cells.shape)
    for index, cell in np.ndenumerate(cells):
        if not isinstance(cell, numbers.Real | Decimal):
            raise InputError(f"{_place(index)} is not a real number: {brief(cell)}")
        try:
            floats[index] = cell
        except OverflowError:
            raise InputError(f"{_place(index)} is too large for a float") from None
    return floats


def _find_ragged(payoffs: Any) -> str:
    """Compare lengths level by level, and describe the first that differs."""
    level = [("payoffs", payoffs)]
    for _ in range(MAX_PLAYERS + 2):
        sizes = [_describe_length(item) for _, item in level]
        for (place, _), size in zip(level, sizes, strict=True):
            if size != sizes[0]:
                return f"{place} {size}, but {level[0][0]} {sizes[0]}"
        level = [(f"{place}[{i}]", part) for place, item in level for i, part in enumerate(item)]
    return "they are nested too deeply"


def _describe_length(item: Any) -> str:
    nested = np.ndim(item) > 0 if isinstance(item, np.ndarray) else isinstance(item, Sequence)
    return f"has length {len(item)}" if nested and not isinstance(item, str) else "is one value"


def own_payoff_matrix(payoffs: Floats, player: int) -> Floats:
    """A player's payoffs, with a row for each joint action of the others."""
    others = (axis for axis in range(payoffs.ndim - 1) if axis != player)
    table = payoffs[player].transpose(*others, player)  # Far quicker than `moveaxis`.
    return table.reshape(-1, table.shape[-1])
