"""Every round of a match."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from awesome_marl._errors import InputError
from awesome_marl._types import Floats, Ints
from awesome_marl.arena.match._frames import by_round_and_seat, frame
from awesome_marl.games._noise import Noise
from awesome_marl.games._stage_game import StageGame

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_CELLS = 100_000_000
"""Rounds times seats. Each takes 16 bytes."""


@dataclass(frozen=True, eq=False)
class Trace:
    """Every round of a match, with a row for each round and a column for each seat."""

    actions: Ints
    """The actions that were executed, after any trembles."""
    rewards: Floats
    """What was paid, in the game's units."""

    def to_pandas(self) -> "DataFrame":
        """A row for each round and seat. Rounds count from 1."""
        rounds = np.arange(1, len(self.actions) + 1)
        return frame(by_round_and_seat(rounds, {"action": self.actions, "reward": self.rewards}))


def require_a_small_trace(rounds: int, seats: int) -> None:
    if rounds * seats > MAX_CELLS:
        raise InputError(
            f"a trace holds at most {MAX_CELLS // seats:,} rounds of this game, not {rounds:,}; "
            "play fewer at a time, or use the curves"
        )


def empty_trace(rounds: int, seats: int) -> Trace:
    require_a_small_trace(rounds, seats)
    return Trace(np.empty((rounds, seats), dtype=np.int64), np.empty((rounds, seats)))


def in_some_order(
    joint_counts: Ints, game: StageGame, noise: Noise, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """The actions and rewards of rounds that were drawn at once. Every order is as likely."""
    cells = rng.permutation(np.repeat(np.arange(joint_counts.size), joint_counts.ravel()))
    rewards = game.payoffs.reshape(game.n_players, -1)[:, cells]
    if game.noise is not None:
        is_coin = game.noise_kind == "coin"
        draws = rng.choice([-1, 1], len(cells)) if is_coin else rng.standard_normal(rewards.shape)
        rewards += game.noise.reshape(game.n_players, -1)[:, cells] * draws
    if noise.reward_noise:
        rewards += noise.reward_noise * rng.standard_normal(rewards.shape)
    return np.transpose(np.unravel_index(cells, game.action_counts)), rewards.T
