"""Recovering the stage game of somebody else's parallel env, by playing it."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from gymnasium import spaces
from pettingzoo import ParallelEnv

from awesome_marl._checks import whole_number
from awesome_marl._errors import InputError
from awesome_marl._types import Count, Floats
from awesome_marl.games._payoffs import check_size
from awesome_marl.games._stage_game import StageGame

_FIRST_ROUND_TRIALS = 300
_WANDERING_ROUNDS = 2_000
_REPEATS = 20

Joint = tuple[int, ...]


def game_from_env(env: ParallelEnv, *, max_joint_actions: Count = 10_000) -> StageGame:
    """Recover the stage game of a PettingZoo env by playing it.

    Every joint action is tried in a first round under several seeds, and again after other play.
    Rewards that differ are refused. That is a test and not a proof, so a rare exception can escape
    it.

    Parameters
    ----------
    env : ParallelEnv
        An env with discrete actions. It is reset and stepped.
    max_joint_actions : int, default 10,000
        An env with more is refused.

    Examples
    --------
    >>> am.game_from_env(am.parallel_env("chicken")).action_counts
    (2, 2)
    """
    counts = action_counts_of(env)
    if math.prod(counts) > whole_number("max_joint_actions", max_joint_actions, 1):
        raise InputError(
            f"the env has too many joint actions to try: {math.prod(counts):,}, with "
            f"max_joint_actions={max_joint_actions:,}"
        )
    check_size(counts)
    joints = list(np.ndindex(*counts))
    payoffs = np.empty((*counts, len(counts)))
    for seed in range(max(3, _FIRST_ROUND_TRIALS // len(joints))):
        for number, joint in enumerate(joints):
            env.reset(seed=seed * len(joints) + number)
            rewards = _play(env, joint)
            if seed and not np.array_equal(rewards, payoffs[joint], equal_nan=True):
                raise _mismatch("are random", joint, payoffs[joint], rewards, "under another seed")
            payoffs[joint] = rewards
    name = getattr(env, "metadata", {}).get("name", "")
    game = StageGame(np.moveaxis(payoffs, -1, 0), name=name, player_names=env.possible_agents)

    for joint in _histories(joints):
        if not env.agents:
            env.reset()
        rewards = _play(env, joint)
        if not np.array_equal(rewards, payoffs[joint]):
            cause = "depend on history, or are random"
            raise _mismatch(cause, joint, payoffs[joint], rewards, "later in an episode")
    return game


def action_counts_of(env: Any) -> tuple[int, ...]:
    if not isinstance(env, ParallelEnv):
        raise InputError(f"expected a PettingZoo ParallelEnv, not {type(env).__name__}")
    for agent in env.possible_agents:
        if not isinstance(space := env.action_space(agent), spaces.Discrete):
            raise InputError(f"the actions of {agent} are not discrete: {space}")
    return tuple(int(env.action_space(agent).n) for agent in env.possible_agents)


def _histories(joints: list[Joint]) -> Iterator[Joint]:
    """Every joint action in shuffled orders, then runs of one action, which show up streaks."""
    rng = np.random.default_rng(0)
    for _ in range(max(2, _WANDERING_ROUNDS // len(joints))):
        yield from (joints[index] for index in rng.permutation(len(joints)))
    for index in rng.permutation(len(joints))[: _WANDERING_ROUNDS // _REPEATS]:
        yield from [joints[index]] * _REPEATS


def _play(env: Any, joint: Joint) -> Floats:
    agents = env.possible_agents
    if set(env.agents) != set(agents):
        raise InputError(f"only {env.agents} of {agents} are live, so this is no repeated game")
    starts = [int(env.action_space(agent).start) for agent in agents]
    rewards = env.step({a: s + j for a, s, j in zip(agents, starts, joint, strict=True)})[1]
    if missing := [agent for agent in agents if agent not in rewards]:
        raise InputError(f"the env gave no reward to {missing[0]}")
    return np.array([rewards[agent] for agent in agents], dtype=np.float64).reshape(len(agents))


def _mismatch(cause: str, joint: Joint, first: Floats, second: Floats, when: str) -> InputError:
    return InputError(
        f"the env's rewards {cause}: the joint action {joint} paid {first.tolist()} in a first "
        f"round, but {second.tolist()} {when}. With reward_range=, JointActionWrapper takes such "
        "an env for policies that are not told the payoffs"
    )
