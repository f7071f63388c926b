"""Exact derivatives of the discounted values of two policies that remember one round.

Everything is seen from one player's side. A policy has a row for each state and a column for each
action. State 0 is the start, and state `1 + own * n + other` follows those two actions, where the
other player has n. Derivatives are by the logits of a softmax in each row.
"""

from typing import NamedTuple

import numpy as np

from awesome_marl.kit import Floats


class Terms(NamedTuple):
    """The parts of a step, for player i facing j. Each has the shape of i's policy."""

    gradient: Floats
    """`grad_i V_i`."""
    anticipation: Floats
    """`(grad_i grad_j V_i) grad_j V_j`, which answers the other's next step."""
    shaping: Floats
    """`(grad_i grad_j V_j) grad_j V_i`, which steers that step."""


def terms_of(own: Floats, other: Floats, payoffs: Floats, discount: float) -> Terms:
    """`payoffs` is indexed by whose they are, this player's first, then own and other's action."""
    chain = _Chain(own, other, discount)
    mine, theirs = (_Value(chain, it) for it in payoffs)
    return Terms(
        mine.by_own(), mine.by_own_along(theirs.by_other()), theirs.by_own_along(mine.by_other())
    )


class _Chain:
    def __init__(self, own: Floats, other: Floats, discount: float) -> None:
        self.own, self.other, self.discount = own, other, discount
        self.visits = np.linalg.inv(np.eye(len(own)) - discount * _transitions(own, other))
        """The discounted visits to each column's state, from each row's."""


class _Value:
    """One player's value from the start."""

    def __init__(self, chain: _Chain, payoffs: Floats) -> None:
        self._chain = chain
        self._returns = payoffs + self._later(chain.other, payoffs)
        """The value of each joint action. It is the same in every state."""

    def by_own(self) -> Floats:
        chain = self._chain
        return chain.visits[0, :, None] * _through_softmax(chain.own, chain.other @ self._returns.T)

    def by_other(self) -> Floats:
        chain = self._chain
        return chain.visits[0, :, None] * _through_softmax(chain.other, chain.own @ self._returns)

    def by_own_along(self, direction: Floats) -> Floats:
        """How `by_own` changes as the other's logits move in a direction, by the product rule."""
        chain, returns = self._chain, self._returns
        visits, d_other = chain.visits[0], _through_softmax(chain.other, direction)
        d_visits = chain.discount * visits @ _transitions(chain.own, d_other) @ chain.visits
        d_values = d_other @ returns.T + chain.other @ self._later(d_other, returns).T
        values = chain.other @ returns.T
        return _through_softmax(chain.own, d_visits[:, None] * values + visits[:, None] * d_values)

    def _later(self, other: Floats, worth: Floats) -> Floats:
        """After each joint action, the discounted sum of `worth`, weighted by `own` and `other`."""
        chain = self._chain
        by_state = chain.visits @ (chain.own @ worth * other).sum(axis=1)
        return chain.discount * by_state[1:].reshape(worth.shape)


def _transitions(own: Floats, other: Floats) -> Floats:
    chances = np.zeros((len(own), len(own)))  # Nothing leads back to the start.
    chances[:, 1:] = (own[:, :, None] * other[:, None, :]).reshape(len(own), -1)
    return chances


def _through_softmax(policy: Floats, vectors: Floats) -> Floats:
    """Each row times the Jacobian of that state's softmax, which is symmetric."""
    return policy * (vectors - (policy * vectors).sum(axis=1, keepdims=True))
