"""Playing a batch of matches, wherever the worker is."""

import contextlib
import dataclasses
import traceback
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from awesome_marl._errors import UnsupportedGameError, describe_failure
from awesome_marl._types import Floats
from awesome_marl.arena.match._curves import checkpoint_rounds, last_tenth_start, recent_rewards
from awesome_marl.arena.match._metrics import match_metrics, normalised
from awesome_marl.arena.match._play import play_checked, random_length
from awesome_marl.arena.match._result import MatchResult
from awesome_marl.arena.match._trace import empty_trace
from awesome_marl.arena.tournament._calls import Bookkeeping
from awesome_marl.arena.tournament._entries import Entrant
from awesome_marl.arena.tournament._measures import measured
from awesome_marl.arena.tournament._plan import Fixture, Terms
from awesome_marl.arena.tournament._traces import packed
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._context import setting
from awesome_marl.learning._state import bytes_of
from awesome_marl.policies.scripted._stationary import Stationary
from awesome_marl.seating._global_seeds import seeded_globals
from awesome_marl.seating._plugins import Plugin
from awesome_marl.seating._registry import can_be_rewound, make_policy
from awesome_marl.seating._viewpoint import UnknownSeatWarning
from awesome_marl.seating.text._journal import journal, unasked

CHECKPOINTS = 48
PLAYED, SKIPPED, FAILED = "ok", "skipped", "failed"
PATH_SHAPES = ((2, 2), (3, 3))
_MOST_SPARES, _MOST_SPARE_BYTES, _LARGEST_SPARED_GAME = 2000, 20_000_000, 1000


class Batch(NamedTuple):
    game: StageGame
    entrants: dict[str, Entrant]
    matches: list[Fixture]
    terms: Terms
    metrics: Mapping[str, Entrant] = {}
    trace: bool = False
    bookkeeping: Bookkeeping = Bookkeeping()


class Outcome(NamedTuple):
    match: Fixture
    status: str
    reason: str = ""
    metrics: dict[str, Any] | None = None
    curves: Floats | None = None
    """A row a checkpoint: each seat's recent reward, then each seat's gain, both normalised.
    Self-play in a game with one of PATH_SHAPES adds both strategies."""
    traceback: str = ""
    """Of a failure. It is not stored."""
    trace: bytes | None = None
    """The rounds that were played, even in a match that failed, as a file's content."""


class _Spares:
    """Built-in learners that this worker has made. Rewinding one is far quicker than making it."""

    def __init__(self) -> None:
        self._learners: dict[Any, Any] = {}
        self._bytes = 0

    def take(self, entrant: Entrant, game: StageGame, seat: int, seed: int) -> Any:
        key = (entrant.source, game, seat) if entrant.is_built_in else None
        if policy := self._learners.get(key):
            policy._rewind(seed)
            return policy
        policy = make_policy(entrant.unpacked(), game, seat, seed)
        is_small = game._size <= _LARGEST_SPARED_GAME
        if key and is_small and can_be_rewound(entrant.source, policy, seed):
            self._bytes += bytes_of(policy.me)
            if self._bytes > _MOST_SPARE_BYTES or len(self._learners) >= _MOST_SPARES:
                self._learners, self._bytes = {}, 0
            self._learners[key] = policy
        return policy


_spares = _Spares()


def run_batch(batch: Batch) -> list[Outcome]:
    return [_run_match(batch, match) for match in batch.matches]


@contextlib.contextmanager
def running(seed: int, entrants: Sequence[Entrant]) -> Iterator[None]:
    """The surroundings in which a worker makes and plays policies."""
    if all(entrant.is_built_in for entrant in entrants):
        yield
        return
    for entrant in entrants:
        if isinstance(entrant.source, Plugin):
            # Only a worker's first match loads it, so what that draws must be the same for all.
            with seeded_globals(0):
                entrant.source.load()
    with seeded_globals(seed), warnings.catch_warnings():
        warnings.simplefilter("ignore", UnknownSeatWarning)  # The driver has said it.
        yield


def _run_match(batch: Batch, match: Fixture) -> Outcome:
    game, seed = batch.game, batch.terms.seed_of(batch.game, match)
    entrants, calls = (
        [batch.entrants[it] for it in match.labels],
        batch.bookkeeping.journal_of(match),
    )
    try:
        with running(seed, [*entrants, *batch.metrics.values()]):
            stops = _stops(batch.terms, seed)
            trace = empty_trace(stops[-1], game.n_players) if batch.trace else None
            with setting(journal, calls):
                policies = [_seat(batch, match, seat, seed) for seat in range(game.n_players)]
                result = play_checked(game, policies, seed, stops, batch.terms.noise, trace=trace)
            metrics, curves = match_metrics(result), _curves(result, match, batch.terms.rounds)
            with unasked():  # A metric may not pay for calls, or depend on there being traces.
                own, reason = measured(dataclasses.replace(result, trace=None), batch.metrics)
        metrics["own"] = own
        if batch.terms.end_probability:
            metrics["match"]["rounds"] = result.rounds
        outcome, trace = Outcome(match, PLAYED, reason, metrics, curves), result.trace
    except UnsupportedGameError as error:
        return Outcome(match, SKIPPED, str(error))
    except (Exception, SystemExit) as error:
        outcome = Outcome(match, FAILED, describe_failure(error), traceback=traceback.format_exc())
        partial = getattr(error, "partial_result", None)
        trace = getattr(partial, "trace", None) or empty_trace(0, game.n_players)
    return (
        outcome._replace(trace=packed(trace, calls.calls, match))
        if batch.trace and trace
        else outcome
    )


def _stops(terms: Terms, seed: int) -> Sequence[int]:
    stops = checkpoint_rounds(terms.rounds, CHECKPOINTS)
    length = random_length(terms.rounds, terms.end_probability, seed)
    if length == terms.rounds:
        return stops
    earlier = [stop for stop in stops if stop < length]
    return sorted({*earlier, last_tenth_start(length), length} - {0})


def _seat(batch: Batch, match: Fixture, seat: int, seed: int) -> Any:
    game, label = batch.game, match.lineup[seat]
    if label is not None:
        return _spares.take(batch.entrants[label], game, seat, seed)
    # Every entrant meets the same stationary players. Half of their weight is on one action, so
    # that playing an equilibrium is seldom enough.
    seed = batch.terms.seed_for(game._digest, seat, match.seed)
    rng, count = np.random.default_rng(seed), game.action_counts[seat]
    strategy = rng.dirichlet(np.ones(count)) / 2
    strategy[rng.integers(count)] += 0.5
    return Stationary(game, seat, seed, strategy=strategy)


def _curves(result: MatchResult, match: Fixture, rounds: int) -> Floats:
    """NaN after a match that ended early."""
    curves, game, stops = result.curves, result.game, checkpoint_rounds(rounds, CHECKPOINTS)
    rows = np.searchsorted(curves.rounds, [stop for stop in stops if stop <= result.rounds])
    rewards = recent_rewards(curves.rounds[rows], normalised(result, curves.mean_rewards[rows]))
    columns = [rewards, curves.gains[rows] / game._scales]
    if len(set(match.lineup)) == 1 and game.action_counts in PATH_SHAPES:
        columns += [curve[rows] for curve in curves.strategies]
    known = np.hstack(columns)
    return np.vstack([known, np.full((len(stops) - len(rows), known.shape[1]), np.nan)])
