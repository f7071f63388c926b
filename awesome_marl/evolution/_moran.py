"""Finite populations: a mutant's chance of taking over, and alpha-rank, which follows from that.

Chances are kept as the rates of `_rare_events`, so that any strength of selection can be taken.
"""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from awesome_marl._checks import real_number, true_or_false, whole_number
from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.evolution._loading import load_for_populations
from awesome_marl.evolution._rare_events import NEVER, Rate, scaled, stationary, values_of
from awesome_marl.games._load import GameLike
from awesome_marl.games._stage_game import TIE, StageGame

MAX_POPULATION = 100_000
MAX_STATES = 1600
_MAX_TERMS = 200_000_000
_ROUNDING = 1e-14
"""The share of a sum of payoffs that may be due to rounding."""
_LARGEST_PAYOFF = 1e290
"""Costs are sums of many payoffs, and must not overflow."""


def fixation(
    game: GameLike,
    population: int = 50,
    alpha: float | None = 1.0,
    *,
    single_population: bool = False,
) -> Floats | tuple[Floats, ...]:
    """The chance that one mutant takes over a population, in the Moran process.

    Parameters
    ----------
    game : game
        Anything that `load_game` takes. For a single population, also one matrix of the row's
        payoffs.
    population : int, default 50
        The number of individuals in each population.
    alpha : float or None, default 1
        The strength of selection: fitness is `exp(alpha * payoff)`. With None, fitness is the
        payoff itself, which must then be positive or 0. Two types of fitness 0 are equally fit.
    single_population : bool, default False
        Whether one population plays a symmetric game among itself. Otherwise each player is a
        population.

    Returns
    -------
    array, or one array for each player
        For a single population, `[resident, mutant]`. Otherwise a player's array has an axis for
        each player's resident action, and then one for its own mutant action.

    Examples
    --------
    >>> am.fixation("prisoners_dilemma", 10, alpha=0, single_population=True).round(2)
    array([[0.1, 0.1],
           [0.1, 0.1]])
    """
    is_single = true_or_false("single_population", single_population)
    game = load_for_populations(game, is_single)
    population = whole_number("population", population, 2, MAX_POPULATION)
    if alpha is not None:
        alpha = _checked_alpha(alpha)
    elif game._lows.min() < 0:
        raise InputError(
            "with alpha=None every payoff must be positive or 0, since it is a fitness"
        )
    strength = 1.0 if alpha is None else alpha * _unit(game)
    if is_single:
        return values_of(_among_one(game, population, alpha), strength)
    return tuple(values_of(rates, strength) for rates in _among_several(game, population, alpha))


def alpha_rank(
    game: GameLike,
    population: int = 50,
    alpha: float | None = None,
    *,
    single_population: bool = False,
) -> Floats:
    """The share of time that evolution spends at each joint action (Omidshafiei et al., 2019).

    Mutations are rare, so each population has one action at nearly all times.

    Parameters
    ----------
    game : game
        Anything that `load_game` takes, with at most 1,600 joint actions, or for a single
        population that many actions. One matrix of the row's payoffs serves for the latter.
    population : int, default 50
        The number of individuals in each population.
    alpha : float, optional
        The strength of selection: fitness is `exp(alpha * payoff)`. The default is the limit as
        alpha grows without bound. In it, payoffs tie if they differ by under 1e-9 of their range.
    single_population : bool, default False
        Whether one population plays a symmetric game among itself. The result then has a mass for
        each action.

    Examples
    --------
    >>> am.alpha_rank("battle_of_the_sexes").round(2)
    array([[0.5, 0. ],
           [0. , 0.5]])
    """
    is_single = true_or_false("single_population", single_population)
    game = load_for_populations(game, is_single)
    population = whole_number("population", population, 2, MAX_POPULATION)
    alpha = math.inf if alpha is None else _checked_alpha(alpha)
    shape = game.action_counts[:1] if is_single else game.action_counts
    if math.prod(shape) > MAX_STATES:
        raise InputError(f"alpha_rank takes at most {MAX_STATES:,} states, and this game has more")
    if is_single:
        return stationary(_among_one(game, population, alpha), alpha * _unit(game))
    states = np.arange(math.prod(shape)).reshape(shape)
    rates = np.full((states.size, states.size, len(NEVER)), NEVER)
    for player, chances in enumerate(_among_several(game, population, alpha)):
        rates[states[..., None], _alternatives(states, player)] = chances
    return stationary(rates, alpha * _unit(game)).reshape(shape)


def _checked_alpha(alpha: float) -> float:
    return math.inf if alpha == math.inf else real_number("alpha", alpha, 0)


def _unit(game: StageGame) -> float:
    """The payoff that makes a cost of 1. As a power of two, it rounds nothing."""
    largest = max(np.abs(game._lows).max(), game._ranges.max())
    return 2.0 ** max(math.frexp(largest / _LARGEST_PAYOFF)[1], 0)


def _tie(game: StageGame, player: int, payoffs: Floats | float, alpha: float | None) -> Floats:
    """A finite alpha takes payoffs as they are. The limit would turn on their last bits."""
    margin = TIE * game._ordinary_scales[player] + _ROUNDING * np.abs(payoffs)
    return margin / _unit(game) * (alpha == math.inf)


def _alternatives(table: NDArray[Any], player: int) -> NDArray[Any]:
    """With one more axis, for the player's changing its action."""
    return np.expand_dims(np.moveaxis(table, player, -1), player)


def _log_ratio(mutant: Floats, resident: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(mutant == resident, 0.0, np.log(mutant) - np.log(resident))


def _among_several(game: StageGame, population: int, alpha: float | None) -> list[Floats]:
    """A population does not meet itself, so the mutants' advantage is the same at every count."""
    _check_size(game.payoffs[0].size * sum(game.action_counts) * 10)
    rates, unit = [], _unit(game)
    for player, table in enumerate(game.payoffs):
        mutant, resident = _alternatives(table, player), table[..., None]
        if alpha is None:
            gains, slacks, strength = _log_ratio(mutant, resident), np.zeros(()), 1.0
        else:
            gains, strength = (mutant - resident) / unit, alpha * unit
            ties = _tie(game, player, np.maximum(np.abs(mutant), np.abs(resident)), alpha)
            slacks = ties + _ROUNDING * np.abs(gains)
            gains[np.abs(gains) <= slacks] = 0
        size = np.maximum(scaled(np.abs(gains), strength), 1e-200)
        log_weights = np.log(np.expm1(-size) / np.expm1(-scaled(size, population)))
        costs = (population - 1) * np.maximum(-gains, 0)
        rates.append(np.stack([costs, log_weights, (population - 1) * slacks * (costs > 0)], -1))
    return rates


def _among_one(game: StageGame, population: int, alpha: float | None) -> Floats:
    from scipy.stats import hypergeom

    n_players, n_actions = game.n_players, game.action_counts[0]
    if population < n_players:
        raise InputError(f"a population of {population} cannot fill {n_players} seats")
    _check_size(n_actions**2 * population * n_players)
    # By the number of mutants among the rest of the population, and among one's co-players.
    meets = hypergeom.pmf(
        np.arange(n_players), population - 1, np.arange(population)[:, None], n_players - 1
    )
    rates, unit = np.zeros((n_actions, n_actions, len(NEVER))), _unit(game)
    rates[..., 1] = -math.log(population)
    for resident, mutant in itertools.permutations(range(n_actions), 2):
        table = game._payoffs_among_two(resident, mutant)
        if alpha is None:
            of_resident, of_mutant = table @ meets.T
            gains = _log_ratio(of_mutant[:-1], of_resident[1:])
            rates[resident, mutant] = _takeover(gains, np.zeros_like(gains), 1.0)
            continue
        base = table.flat[np.abs(table).argmin()]  # What all payoffs share would only add rounding.
        table = (table - base) / unit
        (of_resident, of_mutant), sizes = table @ meets.T, np.abs(table) @ meets.T
        slacks = _tie(game, 0, base, alpha) + _ROUNDING * (sizes[1, :-1] + sizes[0, 1:])
        rates[resident, mutant] = _takeover(of_mutant[:-1] - of_resident[1:], slacks, alpha * unit)
    return rates


def _takeover(gains: Floats, slacks: Floats, strength: float) -> Rate:
    """From the mutants' advantage at each count. Their summed losses are a hill to be climbed."""
    if gains.min() == -math.inf:  # At some count the mutants have no offspring.
        return NEVER
    peak = int(np.append(0, -gains.cumsum()).argmax())

    def from_peak(before: Floats, after: Floats) -> Floats:
        back, on = (it.cumsum(dtype=np.longdouble) for it in (before[:peak][::-1], after[peak:]))
        return np.concatenate([back[::-1], [0], on]).astype(np.float64)

    depths, margins = from_peak(-gains, gains), from_peak(slacks, slacks)
    depths[np.abs(depths) <= margins] = 0
    depths -= depths.min()
    log_weight = -math.log(np.exp(-scaled(depths, strength)).sum())
    return depths[0], log_weight, margins[0] * (depths[0] > 0)


def _check_size(terms: int) -> None:
    if terms > _MAX_TERMS:
        raise InputError("this game and population have too many fixation chances to work out")
