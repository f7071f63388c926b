"""Policies that play one mixed strategy for ever. They observe nothing."""

import sys
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl import kit
from awesome_marl.kit import About, EquilibriumLike, Floats, GameLike, Ints, State
from awesome_marl.policies.scripted._script import Script


class Fixed(Script):
    @staticmethod
    def rule(me: State, actions: Ints, reward: float) -> None:
        pass

    def holds_for(self, strategies: Sequence[Floats]) -> int:
        return sys.maxsize


class Stationary(Fixed):
    """Plays one mixed strategy for ever.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    strategy : array, optional
        The default is drawn uniformly from all mixed strategies, by its seed.
    """

    about = About("stationary", counts=True)

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        strategy: ArrayLike | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        self._given = strategy if strategy is None else self.checked_strategy("strategy", strategy)
        self.begin()

    def after_reset(self) -> None:
        drawn = self.me.rng.dirichlet(np.ones(self.n_actions))
        self.me.strategy = drawn if self._given is None else self._given


class Uniform(Fixed):
    """Plays every action with the same chance.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    """

    about = About("uniform", counts=True)

    def __init__(self, game: GameLike, player: int, seed: int | None = None) -> None:
        super().__init__(game, player, seed)
        self.begin()


class Nash(Fixed):
    """Plays its part of a Nash equilibrium.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    equilibrium : list of strategies or "welfare", optional
        The Nash equilibrium that it holds. "welfare" takes `welfare_equilibrium(game)`, and the
        default is `nash_equilibrium(game)`.
    """

    about = About("nash", knows="the game", guarantees="Nash in self-play", counts=True)

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        equilibrium: EquilibriumLike = None,
    ) -> None:
        super().__init__(game, player, seed)
        self.begin(strategy=kit.chosen_equilibrium(self.game, equilibrium)[self.player])


class Maximin(Fixed):
    """Plays the strategy with the best worst case, even if the others act together.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    """

    about = About("maximin", knows="own payoffs", guarantees="its security level", counts=True)

    def __init__(self, game: GameLike, player: int, seed: int | None = None) -> None:
        super().__init__(game, player, seed)
        self.begin(strategy=kit.maximin(self.payoff_rows())[0])
