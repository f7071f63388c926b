"""What a neural learner sees now, and the rounds that it keeps to learn from."""

import numpy as np

from awesome_marl.kit import Ints
from awesome_marl.policies._part import Part


class Experience(Part):
    def __init__(self, no_moves: Ints, capacity: int, low: float, scale: float) -> None:
        """A rule's reward r is kept as `low + scale * r`."""
        self.low, self.scale = low, scale
        self.present = no_moves.astype(np.int16)  # The observation, the latest round first.
        self.rounds = 0  # How many it has been given. Each replaces the oldest once it is full.
        self.seen = np.zeros((capacity, len(no_moves)), np.int16)  # By round: what it acted on.
        self.following = np.zeros_like(self.seen)  # By round: what it saw next.
        self.choices = np.zeros(capacity, np.int16)  # By round: its action, before any tremble.
        self.rewards = np.zeros(capacity, np.float32)  # By round.


def add(experience: Experience, actions: Ints, choice: int, reward: float) -> None:
    present, place = experience.present, experience.rounds % len(experience.rewards)
    for digit in range(len(present) - 1, -1, -1):
        experience.seen[place, digit] = present[digit]
        present[digit] = actions[digit] if digit < len(actions) else present[digit - len(actions)]
        experience.following[place, digit] = present[digit]
    experience.choices[place] = choice
    experience.rewards[place] = experience.low + experience.scale * reward
    experience.rounds += 1


def draw(batch: Experience, source: Experience, rng: np.random.Generator) -> None:
    """Fill `batch` with random rounds. In one tight loop, a large buffer's cache misses overlap."""
    for place in range(len(batch.rewards)):
        drawn = int(rng.random() * min(source.rounds, len(source.rewards)))
        for digit in range(len(source.present)):
            batch.seen[place, digit] = source.seen[drawn, digit]
            batch.following[place, digit] = source.following[drawn, digit]
        batch.choices[place], batch.rewards[place] = source.choices[drawn], source.rewards[drawn]


def ends_an_episode(experience: Experience, place: int) -> bool:
    """Whether the next round that it keeps began from another observation."""
    differs = False
    for digit in range(len(experience.present)):
        differs |= experience.following[place, digit] != experience.seen[place + 1, digit]
    return differs


def begin_episode(experience: Experience, observation: Ints) -> None:
    experience.present[:] = observation
