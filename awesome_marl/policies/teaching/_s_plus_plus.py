"""S++ (Crandall, 2014), for two players. It knows the game and observes the joint actions."""

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, GameLike, Ints, Learner
from awesome_marl.policies._part import Part, fields_of
from awesome_marl.policies.teaching import _greedy
from awesome_marl.policies.teaching._targets import DISCOUNT, next_step, strayed, targets_of

NOBODY, MAXIMIN, GREEDY, FIRST_LEADER = range(-1, 3)
"""The experts. From FIRST_LEADER on, each target has a leader and then a follower."""
PERSISTENCE = 0.99
"""The share of the aspiration that outlasts a round."""
_LEAST_STEP = 0.02
_PLAUSIBLE = 0.01
_PERMISSIBLE_LOSS = 100


class _Epoch(Part):
    def __init__(self, n_states: int) -> None:
        self.number = 1
        self.rounds = 0
        self.total = 0.0
        self.seen = np.zeros(n_states, np.int64)


class _SPlusPlusState(Part):
    def __init__(self, learner: Learner) -> None:
        payoffs, player, partner = learner.own_payoffs(), learner.player, 1 - learner.player
        targets = targets_of(learner)
        self.targets = targets.joints
        self.means = targets.means
        self.is_enforceable = targets.is_enforceable[:, player]
        self.their_leading = targets.leading[partner]
        self.following = targets.following[player]
        self.attack = targets.attacks[player]
        self.their_payoffs = learner.unit_payoffs()[partner].ravel()
        self.maximin, self.value = kit.maximin(payoffs.round(9))
        self.greedy = _greedy.GreedyState(payoffs, learner.game.action_counts, player)
        self.their_last: Ints = np.full(payoffs.size, -1)
        n_experts, self.aspiration = FIRST_LEADER, self.value
        if targets.are_acceptable:
            n_experts += 2 * len(targets.means)
            self.aspiration = targets.means[targets.bully(player), player]
        self.expert = NOBODY
        self.is_eligible = np.zeros(n_experts, dtype=bool)
        self.records = np.ones(n_experts)
        self.uses = np.zeros(n_experts, dtype=np.int64)
        self.epoch = _Epoch(payoffs.size)
        self.guilt = 0.0
        self.step = 0
        self.loss = 0.0
        self.has_given_up = False


class SPlusPlus(Learner):
    """S++ (Crandall, 2014), for games of up to 36 joint actions.

    It chooses among experts that lead or follow. It keeps an expert while that meets its
    aspiration, which slowly falls. It chooses again whenever a joint action recurs, counting the
    one at which it last chose. If no target gives both players their maximin values, it aspires to
    its own, and has only the maximin and greedy experts.

    Its epochs, its aspiration and its leaders follow a public copy of Crandall's C++ code. Its
    followers and its greedy expert were not compared with his. Its leaders differ in these ways:

    - They take their place in an alternating target from the last joint action. His count turns.
    - They stop punishing once the partner's debt is zero. His go on until it is below zero.
    - A newly chosen one always starts afresh. His code mostly resets a different leader.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    """

    about = About(
        "s_plus_plus",
        source="Crandall, 2014",
        knows="the game",
        sees="joint actions",
        guarantees="its security level",
        games="two players",
    )
    mixes_on_purpose = True

    def __init__(self, game: GameLike, player: int, seed: int | None = None) -> None:
        super().__init__(game, player, seed)
        self.begin(**fields_of(_SPlusPlusState(self)))

    @staticmethod
    def rule(me: _SPlusPlusState, actions: Ints, reward: float) -> None:
        own, other, epoch = actions[me.player], actions[1 - me.player], me.epoch
        if me.greedy.state >= 0:
            me.their_last[me.greedy.state] = other
        _greedy.observe(me.greedy, own, other)
        state, earned = me.greedy.state, me.greedy.payoffs[other, own]
        me.loss += me.value - earned
        if me.expert == NOBODY:
            _choose_expert(me, actions, 0.0)
        else:
            _judge_partner(me, actions)
            me.uses[me.expert] += 1
            step = max(1 / me.uses[me.expert], _LEAST_STEP)
            me.records[me.expert] += step * (earned - me.records[me.expert])
            epoch.rounds, epoch.total = epoch.rounds + 1, epoch.total + earned
            if epoch.seen[state] == epoch.number:
                _end_epoch(me, actions)
        epoch.seen[state] = epoch.number  # The state that ends an epoch also begins the next.
        _play_expert(me, state)


def _end_epoch(me: _SPlusPlusState, actions: Ints) -> None:
    epoch = me.epoch
    mean, rounds = epoch.total / epoch.rounds, float(epoch.rounds)
    me.aspiration = mean + PERSISTENCE**rounds * (me.aspiration - mean)
    me.has_given_up |= me.loss > _PERMISSIBLE_LOSS + kit.TIE
    epoch.number, epoch.rounds, epoch.total = epoch.number + 1, 0, 0.0
    _choose_expert(me, actions, (mean / me.aspiration) ** rounds if mean < me.aspiration else 1.0)


def _choose_expert(me: _SPlusPlusState, actions: Ints, loyalty: float) -> None:
    _find_eligible(me)
    is_loyal, chance = me.rng.random() < loyalty, me.rng.random()
    if is_loyal and me.is_eligible[me.expert]:
        return
    count = chosen = 0
    for expert in range(len(me.is_eligible)):
        count += me.is_eligible[expert]
    place = int(chance * count)
    while place or not me.is_eligible[chosen]:
        place, chosen = place - me.is_eligible[chosen], chosen + 1
    if chosen != me.expert:
        me.expert, me.guilt, me.step = chosen, 0.0, int(2 * me.rng.random())
        _judge_partner(me, actions)


def _find_eligible(me: _SPlusPlusState) -> None:
    enough, best_record = me.aspiration - kit.TIE, -1.0
    for expert in range(FIRST_LEADER, len(me.is_eligible)):
        target, follows = divmod(expert - FIRST_LEADER, 2)
        me.is_eligible[expert] = me.means[target, me.player] >= enough and (
            _might_be_led(me, target) if follows else me.is_enforceable[target] > 0
        )
        if me.is_eligible[expert]:
            best_record = max(best_record, me.records[expert])
    promises = (1 - DISCOUNT) * me.greedy.state_values[me.greedy.state] >= enough
    is_greedy_best = promises and me.records[GREEDY] >= best_record - kit.TIE
    me.is_eligible[MAXIMIN] = me.value >= enough
    me.is_eligible[GREEDY] = promises or (best_record < 0 and me.value < enough)
    if me.has_given_up or is_greedy_best:
        for expert in range(len(me.is_eligible)):
            me.is_eligible[expert] = expert == (MAXIMIN if me.has_given_up else GREEDY)


def _might_be_led(me: _SPlusPlusState, target: int) -> bool:
    """Whether the partner's last action in every state fits its leading to this target."""
    for state in range(len(me.their_last)):
        action = me.their_last[state]
        if action >= 0 and me.their_leading[target, state, action] < _PLAUSIBLE:
            return False
    return True


def _judge_partner(me: _SPlusPlusState, actions: Ints) -> None:
    if me.expert >= FIRST_LEADER:
        target, partner = (me.expert - FIRST_LEADER) // 2, 1 - me.player
        surplus = me.their_payoffs[me.greedy.state] - me.means[target, partner]
        has_strayed = actions[partner] != me.targets[target, me.step, partner]
        me.guilt = strayed(me.guilt, has_strayed, surplus)
        me.step = next_step(me.targets[target], actions, me.step)


def _play_expert(me: _SPlusPlusState, state: int) -> None:
    target, follows = divmod(me.expert - FIRST_LEADER, 2)
    if me.expert == MAXIMIN:
        me.strategy = me.maximin
    elif me.expert == GREEDY:
        kit.epsilon_greedy(me.greedy.values, 0.0, me.strategy, me.tie)
    elif follows:
        kit.play_purely(me.following[target, state], me.strategy)
    elif me.guilt:
        me.strategy = me.attack
    else:
        kit.play_purely(me.targets[target, me.step, me.player], me.strategy)
