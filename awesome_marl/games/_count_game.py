"""Symmetric games of many players, in which only the numbers who chose each action matter."""

import hashlib
import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl._checks import whole_number
from awesome_marl._errors import InputError, UnsupportedGameError, brief, describe_failure
from awesome_marl._types import Floats, Ints, Shared, shared
from awesome_marl.games._payoffs import check_size, describe_size, fits_a_table, frozen
from awesome_marl.games._spread import ordinary_range
from awesome_marl.games._spreads import all_spreads, count_spreads, spread_row, successors_of
from awesome_marl.games._stage_game import StageGame, seat_names
from awesome_marl.games._tally import CountTally, Tally

MAX_COUNTED_PLAYERS = 5000
MAX_COUNTED_PAYOFFS = 1_000_000
_MOST_ACTIONS = 1000
_SHOWN_ROWS, _SHOWN_ACTIONS = 11, 8
_NUMBER = float | int | numbers.Real | np.bool_


class CountGame(StageGame):
    """A symmetric game whose payoffs depend on one's own action and on how many chose each.

    It goes wherever a game does, but has no table of `payoffs`. It calls `payoff` once for each
    case when it is made, and there may be up to 1,000,000 cases and 5,000 players.

    Parameters
    ----------
    payoff : callable
        `payoff(action, counts)` is the payoff of a player who chose `action`. `counts` is a tuple
        with the number of players who chose each action, that player included.
    players : int
        The number of players.
    actions : int, or list of str
        The number of actions, or their names.
    name : str, optional
        What to call the game.

    Examples
    --------
    >>> am.CountGame(lambda action, counts: -counts[action], players=100, actions=2)
    <CountGame of 100 players with 2 actions>
    """

    _seats_are_alike = True
    _rows: Floats
    """By the row of the others' spread, and one's own action."""

    def __init__(
        self,
        payoff: Callable[[int, tuple[int, ...]], float],
        players: int,
        actions: int | Sequence[str],
        *,
        name: str = "",
    ) -> None:
        if not callable(payoff):
            raise InputError(f"payoff must be a function of (action, counts), not {brief(payoff)}")
        if not isinstance(actions, list | tuple):
            actions = range(whole_number("actions", actions, 1, _MOST_ACTIONS))  # type: ignore[assignment]
        names = list(map(str, actions))  # type: ignore[arg-type]
        spreads = others_spreads(players, len(names)).tolist()
        self._fill([_paid_by_action(payoff, others) for others in spreads], players, names, name)

    def _fill(self, rows: ArrayLike, players: int, names: Iterable[object], name: str) -> None:
        names, players = tuple(map(str, names)), int(players)
        table = frozen(np.asarray(rows, dtype=np.float64) + 0.0)
        if not math.isfinite(spread := float(table.max()) - float(table.min())):
            raise InputError("the payoffs and their range must be finite")
        size = f"{players} players, {len(names)} actions"
        vars(self).update(
            name=str(name),
            player_names=tuple(seat_names(players)),
            action_names=(names,) * players,
            _rows=table,
            _lows=frozen(np.full(players, table.min())),
            _ranges=frozen(np.full(players, spread)),
            _ordinary_scales=frozen(np.full(players, ordinary_range(table) or 1.0)),
            _digest=hashlib.sha256(size.encode() + table.astype("<f8").tobytes()).hexdigest(),
        )

    @property
    def payoffs(self) -> Floats:  # type: ignore[override]
        raise UnsupportedGameError(
            "this needs a table of payoffs, which a count game lacks. A small one has as_table()"
        )

    def as_table(self) -> StageGame:
        """The same game with a full table of payoffs, if that is within the limit on size."""
        check_size(self.action_counts)
        chosen = np.indices(self.action_counts)
        rows = [spread_row(self._successors, chosen, player) for player in range(self.n_players)]
        return StageGame(self._rows[np.array(rows), chosen], **self._labels)

    @cached_property
    def _spreads(self) -> Ints:
        return all_spreads(self.n_players - 1, self.action_counts[0])

    @cached_property
    def _successors(self) -> Shared:
        return shared(successors_of(self._spreads))

    @cached_property
    def _unit_rows(self) -> Shared:
        return shared((self._rows - self._lows[0]) / self._scales[0])

    @cached_property
    def _incentive_rows(self) -> Floats:
        """In ordinary ranges, and measured from the best reply, so that no small gain is lost."""
        return (self._rows - self._rows.max(axis=1, keepdims=True)) / self._ordinary_scales[0]

    @property
    def _tables(self) -> Floats:
        return self._rows[None]

    def _payoffs_among_two(self, first: int, second: int) -> Floats:
        only = self._spreads[:, list({first, second})].sum(axis=1) == self.n_players - 1
        rows = np.flatnonzero(only)[np.argsort(self._spreads[only, second])]
        return self._rows[np.resize(rows, self.n_players)][:, [first, second]].T

    def _paid(self, joint: tuple[int, ...]) -> list[float]:
        paid = {action: float(row[action]) for action, row in self._rows_met(joint).items()}
        return [paid[action] for action in joint]

    def _paid_to(self, player: int, joints: Ints) -> Floats:
        rows = spread_row(np.asarray(self._successors), joints.T.astype(np.int64), player)
        return self._rows[rows, joints[:, player]]

    def _rows_met(self, joint: tuple[int, ...]) -> dict[int, Floats]:
        """For each action that was played, what every action would have paid its players."""
        actions, successors = np.array(joint), self._successors
        return {
            it: self._rows[spread_row(successors, actions, joint.index(it))] for it in set(joint)
        }

    def _payoff_rows(self, player: int) -> Floats:
        return self._unit_rows

    def _new_tally(self) -> Tally:
        return CountTally(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return counted_from_rows, (self._rows, self.n_players, self.action_names[0], self.name)

    def _shown(self) -> tuple[str, str, list[list[str]]]:
        title = f"{self.name or 'A game'}, {self._description}."
        names = self.action_names[0][:_SHOWN_ACTIONS]
        rows = np.unique(np.linspace(0, len(self._rows) - 1, _SHOWN_ROWS).astype(int))
        cells = [["The others, by action", *names]]
        for row in rows:
            paid = (f"{payoff:z.6g}" for payoff in self._rows[row, : len(names)])
            cells.append([", ".join(map(str, self._spreads[row, : len(names)])), *paid])
        is_whole = len(rows) == len(self._rows) and len(names) == self.action_counts[0]
        return title, f"One player's payoffs{'' if is_whole else ', in some of the cases'}.", cells

    @property
    def _description(self) -> str:
        return describe_size(self.action_counts, at_length=True)

    def __repr__(self) -> str:
        return f"<CountGame {f'{self.name!r} ' if self.name else ''}of {self._description}>"


def others_spreads(players: int, n_actions: int) -> Ints:
    """Every spread of one player's opponents. A game past the limits is refused at once."""
    others = whole_number("players", players, 2, MAX_COUNTED_PLAYERS) - 1
    n_actions = whole_number("the number of actions", n_actions, 1, _MOST_ACTIONS)
    if count_spreads(others, n_actions) * n_actions > MAX_COUNTED_PAYOFFS:
        raise InputError(
            f"a count game of {others + 1:,} players with {n_actions} actions has more payoffs "
            f"than the limit of {MAX_COUNTED_PAYOFFS:,}"
        )
    return all_spreads(others, n_actions)


def spreads_if_too_many(players: int, n_actions: int) -> Ints | None:
    """The `others_spreads` of a symmetric game that is too large for a table, or None."""
    players = whole_number("players", players, 2, MAX_COUNTED_PLAYERS)
    if players == 2 or fits_a_table(players, n_actions):
        return None
    return others_spreads(players, n_actions)


def counted_from_rows(
    rows: ArrayLike, players: int, names: Iterable[object], name: str = ""
) -> CountGame:
    """`rows` has each action's payoff, for each of the `others_spreads`."""
    game = CountGame.__new__(CountGame)
    game._fill(rows, players, names, name)
    return game


def _paid_by_action(payoff: Callable[..., Any], others: list[int]) -> list[float]:
    paid = []
    for action in range(len(others)):
        counts = (*others[:action], others[action] + 1, *others[action + 1 :])
        try:
            value = payoff(action, counts)
            value = value[()] if isinstance(value, np.ndarray) else value  # A 0-d array's number.
            is_number = isinstance(value, _NUMBER) and math.isfinite(value)
        except Exception as error:  # It is a user's code.
            raise InputError(
                f"payoff({action}, {counts}) raised {describe_failure(error)}"
            ) from error
        if not is_number:
            raise InputError(f"payoff({action}, {counts}) gave {brief(value)}, not a finite number")
        paid.append(float(value))
    return paid
