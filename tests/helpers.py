"""Small tools that many test files use."""

import importlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pettingzoo
import pytest
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scenarios import observation_of

import awesome_marl as am

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "awesome_marl"]
SMALL_NETWORKS = {
    "ppo": "ppo(net_arch=[5, 2], n_steps=32, batch_size=12, n_epochs=2)",
    "a2c": "a2c(net_arch=[5])",
    "dqn": "dqn(net_arch=[5, 2], learning_starts=20, batch_size=3, buffer_size=60, "
    "target_update_interval=25, total_timesteps=500)",
}
"""These are quick as plain Python, and learn within a short test, as the defaults do not."""


def show(policy, *joint_actions, **extra):
    """Let a policy observe rounds, with the rewards that its game pays."""
    game = policy.game
    for joint in joint_actions:
        policy.observe(observation_of(game, joint), game.payoffs[policy.player][joint], **extra)


def learner(update, **fields):
    """A learner class with this rule and these fields."""

    class Mine(am.kit.Learner):
        def __init__(self, game, player, seed=None):
            super().__init__(game, player, seed)
            self.begin(**fields)

        rule = staticmethod(update)

    return Mine


def run_cli(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, **options
    )


def step_through(env, policies, episodes=1):
    """The loop that the README shows. Returns every joint action."""
    history = []
    for _ in range(episodes):
        observations, _ = env.reset()
        while env.agents:
            actions = {a: p.act(observations[a]) for a, p in zip(env.agents, policies, strict=True)}
            observations, rewards, *_ = env.step(actions)
            for agent, policy in zip(actions, policies, strict=True):
                policy.observe(observations[agent], rewards[agent])
            history.append(tuple(actions.values()))
    return history


SMALL_INTEGERS = st.integers(-2, 2)


@st.composite
def payoff_arrays(draw, elements=SMALL_INTEGERS, players=(1, 4), actions=(1, 3)):
    counts = draw(st.lists(st.integers(*actions), min_size=players[0], max_size=players[1]))
    return draw(arrays(np.float64, (len(counts), *counts), elements=elements, fill=st.nothing()))


def games(**options):
    return payoff_arrays(**options).map(am.StageGame)


def after(spec, game, *joints, player=0):
    policy = am.make_policy(spec, game, player, seed=0)
    show(policy, *joints)
    return policy


def softmax(*values):
    return np.exp(values) / np.exp(values).sum()


def rps_v2(max_cycles=15):
    """PettingZoo's own rock-paper-scissors, by whichever way its release offers."""
    pytest.importorskip("pygame")
    if hasattr(pettingzoo, "make"):
        return pettingzoo.make("parallel", "classic/rps-v2", max_cycles=max_cycles)
    return importlib.import_module("pettingzoo.classic.rps_v2").parallel_env(max_cycles=max_cycles)
