"""Littman and Stone's (2005) automaton. It knows the game and observes the joint actions."""

import numpy as np

from awesome_marl import RepeatedEquilibrium, kit, repeated_equilibrium
from awesome_marl.kit import About, GameLike, Ints
from awesome_marl.policies._part import Part, fields_of
from awesome_marl.policies.scripted._script import Script


class _LittmanStoneState(Part):
    def __init__(self, found: RepeatedEquilibrium, player: int) -> None:
        self.strategy = found.strategies[player]
        self.joints = np.array([joint for joint, _ in found.cycle], dtype=np.int64).reshape(-1, 2)
        self.lengths = np.array([rounds for _, rounds in found.cycle], dtype=np.int64)
        self.attack = found.attacks[player]
        self.defence = found.strategies[player]
        self.punishments = found.punishments
        self.step = 0
        self.rounds_in_step = 0
        self.punishment_left = 0


class LittmanStone(Script):
    """Its part of `repeated_equilibrium(game)` (Littman and Stone, 2005).

    It follows a cycle of joint actions, and punishes an opponent who strays.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    """

    about = About(
        "littman_stone",
        source="Littman and Stone, 2005",
        knows="the game",
        sees="joint actions",
        guarantees="a Nash equilibrium of the repeated game in self-play",
        games="two players",
    )

    def __init__(self, game: GameLike, player: int, seed: int | None = None) -> None:
        super().__init__(game, player, seed)
        self.begin(**fields_of(_LittmanStoneState(repeated_equilibrium(self.game), self.player)))

    def after_reset(self) -> None:
        if len(self.me.joints):
            kit.play_purely(self.me.joints[0, self.player], self.me.strategy)

    @staticmethod
    def rule(me: _LittmanStoneState, actions: Ints, reward: float) -> None:
        if not len(me.joints):
            return
        if me.punishment_left:
            me.punishment_left -= 1
        elif actions[0] == me.joints[me.step, 0] and actions[1] == me.joints[me.step, 1]:
            me.rounds_in_step += 1
            if me.rounds_in_step == me.lengths[me.step]:
                me.step, me.rounds_in_step = (me.step + 1) % len(me.joints), 0
        else:
            # If both strayed, both blame the first seat, and so stay in step.
            culprit = 0 if actions[0] != me.joints[me.step, 0] else 1
            me.punishment_left, me.step, me.rounds_in_step = me.punishments[culprit], 0, 0
            me.strategy = me.defence if culprit == me.player else me.attack
        if not me.punishment_left:
            kit.play_purely(me.joints[me.step, me.player], me.strategy)
