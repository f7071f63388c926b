"""Gradient ascent (Singh, Kearns and Mansour, 2000), and WoLF-IGA (Bowling and Veloso, 2002).

Both are for 2x2 games, know their own payoffs, and observe the opponent's mixed strategy. The
papers' steps are infinitesimal; here they are small and decay.
"""

from typing import Any

from awesome_marl._checks import real_number
from awesome_marl._types import Floats, Ints
from awesome_marl.policies._base import About, CompiledPolicy
from awesome_marl.policies._compiled import State, compiled, matrix, vector
from awesome_marl.policies._equilibrium_option import chosen_equilibrium
from awesome_marl.policies._rates import Decay, Rate, checked_rate, rate_at

_STEP = Decay(0.02, scale=100.0, power=0.75)


@compiled
def _update(me: State, actions: Ints, reward: float, shown: Floats) -> bool:
    payoffs, strategy = matrix(me.payoffs), vector(me.strategy)
    gradient = 0.0
    for theirs in range(2):
        gradient += shown[2 * (1 - me.player) + theirs] * (payoffs[theirs, 0] - payoffs[theirs, 1])
    step = rate_at(me.step, me.rounds)
    # Winning means earning more than the equilibrium strategy would against this opponent.
    if (strategy[0] - me.reference) * gradient <= 0:
        step *= me.losing_ratio
    strategy[0] = min(max(strategy[0] + step * gradient, 0.0), 1.0)
    strategy[1] = 1 - strategy[0]
    me.rounds += 1
    return False


class _GradientAscent(CompiledPolicy):
    also_observes = ("strategies",)
    _rule = _update

    def __init__(self, game: Any, player: int, seed: int | None, initial_strategy: Any) -> None:
        super().__init__(game, player, seed)
        self._require(self.game.action_counts == (2, 2), "two players with two actions each")
        self._given = initial_strategy
        if initial_strategy is not None:
            self._given = self._checked_strategy(initial_strategy, "initial_strategy")

    def _begin(self, **fields: Any) -> None:
        super()._begin(payoffs=self._own_payoffs(), **fields)

    def _start(self) -> None:
        super()._start()
        # Not uniform, which is already the equilibrium of many test games.
        self._strategy[:] = self._random_strategy() if self._given is None else self._given


class IGA(_GradientAscent):
    """Follows the gradient of its expected payoff, from a random strategy unless given one."""

    _about = About("own payoffs", "opponent's mixed strategy", "2x2: mean payoffs of a Nash")

    def __init__(
        self,
        game: Any,
        player: int,
        seed: int | None = None,
        *,
        step: Rate = _STEP,
        initial_strategy: Any = None,
    ) -> None:
        super().__init__(game, player, seed, initial_strategy)
        self._begin(step=checked_rate("step", step), losing_ratio=1.0, reference=0.0)


class WoLFIGA(_GradientAscent):
    """IGA with steps `losing_ratio` times as large while it does no better than at equilibrium."""

    _about = About("the game", "opponent's mixed strategy", "2x2: best response; Nash in self-play")

    def __init__(
        self,
        game: Any,
        player: int,
        seed: int | None = None,
        *,
        step: Rate = _STEP,
        losing_ratio: float = 4.0,
        initial_strategy: Any = None,
        equilibrium: Any = None,
    ) -> None:
        super().__init__(game, player, seed, initial_strategy)
        self._begin(
            step=checked_rate("step", step),
            losing_ratio=real_number("losing_ratio", losing_ratio, 1),
            reference=float(chosen_equilibrium(self.game, equilibrium)[self.player][0]),
        )
