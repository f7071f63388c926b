"""`check_policy`: what `play`, the envs and tournaments rely on in a policy."""

import copy
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import cloudpickle
import numpy as np

from awesome_marl._errors import InputError, UnsupportedGameError, describe_failure
from awesome_marl._types import Floats
from awesome_marl.arena.match._match import Match
from awesome_marl.arena.match._play import play
from awesome_marl.envs._repeated_game import parallel_env
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._noise import Noise
from awesome_marl.games._payoffs import describe_size
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._briefing import Briefing
from awesome_marl.learning._learner import Learner
from awesome_marl.learning._policy_base import SeatedPolicy
from awesome_marl.learning._protocol import PolicyLike, memory_needed, strategy_of
from awesome_marl.learning._state import State
from awesome_marl.learning.compiler._binding import interpreting
from awesome_marl.learning.engine._seat import RAISED_BY_A_RULE
from awesome_marl.seating._global_seeds import seeded_globals
from awesome_marl.seating._registry import is_policy_object, label_of, make_policy
from awesome_marl.seating.text._journal import rehearsing

_SHAPES = ((2, 2), (3, 3), (2, 3), (3, 2, 4), (1, 3), (3,))
_ROUNDS = 150
_ROUNDING = {"rtol": 1e-9, "atol": 1e-12}
_SINGLE_ROUNDING = {"rtol": 1e-4, "atol": 1e-6}


class _Trial:
    """A policy in one seat of one game, against Q-learners."""

    def __init__(self, source: PolicyLike, game: StageGame, player: int) -> None:
        self._source, self.game, self.player = source, game, player
        self.is_object = is_policy_object(source)
        self.is_idle: bool | None = None
        """Whether it is a user's learner that means to learn, yet kept one strategy."""

    def make(self) -> Any:
        with seeded_globals(7):
            return make_policy(self._source, self.game, self.player, seed=7)

    def lineup(self, policy: Any) -> list[Any]:
        return [
            policy if seat == self.player else make_policy("q_learning", self.game, seat, seed=1)
            for seat in range(self.game.n_players)
        ]

    def transcript(self, policy: Any, route: str = "compiled", rounds: int = _ROUNDS) -> Floats:
        result = play(self.game, self.lineup(policy), rounds, checkpoints=2 * rounds, route=route)
        return np.hstack([*result.curves.strategies, result.curves.mean_rewards])


def check_policy(policy: PolicyLike, games: Sequence[GameLike] | None = None) -> None:
    """Run the contract that every built-in policy meets, and raise `InputError` on any breach.

    It warns of a learner whose strategy never moves. It makes no call to a language model.

    Parameters
    ----------
    policy : str, class, factory or policy
        Anything that `make_policy` takes.
    games : list of games, optional
        The policy is tried in every seat of these. The default is six small games with one to
        three players, less those that it refuses with `UnsupportedGameError`.

    Examples
    --------
    >>> am.check_policy("q_learning(memory=1)", games=["chicken"])
    """
    faults: dict[str, str] = {}
    refusal, tried, idle = "", False, set[bool | None]()
    for trial in _trials(policy, games):
        for check in _CHECKS:
            try:
                with rehearsing():
                    fault = _fault(check, trial)
            except UnsupportedGameError as error:
                refusal = str(error)
                break
            tried = True
            if fault:
                size = describe_size(trial.game.action_counts)
                faults.setdefault(fault, f"in seat {trial.player} of a game of size {size}")
                break  # The later checks would mostly repeat it.
        idle.add(trial.is_idle)
        if any("does not compile:" in fault for fault in faults):
            break
    if not tried:
        raise InputError(f"{label_of(policy)} refused every game ({refusal}); pass games=[...]")
    if faults:
        listed = "".join(f"\n- {where}: {fault}" for fault, where in list(faults.items())[:5])
        raise InputError(f"{label_of(policy)} breaks the contract of a policy:{listed}")
    if idle - {None} == {True}:
        warnings.warn(
            f"the strategy of {label_of(policy)} never moved. A rule must write to `me.strategy`; "
            "`strategy = ...` only names a local variable",
            stacklevel=2,
        )


def _trials(policy: PolicyLike, games: Sequence[GameLike] | None) -> Iterator[_Trial]:
    if games is None and isinstance(policy, SeatedPolicy):
        games = [policy.game]
    elif games is None:  # Small integers, so that there are ties.
        games = [np.random.default_rng(3).integers(0, 5, (len(s), *s)) for s in _SHAPES]
    elif not isinstance(games, list | tuple):
        raise InputError('games must be a list, such as ["chicken", "shapley"]')
    for game in map(load_game, games):
        yield from (_Trial(policy, game, player) for player in range(game.n_players))


def _fault(check: Callable[[_Trial], str | None], trial: _Trial) -> str | None:
    try:
        return check(trial)
    except UnsupportedGameError:
        raise
    except Exception as error:
        if RAISED_BY_A_RULE in getattr(error, "__notes__", ()):
            with interpreting():  # Only plain Python can name the line.
                return _fault(check, trial) or describe_failure(error)
        return describe_failure(error)


def _acts_as_it_shows(trial: _Trial) -> str | None:
    seated = trial.lineup(policy := trial.make())
    env = parallel_env(trial.game, None, memory=memory_needed(seated))
    observations, briefing = env.reset()[0], Briefing(seated, trial.game.action_counts)
    held, promised = None, 0
    for now in range(1, _ROUNDS + 1):
        strategy = strategy_of(policy, trial.game.action_counts[trial.player])
        if promised and not np.array_equal(strategy, held):  # type: ignore[arg-type]
            return f"its strategy changed before round {now}, though holds_for() said it was fixed"
        held, promised = strategy, 0
        if isinstance(policy, Learner):
            promised = max(policy.holds_for([seat.strategy for seat in seated]) - 1, 0)
        actions = [seat.act(seen) for seat, seen in zip(seated, observations.values(), strict=True)]
        briefing.note_strategies()
        observations, rewards, *_ = env.step(dict(zip(env.agents, actions, strict=True)))
        if strategy is not None and not strategy[action := env._joint[trial.player]]:
            return f"it played action {action} in round {now}, to which `strategy` gave no chance"
        for seat, seen in enumerate(observations.values()):
            briefing.tell(seat, seen, list(rewards.values()))
    return None


def _means_its_python(trial: _Trial) -> str | None:
    if not isinstance(compiled := trial.make(), Learner):
        return None
    plain, first, has_moved = trial.make(), np.array(compiled.strategy), False
    one, other = (
        Match(trial.game, trial.lineup(it), None, "compiled", Noise(), 0, None)
        for it in (compiled, plain)
    )
    for now in range(1, _ROUNDS + 1):
        one.advance(1)
        with interpreting(), np.errstate(all="ignore"):
            other.advance(1)
        if difference := next(_differing_fields(compiled.me, plain.me, "me"), None):
            return (
                f"its rule does not compile to what its Python means: in round {now}, {difference}"
            )
        has_moved |= not np.array_equal(compiled.strategy, first)
    is_users = not type(compiled).__module__.startswith("awesome_marl.")
    if is_users and len(first) > 1 and compiled.frozen_strategies(False) is not None:
        trial.is_idle = not has_moved
    return None


def _differing_fields(compiled: State, plain: State, owner: str) -> Iterator[str]:
    for name in dir(compiled):
        one, other = getattr(compiled, name), getattr(plain, name)
        if isinstance(one, State):
            yield from _differing_fields(one, other, f"{owner}.{name}")
        elif not isinstance(one, tuple | np.random.Generator) and not np.array_equal(one, other):
            one, other = np.ravel(one), np.ravel(other)
            rounding = _SINGLE_ROUNDING if one.dtype == np.float32 else _ROUNDING
            is_float = one.dtype.kind == "f"
            same = np.isclose(one, other, equal_nan=True, **rounding) if is_float else one == other
            if not same[at := same.argmin()]:
                yield f"{owner}.{name} holds {one[at]} when compiled, and {other[at]} in Python"


def _repeats_itself(trial: _Trial) -> str | None:
    return _difference(
        trial.transcript(trial.make()),
        trial.transcript(trial.make()),
        "two policies made with one seed",
        "Draw from a generator made from the seed, and keep no state on the class",
    )


def _routes_agree(trial: _Trial) -> str | None:
    return _difference(
        trial.transcript(trial.make()),
        trial.transcript(trial.make(), "env"),
        "compiled play and the env",
        "before_acting must change nothing within an episode",
    )


def _resets(trial: _Trial) -> str | None:
    policy = trial.make()
    if trial.is_object or not isinstance(policy, SeatedPolicy):
        return None
    trial.transcript(policy)
    advice = "Keep what it learns in `me`, or restore it in after_reset"
    for seed in (None, 8):
        policy.reset(seed)
        new = trial.make()
        if seed:
            new.reset(seed)
        pair = trial.transcript(policy), trial.transcript(new)
        if fault := _difference(*pair, "a reset and a new policy", advice):
            return fault
    return None


def _survives_copying(trial: _Trial) -> str | None:
    policy = trial.make()
    trial.transcript(policy, rounds=37)
    clones = cloudpickle.loads(cloudpickle.dumps(policy)), copy.deepcopy(policy)
    original, who = trial.transcript(policy), "the policy and a copy taken in mid-match"
    advice = "Keep no reference to `me` or its arrays in another attribute"
    faults = (_difference(original, trial.transcript(clone), who, advice) for clone in clones)
    return next(filter(None, faults), None)


def _difference(first: Floats, second: Floats, who: str, advice: str) -> str | None:
    if np.array_equal(first, second, equal_nan=True):
        return None
    return f"{who} play differently. {advice}"


_CHECKS = (
    _acts_as_it_shows,
    _repeats_itself,
    _means_its_python,
    _routes_agree,
    _resets,
    _survives_copying,
)
