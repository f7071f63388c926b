"""Policies that play one mixed strategy for ever. They observe nothing."""

from typing import Any

from awesome_marl._checks import MAX_ROUNDS
from awesome_marl._types import Floats, Ints
from awesome_marl.equilibria._maximin import maximin
from awesome_marl.policies._base import About, CompiledPolicy
from awesome_marl.policies._compiled import State, compiled
from awesome_marl.policies._equilibrium_option import chosen_equilibrium


@compiled
def _update(me: State, actions: Ints, reward: float, shown: Floats) -> bool:
    return False


class _Fixed(CompiledPolicy):
    _rule = _update

    def _holds_for(self) -> int:
        return MAX_ROUNDS


class Stationary(_Fixed):
    """Plays `strategy`; without one, a strategy drawn uniformly from the simplex by its seed."""

    _about = About("nothing", "nothing", "none")

    def __init__(
        self, game: Any, player: int, seed: int | None = None, *, strategy: Any = None
    ) -> None:
        super().__init__(game, player, seed)
        self._given = strategy if strategy is None else self._checked_strategy(strategy)
        self._begin()

    def _start(self) -> None:
        super()._start()
        self._strategy[:] = self._random_strategy() if self._given is None else self._given


class Uniform(_Fixed):
    """Plays every action equally often."""

    _about = About("nothing", "nothing", "none")

    def __init__(self, game: Any, player: int, seed: int | None = None) -> None:
        super().__init__(game, player, seed)
        self._begin()


class Nash(_Fixed):
    """Plays its part of an equilibrium; `equilibrium` is as for `Awesome`."""

    _about = About("the game", "nothing", "Nash in self-play")

    def __init__(
        self, game: Any, player: int, seed: int | None = None, *, equilibrium: Any = None
    ) -> None:
        super().__init__(game, player, seed)
        self._begin(strategy=chosen_equilibrium(self.game, equilibrium)[self.player])


class Maximin(_Fixed):
    """Plays the strategy with the best worst case, even if the others act together."""

    _about = About("own payoffs", "nothing", "its security level")

    def __init__(self, game: Any, player: int, seed: int | None = None) -> None:
        super().__init__(game, player, seed)
        self._begin(strategy=maximin(self._own_payoffs())[0])
