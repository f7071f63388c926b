"""What a run keeps beside its results, match by match: paid calls, and traces."""

import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path

from awesome_marl.arena.match._play import random_length
from awesome_marl.arena.tournament import _calls, _traces
from awesome_marl.arena.tournament._plan import Fixture
from awesome_marl.arena.tournament._programme import Programme
from awesome_marl.arena.tournament._store import Store
from awesome_marl.arena.tournament._worker import Batch, Outcome


class Keeper:
    def __init__(
        self, store: Store, programme: Programme, send: Callable[[str, str], None]
    ) -> None:
        """`send` is for workers, and gets a new call to the folder."""
        self._store, self._programme, self._send = store, programme, send
        self._generations = store.settings["generations"]

    def pending(self) -> Iterator[Fixture]:
        """The matches to play. Some may only lack a metric or a trace."""
        games, _, field, seeds, _, metrics, trace = self._programme
        for match in field.matches(games, seeds):
            lacks_a_trace = trace and not self._trace_path(match).exists()
            if self._store.is_pending(match, len(metrics)) or (
                lacks_a_trace and self._store.played(match)
            ):
                yield match

    def with_calls(self, batch: Batch, may_ask: bool = True) -> Batch:
        """A match that is stored already may never ask again."""
        if all(entrant.is_built_in for entrant in batch.entrants.values()):
            return batch
        names = {match: self._name(match) for match in batch.matches}
        recorded = {it: _calls.read_calls(self._store.folder, name) for it, name in names.items()}
        asking = {it: name for it, name in names.items() if may_ask and not self._store.played(it)}
        return batch._replace(
            bookkeeping=_calls.Bookkeeping(recorded, asking, self._generations, self._send)
        )

    def keep_traces(self, outcomes: Iterable[Outcome], as_before: Collection[Fixture]) -> None:
        """An old trace stays only if the match has ended `as_before`."""
        if self._programme.trace or (self._store.folder / _traces.FOLDER).exists():
            for outcome in outcomes:
                if outcome.trace or outcome.match not in as_before:
                    _traces.write_trace(self._trace_path(outcome.match), outcome.trace)

    def announce_calls(self, models: Sequence[str]) -> None:
        """`models` has the labels of the policies that ask one."""
        if models:
            unplayed = (it for it in self.pending() if not self._store.played(it))
            count = sum(self._calls_left(match, models) for match in unplayed)
            calls = f"{count:,} call{'s' * (count != 1)}"
            more = ", and more only to retry" if count else ""
            print(
                f"This run will make {'up to ' * bool(count)}{calls} to language models{more}.",
                file=sys.stderr,
            )

    def _calls_left(self, match: Fixture, models: Sequence[str]) -> int:
        seats = {seat: label for seat, label in enumerate(match.lineup) if label in models}
        if not seats:
            return 0
        terms, game = self._programme.terms, self._programme.games[match.game]
        rounds = random_length(terms.rounds, terms.end_probability, terms.seed_of(game, match))
        made = _calls.read_calls(self._store.folder, self._name(match))
        answered = {
            (call["seat"], call["round"])
            for call in made
            if call["is_clear"]
            and call["seat"] in seats
            and call["generations"] == [self._generations.get(it, 0) for it in match.lineup]
        }
        return rounds * len(seats) - len(answered)

    def _name(self, match: Fixture) -> str:
        return self._programme.terms.file_name(self._programme.games[match.game], match)

    def _trace_path(self, match: Fixture) -> Path:
        return _traces.path_of(self._store.folder, self._name(match))
