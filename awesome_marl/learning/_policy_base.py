"""A policy made for one seat of one game: its seeding, its checks of options, and pickling."""

import warnings
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl._checks import checked_seed, distribution, one_of, whole_number
from awesome_marl._errors import InputError, UnsupportedGameError
from awesome_marl._stored._migrations import PICKLE_VERSION, upgrade
from awesome_marl._types import Floats
from awesome_marl.games._count_game import CountGame
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._observations import layout_of
from awesome_marl.games._payoffs import describe_size
from awesome_marl.learning._about import GAME_KINDS, About

_READ = ("game", "player", "n_actions", "also_observes", "observation_memory")


class SeatedPolicy:
    about: ClassVar[About] = About()
    _lacks_a_seed = False
    _about_is_of_its_rule: ClassVar[bool] = True

    def __init__(self, game: GameLike, player: int, seed: int | None = None) -> None:
        self.game = load_game(game)
        self.player = whole_number("player", player, 0, self.game.n_players - 1)
        self.n_actions = self.game.action_counts[self.player]
        self._layout = layout_of(self.game.action_counts)
        self._seed, self._lacks_a_seed = checked_seed(seed), seed is None
        games = one_of("kind of game", self.about.games, GAME_KINDS)
        self.require(GAME_KINDS[games](self.game.action_counts), games)
        takes_counts = self.about.counts or self.about.sees == "own reward"
        if isinstance(self.game, CountGame) and not (takes_counts and self._about_is_of_its_rule):
            raise UnsupportedGameError(
                f"{type(self).__name__} does not declare that it plays count games, so it needs a "
                "table of payoffs. A small count game has as_table()"
            )

    def reset(self, seed: int | None = None) -> None:
        """Forget everything.

        Parameters
        ----------
        seed : int, optional
            Without a new seed, the same random draws come again.
        """
        if seed is not None:
            self._seed, self._lacks_a_seed = checked_seed(seed), False
        self._start()

    def require(self, condition: bool, what: str) -> None:
        """Refuse the game unless a condition holds. A tournament then skips the match.

        Parameters
        ----------
        condition : bool
            Whether the policy can play this game.
        what : str
            What it needs, for the message, such as "two players".
        """
        if not condition:
            size = describe_size(self.game.action_counts)
            raise UnsupportedGameError(f"{type(self).__name__} needs {what}; this game is {size}")

    def checked_action(self, name: str, action: object) -> int:
        """Check that an option is one of this seat's actions, and return it.

        Parameters
        ----------
        name : str
            The option's name, for an error message.
        action : object
            What the user gave.
        """
        number = whole_number(name, action)
        self.require(number < self.n_actions, f"{name} to be an action below {self.n_actions}")
        return number

    def checked_strategy(self, name: str, strategy: ArrayLike) -> Floats:
        """Check that an option has a probability for each of this seat's actions, and return it.

        Parameters
        ----------
        name : str
            The option's name, for an error message.
        strategy : array
            What the user gave.
        """
        if isinstance(strategy, list | tuple) or getattr(strategy, "ndim", None):
            self.require(
                len(strategy) == self.n_actions,  # type: ignore[arg-type]
                f"{name} to have {self.n_actions} probabilities, one for each of its actions",
            )
        return distribution(name, strategy, self.n_actions)

    def _set_attribute(self, name: str, value: object) -> None:
        is_built_in = type(self).__module__.startswith("awesome_marl.") and self.about.name
        if is_built_in and not (name.startswith("_") or name in _READ or hasattr(type(self), name)):
            warnings.warn(
                f"{type(self).__name__} never reads an attribute {name!r}, so this changes "
                "nothing. Give options when you make a policy",
                stacklevel=2,
            )
        super().__setattr__(name, value)

    if not TYPE_CHECKING:  # Type checkers would take it as leave to assign anything.
        __setattr__ = _set_attribute

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_pickle_version": PICKLE_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if (version := state.pop("_pickle_version")) > PICKLE_VERSION:
            raise InputError(f"the pickled policy has version {version}; upgrade awesome-marl")
        vars(self).update(state)
        upgrade(self, version)

    def _start(self) -> None:
        raise NotImplementedError

    def _reseed(self, seed: int) -> None:
        self._seed = seed
        self._rng = self._generator(stream=0)

    def _generator(self, stream: int) -> np.random.Generator:
        """The seat is part of the key, so that seats with one seed draw independently."""
        key = (self.player, stream)
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=key))


def reseed(policy: object, seed: int) -> None:
    """Have one of our policies draw from another seed from here on, but keep what it learned."""
    if isinstance(policy, SeatedPolicy):
        policy._reseed(seed)
        policy._lacks_a_seed = False
