"""A game as a system of equations in one flat vector of every player's probabilities."""

import numpy as np

from awesome_marl._types import Floats, Profile


class FlatGame:
    """A slot is a position in the flat vector: one action of one player."""

    def __init__(self, payoffs: Floats) -> None:
        counts = payoffs.shape[1:]
        self.n_players, self.size = len(counts), sum(counts)
        self.starts = np.cumsum((0, *counts[:-1]))
        self.owner = np.repeat(np.arange(self.n_players), counts)
        self._payoffs = payoffs.reshape(self.n_players, -1)
        self._slots = np.indices(counts).reshape(self.n_players, -1) + self.starts[:, None]
        self._other_player = self.owner[:, None] != self.owner

    def values_and_slopes(self, probabilities: Floats) -> tuple[Floats, Floats]:
        """Each slot's expected payoff, and its derivative by each slot's log-probability."""
        chances = probabilities[self._slots]
        terms = self._payoffs.copy()
        terms[1:] *= np.cumprod(chances[:-1], axis=0)
        terms[:-1] *= np.cumprod(chances[:0:-1], axis=0)[::-1]
        slopes = np.zeros(self.size**2)
        for own_slots, own_terms in zip(self._slots, terms, strict=True):
            cells = (own_slots * self.size + self._slots).ravel()
            slopes += np.bincount(cells, np.concatenate([own_terms] * self.n_players), slopes.size)
        square = slopes.reshape(self.size, self.size)
        return square.diagonal(), square * self._other_player

    def player_sum(self, vector: Floats) -> Floats:
        """For each slot, the sum over its owner's slots."""
        return np.add.reduceat(vector, self.starts)[self.owner]

    def player_max(self, vector: Floats) -> Floats:
        return np.maximum.reduceat(vector, self.starts)[self.owner]

    def split(self, probabilities: Floats) -> Profile:
        return np.split(probabilities, self.starts[1:])
