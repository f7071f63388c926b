"""Safe AWESOME: AWESOME's skeleton around a free player that leads, follows and is guarded.

It knows the game and observes the joint actions.
"""

from collections.abc import Sequence

import numpy as np

from awesome_marl import CountGame, kit
from awesome_marl.kit import About, EquilibriumLike, Floats, GameLike, Ints
from awesome_marl.policies.awesome._events import EQUILIBRIUM, FREE, ROLL_CALL
from awesome_marl.policies.awesome.parts import _equilibrium, _free_play, _labels
from awesome_marl.policies.awesome.parts._base import InformedLearner, commitments_in, table_of
from awesome_marl.policies.awesome.parts._ledgers import Ledgers, equilibrium_surpluses
from awesome_marl.policies.awesome.parts._skeleton import Skeleton, explain, mode
from awesome_marl.policies.awesome.safe import _skeleton
from awesome_marl.policies.awesome.safe._counted import counted_parts
from awesome_marl.policies.awesome.safe._skeleton import SafeAgent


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
            self._begin_with(**counted_parts(self, equilibrium), skeleton=Skeleton())
            return
        labels, game, profile = self._relabelled(equilibrium)
        table, commitments = table_of(game, self.player), commitments_in(game, self.player)
        self._begin_with(
            **_free_play.parts(game.action_counts, table, commitments, bool(commitments)),
            labels=labels,
            skeleton=Skeleton(),
            calls=_skeleton.calls_for(profile),
            equilibrium=_equilibrium.Equilibrium(self.per_player(profile)),
            ledgers=Ledgers(equilibrium_surpluses(game.payoffs, profile), game.n_players),
        )

    def after_reset(self) -> None:
        _choose(self.me)
        explain(self.me, mode(self.me))

    @staticmethod
    def rule(me: SafeAgent, actions: Ints, reward: float) -> None:
        joint, phase = _labels.read(me.labels, actions), me.skeleton.phase
        others = kit.others_row(me, joint)
        if phase != EQUILIBRIUM:
            _free_play.watch(me, joint[me.player], others, 0.0)
        if phase == FREE:
            earned, have_changed = _free_play.account(me, joint, others)
            _free_play.weigh_leading(me, earned, have_changed)
        _skeleton.advance(me, joint)
        _choose(me)
        explain(me, mode(me))
        # The match may be able to skip rounds from here.
        me.wants_python = phase == ROLL_CALL and me.skeleton.phase == EQUILIBRIUM

    def holds_for(self, strategies: Sequence[Floats]) -> int:
        is_held = self.me.skeleton.phase == EQUILIBRIUM
        if is_held and all(map(np.array_equal, strategies, self.equilibrium)):
            return _skeleton.skippable_rounds(self.me)
        return 0

    def observe_counts(self, joint_counts: Ints) -> None:
        _skeleton.skip(self.me, joint_counts[np.ix_(*map(np.argsort, self._places()))])


def _choose(me: SafeAgent) -> None:
    if me.skeleton.phase == FREE:
        _free_play.choose(me)
    elif me.skeleton.phase == ROLL_CALL:
        kit.play_purely(me.calls[me.player, me.skeleton.age], me.plan)
    else:
        _equilibrium.prescribe(me.equilibrium, me.player, me.plan)
    _labels.write(me.labels, me.player, me.plan, me.strategy)
