"""Policies by name, and the other ways of saying which policy to seat."""

import copy
import functools
import inspect
import itertools
from collections.abc import Callable
from typing import Any, TypeVar, overload

import numpy as np

from awesome_marl._checks import checked_seed, one_of, whole_number
from awesome_marl._errors import InputError, UnsupportedGameError, brief
from awesome_marl._specs import call_with_options, parse_spec
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._learner import Learner
from awesome_marl.learning._policy_base import SeatedPolicy, reseed
from awesome_marl.learning._protocol import Policy, PolicyLike
from awesome_marl.seating._axelrod import Axelrod, is_axelrod
from awesome_marl.seating._plugins import Plugin, read_plugin
from awesome_marl.seating._sb3_learner import SB3, sb3_options

P = TypeVar("P", bound=Policy)

POLICIES: dict[str, type[SeatedPolicy]] = {}
"""The built-in policies by name. The package's `__init__` enters them, since some of them make
policies themselves."""
COLLECTIONS: dict[str, type[SeatedPolicy]] = {}
"""Players from outside: other libraries', which need an extra and a `name`, and a person."""


@overload
def make_policy(
    name: type[P], game: GameLike, player: int, seed: int | None = None, **options: object
) -> P: ...
@overload
def make_policy(
    name: PolicyLike | Plugin,
    game: GameLike,
    player: int,
    seed: int | None = None,
    **options: object,
) -> Policy: ...
def make_policy(
    name: PolicyLike | Plugin, game: GameLike, player: int, seed: int | None = None, **options: Any
) -> Policy:
    """Make a policy for one seat of a game.

    Parameters
    ----------
    name : str, class or Policy
        A built-in name, perhaps with options as in `"q_learning(epsilon=0.05)"`. Or a plug-in, as
        in `"path/to/file.py:ClassName"`. Or any class or factory that takes `(game, player, seed)`.
        A policy object is copied with what it has learned, and a built-in one then draws from the
        new seed.
    game : game
        Anything that `load_game` takes.
    player : int
        Its seat, counting from 0.
    seed : int, optional
        For its random draws. Without one, they differ each time.
    **options
        They are added to any that the name includes.

    Examples
    --------
    >>> am.make_policy("tit_for_tat", "chicken", 0, first=1).strategy
    array([0., 1.])
    """
    game = load_game(game)
    player = whole_number("player", player, 0, game.n_players - 1)
    if is_policy_object(name):
        if options:
            raise InputError("options cannot be applied to a policy that is already made")
        return _reseeded_copy(checked_for_seat(name, game, player), seed)
    label, factory, inline = resolve(name)
    options = inline | options
    if "seed" in options:  # Written inline, it takes precedence.
        seed = options.pop("seed")
    if factory in (POLICIES | COLLECTIONS).values():
        return call_with_options(label, factory, (game, player, seed), options)
    policy = _call_factory(label, factory, game, player, seed, options)
    return checked_for_seat(policy, game, player)


def resolve(name: Any) -> tuple[str, Callable[..., Any], dict[str, Any]]:
    if isinstance(name, str):
        if (plugin := read_plugin(name)) is None:
            word, options = parse_spec(name)
            known = POLICIES | COLLECTIONS
            return word, known[one_of("policy", word, known)], options
        name = plugin
    if isinstance(name, Plugin):
        return name.name, name.load(), name.options
    if is_axelrod(name):
        return label_of(name), Axelrod, {"name": name}
    if (keywords := sb3_options(name)) is not None:
        return label_of(name), SB3, keywords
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
    reseed(policy, checked_seed(seed))
    if seed is None and isinstance(policy, SeatedPolicy):
        policy._lacks_a_seed = True
    return policy


def is_built_in(policy: object) -> bool:
    """Whether it is sure to run none of a user's code."""
    if isinstance(policy, str):
        return not any(sign in policy for sign in (":", "axelrod", "sb3"))
    return (policy if isinstance(policy, type) else type(policy)) in POLICIES.values() and (
        not hasattr(policy, "_source")  # A hand-over may follow any policy.
    )


def can_be_rewound(source: object, policy: Any, seed: int) -> bool:
    """Whether `policy._rewind` gives what `source` would make anew. It was made with this seed."""
    is_named = isinstance(source, str | type) and is_built_in(source)
    return is_named and isinstance(policy, Learner) and policy._seed == seed  # Not one in its name.


def is_policy_object(candidate: object) -> bool:
    methods = (getattr(candidate, name, None) for name in ("act", "observe"))
    return not isinstance(candidate, type) and all(map(callable, methods))


def check_policy_or_factory(candidate: object) -> None:
    if not (callable(candidate) or is_policy_object(candidate) or is_axelrod(candidate)):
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
            can_move = hasattr(policy, "carried_into") and not policy.about.is_told
            advice = "; policy.carried_into(game) goes on in this one" if can_move else ""
            raise UnsupportedGameError(f"{label_of(policy)} was made for another game{advice}")
    elif hasattr(type(policy), "_check_in_seat"):  # Frozen, and shown its game only now.
        policy._check_in_seat(game, player)
    return policy


def label_of(policy: Any) -> str:
    """What to call a name, class, factory or policy object in tables and plots."""
    if isinstance(policy, str):
        return policy
    if isinstance(policy, functools.partial) and not hasattr(policy, "__name__"):
        return label_of(policy.func)
    if is_axelrod(policy) and not isinstance(policy, type):
        return str(policy)  # It has the options too.
    named = policy if hasattr(policy, "__name__") else type(policy)
    return named.about.name if named in (*POLICIES.values(), SB3) else named.__name__
