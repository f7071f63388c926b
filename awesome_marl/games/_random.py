"""Seeded families of random games. `actions` lists each player's action count."""

from collections.abc import Sequence

import numpy as np

from awesome_marl._checks import real_number, whole_number
from awesome_marl._errors import InputError, brief
from awesome_marl.games._payoffs import check_size
from awesome_marl.games._stage_game import StageGame


def _prepare(actions: Sequence[int], seed: int) -> tuple[tuple[int, ...], np.random.Generator]:
    if not isinstance(actions, list | tuple | np.ndarray):
        raise InputError(f"actions must list a count a player, like [3, 3], not {brief(actions)}")
    counts = [whole_number("an action count", count, 1) for count in actions]
    check_size(counts)
    return (len(counts), *counts), np.random.default_rng(whole_number("seed", seed))


def random_general_sum(actions: Sequence[int] = (3, 3), seed: int = 0) -> StageGame:
    """Independent payoffs, uniform on [0, 1]."""
    shape, rng = _prepare(actions, seed)
    return StageGame(rng.random(shape))


def random_zero_sum(actions: Sequence[int] = (3, 3), seed: int = 0) -> StageGame:
    """Uniform payoffs, less their mean over the players."""
    shape, rng = _prepare(actions, seed)
    payoffs = rng.random(shape)
    payoffs -= payoffs.mean(axis=0)
    payoffs[-1] = -payoffs[:-1].sum(axis=0)  # Exactly zero-sum, despite rounding.
    return StageGame(payoffs)


def random_common_payoff(actions: Sequence[int] = (3, 3), seed: int = 0) -> StageGame:
    """One uniform payoff that all players share."""
    shape, rng = _prepare(actions, seed)
    return StageGame(np.broadcast_to(rng.random(shape[1:]), shape))


def random_correlated(
    actions: Sequence[int] = (3, 3), seed: int = 0, correlation: float = 0.5
) -> StageGame:
    """Standard normal payoffs with the given correlation between any two players.

    correlation: From -1 / (players - 1) to 1, at which all players get the same payoff.
    """
    shape, rng = _prepare(actions, seed)
    others = shape[0] - 1
    correlation = real_number("correlation", correlation, -1 / max(others, 1), 1)
    noise = rng.standard_normal(shape)
    mean = noise.mean(axis=0)
    # The mean over players and the rest are the covariance matrix's two eigenspaces.
    shared = np.sqrt(max(1 + others * correlation, 0))
    return StageGame(shared * mean + np.sqrt(1 - correlation) * (noise - mean))
