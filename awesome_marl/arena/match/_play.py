"""`play`: one match, by the fastest route that the seated policies allow."""

import contextlib
import itertools
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from awesome_marl._checks import (
    MAX_ROUNDS,
    checked_seed,
    one_of,
    real_number,
    true_or_false,
    whole_number,
)
from awesome_marl._errors import InputError
from awesome_marl._types import Count, Ints
from awesome_marl.arena.match._curves import Checkpoint, checkpoint_rounds, last_tenth_start
from awesome_marl.arena.match._match import Match
from awesome_marl.arena.match._recorder import Recorder, require_room_for_curves
from awesome_marl.arena.match._result import MatchResult
from awesome_marl.arena.match._trace import Trace, empty_trace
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
_LENGTH_STREAM = (0, 0, 1)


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
    end_probability: float = 0.0,
) -> MatchResult:
    """Play one match.

    If a policy raises an error, or you press Ctrl-C, the error has the attribute `partial_result`,
    which is the result of the rounds that were played.

    Parameters
    ----------
    game : game
        Anything that `load_game` takes.
    policies : list
        One for each seat. A name, class or factory is made with `seed`, as by `make_policy`. A
        policy object is used directly. It is not reseeded, and it keeps what it learns.
    rounds : int, default 10,000
        The length of the match.
    seed : int or None, default 0
        The global generators of Python, NumPy and PyTorch also follow it during the match, and are
        then put back. None gives fresh draws, and leaves those alone.
    memory : int, optional
        The past rounds in an observation. The default is what the policies need.
    checkpoints : int or list of int, default 200
        About how many points the curves have, or the rounds after which they have one. A list or a
        range may include round 0. The last round is always included.
    route : {"auto", "compiled", "env"}, default "auto"
        "compiled" never draws many rounds at once, and "env" always steps the env.
    progress : callable, optional
        It is called now and then with the number of rounds played.
    tremble, reward_noise : float, default 0
        As for `parallel_env`.
    trace : bool, default False
        Whether to keep every round, up to 1e8 rounds times seats.
    callback : callable, optional
        It gets each `Checkpoint` as it is reached. Returning True stops the match there.
    end_probability : float, default 0
        The chance that the match ends after each round. `rounds` is then its greatest length.

    Examples
    --------
    >>> am.play("prisoners_dilemma", ["tit_for_tat", "cycle"], 3, trace=True).trace.actions
    array([[0, 0],
           [0, 1],
           [1, 0]])
    """
    game = load_game(game)
    rounds = whole_number("rounds", rounds, 1, MAX_ROUNDS)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of the rounds played, not {progress!r}")
    route, given, seed = one_of("route", route, ROUTES), seed, checked_seed(seed)
    length = random_length(rounds, real_number("end_probability", end_probability, 0, 1), seed)
    stops = _stops(rounds, checkpoints, length)
    check_lineup(game, policies)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function of a checkpoint, not {callback!r}")
    kept = empty_trace(length, game.n_players) if true_or_false("trace", trace) else None
    route = "compiled" if kept and route == "auto" else route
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
    require_room_for_curves(game, len(stops))
    seated = [seated_in(game, seat, policy, seed) for seat, policy in enumerate(policies)]
    match = Match(game, seated, memory, route, noise, seed, trace)
    recorder, late_start = Recorder(game, seated, match.tally, stops), last_tenth_start(stops[-1])
    is_unwatched = not (callback or progress or recorder.needs_python)
    early_counts: list[Ints] = []

    def play_until(stop: int) -> None:
        """It may go further, if the loop itself records the checkpoints that it passes."""
        while match.played < stop:
            if is_unwatched and match.can_take_notes():
                last = late_start if match.played < late_start else stops[-1]
                match.advance(*recorder.delegate(match.played, last))
                recorder.note_delegated(match.played)
            else:
                match.advance(stop - match.played)
            if progress:
                progress(match.played)

    def result() -> MatchResult:
        played, shares, tally = match.played, None, match.tally
        action_counts = tuple(tally.action_counts())
        if played == stops[-1]:
            pairs = zip(action_counts, early_counts, strict=True)
            shares = tuple((counts - early) / (played - late_start) for counts, early in pairs)
        figures: Any = (
            tally.joint_counts,
            recorder.curves(match.debuts.rounds),
            match.trace(),
            shares,
            action_counts,
            tally.swap_regrets(),
        )
        return MatchResult(game, tuple(map(label_of, policies)), tuple(seated), *figures)

    try:
        for stop in stops:
            if stop > late_start and not early_counts:
                play_until(late_start)
                early_counts = match.tally.action_counts()
            play_until(stop)
            if stop > recorder.last_round:
                recorder.record(stop)
            answer = callback and callback(recorder.latest())
            if answer is True or answer is np.True_:  # A logger may return anything else.
                break
    except BaseException as error:
        with contextlib.suppress(Exception):  # Nothing may hide the error itself.
            match.catch_up()
            recorder.note_delegated(match.played)
            if match.played > recorder.last_round:
                recorder.record(match.played, asks=False)
            error.partial_result = result() if match.played else None  # type: ignore[attr-defined]
        raise
    return result()


def seated_in(game: StageGame, seat: int, policy: PolicyLike, seed: int) -> Any:
    """A policy object as it is, or else a new policy."""
    if is_policy_object(policy):
        return checked_for_seat(policy, game, seat)
    return make_policy(policy, game, seat, seed)


def random_length(rounds: int, end_probability: float, seed: int) -> int:
    """It has a stream of its own, so the rounds that are played are those of the whole match."""
    if not end_probability:
        return rounds
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=_LENGTH_STREAM))
    return min(int(rng.geometric(end_probability)), rounds)


def _stops(rounds: int, checkpoints: Count | Iterable[Count], length: int) -> Sequence[int]:
    if isinstance(checkpoints, str) or not np.iterable(checkpoints):
        return checkpoint_rounds(
            length, whole_number("checkpoints", checkpoints, 1, MAX_CHECKPOINTS)
        )
    listed = list(itertools.islice(checkpoints, MAX_CHECKPOINTS + 2))
    if len(listed) > MAX_CHECKPOINTS + 1:
        raise InputError(f"there can be at most {MAX_CHECKPOINTS:,} checkpoints")
    stops = {whole_number("a checkpoint", stop, 0, rounds) for stop in listed}
    return [*sorted(stop for stop in stops if stop < length), length]


def check_lineup(game: StageGame, policies: object) -> None:
    if not isinstance(policies, list | tuple):
        raise InputError('policies must be a list, such as ["awesome", "q_learning"]')
    if len(policies) != game.n_players:
        raise InputError(
            f"the game has {game.n_players} players, so it needs {game.n_players} policies, "
            f"not {len(policies)}"
        )
