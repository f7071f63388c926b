"""`tournament`: every pairing of policies, on every game, for every seed."""

import contextlib
import functools
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import filelock
from tqdm import tqdm

from awesome_marl._checks import MAX_ROUNDS, real_number, true_or_false, whole_number
from awesome_marl._errors import InputError
from awesome_marl._files import can_lock
from awesome_marl._types import Count
from awesome_marl.arena.tournament._backends import Backend, LocalBackend
from awesome_marl.arena.tournament._calls import UnstoredCallError, append_line
from awesome_marl.arena.tournament._config import write_config
from awesome_marl.arena.tournament._dask import DaskBackend
from awesome_marl.arena.tournament._dispatch import batches, dispatch
from awesome_marl.arena.tournament._entries import (
    labels_of,
    merged,
    resolve_entrants,
    resolve_games,
    resolve_lineups,
)
from awesome_marl.arena.tournament._export import PROBES, RESULTS, write_csv_files
from awesome_marl.arena.tournament._fingerprint import package_digest
from awesome_marl.arena.tournament._keeper import Keeper
from awesome_marl.arena.tournament._measures import Metrics, resolve_metrics
from awesome_marl.arena.tournament._plan import MAX_MATCHES, Field, Terms
from awesome_marl.arena.tournament._programme import Programme
from awesome_marl.arena.tournament._remeasuring import store_outcomes
from awesome_marl.arena.tournament._result import TournamentResult, result_of
from awesome_marl.arena.tournament._resuming import configuring, outdated
from awesome_marl.arena.tournament._rounding import as_stored
from awesome_marl.arena.tournament._same_code import SameCode
from awesome_marl.arena.tournament._spot_check import changed_policies
from awesome_marl.arena.tournament._store import FILE_NAME, Store, open_store
from awesome_marl.arena.tournament._summary import Summary
from awesome_marl.arena.tournament._told import examined
from awesome_marl.arena.tournament._traces import require_room_for_traces
from awesome_marl.arena.tournament._warm_up import warm_up
from awesome_marl.games._load import GameLike
from awesome_marl.games._noise import checked_noise
from awesome_marl.learning._protocol import PolicyLike
from awesome_marl.learning.compiler._binding import announcing, say_compiling

_MOST_TRACEBACKS = 20

Policies = PolicyLike | Sequence[PolicyLike] | Mapping[str, PolicyLike]


def tournament(
    games: GameLike | Sequence[GameLike] | Mapping[str, GameLike],
    policies: Policies,
    *,
    out: str | os.PathLike[str],
    seeds: Count = 5,
    rounds: Count = 10_000,
    workers: int | None = None,
    scheduler: str | None = None,
    file_options: Mapping[str, str] | None = None,
    report: bool = True,
    progress: bool | None = None,
    replay: Sequence[str] = (),
    tremble: float = 0.0,
    reward_noise: float = 0.0,
    opponents: Policies | None = None,
    mixed: bool = False,
    seed: int = 0,
    self_play: bool = False,
    lineups: Sequence[Sequence[PolicyLike]] | None = None,
    metrics: Metrics | None = None,
    end_probability: float = 0.0,
    probes: bool = True,
    trace: bool = False,
) -> TournamentResult:
    """Run, resume or extend a tournament, and write its results and report into a folder.

    Parameters
    ----------
    games : list of games, or a dict from labels to games
        Anything that `load_game` takes, a folder of game files, or a `grid`.
    policies : list of policies, or a dict from labels to policies
        Anything that `make_policy` takes, or a `grid`. By default, each meets all of them.
    out : str or Path
        The folder. Matches that it already holds are not played again.
    seeds : int, default 5
        How often each match is played.
    rounds : int, default 10,000
        The length of each match.
    workers : int, optional
        The number of processes. The default is one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then play the matches.
    file_options : dict, optional
        Options for `load_game`, for the games that are files.
    report : bool, default True
        Whether to draw the report.
    progress : bool, optional
        Whether to show a progress bar. By default it shows in a terminal.
    replay : list of str
        Policies whose stored matches are discarded. Otherwise one that has changed is refused.
    tremble, reward_noise : float, default 0
        As for `parallel_env`.
    opponents : list of policies, optional
        If given, the policies meet just these.
    mixed : bool, default False
        Whether the other seats of a larger game hold every combination of entrants, and not only
        copies of one.
    seed : int, default 0
        The base from which each match's seed follows.
    self_play : bool, default False
        Whether each policy meets only its own copies.
    lineups : list of lists, optional
        If given, just these are played. Each lists one of `policies`, or its label, for every seat.
    metrics : dict from names to functions, optional
        Each takes a `MatchResult`, and gives a number or one for each seat. They run on the
        workers, and become columns of `results.csv`. A new or changed one replays the matches.
    end_probability : float, default 0
        The chance that a match ends after each round. `rounds` is then its greatest length.
    probes : bool, default True
        Whether each policy also meets stationary opponents, which the scorecard needs.
    trace : bool, default False
        Whether to keep every round of every match in `traces/`, with any prompts and replies. It
        changes no result. `to_pandas("traces")` loads them.

    Examples
    --------
    >>> result = am.tournament("chicken", ["bully", "ucb"], out="run", workers=1, report=False)
    >>> result.played
    40
    """
    seeds = whole_number("seeds", seeds, 1, MAX_MATCHES)
    terms = Terms(
        whole_number("rounds", rounds, 1, MAX_ROUNDS),
        checked_noise(tremble, reward_noise),
        whole_number("seed", seed, 0, MAX_ROUNDS),
        real_number("end_probability", end_probability, 0, 1),
    )
    if scheduler is not None and workers is not None:
        raise InputError("pass workers or a scheduler, not both: a cluster has its own workers")
    games = resolve_games(games, file_options or {})
    ranked = resolve_entrants(policies, games.values())
    rivals = {} if opponents is None else resolve_entrants(opponents, games.values())
    entrants = merged(ranked, rivals)
    listed = () if lineups is None else resolve_lineups(lineups, entrants, games)
    flags = true_or_false("mixed", mixed), true_or_false("self_play", self_play)
    field = Field(list(ranked), list(rivals) or (), *flags, listed, true_or_false("probes", probes))
    if bool(rivals or mixed) + bool(self_play) + bool(listed) > 1:
        raise InputError("self_play and lineups go neither together, nor with opponents or mixed")
    if (total := field.count_matches(games, seeds)) > MAX_MATCHES:
        raise InputError(f"that makes {total:,} matches, and the limit is {MAX_MATCHES:,}")
    replay = labels_of(replay, entrants, games.values(), "policy to replay")
    measures, folder = resolve_metrics(metrics), Path(out)
    programme = Programme(
        games, entrants, field, seeds, terms, measures, true_or_false("trace", trace)
    )
    if programme.trace:
        require_room_for_traces(folder, programme)

    backend: Backend = LocalBackend(workers) if scheduler is None else DaskBackend(scheduler)
    backend = SameCode(backend, [*entrants.values(), *measures.values()])
    with contextlib.closing(backend), _claim(folder), open_store(folder, create=True) as store:
        games = as_stored(games, store)
        programme = programme._replace(games=games)
        send = backend.courier(functools.partial(append_line, folder.absolute()))
        is_same_code = store.settings.get("code") == package_digest()
        suspects = [k for k, it in entrants.items() if not (it.is_built_in and is_same_code)]
        with configuring(store, programme, replay):
            reused, keeper = store.count_played(), Keeper(store, programme, send)
            if store.count_done() < total or suspects:
                with announcing(say_compiling if progress is not False else lambda name: None):
                    warm_up(games, entrants, backend)
            if changed := changed_policies(store, programme, keeper, suspects, backend):
                raise outdated(store, changed, "has changed: its matches now end differently")
            told, models = examined(games, entrants, backend)
            store.note_settings({"told": told})
        write_config(folder, programme)
        keeper.announce_calls(models)
        try:
            tracebacks = _play_pending(store, programme, keeper, backend, progress)
        except UnstoredCallError as error:
            raise OSError(str(error)) from None
        except KeyboardInterrupt:
            write_csv_files(store)
            raise
        write_csv_files(store)
        result = result_of(folder, Summary(store), reused, *tracebacks)
        for reason in result._summary.unmeasured:
            warnings.warn(f"{reason}. The next run tries it again", stacklevel=2)
        if report:
            from awesome_marl.arena.report._page import write_report

            write_report(result)
    return result


@contextlib.contextmanager
def _claim(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, which the system releases however the process ends."""
    if folder.is_file():
        raise InputError(f"{folder} is a file, not a folder")
    if not (folder / FILE_NAME).exists():
        for name in (RESULTS, PROBES, "report.html"):
            if (folder / name).exists():
                raise InputError(f"{folder / name} would be overwritten; use another folder")
    folder.mkdir(parents=True, exist_ok=True)
    if not can_lock(folder):
        warnings.warn(f"{folder} cannot be locked; start no second run in it", stacklevel=2)
        yield
        return
    try:
        lock = filelock.FileLock(folder / ".lock").acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(f"another tournament is running in {folder}") from None
    with lock:
        yield


def _play_pending(
    store: Store, programme: Programme, keeper: Keeper, backend: Backend, progress: bool | None
) -> list[str]:
    """Returns a traceback for each reason for which a match failed."""
    differing, tracebacks = 0, dict[str, str]()
    hidden = None if progress is None else not progress
    total = programme.field.count_matches(programme.games, programme.seeds)
    done = total - sum(1 for _ in keeper.pending()) if programme.trace else store.count_done()
    with tqdm(total=total, initial=done, unit=" matches", disable=hidden, smoothing=0.02) as bar:
        for outcomes in dispatch(batches(keeper.pending(), programme), backend, keeper.with_calls):
            differing += store_outcomes(store, keeper, outcomes)
            for outcome in outcomes:
                if outcome.traceback and len(tracebacks) < _MOST_TRACEBACKS:
                    tracebacks.setdefault(outcome.reason, outcome.traceback)
            bar.update(len(outcomes))
    if differing:
        warnings.warn(
            f"{differing:,} of the stored matches ended differently when played again to measure a "
            "metric or to trace them, and now hold the new results",
            stacklevel=3,
        )
    return list(tracebacks.values())
