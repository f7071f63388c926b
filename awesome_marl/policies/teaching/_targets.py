"""Targets of a two-player game, and the leader who holds its partner to one.

A target is a pair of joint actions, played in turn. The two may be the same.
"""

import functools
import itertools
from typing import NamedTuple

import numpy as np

from awesome_marl import StageGame, kit
from awesome_marl.kit import Floats, Ints, Learner

MOST_JOINT_ACTIONS = 36
"""The number of targets grows as its square, and each needs two plans."""
DISCOUNT = 0.95
PENALTY = 0.1
"""What a partner must repay beyond what it gained by straying."""
_SAMPLED_ROUNDS, _PRIOR_ROUNDS = 1000, 20
_TRIAL_ROUNDS, _TRIAL_SLACK = 100, 0.04
_PLANNING_SWEEPS = 150
_ROUNDING = 1e-8
"""More than the error in a sum of a few rounded payoffs."""


class Targets(NamedTuple):
    """The first axis of each array is the target."""

    joints: Ints
    """By step and player."""
    means: Floats
    """By player."""
    is_enforceable: Floats
    """By leader: whether the partner's best reply leaves the leader near its mean."""
    needs_one_attack: Floats
    """Whether a single round at its maximin value costs each player all it can gain by straying."""
    leading: tuple[Floats, Floats]
    """For each leader: its strategy after each joint action, as a partner would estimate it."""
    following: tuple[Ints, Ints]
    """For each follower: its best reply to that, after each joint action."""
    attacks: tuple[Floats, Floats]
    are_acceptable: bool
    """False if no target gives both players their maximin values, so that one stands in."""

    def bully(self, player: int) -> int:
        """The enforceable target that is best for the player; failing one, the egalitarian."""
        is_enforceable = self.is_enforceable[:, player] > 0
        worth = self.means[:, player] * is_enforceable
        return int((worth if worth.any() else self.means.min(axis=1)).round(9).argmax())


def strayed(guilt: float, has_strayed: bool, surplus: float) -> float:
    """The partner's guilt after a round that paid it `surplus` more than the target's mean."""
    if guilt > 0:
        guilt += surplus
    elif has_strayed:
        guilt = surplus + PENALTY
    return guilt if guilt > kit.TIE else 0.0


def next_step(target: Ints, actions: Ints, step: int) -> int:
    """After a joint action of the target comes the other one."""
    for played in range(2):
        if actions[0] == target[played, 0] and actions[1] == target[played, 1]:
            return 1 - played
    return step


def targets_of(learner: Learner) -> Targets:
    unit_payoffs, most = learner.unit_payoffs(), MOST_JOINT_ACTIONS
    learner.require(unit_payoffs[0].size <= most, f"at most {most} joint actions")
    # Rounded, so that rescaling a game leaves its ties.
    return _targets(StageGame(unit_payoffs.round(9)))


@functools.lru_cache(maxsize=8)
def _targets(game: StageGame) -> Targets:
    payoffs = game.payoffs
    own = payoffs[0].T, payoffs[1]
    values = np.array([kit.maximin(table)[1] for table in own])
    attacks = kit.maximin(1 - own[1].T)[0], kit.maximin(1 - own[0].T)[0]
    cells = list(np.ndindex(*game.action_counts))
    joints = np.array(list(itertools.combinations_with_replacement(cells, 2)))
    means = payoffs[:, joints[..., 0], joints[..., 1]].mean(axis=2).T
    is_acceptable = ((means >= values - kit.TIE) & (means > 0)).all(axis=1)
    if not is_acceptable.any():  # As in most zero-sum games. One unenforceable target stands in.
        kept = [int(means.min(axis=1).round(9).argmax())]
    else:
        kept = np.flatnonzero(is_acceptable).tolist()
    leaders = [[_Leader(payoffs, p, joints[k], attacks[p]) for k in kept] for p in range(2)]
    first, second = (np.array([leader.strategies for leader in row]) for row in leaders)
    to_first, to_second = (np.array([leader.replies for leader in row]) for row in leaders)
    is_enforceable = np.transpose([[leader.is_enforced() for leader in row] for row in leaders])
    is_enforceable = 1.0 * (is_enforceable & is_acceptable[kept, None])
    gains = np.array([payoffs[p].max(axis=p, keepdims=True) - payoffs[p] for p in range(2)])
    margins = means - values - gains[:, joints[..., 0], joints[..., 1]].max(axis=2).T
    return Targets(
        joints=joints[kept],
        means=means[kept],
        is_enforceable=is_enforceable,
        needs_one_attack=(margins[kept] >= -_ROUNDING).all(axis=1),
        leading=(first, second),
        following=(to_second, to_first),
        attacks=attacks,
        are_acceptable=bool(is_acceptable.any()),
    )


class _Leader:
    """It is tried out with draws of its own, which are the same in every match."""

    def __init__(self, payoffs: Floats, player: int, target: Ints, attack: Floats) -> None:
        self._payoffs, self._player, self._target, self._attack = payoffs, player, target, attack
        self._means = payoffs[:, target[:, 0], target[:, 1]].mean(axis=1)
        self._draws = np.random.default_rng(0)
        self.strategies = self._summary()
        self.replies = self._best_replies()

    def is_enforced(self) -> bool:
        history = self._play(_TRIAL_ROUNDS, self.replies)
        earned = self._payoffs[self._player][history[:, 0], history[:, 1]].mean()
        return earned + _TRIAL_SLACK > self._means[self._player] + kit.TIE

    def _summary(self) -> Floats:
        """Its frequencies against a random partner. Where it has none, a guess stands in."""
        shape, player = self._payoffs.shape[1:], self._player
        guesses = np.tile(self._attack, (*shape, 1))
        guesses[*self._target.T] = np.eye(len(self._attack))[self._target[::-1, player]]
        history, counts = self._play(_SAMPLED_ROUNDS, None), np.zeros(guesses.shape)
        np.add.at(counts, (*history[:-1].T, history[1:, player]), 1)
        counts += _PRIOR_ROUNDS * guesses * (counts.sum(axis=2, keepdims=True) <= len(self._attack))
        return (counts / counts.sum(axis=2, keepdims=True)).reshape(-1, len(self._attack))

    def _best_replies(self) -> Ints:
        payoffs = self._payoffs[1 - self._player]
        values = np.zeros((payoffs.size, 1))
        for _ in range(_PLANNING_SWEEPS):
            worth = payoffs + DISCOUNT * values.max(axis=1).reshape(payoffs.shape)
            values = self.strategies @ np.moveaxis(worth, self._player, 0)
        return values.round(7).argmax(axis=1)

    def _play(self, rounds: int, replies: Ints | None) -> Ints:
        player, partner, target = self._player, 1 - self._player, self._target.tolist()
        shape, surpluses = self._payoffs.shape[1:], self._payoffs[partner] - self._means[partner]
        attacks = self._draws.choice(shape[player], rounds, p=self._attack).tolist()
        whims = self._draws.integers(shape[partner], size=rounds).tolist()
        history, actions, guilt, step = [], target[0], 0.0, 1
        for attack, whim in zip(attacks, whims, strict=True):
            own = attack if guilt else target[step][player]
            reply = whim if replies is None else replies[actions[0] * shape[1] + actions[1]]
            actions = [reply, own] if player else [own, reply]
            guilt = strayed(guilt, reply != target[step][partner], surpluses[*actions])
            step = next_step(self._target, actions, step)  # type: ignore[arg-type]
            history.append(actions)
        return np.array(history)
