"""Minimax-Q (Littman, 1994), for two players. It observes the joint action and its own reward."""

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, Floats, Ints
from awesome_marl.policies._part import fields_of
from awesome_marl.policies.value import _matrix_game
from awesome_marl.policies.value._stage_q import StageQ, StageQState, explore, learn_values


class _MinimaxQState(StageQState):
    matrix: Floats


class MinimaxQ(StageQ):
    """Minimax-Q (Littman, 1994).

    It learns a value for each joint action, starting from the best payoff, and plays the maximin
    strategy of those values. Outside zero-sum games that is safe, but need not be an equilibrium.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    learning_rate : rate, default Decay(1, 1, 1)
        The step, which decays with the visits to a joint action.
    epsilon : rate, default Decay(1, 4, 0.5)
        The chance of a random action.
    discount : float, default 0
        The weight of later rounds.
    lag : float, default 0
        It solves the learned game again only when the rounds have grown by this share. At 0 it does
        so whenever a value changes, which with noisy rewards is most rounds.
    """

    about = About(
        "minimax_q",
        source="Littman, 1994",
        knows="payoff range",
        sees="joint actions, own reward",
        guarantees="its security level",
        games="two players",
    )

    @staticmethod
    def rule(me: _MinimaxQState, actions: Ints, reward: float) -> None:
        if learn_values(me, actions, (reward,)):
            _solve_if_unique(me)
        explore(me)

    def _solver_fields(self, sizes: tuple[int, ...], lag: float) -> dict[str, object]:
        shape = sizes[1 - self.player], sizes[self.player]
        solver = fields_of(_matrix_game.Solver(*shape))
        return super()._solver_fields(sizes, lag) | {"solver": solver, "matrix": np.zeros(shape)}

    def _solve(self, tables: Floats) -> tuple[Floats, Floats]:
        strategy, value = kit.maximin(np.moveaxis(tables[0], self.player, -1))
        return strategy, np.array([value])


def _solve_if_unique(me: _MinimaxQState) -> None:
    for joint in range(me.tables.shape[1]):
        first, second = divmod(joint, me.sizes[1])
        me.matrix[(first, second) if me.player else (second, first)] = me.tables[0, joint]
    me.state_values[0] = _matrix_game.solve(me.solver, me.matrix, me.policy)
    me.wants_python = not _matrix_game.was_unique(me.solver)
