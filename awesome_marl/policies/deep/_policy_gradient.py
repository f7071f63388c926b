"""An actor's and a critic's update from a rollout. A2C's is PPO's with one pass and one batch."""

import math
from typing import NamedTuple

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Floats
from awesome_marl.policies._part import Part
from awesome_marl.policies.deep import _experience, _network
from awesome_marl.policies.deep._base import NeuralState
from awesome_marl.policies.deep._rows import Singles

_SPREAD_EPSILON, _KL_TOLERANCE = 1e-8, 1.5


class Options(NamedTuple):
    gae_lambda: float
    ent_coef: float
    vf_coef: float
    normalize_advantage: bool
    batch_size: int
    n_epochs: int = 1
    clip_range: float = math.inf
    clip_range_vf: float = math.inf
    target_kl: float = math.inf


class Rollout(Part):
    def __init__(self, n_steps: int, n_actions: int) -> None:
        # The first four are by round, and are worked out before the weights change.
        self.values = np.zeros(n_steps)  # The critic's.
        self.advantages = np.zeros(n_steps)  # Generalised advantage estimates.
        self.log_chances = np.zeros(n_steps)  # Of the action that it chose.
        self.order = np.arange(n_steps)  # In which this epoch takes the rounds.
        self.chances = np.zeros(n_actions)  # Working space.


class ActorCriticState(NeuralState):
    critic: _network.Network
    options: Options
    rollout: Rollout


def train(me: ActorCriticState) -> None:
    order, size = me.rollout.order, me.options.batch_size
    _estimate_advantages(me)
    for _ in range(me.options.n_epochs):
        for last in range(len(order) - 1 if size < len(order) else 0, 0, -1):
            chosen = int(me.rng.random() * (last + 1))
            order[last], order[chosen] = order[chosen], order[last]
        for start in range(0, len(order), size):
            divergence = _add_gradient(me, order[start : start + size])
            norm = math.sqrt(_network.squared_norm(me.actor) + _network.squared_norm(me.critic))
            if divergence > _KL_TOLERANCE * me.options.target_kl:
                _network.discard_gradient(me.actor)
                _network.discard_gradient(me.critic)
                return
            _network.descend(me.actor, norm, me.max_grad_norm)
            _network.descend(me.critic, norm, me.max_grad_norm)


def softmax(logits: Singles, chances: Floats) -> float:
    """Returns what to take from a logit for the logarithm of its chance."""
    top = np.float64(kit.largest(logits))
    for action in range(len(chances)):
        chances[action] = math.exp(np.float64(logits[action]) - top)
    total = kit.total(chances)
    for action in range(len(chances)):
        chances[action] /= total
    return top + math.log(total)


def _estimate_advantages(me: ActorCriticState) -> None:
    """An episode is only ever cut short, so its last round bootstraps as a rollout's does."""
    experience, rollout, advantage = me.experience, me.rollout, 0.0
    for now in range(len(rollout.order) - 1, -1, -1):
        later = _value(me.critic, experience.following[now])
        rollout.values[now] = _value(me.critic, experience.seen[now])
        if now + 1 < len(rollout.order) and _experience.ends_an_episode(experience, now):
            advantage = 0.0
        surprise = np.float64(experience.rewards[now]) + me.gamma * later - rollout.values[now]
        rollout.advantages[now] = advantage = (
            surprise + me.gamma * me.options.gae_lambda * advantage
        )
        logits = _network.outputs(me.actor, _network.evaluate(me.actor, experience.seen[now]))
        played = np.float64(logits[experience.choices[now]])
        rollout.log_chances[now] = played - softmax(logits, rollout.chances)


def _value(critic: _network.Network, observation: _network.Digits) -> float:
    return np.float64(_network.outputs(critic, _network.evaluate(critic, observation))[0])


def _add_gradient(me: ActorCriticState, batch: kit.Ints) -> float:
    """Returns how far the strategy has moved in this batch, as an estimate of KL divergence."""
    advantages, mean, spread, divergence = me.rollout.advantages, 0.0, 1.0, 0.0
    if me.options.normalize_advantage and len(batch) > 1:
        squares = 0.0
        for now in batch:
            mean += advantages[now] / len(batch)
        for now in batch:
            squares += (advantages[now] - mean) * (advantages[now] - mean)
        spread = math.sqrt(squares / (len(batch) - 1)) + _SPREAD_EPSILON
    for now in batch:
        divergence += _push_actor(me, now, (advantages[now] - mean) / spread, 1 / len(batch))
        _push_critic(me, now, 1 / len(batch))
    return divergence / len(batch)


def _push_actor(me: ActorCriticState, now: int, advantage: float, weight: float) -> float:
    """Add the slopes of the clipped objective and of the entropy. Returns its divergence."""
    slot, chances = _network.evaluate(me.actor, me.experience.seen[now]), me.rollout.chances
    logits, played = _network.outputs(me.actor, slot), me.experience.choices[now]
    offset, entropy = softmax(logits, chances), 0.0
    log_ratio = np.float64(logits[played]) - offset - me.rollout.log_chances[now]
    ratio = np.exp(log_ratio)
    is_clipped = (ratio - 1 if advantage > 0 else 1 - ratio) > me.options.clip_range
    pull = 0.0 if is_clipped else advantage * ratio
    for action in range(len(chances)):
        entropy -= chances[action] * (np.float64(logits[action]) - offset)
    for action in range(len(chances)):
        excess = np.float64(logits[action]) - offset + entropy
        slope = pull * (chances[action] - (action == played))
        slope += me.options.ent_coef * chances[action] * excess
        _network.add_slope(me.actor, slot, action, weight * slope)
    return ratio - 1 - log_ratio


def _push_critic(me: ActorCriticState, now: int, weight: float) -> None:
    slot = _network.evaluate(me.critic, me.experience.seen[now])
    moved = np.float64(_network.outputs(me.critic, slot)[0]) - me.rollout.values[now]
    if not abs(moved) > me.options.clip_range_vf:
        error = moved - me.rollout.advantages[now]
        _network.add_slope(me.critic, slot, 0, weight * me.options.vf_coef * 2 * error)
