"""Matrix UCB (O'Donoghue, Lattimore and Osband, 2021). It observes joint actions and its reward."""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, Floats, GameLike, Ints, Learner, State
from awesome_marl.policies._part import fields_of
from awesome_marl.policies.value import _matrix_game


class _MatrixUcbState(State):
    bounds: Floats
    exploration: float
    horizon: int
    means: Floats
    visits: Ints


class MatrixUCB(Learner):
    """The maximin strategy of an optimistic table (O'Donoghue et al., 2021).

    A joint action is worth its mean reward plus `sqrt(exploration * ln(2 T^2 K) / visits)`, where T
    is the horizon and K is the number of joint actions. One with no visits counts as having one.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    horizon : int, optional
        The number of rounds that it expects to play. The default is the rounds so far.
    exploration : float, default 2
        The weight of the bonus, for rewards on [0, 1].
    """

    about = About(
        "matrix_ucb",
        source="O'Donoghue et al., 2021",
        knows="payoff range",
        sees="joint actions, own reward",
        guarantees="its security level",
    )
    mixes_on_purpose = True

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        horizon: int | None = None,
        exploration: float = 2.0,
    ) -> None:
        super().__init__(game, player, seed)
        shape = math.prod(self.game.action_counts) // self.n_actions, self.n_actions
        self.begin(
            means=np.zeros(shape),
            visits=np.zeros(shape, dtype=np.int64),
            bounds=np.zeros(shape),
            solver=fields_of(_matrix_game.Solver(*shape)),
            horizon=0 if horizon is None else kit.whole_number("horizon", horizon, 1, 2**53),
            exploration=kit.real_number("exploration", exploration, 0),
        )

    @staticmethod
    def rule(me: _MatrixUcbState, actions: Ints, reward: float) -> None:
        cell = kit.joint_index(actions, me.sizes, me.player), actions[me.player]
        me.visits[cell] += 1
        me.means[cell] += (reward - me.means[cell]) / me.visits[cell]
        horizon = float(me.horizon or me.rounds)
        optimism = me.exploration * math.log(2 * horizon * horizon * me.means.size)
        for others in range(len(me.means)):
            for own in range(len(me.strategy)):
                bonus = math.sqrt(optimism / max(me.visits[others, own], 1))
                me.bounds[others, own] = me.means[others, own] + bonus
        _matrix_game.solve(me.solver, me.bounds, me.strategy)
