"""`freeze`: a policy as it stands, for evaluation."""

import contextlib
import copy
import hashlib
import math
import warnings
import weakref

import cloudpickle
import numpy as np

from awesome_marl import kit
from awesome_marl._errors import InputError
from awesome_marl.games._stage_game import StageGame
from awesome_marl.kit import Floats, GameLike, Ints, Learner, Observation
from awesome_marl.learning._policy_base import SeatedPolicy
from awesome_marl.learning._protocol import Policy, memory_needed, strategy_of
from awesome_marl.learning.engine._table import is_unchanged
from awesome_marl.policies.value._q_learning import QLearningState, state_after, state_of
from awesome_marl.seating._adapters import frozen_adapter
from awesome_marl.seating._eventually_stationary import Lineup
from awesome_marl.seating._reactions import reacts
from awesome_marl.seating._registry import is_built_in, is_policy_object, label_of
from awesome_marl.seating._sb3_learner import SB3

_REACTIVE = ("cooperative_awesome", "m_qubed", "manipulator", "patient_awesome", "s_plus_plus")
"""The built-in learners that answer recent rounds, but are frozen to one strategy."""
_checked: weakref.WeakSet["Deaf"] = weakref.WeakSet()
_checked_copies: set[tuple[bytes, str, int]] = set()
"""By pickle's digest, game and seat, since tournaments and envs seat many copies of one policy.
Neither set is a flag in the policy, whose fingerprint would change."""


def freeze(policy: Policy, *, explore: bool = True, seed: int | None = 0) -> Policy:
    """Make a copy of a policy that learns no more.

    A learner keeps the strategy that it has now, for each state if it has states. `freeze` stops
    calling a custom policy's `observe`, so any state that is updated there stops changing. You get
    a warning if that is seen to take away its answers to recent rounds, as it would tit for tat's.

    Parameters
    ----------
    policy : Policy
        A policy object, which is left untouched.
    explore : bool, default True
        False takes out exploration, but not deliberate mixing, as in an equilibrium. A custom
        policy then plays the likeliest action of its `strategy`.
    seed : int, default 0
        For the frozen learner's draws.

    Examples
    --------
    >>> trained = am.play("prisoners_dilemma", ["q_learning", "nash"]).policies[0]
    >>> am.freeze(trained, explore=False).strategy
    array([0., 1.])
    """
    if not is_policy_object(policy):
        raise InputError("freeze takes a policy object, such as result.policies[0]")
    explore, (player,) = kit.true_or_false("explore", explore), Lineup([policy]).players
    if is_unchanged(player, Learner):
        strategies = player.frozen_strategies(explore)
        if strategies is None:
            return copy.deepcopy(player)
        if _loses_reactions(player):
            _warn_of_reactions(
                player, "Its frozen_strategies can return a strategy for each state, or None"
            )
        return Frozen(player.game, player.player, seed, np.asarray(strategies))
    if isinstance(player, SB3):
        return player._frozen(explore, seed)
    if isinstance(player, SeatedPolicy) and not isinstance(player, Learner):
        return frozen_adapter(copy.deepcopy(player), explore)
    return Deaf(copy.deepcopy(player), explore)


def _loses_reactions(learner: Learner) -> bool:
    if type(learner).frozen_strategies is not Learner.frozen_strategies:
        return False
    if is_built_in(learner):
        return learner.about.name in _REACTIVE
    return reacts(learner, learner.game, learner.player, keeps_act=False)


def _warn_of_reactions(policy: Policy, remedy: str) -> None:
    warnings.warn(
        f"{label_of(policy)} plays according to recent rounds, and its frozen copy does not, so "
        f"that is a different strategy. A policy that does not learn needs no freezing. {remedy}",
        stacklevel=3,
    )


class Frozen(Learner):
    """Looks its strategy up by the last few rounds."""

    about = kit.About(counts=True)

    def __init__(self, game: GameLike, player: int, seed: int | None, strategies: Floats) -> None:
        super().__init__(game, player, seed)
        radix, self.observation_memory = math.prod(self.game.action_counts) + 1, strategies.ndim - 1
        radix = radix if self.observation_memory else 1
        if strategies.shape != (*[radix] * self.observation_memory, self.n_actions):
            raise InputError(f"frozen_strategies returned the wrong shape, {strategies.shape}")
        table = strategies.reshape(-1, self.n_actions)
        self.begin(table=table, strategy=table[0], state=0, radix=radix)

    @staticmethod
    def rule(me: QLearningState, actions: Ints, reward: float) -> None:
        if len(me.table) > 1:
            me.state = state_after(me, actions, len(me.table))
        me.strategy = me.table[me.state]

    def before_acting(self, observation: Observation) -> None:
        self.me.state = state_of(self, observation, self.observation_memory)
        self.me.strategy = self.me.table[self.me.state]

    def frozen_strategies(self, explore: bool) -> None:
        """It is frozen already."""


class Deaf:
    """A plain policy that is never told what happened."""

    def __init__(self, policy: Policy, explore: bool) -> None:
        self._policy, self._explore = policy, explore
        self.observation_memory = memory_needed([policy])
        if not explore and self._own_strategy() is None:
            raise InputError(f"{label_of(policy)} shows no strategy, so pass explore=True")

    @property
    def strategy(self) -> Floats | None:
        strategy = self._own_strategy()
        if self._explore or strategy is None:
            return strategy
        return kit.pure_strategy(int(strategy.argmax()), len(strategy))

    def act(self, observation: Observation) -> int:
        action = self._policy.act(observation)  # It may set its strategy from the observation.
        return action if self._explore or (it := self.strategy) is None else int(it.argmax())

    def observe(self, observation: Observation, reward: float) -> None:
        """It does not learn."""

    def _check_in_seat(self, game: StageGame, player: int) -> None:
        if self in _checked:
            return
        pickled = repr(self).encode()
        with contextlib.suppress(Exception):  # Any object's own pickling code may run.
            pickled = cloudpickle.dumps(self._policy)
        key = hashlib.sha256(pickled).digest(), game._digest, player
        if key not in _checked_copies and reacts(self._policy, game, player, keeps_act=True):
            _warn_of_reactions(
                self._policy, "One that learns should read those rounds in act, not in observe"
            )
        _checked.add(self)
        _checked_copies.add(key)

    def _own_strategy(self) -> Floats | None:
        return strategy_of(self._policy, np.size(getattr(self._policy, "strategy", ())))
