"""Safe AWESOME: AWESOME's skeleton around a free player that leads, follows and is guarded.

It knows the game and observes the joint actions.
"""

from collections.abc import Sequence

import numpy as np

from awesome_marl import CountGame, kit
from awesome_marl.kit import About, EquilibriumLike, Floats, GameLike, Ints, State
from awesome_marl.policies.awesome.parts import _free_play, _guard, _leading, _skeleton
from awesome_marl.policies.awesome.parts._base import InformedLearner, play_the_plan, relabel
from awesome_marl.policies.awesome.parts._skeleton import EQUILIBRIUM, FREE, ROLL_CALL
from awesome_marl.policies.awesome.safe._counted import counted_fields


class _SafeAwesomeState(State):
    joint: Ints
    payoffs: Floats
    plan: Floats


class SafeAwesome(InformedLearner):
    """This project's variant that also secures its maximin value against anyone.

    Against strangers it follows experts that look for patterns, and it tries committing to a
    strategy. A guard mixes in the maximin strategy whenever its losses near an allowance.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    equilibrium : list of strategies or "welfare", optional
        The Nash equilibrium that it holds. "welfare" takes `welfare_equilibrium(game)`, and the
        default is `nash_equilibrium(game)`.
    """

    about = About(
        "safe_awesome",
        source="this project",
        knows="the game",
        sees="joint actions",
        guarantees="in the limit, without trembles: best response; Nash in self-play; "
        "its security level",
        counts=True,
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        equilibrium: EquilibriumLike = None,
    ) -> None:
        super().__init__(game, player, seed)
        if isinstance(self.game, CountGame):
            self.begin(**counted_fields(self, equilibrium))
        else:
            self.begin(**self._shared_fields(equilibrium))

    def after_reset(self) -> None:
        _choose(self.me)

    @staticmethod
    def rule(me: _SafeAwesomeState, actions: Ints, reward: float) -> None:
        relabel(me, actions)
        phase, others = me.skeleton.phase, kit.others_row(me, me.joint)
        if phase != EQUILIBRIUM:
            _free_play.watch(me, me.joint[me.player], others, 0.0)
        if phase == FREE:
            earned, changed = _free_play.account(me, me.joint, others)
            _leading.observe(me.leading, earned, changed)
        _skeleton.advance(me, me.joint)
        # The match may be able to skip rounds from here.
        me.wants_python = phase == ROLL_CALL and me.skeleton.phase == EQUILIBRIUM
        _choose(me)

    def holds_for(self, strategies: Sequence[Floats]) -> int:
        skeleton = self.me.skeleton
        if skeleton.phase == EQUILIBRIUM and all(map(np.array_equal, strategies, self.equilibrium)):
            return _skeleton.skippable_rounds(skeleton)
        return 0

    def observe_counts(self, joint_counts: Ints) -> None:
        orders = (np.argsort(places) for places in self._places())
        _skeleton.take_in_counts(self.me.skeleton, joint_counts[np.ix_(*orders)])


def _choose(me: _SafeAwesomeState) -> None:
    if me.skeleton.phase == FREE:
        _free_play.propose(me)
        _guard.make_safe(me.guard, me.payoffs, me.plan)
    else:
        _skeleton.prescribe(me.skeleton, me.player, me.plan)
    play_the_plan(me)
