"""Tit for tat (Rapoport, in Axelrod, 1980). It observes the opponent's action."""

from typing import Any

from awesome_marl._types import Floats, Ints
from awesome_marl.equilibria._measures import pure_strategy
from awesome_marl.policies._base import About, CompiledPolicy
from awesome_marl.policies._choice import (
    play_purely,
)
from awesome_marl.policies._compiled import State, compiled, vector


@compiled
def _update(me: State, actions: Ints, reward: float, shown: Floats) -> bool:
    play_purely(actions[1 - me.player], vector(me.strategy))
    return False


class TitForTat(CompiledPolicy):
    """Plays `first`, and then whatever its opponent played last."""

    _about = About("nothing", "joint actions", "none")
    _rule = _update

    def __init__(self, game: Any, player: int, seed: int | None = None, *, first: int = 0) -> None:
        super().__init__(game, player, seed)
        counts = self.game.action_counts
        self._require(counts == (self._n_actions,) * 2, "two players with equally many actions")
        self._begin(strategy=pure_strategy(self._checked_action("first", first), self._n_actions))
