"""Best responses to calibrated forecasts (Foster and Vohra, 1997).

It knows its own payoffs and observes the joint actions. Forecasts come from a grid, and are
calibrated by having no internal regret in squared error.
"""

import itertools
import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, Floats, GameLike, Ints, Learner
from awesome_marl.policies._part import Part, fields_of
from awesome_marl.policies.belief._markov import stationary_distribution

_DEFAULT_FORECASTS, _MOST_FORECASTS = 21, 300


class _CalibratedState(Part):
    def __init__(self, grid: Floats, payoffs: Floats, tie: float) -> None:
        self.grid = grid
        # By outcome and forecast, less a constant.
        self.losses: Floats = (grid**2).sum(axis=1) - 2 * grid.T
        self.responses = [kit.first_best(values, tie) for values in grid @ payoffs]
        self.chances: Floats = np.full(len(grid), 1 / len(grid))
        self.regrets = np.zeros((len(grid), len(grid)))
        self.moves = np.zeros((len(grid), len(grid)))


class Calibrated(Learner):
    """A best response to calibrated forecasts (Foster and Vohra, 1997).

    It forecasts the others' joint action on a grid of probabilities. The grid is never refined, so
    the gap to correlated equilibrium does not tend to 0. It can stay at a few hundredths of the
    payoff range for ever.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    resolution : int, optional
        Forecasts are multiples of `1 / resolution`. A round costs the cube of the number of
        forecasts, so the default is the finest grid, up to 10, that has at most 21. If the
        opponents have seven or more joint actions, the default is 1, which makes the guarantee
        weak. Raise it then. A grid may have up to 300 forecasts.
    """

    about = About(
        "calibrated",
        source="Foster and Vohra, 1997",
        knows="own payoffs",
        sees="joint actions",
        guarantees="nearly correlated equilibria in self-play; the gap stays",
    )

    mixes_on_purpose = True

    def __init__(
        self, game: GameLike, player: int, seed: int | None = None, *, resolution: int | None = None
    ) -> None:
        super().__init__(game, player, seed)
        payoffs = self.own_payoffs()
        outcomes = len(payoffs)
        if resolution is None:
            small = (it for it in range(2, 11) if _count(it, outcomes) <= _DEFAULT_FORECASTS)
            resolution = max(small, default=1)
        resolution = kit.whole_number("resolution", resolution, 1, _MOST_FORECASTS)
        size = _count(resolution, outcomes)
        self.require(size <= _MOST_FORECASTS, f"a grid of at most {_MOST_FORECASTS} forecasts")
        choices = itertools.combinations_with_replacement(range(outcomes), resolution)
        grid = np.array([np.bincount(it, minlength=outcomes) for it in choices]) / resolution
        self.begin(**fields_of(_CalibratedState(grid, payoffs, self.tie_tolerance())))

    def after_reset(self) -> None:
        _respond(self.me)

    @staticmethod
    def rule(me: _CalibratedState, actions: Ints, reward: float) -> None:
        losses = me.losses[kit.joint_index(actions, me.sizes, me.player)]
        for forecast in range(len(losses)):
            chance, regrets, moves = me.chances[forecast], me.regrets[forecast], me.moves[forecast]
            for other in range(len(losses)):
                regrets[other] += chance * (losses[forecast] - losses[other])
                # The floor makes the chain's limit unique.
                moves[other] = max(regrets[other], 0.0) + 1e-9
        stationary_distribution(me.moves, me.chances)
        _respond(me)

    @property
    def forecasts(self) -> tuple[Floats, Floats]:
        """The grid, a forecast a row, and the chance of each in the next round."""
        return kit.snapshot("forecasts", self.me.grid), kit.snapshot("forecasts", self.me.chances)


def _count(resolution: int, outcomes: int) -> int:
    return math.comb(resolution + outcomes - 1, resolution)


def _respond(me: _CalibratedState) -> None:
    me.strategy[:] = 0
    for forecast in range(len(me.chances)):
        me.strategy[me.responses[forecast]] += me.chances[forecast]
