"""Regret matching: the conditional procedure of Hart and Mas-Colell (2000).

It knows its own payoffs and observes the joint actions.
"""

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, Floats, GameLike, Ints, Learner, State

_MAX_ACTIONS = 3162
"""There is a regret for each pair of actions: ten million at most."""


class _RegretMatchingState(State):
    inertia: float
    payoffs: Floats
    regrets: Floats


class RegretMatching(Learner):
    """Regret matching (Hart and Mas-Colell, 2000).

    It leaves its last action for another in proportion to its mean regret for not having played the
    other in that action's place.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    inertia : float, optional
        The paper's mu, which divides the regrets, as a multiple of the payoff range. It must exceed
        the number of actions less one. The default is the number of actions.
    """

    about = About(
        "regret_matching",
        source="Hart and Mas-Colell, 2000",
        knows="own payoffs",
        sees="joint actions",
        guarantees="correlated equilibria in self-play",
        counts=True,
    )

    mixes_on_purpose = True

    def __init__(
        self, game: GameLike, player: int, seed: int | None = None, *, inertia: float | None = None
    ) -> None:
        super().__init__(game, player, seed)
        size = self.n_actions
        self.require(size <= _MAX_ACTIONS, f"at most {_MAX_ACTIONS:,} own actions")
        inertia = size if inertia is None else inertia
        inertia = kit.real_number("inertia", inertia, size - 1, ends="()")
        self.begin(payoffs=self.payoff_rows(), regrets=np.zeros((size, size)), inertia=inertia)

    @staticmethod
    def rule(me: _RegretMatchingState, actions: Ints, reward: float) -> None:
        played, strategy = actions[me.player], me.strategy
        payoffs = me.payoffs[kit.others_row(me, actions)]
        regrets = me.regrets[played]
        scale = 1 / (me.inertia * me.rounds)
        for action in range(len(strategy)):
            regrets[action] += payoffs[action] - payoffs[played]
            strategy[action] = max(regrets[action], 0.0) * scale
        strategy[played] = 1 - kit.total(strategy)
