"""Trembling hands and noisy rewards. The envs and the compiled loop draw both with this code."""

import math
from typing import NamedTuple

import numpy as np

from awesome_marl._checks import checked_seed, real_number
from awesome_marl.games._payoffs import MAX_NOISE
from awesome_marl.games._stage_game import StageGame


class Noise(NamedTuple):
    tremble: float = 0.0
    """The probability that an action is replaced by a uniformly random one."""
    reward_noise: float = 0.0
    """The standard deviation of the normal noise on each reward, in the game's units."""

    def __bool__(self) -> bool:
        return any(self)

    def executed(
        self, actions: tuple[int, ...], sizes: tuple[int, ...], rng: np.random.Generator
    ) -> tuple[int, ...]:
        if not self.tremble:
            return actions
        pairs = zip(actions, sizes, strict=True)
        return tuple(trembled(action, size, self.tremble, rng.random()) for action, size in pairs)

    def reaches(self, game: StageGame) -> bool:
        """Whether anything is random in this game, by this noise or by the game's own."""
        return bool(self) or game.noise is not None

    def paid(
        self,
        rewards: dict[str, float],
        rng: np.random.Generator,
        game: StageGame | None = None,
        joint: tuple[int, ...] = (),
    ) -> dict[str, float]:
        """With the noise of `game` at the `joint` action, if given, and then this noise."""
        if game is not None and game.noise is not None:
            toss = coin(rng.random()) if game.noise_kind == "coin" else 0.0
            sizes = np.moveaxis(game.noise, 0, -1)[joint].tolist()
            rewards = {
                agent: reward + size * (toss or normal(rng.random(), rng.random()))
                for (agent, reward), size in zip(rewards.items(), sizes, strict=True)
            }
        if not self.reward_noise:
            return rewards
        return {
            agent: reward + self.reward_noise * normal(rng.random(), rng.random())
            for agent, reward in rewards.items()
        }


def checked_noise(tremble: float, reward_noise: float) -> Noise:
    return Noise(
        real_number("tremble", tremble, 0, 1),
        real_number("reward_noise", reward_noise, 0, MAX_NOISE),
    )


def noise_generator(seed: int | None) -> np.random.Generator:
    """Its stream is none of a policy's, though they may share the seed."""
    return np.random.default_rng(np.random.SeedSequence(checked_seed(seed), spawn_key=(0, 0, 0)))


def trembled(action: int, n_actions: int, tremble: float, uniform: float) -> int:
    return min(int(uniform / tremble * n_actions), n_actions - 1) if uniform < tremble else action


def coin(uniform: float) -> float:
    return 1.0 if uniform < 0.5 else -1.0


def normal(first: float, second: float) -> float:
    """Box and Muller's standard normal, from two uniform numbers."""
    return math.sqrt(-2 * math.log(1 - first)) * math.cos(2 * math.pi * second)
