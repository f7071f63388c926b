"""A script that repeats a sequence of actions. It observes nothing."""

from typing import Any

import numpy as np

from awesome_marl._errors import InputError, brief
from awesome_marl._types import Floats, Ints
from awesome_marl.equilibria._measures import pure_strategy
from awesome_marl.policies._base import About, CompiledPolicy
from awesome_marl.policies._choice import (
    play_purely,
)
from awesome_marl.policies._compiled import State, compiled, vector


@compiled
def _update(me: State, actions: Ints, reward: float, shown: Floats) -> bool:
    sequence = vector(me.sequence)
    me.rounds += 1
    play_purely(int(sequence[me.rounds % len(sequence)]), vector(me.strategy))
    return False


class Cycle(CompiledPolicy):
    """Plays `actions` in turn; by default, all of its actions."""

    _about = About("nothing", "nothing", "none")
    _rule = _update

    def __init__(
        self, game: Any, player: int, seed: int | None = None, *, actions: Any = None
    ) -> None:
        super().__init__(game, player, seed)
        actions = range(self._n_actions) if actions is None else actions
        if not isinstance(actions, list | tuple | range | np.ndarray) or not len(actions):
            raise InputError(f"actions must list at least one action, not {brief(actions)}")
        sequence = [self._checked_action("each of actions", action) for action in actions]
        strategy = pure_strategy(sequence[0], self._n_actions)
        self._begin(strategy=strategy, sequence=np.array(sequence))
