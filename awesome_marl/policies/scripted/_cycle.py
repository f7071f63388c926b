"""A script that repeats a sequence of actions. It observes nothing."""

from collections.abc import Sequence

import numpy as np

from awesome_marl import InputError, kit
from awesome_marl.kit import About, GameLike, Ints, State
from awesome_marl.policies.scripted._script import Script


class _CycleState(State):
    sequence: Ints


class Cycle(Script):
    """Plays a list of actions in turn, over and over.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    actions : list of int, optional
        The default is all of its actions.
    """

    about = About("cycle", counts=True)

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        actions: Sequence[int] | Ints | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        actions = range(self.n_actions) if actions is None else actions
        if not isinstance(actions, list | tuple | range | np.ndarray) or not len(actions):
            raise InputError(f"actions must list at least one action, not {actions!r:.60}")
        sequence = [self.checked_action("each of actions", action) for action in actions]
        strategy = kit.pure_strategy(sequence[0], self.n_actions)
        self.begin(strategy=strategy, sequence=sequence)

    @staticmethod
    def rule(me: _CycleState, actions: Ints, reward: float) -> None:
        kit.play_purely(me.sequence[me.rounds % len(me.sequence)], me.strategy)
