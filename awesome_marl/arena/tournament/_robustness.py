"""Two records that easy opponents cannot flatter: Nash averaging, and the worst case."""

import math
from typing import NamedTuple

import numpy as np

from awesome_marl._errors import SolverError
from awesome_marl._types import Floats
from awesome_marl.arena.tournament._standings import known_mean
from awesome_marl.arena.tournament._summary import Summary
from awesome_marl.equilibria._maximin import maximin

_LARGEST_GAME = 100_000
"""Payoffs. Larger games are left out of worst cases, since their maximin values take minutes."""


class Robustness(NamedTuple):
    """One policy's record against its hardest opponents. What cannot be known is NaN or empty."""

    policy: str
    nash_average: float
    """How much more it earns than the strongest mix of policies earns against it. 0 is the best."""
    nash_weight: float
    """Its share of that mix."""
    worst_case: float
    """Its lowest normalised reward less its maximin value, over games, seats and opponents."""
    worst_game: str
    worst_opponent: str


def robustness(summary: Summary) -> list[Robustness]:
    """The best Nash average first; among equals, the largest weight."""
    rewards = known_mean(known_mean(summary.rewards.values(), axis=0), axis=1)
    ratings, weights = np.full((2, len(rewards)), np.nan)
    met = list(np.flatnonzero(~np.isnan(rewards).all(axis=1)))
    table = rewards[np.ix_(met, met)] if summary.field.is_round_robin else np.zeros(0)
    if table.size and not np.isnan(table).any():
        ratings[met], weights[met] = nash_averages(table - table.T)
    margins, games = summary.seat_rewards.values() - _maximin_values(summary), list(summary.games)
    rows = []
    for label in summary.field.policies:
        index, worst = summary.policies.index(label), (math.nan, "", "")
        if not np.isnan(own := margins[index]).all():
            opponent, game, seat = np.unravel_index(np.nanargmin(own), own.shape)
            against = summary.policies[opponent] if summary.field.is_common else ""
            worst = float(own[opponent, game, seat]), games[game], against
        rows.append(Robustness(label, float(ratings[index]), float(weights[index]), *worst))
    return sorted(rows, key=lambda it: tuple(-np.nan_to_num(it[1:4], nan=-2).round(6)))


def nash_averages(advantages: Floats) -> tuple[Floats, Floats]:
    """Balduzzi et al.'s (2018) ratings for an antisymmetric table, and its equilibrium of greatest
    entropy."""
    from scipy.optimize import linprog, minimize
    from scipy.special import logsumexp, softmax

    size, scaled = len(advantages), advantages / (np.abs(advantages).max() or 1)
    # Unnormalised weights, and a flag for each that is positive in some equilibrium.
    widest = linprog(
        np.repeat([0, -1], size),
        np.block([[scaled, np.zeros((size, size))], [-np.eye(size), np.eye(size)]]),
        np.zeros(2 * size),
        bounds=[(0, None)] * size + [(0, 1)] * size,
    )
    if widest.status:
        raise SolverError(f"no Nash average was found: {widest.message}")
    support = widest.x[size:] > 0.5
    weights, against = np.where(support, widest.x[:size], 0), scaled[:, support]
    weights /= weights.sum()
    if np.linalg.matrix_rank(against[support], 1e-9) < support.sum() - 1:  # There are several.

        def dual(prices: Floats) -> tuple[float, Floats]:
            return logsumexp(-prices @ against), -against @ softmax(-prices @ against)

        bounds = [(None if used else 0, None) for used in support]
        options = {"ftol": 0, "gtol": 1e-12, "maxiter": 10_000}
        prices = minimize(dual, np.zeros(size), jac=True, bounds=bounds, options=options).x
        weights[support] = softmax(-prices @ against)
    return np.where(support, 0, advantages @ weights), weights


def _maximin_values(summary: Summary) -> Floats:
    """By game and seat."""
    values = np.full(summary.seat_rewards.values().shape[2:], np.nan)
    for row, game in zip(values, summary.games.values(), strict=True):
        for seat in range(game.n_players if game._size <= _LARGEST_GAME else 0):
            is_like_the_first = seat > 0 and game._seats_are_alike
            row[seat] = row[0] if is_like_the_first else maximin(game._payoff_rows(seat))[1]
    return values
