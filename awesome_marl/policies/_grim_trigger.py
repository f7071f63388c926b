"""The grim trigger (Friedman, 1971). It observes the others' actions."""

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
    for player in range(len(actions)):
        if player != me.player and actions[player] != me.cooperate:
            play_purely(me.punish, vector(me.strategy))
    return False


class GrimTrigger(CompiledPolicy):
    """Plays `cooperate` until another player does not, and then `punish` for ever.

    By default those are its first and its last action.
    """

    _about = About("nothing", "joint actions", "none")
    _rule = _update

    def __init__(
        self,
        game: Any,
        player: int,
        seed: int | None = None,
        *,
        cooperate: int = 0,
        punish: int | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        cooperate = self._checked_action("cooperate", cooperate)
        self._begin(
            strategy=pure_strategy(cooperate, self._n_actions),
            cooperate=cooperate,
            punish=self._checked_action(
                "punish", self._n_actions - 1 if punish is None else punish
            ),
        )
