"""The three ways to play a stretch of rounds. Each adds the joint actions to a flat count."""

from collections.abc import Sequence
from typing import Any

import numba
import numpy as np

from awesome_marl._types import Floats, Ints
from awesome_marl.envs._repeated_game import parallel_env
from awesome_marl.games._stage_game import StageGame
from awesome_marl.policies._base import CompiledPolicy
from awesome_marl.policies._choice import draw
from awesome_marl.policies._compiled import call_rule, compiled, floats_at
from awesome_marl.policies._protocol import Briefing

_NOTHING, _REWARDS, _STRATEGIES = range(3)
_SHOWN = {(): _NOTHING, ("rewards",): _REWARDS, ("strategies",): _STRATEGIES}


class EnvRoute:
    """Steps the real env, for any object with `act` and `observe`."""

    longest_stretch = 1_000

    def __init__(self, game: StageGame, policies: Sequence[Any], memory: int) -> None:
        self._env = parallel_env(game, max_cycles=None, memory=memory)
        self.observations, _ = self._env.reset()
        self._seats = list(zip(self._env.agents, policies, strict=True))
        self._briefing = Briefing(policies, game.action_counts)

    def play(self, rounds: int, counts: Ints) -> None:
        env, briefing, observations = self._env, self._briefing, self.observations
        by_joint_action = counts.reshape(env.game.action_counts)
        for _ in range(rounds):
            actions = {agent: policy.act(observations[agent]) for agent, policy in self._seats}
            briefing.note_strategies()
            observations, rewards, *_ = env.step(actions)
            by_joint_action[env._joint] += 1
            by_seat = list(rewards.values())
            for seat, observation in enumerate(observations.values()):
                briefing.tell(seat, observation, by_seat)
        self.observations = observations


class CompiledRoute:
    """Runs the policies' update rules in one compiled loop. It plays exactly as the env does."""

    def __init__(self, game: StageGame, policies: Sequence[CompiledPolicy]) -> None:
        self._policies = policies
        # Short enough for Ctrl-C to be prompt, even where a rule reads the whole payoff table.
        self.longest_stretch = int(np.clip(5e7 // game.payoffs.size, 1, 2**14))
        self._payoffs = game._unit.reshape(game.n_players, -1).T.copy()
        self._seats = np.array(
            [
                (
                    policy._bound_rule().address,
                    policy._record.ctypes.data,
                    policy._strategy.ctypes.data,
                    policy._n_actions,
                    _SHOWN[policy.also_observes],
                )
                for policy in policies
            ]
        )
        self._uniforms = np.empty((game.n_players, self.longest_stretch))
        self._actions = np.zeros(game.n_players, dtype=np.int64)
        self._waiting = np.zeros(game.n_players, dtype=np.bool_)
        watched = any(policy.also_observes == ("strategies",) for policy in policies)
        self._strategies = np.empty(sum(game.action_counts) if watched else 0)

    def play(self, rounds: int, counts: Ints) -> None:
        for policy, uniforms in zip(self._policies, self._uniforms, strict=True):
            policy._rng.random(out=uniforms[:rounds])
        scratch = self._actions, self._strategies, self._waiting
        played = 0
        while played < rounds:
            played = _loop(
                self._seats, self._payoffs, self._uniforms, played, rounds, counts, *scratch
            )
            for policy, waiting in zip(self._policies, self._waiting.tolist(), strict=True):
                if waiting:
                    policy._attend()


@compiled
def _loop(
    seats: Ints,
    payoffs: Floats,
    uniforms: Floats,
    start: int,
    stop: int,
    counts: Ints,
    actions: Ints,
    strategies: Floats,
    waiting: Any,
) -> int:
    """Play rounds `start` to `stop`, or until a policy waits for Python. Return the next round."""
    for now in range(start, stop):
        joint = filled = 0
        for seat in range(len(seats)):
            strategy = numba.carray(floats_at(seats[seat, 2]), (seats[seat, 3],))
            actions[seat] = draw(strategy, uniforms[seat, now])
            joint = joint * len(strategy) + actions[seat]
            if len(strategies):
                for action in range(len(strategy)):
                    strategies[filled + action] = strategy[action]
                filled += len(strategy)
        counts[joint] += 1

        anyone_waits = False
        for seat in range(len(seats)):
            # Built from addresses, since slicing would count references on every round.
            address, size = strategies.ctypes.data, 0
            if seats[seat, 4] == _STRATEGIES:
                size = len(strategies)
            elif seats[seat, 4] == _REWARDS:
                address, size = payoffs[joint].ctypes.data, len(seats)
            shown = numba.carray(floats_at(address), (size,))
            reward = payoffs[joint, seat]
            waiting[seat] = call_rule(seats[seat, 0], seats[seat, 1], actions, reward, shown)
            anyone_waits |= waiting[seat]
        if anyone_waits:
            return now + 1
    return stop


def draw_counts(policies: Sequence[CompiledPolicy], rounds: int, counts: Ints) -> None:
    """Draw a stretch in which every seat holds its strategy. Exact in distribution."""
    drawn = np.array(rounds)
    for policy in policies:
        # On the support alone: NumPy gives any rounding remainder to the last action.
        support = np.flatnonzero(policy._strategy)
        split = np.zeros((*drawn.shape, policy._n_actions), dtype=np.int64)
        split[..., support] = policy._rng.multinomial(drawn, policy._strategy[support])
        drawn = split
    counts += drawn.ravel()
    by_player = marginal_counts(drawn)
    for policy in policies:
        policy._observe_counts(by_player)


def marginal_counts(joint: Ints) -> list[Ints]:
    axes = range(joint.ndim)
    return [joint.sum(axis=tuple(other for other in axes if other != axis)) for axis in axes]
