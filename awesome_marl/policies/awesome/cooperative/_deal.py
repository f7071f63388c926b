"""The deal: a few joint actions, which the players take turns at."""

import numpy as np

from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome.cooperative._bargain import PARTS
from awesome_marl.policies.awesome.cooperative._terms import Terms

SHORTEST_DEAL, DEAL_GROWTH = 1000, 4
"""A deal that starts after round t lasts until round DEAL_GROWTH * t, or SHORTEST_DEAL if later."""


class Deal(Part):
    def __init__(self, terms: Terms, sizes: tuple[int, ...]) -> None:
        # By step and player: the joint actions, the commonest first. With no deal, there are none.
        self.joints = np.transpose(np.unravel_index(terms.cells, sizes))
        self.shares = terms.shares  # Of the rounds, by step, in PARTS.
        self.credits = terms.shares  # How far each step is behind its share, in PARTS.
        self.step = 0  # The one to play now.
        self.until = SHORTEST_DEAL  # The round that ends this spell of it.


def exists(deal: Deal) -> bool:
    return len(deal.shares) > 0


def begin(deal: Deal, rounds: int) -> None:
    deal.until = max(SHORTEST_DEAL, DEAL_GROWTH * rounds)


def take_turns(deal: Deal) -> None:
    """The next step is the one that is furthest behind its share."""
    deal.credits[deal.step] -= PARTS
    for step in range(len(deal.shares)):
        deal.credits[step] += deal.shares[step]
    deal.step = int(deal.credits.argmax())
