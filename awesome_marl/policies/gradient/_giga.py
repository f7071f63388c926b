"""Projected gradient ascent: GIGA (Zinkevich, 2003) and GIGA-WoLF (Bowling, 2005).

Both know their own payoffs and observe the joint actions.
"""

import math

from numpy.typing import ArrayLike

from awesome_marl import kit
from awesome_marl.kit import About, Decay, Floats, GameLike, Ints, Rate, State
from awesome_marl.policies.regret._full_information import FullInformation, note_earnings

_STEP = Decay(0.5, power=0.5)


class _GigaState(State):
    earnings: Floats
    previous: Floats
    slow: Floats
    step: Decay


class GIGA(FullInformation):
    """Generalised infinitesimal gradient ascent (Zinkevich, 2003).

    It adds a step times each action's payoff to its strategy, and takes the nearest probability
    vector.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    step : rate, default Decay(0.5, 1, 0.5)
        The step, for payoffs on [0, 1].
    exact : bool, default False
        Whether it sees the others' mixed strategies, and uses its expected payoffs against those.
    initial_strategy : array, optional
        The strategy that it starts from. The default is uniform.
    """

    about = About(
        "giga",
        source="Zinkevich, 2003",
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
        step: Rate = _STEP,
        exact: bool = False,
        initial_strategy: ArrayLike | None = None,
    ) -> None:
        super().__init__(game, player, seed, kit.true_or_false("exact", exact), initial_strategy)
        step = kit.checked_rate("step", step, 1e6)
        self.begin(step=step, slow=self._first, previous=self._first)

    @staticmethod
    def rule(me: _GigaState, actions: Ints, reward: float) -> None:
        note_earnings(me, actions)
        _ascend(me.strategy, me.earnings, kit.rate_at(me.step, me.rounds - 1))


class GIGAWoLF(GIGA):
    """GIGA-WoLF (Bowling, 2005).

    It steps as `GIGA` does, and is then pulled towards a second strategy that takes a third of each
    step.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    step : rate, default Decay(0.5, 1, 0.5)
        The step, for payoffs on [0, 1].
    exact : bool, default False
        Whether it sees the others' mixed strategies, and uses its expected payoffs against those.
    initial_strategy : array, optional
        The strategy that it starts from. The default is uniform.
    """

    about = GIGA.about._replace(name="giga_wolf", source="Bowling, 2005")

    @staticmethod
    def rule(me: _GigaState, actions: Ints, reward: float) -> None:
        note_earnings(me, actions)
        step = kit.rate_at(me.step, me.rounds - 1)
        me.previous = me.slow
        _ascend(me.strategy, me.earnings, step)
        _ascend(me.slow, me.earnings, step / 3)
        moved, apart = _distance(me.slow, me.previous), _distance(me.slow, me.strategy)
        pull = moved / apart if moved < apart else 1.0
        for action in range(len(me.strategy)):
            me.strategy[action] += pull * (me.slow[action] - me.strategy[action])


def _ascend(strategy: Floats, gradient: Floats, step: float) -> None:
    """The projection is Michelot's: lower all alike, dropping those that would go below 0."""
    for action in range(len(strategy)):
        strategy[action] += step * gradient[action]
    level, kept = -math.inf, len(strategy) + 1
    while True:
        above, total = 0, 0.0
        for action in range(len(strategy)):
            above += strategy[action] > level
            total += strategy[action] * (strategy[action] > level)
        if above >= kept:
            break
        level, kept = (total - 1) / above, above
    for action in range(len(strategy)):
        strategy[action] = max(strategy[action] - level, 0.0)


def _distance(first: Floats, second: Floats) -> float:
    squares = 0.0
    for action in range(len(first)):
        squares += (first[action] - second[action]) ** 2
    return math.sqrt(squares)
