"""What `tournament` returns, and the same for a stored one."""

import functools
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from awesome_marl._checks import one_of, require_room, true_or_false, whole_number
from awesome_marl._errors import InputError
from awesome_marl.arena.match._frames import by_round_and_seat, frame
from awesome_marl.arena.match._metrics import SEAT_METRICS
from awesome_marl.arena.tournament._head_to_head import Pairing, pairings
from awesome_marl.arena.tournament._measures import columns_of
from awesome_marl.arena.tournament._meta_game import meta_game
from awesome_marl.arena.tournament._robustness import Robustness, robustness
from awesome_marl.arena.tournament._standings import Comparison, Standing, compared, standings
from awesome_marl.arena.tournament._store import Store, open_store
from awesome_marl.arena.tournament._summary import Summary
from awesome_marl.arena.tournament._told import UNKNOWN
from awesome_marl.arena.tournament._traces import call_columns, path_of, read_trace, round_columns
from awesome_marl.arena.tournament._worker import FAILED, PLAYED, SKIPPED, Outcome
from awesome_marl.games._stage_game import StageGame

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_FRAME_OVER_FILES = 25
"""About how many times the size of their files the traces take, as a frame is being made."""


class Records(list[Any]):
    """A list of named tuples."""

    def to_pandas(self) -> "DataFrame":
        return frame(list(self))


class Standings(Records, list[Standing]):
    pass


@dataclass(frozen=True)
class TournamentResult:
    """The outcome of a tournament. Its counts cover all matches in the folder, probes included."""

    folder: Path
    standings: Standings
    """A `Standing` for each policy, the best first."""
    played: int
    skipped: int
    """The matches in a game that a policy cannot play."""
    failed: int
    """The matches in which a policy raised an error or killed its worker."""
    _summary: Summary = field(repr=False, compare=False)
    reused: int = 0
    """How many of the `played` matches were already in the folder."""
    tracebacks: tuple[str, ...] = field(default=(), repr=False)
    """One for each reason for which a match failed."""

    @functools.cached_property
    def robustness(self) -> list[Robustness]:
        """Each policy's Nash average and worst case."""
        return Records(robustness(self._summary))

    @property
    def told_payoffs(self) -> dict[str, str]:
        """Whether each policy was told payoffs beyond their range, as "yes", "no" or "unknown"."""
        told = self._summary.settings.get("told", {})
        return {label: told.get(label, UNKNOWN) for label in self._summary.policies}

    def compare(self, first: str, second: str, comparisons: int | None = None) -> Comparison:
        """Ask whether one policy scores more than another, with scores paired by seed.

        Parameters
        ----------
        first, second : str
            The policies' labels.
        comparisons : int, optional
            How many such intervals must hold together. The default is all pairs of policies.
        """
        labels = self._summary.field.policies
        first, second = (one_of("policy", label, labels) for label in (first, second))
        if comparisons is not None:
            comparisons = whole_number("comparisons", comparisons, 1)
        return compared(self._summary, first, second, comparisons)

    def head_to_head(self) -> list[Pairing]:
        """Each policy's mean reward against each opponent, as in the report's table.

        It raises `InputError` if the policies did not share their opponents.

        Returns
        -------
        list of named tuples
            They follow the standings, and the list has `to_pandas()`. `reward` is what `policy`
            earned against `opponent`, normalised, and averaged over seats and `games` games. `low`
            and `high` are the ends of its 95% interval over `seeds` seeds. A seed that lacks some
            of the pair's matches is left out. If every seed does, `seeds` is 0, and `reward` is
            from all that was played. What cannot be known is NaN.
        """
        ranked = [row.policy for row in self.standings]
        opponents = list(self._summary.field.opponents) or ranked
        return Records(pairings(self._summary, ranked, opponents))

    def meta_game(
        self, game: str | None = None, *, by_seat: bool = False, normalised: bool = True
    ) -> StageGame:
        """The game in which each of two players chooses a policy, and earns its mean reward.

        Parameters
        ----------
        game : str, optional
            The label of one game. The default is the mean over the two-player games in which every
            pair of policies met.
        by_seat : bool, default False
            Whether to keep the seats apart. Otherwise rewards are means over both seats, and the
            meta-game is symmetric.
        normalised : bool, default True
            Whether 0 is a seat's worst payoff and 1 its best. Otherwise rewards keep the game's
            units, which `fixation(alpha=None)` needs, since a shift changes its result.
        """
        flags = true_or_false("by_seat", by_seat), true_or_false("normalised", normalised)
        return meta_game(self._summary, game, *flags)

    def plot_sweep(self, column: str = "mean_reward_normalised") -> "Figure":
        """Draw a heat map of a column over each sweep of two options, of policies or games.

        Parameters
        ----------
        column : str, default "mean_reward_normalised"
            A column of `results.csv`. Without its seat's number, it is the mean over the seats that
            the swept policy held.
        """
        from awesome_marl.arena.report._planes import plot_planes

        return plot_planes(self.folder, self._summary, [column])[0]

    def to_pandas(self, table: str = "results") -> "DataFrame":
        """Make a tidy frame.

        Parameters
        ----------
        table : {"results", "curves", "standings", "traces", "calls"}, default "results"
            "results" has a row for each match and seat, and "curves" has one for each checkpoint of
            those. "standings" has one for each policy, with its robustness. The last two need
            `trace=True`. "traces" has a row for each round and seat, with the prompt and the reply
            that a language model's action came from. "calls" has one for each call, retries too.
        """
        if (
            one_of("table", table, ("results", "curves", "standings", "traces", "calls"))
            == "standings"
        ):
            standings = self.standings.to_pandas().merge(frame(list(self.robustness)), on="policy")
            return standings.assign(told_payoffs=standings["policy"].map(self.told_payoffs))
        with open_store(self.folder) as store:
            if table == "results":
                return frame([row for it in store.outcomes() for row in _seat_rows(it)])
            if table == "curves":
                rounds = np.array(store.settings["checkpoints"])
                drawn = (it for it in store.outcomes() if it.curves is not None)
                parts = [_curve_columns(it, rounds) for it in drawn]
            else:
                parts = _traced_columns(store, table == "calls")
        return frame({key: np.concatenate([it[key] for it in parts]) for key in (parts or [{}])[0]})


def load_tournament(folder: str | os.PathLike[str]) -> TournamentResult:
    """Read the result of a stored tournament, finished or not. Nothing is played.

    Parameters
    ----------
    folder : str or Path
        The tournament's `out`.

    Examples
    --------
    >>> _ = am.tournament("chicken", "nash", out="stored", seeds=2, workers=1, report=False)
    >>> am.load_tournament("stored").played
    6
    """
    with open_store(Path(folder)) as store:
        summary = Summary(store)
    return result_of(Path(folder), summary, summary.statuses[PLAYED])


def result_of(folder: Path, summary: Summary, reused: int, *tracebacks: str) -> TournamentResult:
    played, skipped, failed = (summary.statuses[status] for status in (PLAYED, SKIPPED, FAILED))
    ranked = Standings(standings(summary))
    return TournamentResult(folder, ranked, played, skipped, failed, summary, reused, tracebacks)


def _seat_rows(outcome: Outcome) -> list[dict[str, Any]]:
    match = outcome.match
    whole, by_seat = columns_of(outcome.metrics) if outcome.metrics else ({}, {})
    whole.pop("rounds_until_settled", None)  # Each seat has its own.
    names = ["(stationary)" if label is None else label for label in match.lineup]
    return [
        {
            "game": match.game,
            "seed": match.seed,
            "seat": seat,
            "policy": name,
            "opponents": " | ".join(names[:seat] + names[seat + 1 :]),
            "is_probe": match.is_probe,
            "status": outcome.status,
        }
        | dict.fromkeys([*SEAT_METRICS, "nash_conv", "empirical_nash_conv"])
        | whole
        | {key: values[seat] for key, values in by_seat.items()}
        for seat, name in enumerate(names)
    ]


def _curve_columns(outcome: Outcome, rounds: Any) -> dict[str, Any]:
    curves, seats = np.asarray(outcome.curves), len(outcome.match.lineup)
    values = {
        "reward_normalised": curves[:, :seats],
        "gain_normalised": curves[:, seats : 2 * seats],
    }
    return _labelled(outcome, by_round_and_seat(rounds, values))


def _labelled(outcome: Outcome, columns: dict[str, Any]) -> dict[str, Any]:
    """The columns that say whose each row is, by its `seat`, and then these."""
    rows, labels = _seat_rows(outcome), {}
    for key in ("game", "seed", "policy", "opponents", "is_probe"):
        kind = object if isinstance(rows[0][key], str) else None
        labels[key] = np.array([row[key] for row in rows], kind)[columns["seat"]]
    return labels | columns


def _traced_columns(store: Store, by_call: bool) -> list[dict[str, Any]]:
    games, terms, parts = store.games, store.terms, []
    outcomes = (it._replace(metrics=None, curves=None) for it in store.outcomes())
    named = ((it, terms.file_name(games[it.match.game], it.match)) for it in outcomes)
    found = [(it, path) for it, name in named if (path := path_of(store.folder, name)).exists()]
    if not found:
        raise InputError(f"{store.folder} has no traces; run the tournament again with trace=True")
    if not by_call:
        require_room(
            _FRAME_OVER_FILES * sum(path.stat().st_size for _, path in found), "that frame"
        )
    for outcome, path in found:
        trace, calls = read_trace(path)
        columns = call_columns(calls) if by_call else round_columns(trace, calls)
        parts.append(_labelled(outcome, columns))
    return parts
