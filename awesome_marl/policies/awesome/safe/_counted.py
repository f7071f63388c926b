"""Safe AWESOME's state in a count game. It is the same in every seat, so it is made once.

There it keeps the given labels, and has no commitments: one player among many leads nobody.
"""

import functools
from typing import Any

import numpy as np

from awesome_marl import CountGame, kit
from awesome_marl._types import shared
from awesome_marl.equilibria._counted import chances_of_spreads
from awesome_marl.games._spreads import count_spreads
from awesome_marl.kit import EquilibriumLike, Floats, Learner
from awesome_marl.policies.awesome.parts import _free_play, _skeleton


def counted_fields(learner: Learner, equilibrium: EquilibriumLike) -> dict[str, Any]:
    profile = np.array(kit.chosen_equilibrium(learner.game, equilibrium))
    learner.require((profile == profile[0]).all(), "a symmetric equilibrium in a count game")
    return _fields(learner.game, tuple(profile[0]))


@functools.lru_cache(maxsize=2)
def _fields(game: CountGame, equilibrium: tuple[float, ...]) -> dict[str, Any]:
    sizes, rows, strategy = game.action_counts, game._unit_rows, np.array(equilibrium)
    earned = np.asarray(rows) @ strategy
    surpluses = shared((earned - chances_of_spreads(game, strategy) @ earned)[:, None])
    skeleton: Any = _skeleton.initial_state(sizes, np.tile(strategy, (len(sizes), 1)), surpluses)
    free = _free_play.initial_state(sizes, rows, _others_totals(game), kit.maximin(rows), [])
    return free | {
        "coarse_payoffs": shared(free["coarse_payoffs"]),
        "places": shared(np.tile(np.arange(sizes[0]), (len(sizes), 1))),
        "joint": np.zeros(len(sizes), dtype=np.int64),
        "skeleton": skeleton | {name: shared(skeleton[name]) for name in ("calls", "equilibrium")},
    }


def _others_totals(game: CountGame) -> Floats:
    """The sum of the others' unit payoffs, by their spread and our action."""
    rows, n_actions = np.asarray(game._unit_rows), game.action_counts[0]
    # From each spread of all but us and one other player.
    joined = np.asarray(game._successors)[: count_spreads(game.n_players - 2, n_actions)]
    totals = np.zeros(rows.shape)
    for theirs in range(n_actions):
        spreads = joined[:, theirs]
        totals[spreads] += game._spreads[spreads, theirs, None] * rows[joined, theirs]
    return totals
