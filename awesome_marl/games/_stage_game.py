"""The stage game: a finite normal-form game."""

import hashlib
from collections.abc import Iterable, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl._checks import one_of
from awesome_marl._errors import InputError, brief, suggest
from awesome_marl._types import Floats, Ints, Shared, shared
from awesome_marl.games._display import as_html, as_text, payoff_cells
from awesome_marl.games._payoffs import (
    checked_deviations,
    checked_payoffs,
    describe_size,
    frozen,
    own_payoff_matrix,
)
from awesome_marl.games._spread import centred, ordinary_range
from awesome_marl.games._tally import JointTally, Tally

if TYPE_CHECKING:
    import nashpy

TIE = 1e-9
"""Unit payoffs closer than this are equal, so that rescaling a game does not break its ties."""


class StageGame:
    """An immutable normal-form game.

    Two games are equal when their payoffs, noise and labels are.

    Parameters
    ----------
    payoffs : array of shape (players, actions of the first, ..., actions of the last)
        `payoffs[i, a_1, ..., a_n]` is player i's payoff at the joint action (a_1, ..., a_n).
    name : str, optional
        What to call the game.
    player_names : list of str, optional
        The default is player_0, player_1, and so on.
    action_names : list of lists of str, optional
        A list for each player. By default, actions are numbered from 0.
    noise : array, optional
        The standard deviation of each reward around its payoff, in the game's units. It has the
        shape of `payoffs`, or that of one player's table if all have the same.
    noise_kind : {"normal", "coin"}, default "normal"
        Normal noise is drawn for each player independently. A coin is tossed once a round, and
        then every player's noise is added, or every player's is subtracted.
    """

    payoffs: Floats
    name: str
    player_names: tuple[str, ...]
    action_names: tuple[tuple[str, ...], ...]
    noise: Floats | None = None
    noise_kind: str = "normal"
    _seats_are_alike = False
    """Whether every game of this kind looks the same from every seat."""

    def __init__(
        self,
        payoffs: ArrayLike,
        *,
        name: str = "",
        player_names: Iterable[object] | None = None,
        action_names: Iterable[Iterable[object]] | None = None,
        noise: ArrayLike | None = None,
        noise_kind: str = "normal",
    ) -> None:
        array = checked_payoffs(payoffs)
        one_of("noise_kind", noise_kind, ("normal", "coin"))
        if noise is not None and (deviations := checked_deviations(noise, array.shape)).any():
            vars(self).update(noise=deviations, noise_kind=noise_kind)
        counts = array.shape[1:]
        if player_names is None:
            player_names = seat_names(len(counts))
        if action_names is None:
            action_names = map(range, counts)
        per_player = zip(_sized("action_names", action_names, len(counts)), counts, strict=True)
        vars(self).update(
            payoffs=array,
            name=str(name),
            player_names=tuple(map(str, _sized("player_names", player_names, len(counts)))),
            action_names=tuple(
                tuple(map(str, _sized(f"action_names[{player}]", names, count)))
                for player, (names, count) in enumerate(per_player)
            ),
        )

    @property
    def n_players(self) -> int:
        """The number of players."""
        return len(self.action_names)

    @cached_property
    def action_counts(self) -> tuple[int, ...]:
        """Each player's number of actions."""
        return tuple(map(len, self.action_names))

    @cached_property
    def payoff_bounds(self) -> Floats:
        """A row for each player, with its least and its greatest payoff.

        Every kind of game has it, and a policy that reads it is not counted as told the payoffs.
        Random rewards may fall outside it.
        """
        # The low plus the range would be rounded. A count game's players share one table.
        highs = np.broadcast_to([table.max() for table in self._tables], self.n_players)
        return frozen(np.column_stack([self._lows, highs]))

    def to_nashpy(self) -> "nashpy.Game":
        """This game as a `nashpy.Game`."""
        if self.n_players != 2:
            raise InputError(f"Nashpy holds two-player games; this one has {self.n_players}")
        import nashpy

        return nashpy.Game(*self.payoffs.copy())

    @property
    def _tables(self) -> Floats:
        """The payoffs that it holds: a table for each seat that differs from those before it."""
        return self.payoffs

    @property
    def _size(self) -> int:
        return self._tables.size

    def _renamed(self, name: str) -> Self:
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), name=name)
        return twin

    def _payoffs_among_two(self, first: int, second: int) -> Floats:
        """In a symmetric game where only two actions are played: each one's payoff, by how many of
        the others play the second."""
        others = self.n_players - 1
        rests = [[second] * count + [first] * (others - count) for count in range(others + 1)]
        return np.array([[self.payoffs[0, own, *it] for it in rests] for own in (first, second)])

    def _paid(self, joint: tuple[int, ...]) -> list[float]:
        return [float(table[joint]) for table in self.payoffs]

    def _paid_to(self, player: int, joints: Ints) -> Floats:
        """For each row of `joints`."""
        return self.payoffs[player][tuple(joints.T)]

    def _payoff_rows(self, player: int) -> Floats:
        """A player's unit payoffs, with a row for each joint action or spread of the others."""
        return own_payoff_matrix(self._unit, player)

    def _new_tally(self) -> Tally:
        return JointTally(self)

    @cached_property
    def _sizes(self) -> Shared:
        return shared(np.array(self.action_counts, dtype=np.int64))

    @cached_property
    def _successors(self) -> Shared:
        """For numbering a count game's spreads. A game with a table has none."""
        return shared(np.zeros((0, 0), dtype=np.int64))

    @cached_property
    def _lows(self) -> Floats:
        return frozen(self.payoffs.reshape(self.n_players, -1).min(axis=1))

    @cached_property
    def _ranges(self) -> Floats:
        return frozen(self.payoffs.reshape(self.n_players, -1).max(axis=1) - self._lows)

    @cached_property
    def _scales(self) -> Floats:
        """The payoff ranges, with 1 for a player who is indifferent to everything."""
        return frozen(np.where(self._ranges > 0, self._ranges, 1.0))

    @cached_property
    def _unit(self) -> Floats:
        """Unit payoffs: each player's payoffs mapped onto [0, 1]."""
        return frozen(((self.payoffs.T - self._lows) / self._scales).T)

    @cached_property
    def _ordinary_scales(self) -> Floats:
        """As `_scales`, but less where a few extreme payoffs make nearly all of the range."""
        return frozen(np.array([ordinary_range(table) or 1.0 for table in self.payoffs]))

    @cached_property
    def _has_extremes(self) -> bool:
        return bool((self._ordinary_scales < self._scales).any())

    @cached_property
    def _ordinary(self) -> Floats:
        """Payoffs in units of `_ordinary_scales`. Without extremes, they are the unit payoffs."""
        if not self._has_extremes:
            return self._unit
        tables = zip(self.payoffs, self._unit, self._ordinary_scales, self._scales, strict=True)
        return frozen(np.array([centred(it, a) if a < b else unit for it, unit, a, b in tables]))

    @cached_property
    def _incentives(self) -> Floats:
        """Payoffs in ordinary ranges, with the same best replies. Extreme ones are measured from
        the best reply's, so that rounding loses no small difference."""
        if not self._has_extremes:
            return self._unit
        tables = enumerate(zip(self.payoffs, self._ordinary_scales, strict=True))
        return frozen(
            np.array([(it - it.max(seat, keepdims=True)) / a for seat, (it, a) in tables])
        )

    @cached_property
    def _digest(self) -> str:
        """Identifies the payoffs and noise, whatever the labels. Stored results depend on it."""
        content = describe_size(self.action_counts).encode() + self.payoffs.astype("<f8").tobytes()
        if self.noise is not None:
            content += self.noise_kind.encode() + self.noise.astype("<f8").tobytes()
        return hashlib.sha256(content).hexdigest()

    @property
    def _labels(self) -> dict[str, Any]:
        return {key: vars(self)[key] for key in ("name", "player_names", "action_names")}

    @property
    def _noise_options(self) -> dict[str, Any]:
        """As the constructor and JSON take them. Empty for a game without noise."""
        if self.noise is None:
            return {}
        return {"noise": self.noise.tolist(), "noise_kind": self.noise_kind}

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a StageGame is immutable; make a new one")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a StageGame is immutable; make a new one")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StageGame):
            return NotImplemented
        return self._digest == other._digest and self._labels == other._labels

    def __hash__(self) -> int:
        return hash(self._digest)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(StageGame, **self._labels, **self._noise_options), (self.payoffs,)

    def __str__(self) -> str:
        return as_text(*self._shown())

    def _repr_html_(self) -> str:
        return as_html(*self._shown())

    def _shown(self) -> tuple[str, str, list[list[str]]]:
        title = f"{self.name or 'A game'}, {describe_size(self.action_counts)}."
        title += "" if self.noise is None else " Rewards are random, and these are their means."
        return title, *payoff_cells(self.payoffs, self.player_names, self.action_names)

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        return f"<StageGame {name}{describe_size(self.action_counts)}>"


def action_named(game: StageGame, player: int, name: str) -> int:
    """Case and surrounding spaces count only where they tell two names apart."""
    names = game.action_names[player]
    found = [action for action, known in enumerate(names) if known == name] or [
        action for action, known in enumerate(names) if _loosely(known) == _loosely(name)
    ]
    if len(found) != 1:
        hint = "Several have that name; give its number." if found else suggest(name, names)
        raise InputError(f"illegal action {brief(name)} for {game.player_names[player]}. {hint}")
    return found[0]


def _loosely(name: str) -> str:
    return name.strip().casefold()


def seat_names(n_players: int) -> list[str]:
    return [f"player_{seat}" for seat in range(n_players)]


def _sized(name: str, items: Iterable[Any], size: int) -> Sequence[Any]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise InputError(f"{name} must be a list of {size}, not {brief(items)}")
    listed = list(items)
    if len(listed) != size:
        raise InputError(f"{name} has {len(listed)} entries, but the payoffs call for {size}")
    return listed
