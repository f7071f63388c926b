"""Gradient ascent (Singh, Kearns and Mansour, 2000), and WoLF-IGA (Bowling and Veloso, 2002).

Both are for 2x2 games, know their own payoffs, and observe the opponent's mixed strategy. The
papers' steps are infinitesimal; here they are small and decay.
"""

from numpy.typing import ArrayLike

from awesome_marl import kit
from awesome_marl.kit import About, Decay, Floats, GameLike, Ints, Learner, Rate, State

_STEP = Decay(0.02, scale=100.0, power=0.75)


class _IgaState(State):
    losing_ratio: float
    payoffs: Floats
    reference: float
    step: Decay


class _GradientAscent(Learner):
    mixes_on_purpose = True
    also_observes = ("strategies",)

    def __init__(
        self, game: GameLike, player: int, seed: int | None, initial_strategy: ArrayLike | None
    ) -> None:
        super().__init__(game, player, seed)
        self._given = None
        if initial_strategy is not None:
            self._given = self.checked_strategy("initial_strategy", initial_strategy)

    @staticmethod
    def rule(me: _IgaState, actions: Ints, reward: float) -> None:
        payoffs, strategy, opponent = me.payoffs, me.strategy, me.all_strategies[1 - me.player]
        gradient = 0.0
        for theirs in range(2):
            gradient += opponent[theirs] * (payoffs[theirs, 0] - payoffs[theirs, 1])
        step = kit.rate_at(me.step, me.rounds - 1)
        # Winning means earning more than the equilibrium strategy would against this opponent.
        if (strategy[0] - me.reference) * gradient <= 0:
            step *= me.losing_ratio
        strategy[0] = min(max(strategy[0] + step * gradient, 0.0), 1.0)
        strategy[1] = 1 - strategy[0]

    def begin(self, **fields: object) -> None:
        super().begin(payoffs=self.own_payoffs(), **fields)

    def after_reset(self) -> None:
        # Not uniform, which is already the equilibrium of many test games.
        self.me.strategy = self.me.rng.dirichlet([1, 1]) if self._given is None else self._given


class IGA(_GradientAscent):
    """Infinitesimal gradient ascent (Singh et al., 2000), with finite steps.

    It sees its opponent's mixed strategy, and follows the gradient of its expected payoff.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    step : rate, default Decay(0.02, 100, 0.75)
        The step along the gradient, for payoffs on [0, 1].
    initial_strategy : array, optional
        The strategy that it starts from. The default is a random one.
    """

    about = About(
        "iga",
        source="Singh et al., 2000",
        knows="own payoffs",
        sees="opponent's mixed strategy",
        guarantees="2x2: mean payoffs of a Nash",
        games="two players with two actions each",
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        step: Rate = _STEP,
        initial_strategy: ArrayLike | None = None,
    ) -> None:
        super().__init__(game, player, seed, initial_strategy)
        self.begin(step=kit.checked_rate("step", step), losing_ratio=1.0, reference=0.0)


class WoLFIGA(_GradientAscent):
    """`IGA` with the rule "win or learn fast" (Bowling and Veloso, 2002).

    It takes larger steps while it is losing, which means that it does no better than its
    equilibrium strategy would.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    step : rate, default Decay(0.02, 100, 0.75)
        The step along the gradient, for payoffs on [0, 1].
    losing_ratio : float, default 4
        How many times larger the step is while it is losing.
    initial_strategy : array, optional
        The strategy that it starts from. The default is a random one.
    equilibrium : list of strategies or "welfare", optional
        The Nash equilibrium that it holds. "welfare" takes `welfare_equilibrium(game)`, and the
        default is `nash_equilibrium(game)`.
    """

    about = About(
        "wolf_iga",
        source="Bowling and Veloso, 2002",
        knows="the game",
        sees="opponent's mixed strategy",
        guarantees="2x2: best response; Nash in self-play",
        games="two players with two actions each",
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        step: Rate = _STEP,
        losing_ratio: float = 4.0,
        initial_strategy: ArrayLike | None = None,
        equilibrium: kit.EquilibriumLike = None,
    ) -> None:
        super().__init__(game, player, seed, initial_strategy)
        self.begin(
            step=kit.checked_rate("step", step),
            losing_ratio=kit.real_number("losing_ratio", losing_ratio, 1),
            reference=float(kit.chosen_equilibrium(self.game, equilibrium)[self.player][0]),
        )
