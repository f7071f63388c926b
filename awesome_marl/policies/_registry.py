"""Policies by name, and the other ways of saying which policy to seat."""

import copy
import functools
import inspect
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from awesome_marl._checks import one_of, whole_number
from awesome_marl._errors import InputError, UnsupportedGameError, brief
from awesome_marl._specs import call_with_options, parse_spec
from awesome_marl.games._load import load_game
from awesome_marl.games._stage_game import StageGame
from awesome_marl.policies._awesome import Awesome
from awesome_marl.policies._base import SeatedPolicy, checked_seed
from awesome_marl.policies._cycle import Cycle
from awesome_marl.policies._eventually_stationary import EventuallyStationary
from awesome_marl.policies._exp3 import Exp3
from awesome_marl.policies._fast_awesome import FastAwesome
from awesome_marl.policies._fictitious_play import FictitiousPlay
from awesome_marl.policies._grim_trigger import GrimTrigger
from awesome_marl.policies._iga import IGA, WoLFIGA
from awesome_marl.policies._joint_action_learner import JointActionLearner
from awesome_marl.policies._minimax_q import MinimaxQ
from awesome_marl.policies._nash_q import NashQ
from awesome_marl.policies._phc import PHC, WoLFPHC
from awesome_marl.policies._plugins import Plugin, read_plugin
from awesome_marl.policies._q_learning import QLearning
from awesome_marl.policies._regret_matching import RegretMatching
from awesome_marl.policies._stationary import Maximin, Nash, Stationary, Uniform
from awesome_marl.policies._tit_for_tat import TitForTat

POLICIES: dict[str, type[SeatedPolicy]] = {
    "awesome": Awesome,
    "fast_awesome": FastAwesome,
    "q_learning": QLearning,
    "joint_action_learner": JointActionLearner,
    "fictitious_play": FictitiousPlay,
    "regret_matching": RegretMatching,
    "exp3": Exp3,
    "phc": PHC,
    "wolf_phc": WoLFPHC,
    "iga": IGA,
    "wolf_iga": WoLFIGA,
    "minimax_q": MinimaxQ,
    "nash_q": NashQ,
    "stationary": Stationary,
    "eventually_stationary": EventuallyStationary,
    "uniform": Uniform,
    "nash": Nash,
    "maximin": Maximin,
    "cycle": Cycle,
    "tit_for_tat": TitForTat,
    "grim_trigger": GrimTrigger,
}
_NAMES = {cls: name for name, cls in POLICIES.items()}


def make_policy(name: Any, game: Any, player: int, seed: int | None = None, **options: Any) -> Any:
    """Make a policy for seat `player` of `game`.

    `name` is a built-in name, perhaps with options as in `"q_learning(epsilon=0.05)"`; a plug-in,
    `"path/to/file.py:ClassName"`; or any class or factory taking `(game, player, seed)`. A policy
    object is copied with what it has learned; a built-in one then draws from the new seed.
    """
    game = load_game(game)
    player = whole_number("player", player, 0, game.n_players - 1)
    if is_policy_object(name):
        if options:
            raise InputError("options cannot be applied to a policy that is already made")
        return _reseeded_copy(checked_for_seat(name, game, player), seed)
    label, factory, inline = _resolve(name)
    options = inline | options
    if "seed" in options:  # Written inline, it takes precedence.
        seed = options.pop("seed")
    if factory in POLICIES.values():
        return call_with_options(label, factory, (game, player, seed), options)
    return checked_for_seat(
        _call_factory(label, factory, game, player, seed, options), game, player
    )


def _resolve(name: Any) -> tuple[str, Callable[..., Any], dict[str, Any]]:
    if isinstance(name, str):
        if (plugin := read_plugin(name)) is None:
            word, options = parse_spec(name)
            return word, POLICIES[one_of("policy", word, POLICIES)], options
        name = plugin
    if isinstance(name, Plugin):
        return name.name, name.load(), name.options
    check_policy_or_factory(name)
    return label_of(name), name, {}


def _call_factory(
    label: str,
    factory: Callable[..., Any],
    game: StageGame,
    player: int,
    seed: int | None,
    options: dict[str, Any],
) -> Any:
    """Pass the game, the seat and a seed, as far as the factory takes them."""
    parameters = inspect.signature(factory).parameters
    kinds = [parameter.kind for name, parameter in parameters.items() if name != "seed"]
    if "seed" in parameters or inspect.Parameter.VAR_KEYWORD in kinds:
        options = {"seed": _seat_seed(seed, player)} | options

    def takes_game_or_seat(parameter: inspect.Parameter) -> bool:
        is_option = parameter.name in options or (
            parameter.default is not parameter.empty
            and parameter.name not in ("game", "player", "seat")
        )
        return parameter.kind < parameter.KEYWORD_ONLY and not is_option

    slots = list(itertools.takewhile(takes_game_or_seat, parameters.values()))
    count = 2 if slots and slots[-1].kind is inspect.Parameter.VAR_POSITIONAL else len(slots)
    return call_with_options(label, factory, (game, player)[:count], options)


def _seat_seed(seed: int | None, player: int) -> int:
    """A different seed for each seat, small enough for any library."""
    sequence = np.random.SeedSequence(checked_seed(seed), spawn_key=(player,))
    return int(sequence.generate_state(1)[0])


def _reseeded_copy(policy: Any, seed: int | None) -> Any:
    """A copy that keeps what the original has learned, but draws its own random numbers."""
    policy = copy.deepcopy(policy)
    if isinstance(policy, SeatedPolicy):
        policy._reseed(checked_seed(seed))
    return policy


def is_policy_object(candidate: object) -> bool:
    methods = (getattr(candidate, name, None) for name in ("act", "observe"))
    return not isinstance(candidate, type) and all(map(callable, methods))


def check_policy_or_factory(candidate: object) -> None:
    if not (callable(candidate) or is_policy_object(candidate)):
        raise InputError(f"{brief(candidate)} is not a policy: it needs methods act and observe")


def checked_for_seat(policy: Any, game: StageGame, player: int) -> Any:
    if not is_policy_object(policy):
        raise InputError(
            f"{label_of(policy)} is not a policy: it needs methods act and observe. "
            "Wrap a function from observation to action in from_function"
        )
    if isinstance(policy, SeatedPolicy):
        if policy.player != player:
            raise UnsupportedGameError(
                f"{label_of(policy)} was made for seat {policy.player}, not for seat {player}"
            )
        if policy.game._digest != game._digest:
            raise UnsupportedGameError(f"{label_of(policy)} was made for another game")
    return policy


def label_of(policy: Any) -> str:
    """What to call a name, class, factory or policy object in tables and plots."""
    if isinstance(policy, str):
        return policy
    if isinstance(policy, functools.partial) and not hasattr(policy, "__name__"):
        return label_of(policy.func)
    named = policy if hasattr(policy, "__name__") else type(policy)
    return _NAMES.get(named, named.__name__)
