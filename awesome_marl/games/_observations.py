"""How joint actions are written into observations, and read back.

An observation holds one block for each remembered round, the latest first. A block holds a one-hot
of each player's action, with one more slot, the last, for "no move yet".
"""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from awesome_marl._checks import whole_number
from awesome_marl._errors import InputError
from awesome_marl._types import Ints, Observation

MAX_MEMORY = 10_000
_CACHED_BYTES = 4_000_000


class OwnFirst(np.ndarray[Any, Any]):
    """An observation that is not in seat order. Its type keeps our policies from misreading it."""


def own_first_order(player: int, n_players: int) -> list[int]:
    return [player, *(other for other in range(n_players) if other != player)]


class ObservationLayout:
    def __init__(self, action_counts: Sequence[int]) -> None:
        self.action_counts = tuple(action_counts)
        self._no_move = np.array(action_counts, dtype=np.int64)
        self._starts: Ints = np.cumsum(self._no_move + 1) - self._no_move - 1
        self.width = sum(action_counts) + len(action_counts)
        self.cache_size = _CACHED_BYTES // (4 * self.width + 500)
        """How many entries a cache keyed by joint action should hold at most."""
        self._decoded: dict[bytes, Ints] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return layout_of, (self.action_counts,)

    def initial(self, memory: int = 1) -> Observation:
        """The observation before any move."""
        memory = whole_number("memory", memory, 1, MAX_MEMORY)
        return np.tile(self.encode(self.action_counts), memory)

    def encode(self, actions: Sequence[int]) -> Observation:
        block = np.zeros(self.width, dtype=np.float32)
        block[self._starts + np.asarray(actions, dtype=np.int64)] = 1
        return block

    def encode_history(self, history: Ints) -> Observation:
        """The reverse of `history`."""
        blocks = np.zeros((len(history), self.width), dtype=np.float32)
        blocks[np.arange(len(history))[:, None], self._starts + history] = 1
        return blocks.ravel()

    def reordering(self, players: Sequence[int], memory: int = 1) -> Ints:
        """The indices that list each round's one-hots in the order of `players`."""
        block = [self._starts[p] + np.arange(self.action_counts[p] + 1) for p in players]
        return (self.width * np.arange(memory)[:, None] + np.concatenate(block)).ravel()

    def starts(self, first: int) -> Ints:
        """Where each player's one-hot starts in a round, if player `first` comes first."""
        order = own_first_order(first, len(self.action_counts))
        return np.argsort(self.reordering(order))[self._starts]

    def history(self, observation: Observation) -> Ints:
        """By age and player: the action, or the number of actions for "no move yet"."""
        hot = np.flatnonzero(observation).reshape(-1, len(self._starts))
        return hot % self.width - self._starts

    def own_first(self, memory: int) -> list[Ints]:
        """For each seat, the `reordering` that puts it first."""
        n = len(self.action_counts)
        return [self.reordering(own_first_order(player, n), memory) for player in range(n)]

    def decode(self, observation: Observation, age: int = 0) -> Ints | None:
        """The joint action of `age` rounds before the latest, or None for "no move yet".

        The array is shared between callers, who must not change it.
        """
        if type(observation) is OwnFirst:
            raise InputError("policies read observations in seat order; pass them env.state()")
        try:
            flat = np.asarray(observation, dtype=np.float32)
        except (TypeError, ValueError):
            raise self._foreign(f"a {type(observation).__name__}") from None
        if flat.ndim != 1 or flat.size % self.width or not flat.size:
            raise self._foreign(f"shape {flat.shape}")
        block = flat[age * self.width : (age + 1) * self.width]
        key = block.tobytes()
        if (actions := self._decoded.get(key)) is not None:
            return actions
        if not block.size:
            raise InputError(f"the observation is too short: give the env memory={age + 1} or more")
        hot = np.flatnonzero(block)
        if len(hot) != len(self._starts) or (block[hot] != 1).any():
            raise self._foreign("values that are not one-hot")
        actions = hot - self._starts
        if (actions == self._no_move).all():
            return None
        if ((actions < 0) | (actions >= self._no_move)).any():
            raise self._foreign("values that are not one action for each player")
        if len(self._decoded) < self.cache_size:
            self._decoded[key] = actions
        return actions

    def _foreign(self, found: str) -> InputError:
        return InputError(
            f"expected a one-hot joint-action observation of {self.width} values a round, but got "
            f"{found}; check that the env plays the same game, and wrap a foreign env in "
            "JointActionWrapper"
        )


@functools.lru_cache(maxsize=16)
def layout_of(action_counts: tuple[int, ...]) -> ObservationLayout:
    """Shared, so that policies in one game share its cache."""
    return ObservationLayout(action_counts)


def views(state: Observation, orders: Sequence[Ints]) -> list[Observation]:
    """Each seat's own-first observation. The first seat's is in seat order anyway."""
    return [
        state[order].view(OwnFirst if seat else np.ndarray) for seat, order in enumerate(orders)
    ]
