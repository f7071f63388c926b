"""Regret matching: the conditional procedure of Hart and Mas-Colell (2000).

It knows its own payoffs and observes the joint actions.
"""

import math
from typing import Any

import numpy as np

from awesome_marl._checks import real_number
from awesome_marl._types import Floats, Ints
from awesome_marl.games._payoffs import MAX_PAYOFFS
from awesome_marl.policies._base import About, CompiledPolicy
from awesome_marl.policies._choice import (
    total,
)
from awesome_marl.policies._compiled import State, compiled, matrix, vector
from awesome_marl.policies._joint import joint_index


@compiled
def _update(me: State, actions: Ints, reward: float, shown: Floats) -> bool:
    played, strategy = actions[me.player], vector(me.strategy)
    payoffs = matrix(me.payoffs)[joint_index(actions, vector(me.sizes), me.player)]
    regrets = matrix(me.regrets)[played]
    me.rounds += 1
    scale = 1 / (me.inertia * me.rounds)
    for action in range(len(strategy)):
        regrets[action] += payoffs[action] - payoffs[played]
        strategy[action] = max(regrets[action], 0.0) * scale
    strategy[played] = 1 - total(strategy)
    return False


class RegretMatching(CompiledPolicy):
    """Leaves its last action for another in proportion to the mean regret of not having done so.

    `inertia` is the paper's mu as a multiple of the payoff range. It must exceed the number of
    actions less one, and defaults to the number of actions.
    """

    _about = About("own payoffs", "joint actions", "correlated equilibria in self-play")
    _rule = _update

    def __init__(
        self, game: Any, player: int, seed: int | None = None, *, inertia: float | None = None
    ) -> None:
        super().__init__(game, player, seed)
        size = self._n_actions
        self._require(size**2 <= MAX_PAYOFFS, f"at most {math.isqrt(MAX_PAYOFFS):,} own actions")
        inertia = real_number("inertia", size if inertia is None else inertia, size - 1, ends="()")
        self._begin(payoffs=self._own_payoffs(), regrets=np.zeros((size, size)), inertia=inertia)
