"""Expected payoffs, and how far a profile is from equilibrium.

Strategies and joint distributions may have leading batch axes.
"""

from typing import Any

import numpy as np

from awesome_marl._checks import distribution
from awesome_marl._errors import InputError, brief
from awesome_marl._types import Floats, Ints, Profile, ProfileLike
from awesome_marl.equilibria._counted import values_by_player
from awesome_marl.games._count_game import CountGame
from awesome_marl.games._load import GameLike, load_game
from awesome_marl.games._payoffs import own_payoff_matrix
from awesome_marl.games._stage_game import StageGame

TOLERANCE = 1e-8
"""In an equilibrium, no deviation gains more than this share of the player's ordinary range:
its payoff range, or less if a few extreme payoffs make nearly all of that."""
_BATCH_PAYOFFS = 1_000_000


def joint_distribution(profile: Profile) -> Floats:
    """The probability of each joint action when players randomise independently.

    Parameters
    ----------
    profile : list of strategies
        One for each player.
    """
    joint = profile[0]
    for placed, strategy in enumerate(profile[1:], start=1):
        joint = joint[..., None] * strategy.reshape(*strategy.shape[:-1], *[1] * placed, -1)
    return joint


def marginal_counts(joint: Ints) -> list[Ints]:
    """Each player's action counts, from a count for each joint action.

    Parameters
    ----------
    joint : array of int
        It has an axis for each player.
    """
    axes = range(joint.ndim)
    return [joint.sum(axis=tuple(other for other in axes if other != axis)) for axis in axes]


def action_values(payoffs: Floats, player: int, joint: Floats) -> Floats:
    """What each of a player's actions earns against the others' part of `joint`."""
    batch = joint.shape[: joint.ndim - len(payoffs)]
    others = joint.sum(axis=len(batch) + player).reshape(*batch, -1)
    return others @ own_payoff_matrix(payoffs, player)


def expected_payoffs(payoffs: Floats, joint: Floats) -> Floats:
    """Each player's payoff under `joint`, along the last axis."""
    batch = joint.shape[: joint.ndim - len(payoffs)]
    return joint.reshape(*batch, -1) @ payoffs.reshape(len(payoffs), -1).T


def deviation_gains(payoffs: Floats, joint: Floats) -> Floats:
    """What each player gains by always playing its best action instead, along the last axis."""
    best = [action_values(payoffs, player, joint).max(axis=-1) for player in range(len(payoffs))]
    return np.stack(best, axis=-1) - expected_payoffs(payoffs, joint)


def unit_gains(game: StageGame, profile: Profile) -> Floats:
    """Each player's gain from best-responding to `profile`, as a share of its ordinary range."""
    if isinstance(game, CountGame):
        strategies = np.stack(profile, axis=-2)
        values = _counted_values(game, game._incentive_rows, strategies)
        return np.maximum(values.max(axis=-1) - (values * strategies).sum(axis=-1), 0)
    return np.maximum(deviation_gains(game._incentives, joint_distribution(profile)), 0)


def _counted_values(game: CountGame, rows: Floats, strategies: Floats) -> Floats:
    profiles = strategies.reshape(-1, *strategies.shape[-2:])
    values = [values_by_player(game, rows, profile) for profile in profiles]
    return np.reshape(values, strategies.shape)


def nash_conv(game: GameLike, profile: ProfileLike) -> float:
    """The sum over players of what each would gain by a best response, in the game's units.

    It is 0 exactly at a Nash equilibrium.

    Parameters
    ----------
    game : game
        Anything that `load_game` takes.
    profile : list of strategies
        A probability vector for each player.

    Examples
    --------
    >>> am.nash_conv("matching_pennies", [[1, 0], [1, 0]])
    2.0
    """
    game = load_game(game)
    gains = unit_gains(game, checked_profile("profile", profile, game))
    return float(gains @ game._ordinary_scales)


def checked_profile(name: str, profile: Any, game: StageGame) -> tuple[Floats, ...]:
    if not hasattr(profile, "__len__") or len(profile) != game.n_players:
        raise InputError(
            f"{name} must hold one strategy for each of {game.n_players} players, "
            f"not {brief(profile)}"
        )
    return tuple(
        distribution(f"{name}[{player}]", strategy, count)
        for player, (strategy, count) in enumerate(zip(profile, game.action_counts, strict=True))
    )


def pure_strategy(action: int, n_actions: int) -> Floats:
    """The strategy that always plays one action.

    Parameters
    ----------
    action : int
        The action.
    n_actions : int
        The number of actions.
    """
    strategy = np.zeros(n_actions)
    strategy[action] = 1.0
    return strategy


def swap_gains(payoffs: Floats, joint: Floats) -> Floats:
    """What each player gains by replacing each of its actions with the best other one."""
    gains = []
    for player in range(len(payoffs)):
        by_own_action = np.moveaxis(joint, player, 0).reshape(joint.shape[player], -1)
        earned = by_own_action @ own_payoff_matrix(payoffs, player)
        gains.append((earned.max(axis=1) - earned.diagonal()).sum())
    return np.array(gains)


def profile_values(game: StageGame, profile: Profile) -> list[Floats]:
    """For each player, what each of its actions earns against the others' strategies."""
    if isinstance(game, CountGame):
        values = _counted_values(game, game._rows, np.stack(profile, axis=-2))
        return list(np.moveaxis(values, -2, 0))
    joint = joint_distribution(profile)
    return [action_values(game.payoffs, player, joint) for player in range(game.n_players)]


def gains_along(game: StageGame, curves: Profile) -> Floats:
    """By profile and player, the gain from best-responding, in the game's units. `curves` has each
    player's strategies, one a row."""
    batch = max(_BATCH_PAYOFFS // game._size, 1)
    gains = [
        unit_gains(game, [curve[at : at + batch] for curve in curves])
        for at in range(0, len(curves[0]), batch)
    ]
    return np.concatenate(gains) * game._ordinary_scales
