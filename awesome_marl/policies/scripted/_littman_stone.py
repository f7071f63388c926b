"""Littman and Stone's (2005) automaton. It knows the game and observes the joint actions."""

import numpy as np

from awesome_marl import kit, repeated_equilibrium
from awesome_marl.kit import About, Floats, GameLike, Ints, State
from awesome_marl.policies.scripted._script import Script


class _LittmanStoneState(State):
    attack: Floats
    defence: Floats
    joints: Ints
    lengths: Ints
    punishment_left: int
    punishments: Ints
    rounds_in_step: int
    step: int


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
        found = repeated_equilibrium(self.game)
        self.begin(
            strategy=found.strategies[self.player],
            joints=np.array([joint for joint, _ in found.cycle], dtype=np.int64).reshape(-1, 2),
            lengths=np.array([rounds for _, rounds in found.cycle], dtype=np.int64),
            attack=found.attacks[self.player],
            defence=found.strategies[self.player],
            punishments=found.punishments,
            step=0,
            rounds_in_step=0,
            punishment_left=0,
        )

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
