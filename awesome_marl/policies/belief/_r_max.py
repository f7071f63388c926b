"""After R-max (Brafman and Tennenholtz, 2002), for opponents who react to the last few rounds.

It knows its own payoffs and observes the joint actions.
"""

import copy
import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, Floats, GameLike, Ints, Learner
from awesome_marl.policies._part import Part, fields_of
from awesome_marl.policies.belief._look_ahead import joint_numbers, value_actions

_MAX_VALUES = 10_000_000
_PRECISION = 1e-4


class _RMaxState(Part):
    def __init__(self, learner: Learner, memory: int, known: int, discount: float) -> None:
        self.payoffs = learner.own_payoffs()
        self.joints = joint_numbers(learner.game.action_counts, learner.player)
        states = self.joints.size**memory
        self.counts = np.zeros((states, len(self.payoffs)), dtype=np.int64)
        self.visits = np.zeros(states, dtype=np.int64)
        self.plan_at: Ints = np.full(states, known)
        self.state_values: Floats = np.full(states, 1 / (1 - discount))
        self.values = np.zeros(learner.n_actions)
        self.state = 0
        self.memory = memory
        self.known = known
        self.discount = discount


class RMax(Learner):
    """An optimistic planner, after R-max (Brafman and Tennenholtz, 2002).

    It models how the others react to the last joint actions. It takes a rarely seen state to pay
    the best payoff for ever. It plans again when a state becomes known, and whenever that state's
    visits have quadrupled.

    Unlike the original, it knows its payoffs, counts visits by state, and goes on learning. It also
    lacks the original's safety. It plans against its model and not against the worst case, so it
    can earn less than its maximin value.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    memory : int, default 1
        How many past joint actions make the state.
    known : int, default 20
        The visits after which a state is known.
    discount : float, default 0.95
        The weight of later rounds in its plan.
    """

    about = About(
        "r_max",
        source="after Brafman and Tennenholtz, 2002",
        knows="own payoffs",
        sees="joint actions",
        guarantees="nearly a best response to bounded memory; no security level",
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        memory: int = 1,
        known: int = 20,
        discount: float = 0.95,
    ) -> None:
        super().__init__(game, player, seed)
        memory = kit.whole_number("memory", memory, 0, 30)
        self.require(
            self.own_payoffs().size ** (memory + 1) <= _MAX_VALUES,
            f"at most {_MAX_VALUES:,} states times joint actions, and so less than memory={memory}",
        )
        known = kit.whole_number("known", known, 1, 10**15)
        discount = kit.real_number("discount", discount, 0, 0.999)
        self.begin(**fields_of(_RMaxState(self, memory, known, discount)))

    @staticmethod
    def rule(me: _RMaxState, actions: Ints, reward: float) -> None:
        others, state = kit.joint_index(actions, me.sizes, me.player), me.state
        me.state = (state * me.joints.size + me.joints[others, actions[me.player]]) % len(me.visits)
        if me.rounds > me.memory:
            me.counts[state, others] += 1
            me.visits[state] += 1
            if me.visits[state] == me.plan_at[state]:
                me.plan_at[state] *= 4
                _plan(me)
        if me.visits[me.state]:
            _value_actions(me, me.state)
            kit.epsilon_greedy(me.values, 0.0, me.strategy, me.tie)
        else:
            kit.mix_with_uniform(me.strategy, 1.0, me.strategy)

    def frozen_strategies(self, explore: bool) -> Floats:
        # It goes on seeking out the states that it does not know.
        me, joints = copy.deepcopy(self.me), self.me.joints.size
        table = np.full((len(me.visits), self.n_actions), 1 / self.n_actions)
        for state in np.flatnonzero(me.visits).tolist():
            _value_actions(me, state)
            kit.epsilon_greedy(me.values, 0.0, table[state], me.tie)
        # It starts as if the first joint action had been played.
        digits = np.maximum(np.arange(joints + 1) - 1, 0)
        return table.reshape(*[joints] * me.memory, -1)[np.ix_(*[digits] * me.memory)]


def _plan(me: _RMaxState) -> None:
    """Value iteration, from the last plan."""
    change = math.inf
    while change > _PRECISION:
        change = 0.0
        for state in range(len(me.visits)):
            if me.visits[state] >= me.known:
                _value_actions(me, state)
                change = max(change, abs(kit.largest(me.values) - me.state_values[state]))
                me.state_values[state] = kit.largest(me.values)


def _value_actions(me: _RMaxState, state: int) -> None:
    value_actions(me, state, me.counts[state], me.visits[state])
