"""Safe AWESOME's parts in a count game, where it keeps the given labels and every seat is alike."""

import functools

import numpy as np

from awesome_marl import CountGame, kit
from awesome_marl._types import shared
from awesome_marl.equilibria._counted import chances_of_spreads
from awesome_marl.games._spreads import count_spreads
from awesome_marl.kit import EquilibriumLike, Floats, Learner
from awesome_marl.policies.awesome.parts import _equilibrium, _free_play, _labels, _ledgers, _table
from awesome_marl.policies.awesome.safe._skeleton import calls_for


def counted_parts(learner: Learner, equilibrium: EquilibriumLike) -> dict[str, object]:
    profile = np.array(kit.chosen_equilibrium(learner.game, equilibrium))
    learner.require((profile == profile[0]).all(), "a symmetric equilibrium in a count game")
    return _parts(learner.game, tuple(profile[0]))


@functools.lru_cache(maxsize=2)
def _parts(game: CountGame, equilibrium: tuple[float, ...]) -> dict[str, object]:
    sizes, rows, strategy = game.action_counts, game._unit_rows, np.array(equilibrium)
    earned = np.asarray(rows) @ strategy
    surpluses = shared((earned - chances_of_spreads(game, strategy) @ earned)[:, None])
    profile = [strategy] * len(sizes)
    table = _table.Table(rows, _others_totals(game), *kit.maximin(rows))
    return _free_play.parts(sizes, table, [], False) | {  # One player among many leads nobody.
        "labels": _labels.Labels(shared(np.tile(np.arange(sizes[0]), (len(sizes), 1)))),
        "calls": shared(calls_for(profile)),
        "equilibrium": _equilibrium.Equilibrium(shared(np.array(profile))),
        "ledgers": _ledgers.Ledgers(surpluses, len(sizes)),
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
