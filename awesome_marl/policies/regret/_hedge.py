"""Hedge (Freund and Schapire, 1997), and its optimistic form (Rakhlin and Sridharan, 2013).

It knows its own payoffs and observes the joint actions.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl import kit
from awesome_marl.kit import About, Decay, Floats, GameLike, Ints, Rate, State
from awesome_marl.policies.regret._full_information import FullInformation, note_earnings


class _HedgeState(State):
    earnings: Floats
    optimistic: bool
    priors: Floats
    step: Decay
    totals: Floats


class Hedge(FullInformation):
    """Hedge (Freund and Schapire, 1997).

    It plays each action in proportion to `exp(step * total)`, where the total is what that action
    would have earned so far.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    step : rate, optional
        For payoffs on [0, 1]. With n actions, the default in round t is `sqrt(8 ln n / t)`.
    optimistic : bool, default False
        Whether the latest round counts twice.
    exact : bool, default False
        Whether it sees the others' mixed strategies, and uses its expected payoffs against those.
    initial_strategy : array, optional
        The strategy that it starts from. The default is uniform.
    """

    about = About(
        "hedge",
        source="Freund and Schapire, 1997",
        knows="own payoffs",
        sees="joint actions",
        guarantees="no external regret",
        counts=True,
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        step: Rate | None = None,
        optimistic: bool = False,
        exact: bool = False,
        initial_strategy: ArrayLike | None = None,
    ) -> None:
        super().__init__(game, player, seed, kit.true_or_false("exact", exact), initial_strategy)
        if step is None:
            step = Decay(math.sqrt(8 * math.log(self.n_actions)), power=0.5)
        with np.errstate(divide="ignore"):
            priors = np.log(self._first)
        self.begin(
            priors=priors,
            totals=np.zeros(self.n_actions),
            step=kit.checked_rate("step", step, 1e6),
            optimistic=kit.true_or_false("optimistic", optimistic),
        )

    @staticmethod
    def rule(me: _HedgeState, actions: Ints, reward: float) -> None:
        note_earnings(me, actions)
        step = kit.rate_at(me.step, me.rounds - 1)
        for action in range(len(me.totals)):
            me.totals[action] += me.earnings[action]
            expected = me.totals[action] + me.optimistic * me.earnings[action]
            me.strategy[action] = me.priors[action] + step * expected
        kit.boltzmann(me.strategy, 1.0, me.strategy)
