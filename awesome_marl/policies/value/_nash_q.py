"""Nash-Q (Hu and Wellman, 1998 and 2003). It observes the joint action and everyone's reward."""

import math

from awesome_marl import StageGame, kit, nash_equilibrium
from awesome_marl.kit import About, Floats, Ints
from awesome_marl.policies.value._stage_q import StageQ, StageQState, explore, learn_values

_CLEAR = 1e-6
"""A difference that rounding the tables, as `_solve` does, cannot turn into a tie."""


class NashQ(StageQ):
    """Nash-Q (Hu and Wellman, 1998).

    It sees all rewards, learns every player's values, and plays its part of their
    `nash_equilibrium`. Its guarantee needs exact rewards, so that all copies solve the same game.
    With noisy rewards it is slow unless its game has a single pure equilibrium, so try `lag=0.01`.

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
        "nash_q",
        source="Hu and Wellman, 1998",
        knows="payoff ranges",
        sees="joint actions, all rewards",
        guarantees="Nash in self-play",
    )
    also_observes = ("rewards",)
    _values_every_player = True

    @staticmethod
    def rule(me: StageQState, actions: Ints, reward: float) -> None:
        if learn_values(me, actions, me.all_rewards):
            me.wants_python = not _play_clear_pure_equilibrium(me)
        explore(me)

    def _solve(self, tables: Floats) -> tuple[Floats, Floats]:
        # Rounded, so that rescaling the game does not break its ties.
        finest = min(map(self.tie_tolerance, range(len(tables))))
        profile = nash_equilibrium(StageGame(tables.round(round(-math.log10(finest)) - 1)))
        values = kit.joint_distribution(profile).ravel() @ tables.reshape(len(tables), -1).T
        return profile[self.player], values


def _play_clear_pure_equilibrium(me: StageQState) -> bool:
    """Take the pure equilibrium that `nash_equilibrium` surely would, if there is just one."""
    found = -1
    for joint in range(me.tables.shape[1]):
        margin = _stability(me, joint)
        if margin > -_CLEAR:
            if margin < _CLEAR or found >= 0:
                return False
            found = joint
    if found < 0:
        return False
    stride = me.tables.shape[1]
    for player in range(len(me.sizes)):
        stride //= me.sizes[player]
        me.state_values[player] = me.tables[player, found]
        if player == me.player:
            kit.play_purely(found // stride % me.sizes[player], me.policy)
    return True


def _stability(me: StageQState, joint: int) -> float:
    """The least that any player would lose by leaving this joint action."""
    margin, stride = math.inf, me.tables.shape[1]
    for player in range(len(me.sizes)):
        stride //= me.sizes[player]
        table, played = me.tables[player], joint // stride % me.sizes[player]
        for action in range(me.sizes[player]):
            if action != played:
                margin = min(margin, table[joint] - table[joint + (action - played) * stride])
    return margin
