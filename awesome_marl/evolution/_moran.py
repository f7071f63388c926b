"""Finite populations: a mutant's chance of taking over, and alpha-rank, which follows from that.

All is worked out in logarithms, so that strong selection neither overflows nor rounds to zero.
"""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from awesome_marl._checks import real_number, true_or_false, whole_number
from awesome_marl._errors import InputError
from awesome_marl._types import Floats
from awesome_marl.equilibria._measures import payoffs_among_two
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._stage_game import StageGame
from awesome_marl.games._symmetry import require_symmetry

MAX_POPULATION = 100_000
MAX_STATES = 1600
_MAX_TERMS = 200_000_000
_STRONGEST = 1e8
"""Alpha times the population and the ordinary payoff range. More would only magnify rounding."""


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
        Anything that `load_game` takes.
    population : int, default 50
        The number of individuals in each population.
    alpha : float or None, default 1
        The strength of selection: fitness is `exp(alpha * payoff)`. With None, fitness is the
        payoff itself, which must then be positive.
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
    game, population = load_game(game), whole_number("population", population, 2, MAX_POPULATION)
    if alpha is not None:
        alpha = _tempered(alpha, game, population)
    elif game._lows.min() <= 0:
        raise InputError("with alpha=None every payoff must be positive, since it is a fitness")
    if true_or_false("single_population", single_population):
        return np.exp(_among_one(game, population, alpha))
    return tuple(map(np.exp, _among_several(game, population, alpha)))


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
        population that many actions.
    population : int, default 50
        The number of individuals in each population.
    alpha : float, optional
        The strength of selection: fitness is `exp(alpha * payoff)`. The default, like any larger
        value, is 1e8 over the population and the payoff range. That gives the limit of strong
        selection, in which the ranking no longer depends on it.
    single_population : bool, default False
        Whether one population plays a symmetric game among itself. The result then has a mass for
        each action.

    Examples
    --------
    >>> am.alpha_rank("battle_of_the_sexes").round(2)
    array([[0.5, 0. ],
           [0. , 0.5]])
    """
    game, population = load_game(game), whole_number("population", population, 2, MAX_POPULATION)
    alpha = _tempered(math.inf if alpha is None else alpha, game, population)
    is_single = true_or_false("single_population", single_population)
    shape = game.action_counts[:1] if is_single else game.action_counts
    if math.prod(shape) > MAX_STATES:
        raise InputError(f"alpha_rank takes at most {MAX_STATES:,} states, and this game has more")
    if is_single:
        return _stationary(_among_one(game, population, alpha))
    states = np.arange(math.prod(shape)).reshape(shape)
    rates = np.full((states.size, states.size), -np.inf)
    for player, chances in enumerate(_among_several(game, population, alpha)):
        rates[states[..., None], _alternatives(states, player)] = chances
    return _stationary(rates).reshape(shape)


def _tempered(alpha: float, game: StageGame, population: int) -> float:
    alpha = alpha if alpha == math.inf else real_number("alpha", alpha, 0)
    return min(alpha, _STRONGEST / population / float(game._ordinary_scales.max()))


def _alternatives(table: NDArray[Any], player: int) -> NDArray[Any]:
    """With one more axis, for the player's changing its action."""
    return np.expand_dims(np.moveaxis(table, player, -1), player)


def _log_advantage(mutant: Floats, resident: Floats, alpha: float | None) -> Floats:
    return np.log(mutant / resident) if alpha is None else alpha * (mutant - resident)


def _among_several(game: StageGame, population: int, alpha: float | None) -> list[Floats]:
    """A population does not meet itself, so the mutants' advantage is the same at every count."""
    _check_size(game.payoffs[0].size * sum(game.action_counts) * 10)
    logarithms = []
    for player, table in enumerate(game.payoffs):
        advantage = _log_advantage(_alternatives(table, player), table[..., None], alpha)
        size = np.maximum(np.abs(advantage), 1e-200)
        favoured = np.log(np.expm1(-size) / np.expm1(-population * size))
        logarithms.append(favoured + (population - 1) * np.minimum(advantage, 0))
    return logarithms


def _among_one(game: StageGame, population: int, alpha: float | None) -> Floats:
    from scipy.special import logsumexp
    from scipy.stats import hypergeom

    require_symmetry(game, "a single population")
    n_players, n_actions = game.n_players, game.action_counts[0]
    if population < n_players:
        raise InputError(f"a population of {population} cannot fill {n_players} seats")
    _check_size(n_actions**2 * population * n_players)
    # By the number of mutants among the rest of the population, and among one's co-players.
    meets = hypergeom.pmf(
        np.arange(n_players), population - 1, np.arange(population)[:, None], n_players - 1
    )
    logarithms = np.zeros((n_actions, n_actions))
    for resident, mutant in itertools.product(range(n_actions), repeat=2):
        of_resident, of_mutant = payoffs_among_two(game, resident, mutant) @ meets.T
        advantages = _log_advantage(of_mutant[:-1], of_resident[1:], alpha) * (resident != mutant)
        logarithms[resident, mutant] = -logsumexp(np.append(0, -advantages.cumsum()))
    return logarithms


def _check_size(terms: int) -> None:
    if terms > _MAX_TERMS:
        raise InputError("this game and population have too many fixation chances to work out")


def _stationary(log_rates: Floats) -> Floats:
    """Grassmann, Taksar and Heyman's method, which never subtracts. It ignores the diagonal."""
    from scipy.special import logsumexp, softmax

    rates = log_rates.copy()
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] -= logsumexp(rates[last, :last])
        rates[:last, :last] = np.logaddexp(
            rates[:last, :last], rates[:last, last, None] + rates[last, :last]
        )
    masses = np.zeros(len(rates))
    for state in range(1, len(rates)):
        masses[state] = logsumexp(masses[:state] + rates[:state, state])
    return softmax(masses)
