"""What Cooperative AWESOME works out from a game: the deal, and how to open."""

import functools
from typing import NamedTuple

import numpy as np

from awesome_marl import StageGame, kit
from awesome_marl.kit import Floats, Ints
from awesome_marl.policies.awesome.cooperative._bargain import PARTS, bargain
from awesome_marl.policies.awesome.parts._base import maximin_values
from awesome_marl.policies.awesome.parts._commitments import Commitment, commitments

SLACKS = (0.02, 0.12, 0.3)
"""By how much the reply that a commitment hopes for must beat the others' alternatives."""
PRICE_OF_SLACK = 0.05
"""It gives up so much of the best promise, for a commitment whose reply is more clearly best."""
PRICE_OF_A_DEAL = 0.03
"""The deal is offered at once unless somebody's commitment promises so much more."""
SHARE_AT_RISK = 0.25
"""Of each player's gain from the deal. It may lose so much to the others' slips."""
RETALIATION = 0.75
_ROUNDING = 1e-6


class Terms(NamedTuple):
    cells: Ints
    """The joint actions of the deal, if there is one."""
    shares: Ints
    accepted: Floats
    """The least that each player accepts a round, during the deal."""
    commitments: list[Commitment]
    """This player's, of those that promise as much as the deal."""
    is_offered: bool


def terms_of(game: StageGame, player: int, bargains: bool) -> Terms:
    cells, shares, gained = _deal(game, bargains)
    dealt = maximin_values(game) + gained

    def worthwhile(seat: int) -> list[Commitment]:
        return [it for it in _clear_commitments(game, seat) if it[0] > dealt[seat] - _ROUNDING]

    is_offered = len(cells) > 0 and all(
        promise < dealt[seat] + PRICE_OF_A_DEAL + _ROUNDING
        for seat in range(game.n_players)
        for promise, _ in worthwhile(seat)[:1]
    )
    accepted = dealt - SHARE_AT_RISK * np.maximum(gained, 0)
    return Terms(cells, shares, accepted, worthwhile(player), is_offered)


@functools.lru_cache(maxsize=4)
def _deal(game: StageGame, bargains: bool) -> tuple[Ints, Ints, Floats]:
    """Its joint actions, their shares, and each player's gain from it."""
    gains = game.payoffs.reshape(game.n_players, -1).T - maximin_values(game)
    cells = shares = np.zeros(0, dtype=np.int64)
    if bargains and np.count_nonzero(np.array(game.action_counts) > 1) > 1:
        cells, shares = bargain(gains)
    return cells, shares, shares @ gains[cells] / PARTS


@functools.lru_cache(maxsize=32)
def _clear_commitments(game: StageGame, player: int) -> list[Commitment]:
    found = commitments(game.payoffs, player, maximin_values(game), SLACKS, trusts=False)
    clear = sum(promise > found[0][0] - PRICE_OF_SLACK + _ROUNDING for promise, _ in found)
    return found[max(clear - 1, 0) :]


def first_guesses(terms: Terms, payoffs: Floats, joints: Ints) -> Floats:
    """What the others might play after each of our actions: anything, unless we left the deal."""
    guesses = np.full(joints.shape[::-1], 1 / len(joints))
    if len(terms.cells):
        attack = kit.pure_strategy(int(payoffs.max(axis=1).round(9).argmin()), len(joints))
        strays = ~np.isin(joints, terms.cells).any(axis=0)
        guesses[strays] += RETALIATION * (attack - guesses[strays])
    return guesses
