"""`play`: one match, by the fastest route that the seated policies allow."""

import contextlib
import itertools
import warnings
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from awesome_marl._checks import MAX_ROUNDS, checked_seed, one_of, true_or_false, whole_number
from awesome_marl._errors import InputError
from awesome_marl._types import Count
from awesome_marl.arena._curves import Checkpoint, Recorder, checkpoint_rounds
from awesome_marl.arena._match import Match
from awesome_marl.arena._result import MatchResult
from awesome_marl.arena._trace import Trace, empty_trace
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._noise import Noise, checked_noise
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._protocol import PolicyLike
from awesome_marl.seating._global_seeds import seeded_globals
from awesome_marl.seating._registry import (
    checked_for_seat,
    is_built_in,
    is_policy_object,
    label_of,
    make_policy,
)

ROUTES = ("auto", "compiled", "env")
MAX_CHECKPOINTS = 100_000


def play(
    game: GameLike,
    policies: Sequence[PolicyLike],
    rounds: Count = 10_000,
    seed: int | None = 0,
    *,
    memory: int | None = None,
    checkpoints: Count | Iterable[Count] = 200,
    route: str = "auto",
    progress: Callable[[int], object] | None = None,
    tremble: float = 0.0,
    reward_noise: float = 0.0,
    trace: bool = False,
    callback: Callable[[Checkpoint], object] | None = None,
) -> MatchResult:
    """Play `rounds` rounds of `game`, with one of `policies` in each seat.

    A policy is anything that `make_policy` takes, made with `seed`; or a policy object, which
    plays itself and keeps what it learns. The global generators of Python, NumPy and PyTorch follow
    `seed` during the match, and are then put back. `memory`, `tremble` and `reward_noise` are the
    env's. `route="compiled"` never draws rounds as counts, and `route="env"` always steps the env.

    The curves have about `checkpoints` points, and `callback` gets each as it is reached; returning
    True stops the match there. `progress` is called now and then with the rounds played. `trace`
    keeps every round, up to 1e8 rounds times seats.

    >>> am.play("prisoners_dilemma", ["tit_for_tat", "cycle"], 3, trace=True).trace.actions
    array([[0, 0],
           [0, 1],
           [1, 0]])
    """
    game = load_game(game)
    rounds = whole_number("rounds", rounds, 1, MAX_ROUNDS)
    stops = _stops(rounds, checkpoints)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of the rounds played, not {progress!r}")
    route, given, seed = one_of("route", route, ROUTES), seed, checked_seed(seed)
    _check_lineup(game, policies)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function of a checkpoint, not {callback!r}")
    kept = empty_trace(rounds, game.n_players) if true_or_false("trace", trace) else None
    noise = checked_noise(tremble, reward_noise)
    for policy in policies if given is not None else ():
        if getattr(policy, "_lacks_a_seed", False):
            warnings.warn(
                f"this {label_of(policy)} was made without a seed, and play's seed does not reach "
                "a policy object, so the match may not repeat. Make the policy with seed=, or call "
                "play with seed=None",
                stacklevel=2,
            )
    seeds_globals = given is not None and not all(map(is_built_in, policies))
    with seeded_globals(seed) if seeds_globals else contextlib.nullcontext():
        return play_checked(
            game, policies, seed, stops, noise, memory, route, progress, kept, callback
        )


def play_checked(
    game: StageGame,
    policies: Sequence[PolicyLike],
    seed: int,
    stops: Sequence[int],
    noise: Noise,
    memory: int | None = None,
    route: str = "auto",
    progress: Callable[[int], object] | None = None,
    trace: Trace | None = None,
    callback: Callable[[Checkpoint], object] | None = None,
) -> MatchResult:
    """`play` up to the last of the checkpoints in `stops`, leaving global generators alone."""
    seated = [
        checked_for_seat(policy, game, seat)
        if is_policy_object(policy)
        else make_policy(policy, game, seat, seed)
        for seat, policy in enumerate(policies)
    ]
    match = Match(game, seated, memory, route, noise, seed, trace)
    recorder = Recorder(game, seated, stops)
    played = 0
    for stop in stops:
        while played < stop:
            played += match.advance(stop - played)
            if progress:
                progress(played)
        recorder.record(match.counts)
        answer = callback and callback(recorder.latest())
        if answer is True or answer is np.True_:  # A logger may return anything else.
            break
    if trace:
        trace = Trace(trace.actions[:played], trace.rewards[:played])
    labels = tuple(map(label_of, policies))
    joint_counts = match.counts.reshape(game.action_counts)
    return MatchResult(game, labels, tuple(seated), joint_counts, recorder.curves(), trace)


def _stops(rounds: int, checkpoints: Count | Iterable[Count]) -> Sequence[int]:
    if isinstance(checkpoints, str) or not np.iterable(checkpoints):
        return checkpoint_rounds(
            rounds, whole_number("checkpoints", checkpoints, 1, MAX_CHECKPOINTS)
        )
    listed = list(itertools.islice(checkpoints, MAX_CHECKPOINTS + 2))
    if len(listed) > MAX_CHECKPOINTS + 1:
        raise InputError(f"there can be at most {MAX_CHECKPOINTS:,} checkpoints")
    return sorted({rounds, *(whole_number("a checkpoint", stop, 0, rounds) for stop in listed)})


def _check_lineup(game: StageGame, policies: object) -> None:
    if not isinstance(policies, list | tuple):
        raise InputError('policies must be a list, such as ["awesome", "q_learning"]')
    if len(policies) != game.n_players:
        raise InputError(
            f"the game has {game.n_players} players, so it needs {game.n_players} policies, "
            f"not {len(policies)}"
        )
