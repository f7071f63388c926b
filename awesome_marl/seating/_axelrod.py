"""The Axelrod library's strategies (Knight et al., 2016) as policies for any 2x2 game."""

import contextlib
import functools
import math
import multiprocessing
from types import ModuleType
from typing import Any

import numpy as np

from awesome_marl._checks import one_of, whole_number
from awesome_marl._errors import InputError, UnsupportedGameError, import_extra
from awesome_marl._types import Observation
from awesome_marl.games._load import GameLike
from awesome_marl.games._payoffs import own_payoff_matrix
from awesome_marl.learning._about import About
from awesome_marl.learning._policy_base import SeatedPolicy
from awesome_marl.seating._global_seeds import seeded_globals


class Axelrod(SeatedPolicy):
    """The first action is its C, and the second its D.

    `name` is a strategy's class name, with its own options beside it, or its class or an instance.
    `length` tells it the match's length, which by default it does not know.
    """

    about = About(
        "axelrod",
        source="Knight et al., 2016",
        knows="own payoffs",
        sees="joint actions",
        games="two players with two actions each",
    )

    _action: int | None

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        name: Any,
        length: int | None = None,
        **options: Any,
    ) -> None:
        super().__init__(game, player, seed)
        self._length = math.inf if length is None else whole_number("length", length, 1)
        if isinstance(name, str):
            known = {strategy.__name__: strategy for strategy in _library().all_strategies}
            name = known[one_of("Axelrod strategy", name, known)]
        try:
            self._source = name(**options) if isinstance(name, type) else name.clone()
        except TypeError as error:
            raise InputError(f"{name.__name__}: {error}") from None
        if not _library().Classifiers.obey_axelrod(self._source):
            raise UnsupportedGameError(
                f"Axelrod's {type(self._source).__name__} keeps state in its class or looks inside "
                "its opponent, so its results would depend on other matches"
            )
        self._start()

    def act(self, observation: Observation) -> int:
        if self._action is None:  # A strategy may change each time that it is asked.
            # For its first move, EvolvedAttention builds a network from PyTorch's global draws.
            is_theirs = type(self._player).__module__.startswith("axelrod.")
            may_build = is_theirs and not self._player.history
            with seeded_globals(0) if may_build else contextlib.nullcontext():
                self._action = self._player.strategy(self._stand_in).value
        return self._action

    def observe(self, observation: Observation, reward: float) -> None:
        if (actions := self._layout.decode(observation)) is not None:
            self.act(observation)
            own, other = map(_library().Action, actions[[self.player, 1 - self.player]])
            self._player.update_history(own, other)
            self._stand_in.update_history(other, own)
            self._action = None

    def _start(self) -> None:
        library, payoffs = _library(), own_payoff_matrix(self.game.payoffs, self.player)
        (reward, temptation), (sucker, punishment) = payoffs.tolist()
        self._player, self._stand_in = self._source.clone(), library.Player()
        self._action = None
        game = library.Game(r=reward, s=sucker, t=temptation, p=punishment)
        try:
            with np.errstate(all="ignore"):
                self._player.set_match_attributes(length=self._length, game=game)
        except (ValueError, ZeroDivisionError):
            raise UnsupportedGameError(
                f"Axelrod's {type(self._source).__name__} has no probabilities for the payoffs "
                f"R={reward:g}, S={sucker:g}, T={temptation:g} and P={punishment:g}"
            ) from None
        self._reseed(self._seed)

    def _reseed(self, seed: int) -> None:
        super()._reseed(seed)
        self._player.set_seed(int(self._rng.integers(2**32)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _blank, (), self.__getstate__()


def _blank() -> Axelrod:
    _library()  # Before unpickling imports it carelessly.
    return Axelrod.__new__(Axelrod)


def is_axelrod(source: object) -> bool:
    """Whether it is one of the library's players, or a class of them."""
    ancestors = (source if isinstance(source, type) else type(source)).__mro__
    return any((it.__module__, it.__name__) == ("axelrod.player", "Player") for it in ancestors)


@functools.cache
def _library() -> ModuleType:
    """Importing it sets the whole process's start method, which is put back."""
    method = multiprocessing.get_start_method(allow_none=True)
    multiprocessing.set_start_method(None, force=True)
    try:
        return import_extra("axelrod", "axelrod")
    finally:
        multiprocessing.set_start_method(method, force=True)
