"""The replicator dynamics: each action grows in proportion to its payoff above the mean."""

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl._checks import distribution
from awesome_marl._errors import InputError, SolverError, brief
from awesome_marl._types import Floats, Profile, ProfileLike
from awesome_marl.equilibria._measures import checked_profile, profile_values
from awesome_marl.evolution._loading import load_for_populations
from awesome_marl.games._load import GameLike

_PRECISION = 1e-10
_LONGEST = 1e6
"""The last time, times the payoff range. Cycles cost steps in proportion to it."""


def replicator(
    game: GameLike, start: ArrayLike | ProfileLike, times: ArrayLike
) -> Floats | tuple[Floats, ...]:
    """Follow the replicator dynamics.

    Parameters
    ----------
    game : game
        Anything that `load_game` takes. For a single population, also one matrix of the row's
        payoffs.
    start : strategy, or one strategy for each player
        With one strategy, a single population plays a symmetric game against itself. Otherwise each
        player is a population.
    times : list of float
        When to report, in increasing order from 0 or later. In one unit of time, an action whose
        payoff is 1 above the mean grows by the factor e.

    Returns
    -------
    array, or one array for each player
        A row for each time, with each action's share of the population.

    Examples
    --------
    >>> am.replicator("stag_hunt", [0.8, 0.2], [0, 100]).round(2)
    array([[0.8, 0.2],
           [1. , 0. ]])
    """
    from scipy.integrate import solve_ivp
    from scipy.special import softmax

    is_single = np.iterable(start) and not any(map(np.iterable, start))
    game = load_for_populations(game, is_single)
    if is_single:
        first: Profile = [distribution("start", start, game.action_counts[0])]
    else:
        first = checked_profile("start", start, game)
    when = _checked_times(times, _LONGEST / game._scales.max())
    shares, ends = np.concatenate(first), np.cumsum([len(strategy) for strategy in first])[:-1]

    def populations(growth: Floats) -> list[Floats]:
        """In logarithms, so that no share turns negative, and one of 0 stays 0."""
        with np.errstate(divide="ignore"):
            return [softmax(part, axis=-1) for part in np.split(np.log(shares) + growth, ends, -1)]

    def rates(_: float, growth: Floats) -> Floats:
        now = populations(growth)
        values = profile_values(game, now * game.n_players if is_single else now)
        return np.concatenate([value - value @ x for value, x in zip(values, now, strict=False)])

    growths = np.zeros((len(when), len(shares)))
    if when[-1]:
        tolerances = {"rtol": _PRECISION, "atol": _PRECISION}
        solution = solve_ivp(rates, (0, when[-1]), growths[0], "DOP853", when, **tolerances)
        if not solution.success:
            raise SolverError(f"the replicator dynamics could not be followed: {solution.message}")
        growths = solution.y.T
    return populations(growths)[0] if is_single else tuple(populations(growths))


def _checked_times(times: ArrayLike, latest: float) -> Floats:
    try:
        when = np.array(times, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        when = np.zeros(0)
    if not (when.ndim == 1 and len(when) and when[0] >= 0 and (np.diff(when) > 0).all()):
        raise InputError(f"times must be a list that increases from 0 or later, not {brief(times)}")
    if when[-1] > latest:
        raise InputError(f"times can run up to {latest:g} in this game, not {when[-1]:g}")
    return when
