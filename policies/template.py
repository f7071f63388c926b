"""A learner to copy and edit. Enter it in a tournament with

awesome-marl tournament --games shapley chicken --out runs/mine \\
    --policies policies/template.py:RecencyLearner fast_awesome q_learning
"""

import numpy as np

import awesome_marl as am


class RecencyLearner:
    """Mostly plays the action whose recent rewards were best."""

    def __init__(self, game: am.StageGame, player: int, seed: int, step: float = 0.02) -> None:
        self.rng = np.random.default_rng(seed)
        self.step = step
        self.values = np.full(game.action_counts[player], game.payoff_bounds[player][1])
        # Optional: with a `strategy`, tournaments can also tell whether it converges.
        self.strategy = np.full(len(self.values), 1 / len(self.values))

    def act(self, observation: np.ndarray) -> int:
        self.action = int(self.rng.choice(len(self.strategy), p=self.strategy))
        return self.action

    def observe(self, observation: np.ndarray, reward: float) -> None:
        # `observation` holds a one-hot of each player's action; this learner does without it.
        self.values[self.action] += self.step * (reward - self.values[self.action])
        self.strategy = np.full(len(self.values), 0.02 / len(self.values))
        self.strategy[self.values.argmax()] += 0.98
