"""Other libraries' agents follow their seat's seed, and leave the user's generators alone."""

# ruff: noqa: NPY002
import random

import gymnasium
import numpy as np
import pytest

import awesome_marl as am

pytest.importorskip("pyspiel")
torch = pytest.importorskip("torch")

from open_spiel.python import rl_agent  # noqa: E402
from open_spiel.python.algorithms.tabular_qlearner import QLearner  # noqa: E402
from open_spiel.python.pytorch import policy_gradient  # noqa: E402

ENV, RPS = "awesome_marl/RepeatedGame-v0", "rock_paper_scissors"
DRAWS = {"python": random.random, "numpy": np.random.randn, "torch": lambda: torch.rand(1).item()}


class Drawing:
    def __init__(self, library):
        self.library = library

    def step(self, time_step, is_evaluation=False):
        return rl_agent.StepOutput(int(DRAWS[self.library]() * 1000) % 3, [1 / 3] * 3)


def openspiel(agent, **options):
    return am.from_openspiel(lambda **seat: agent(**seat, **options))


def dqn():
    pytest.importorskip("tree")
    return pytest.importorskip("open_spiel.python.pytorch.dqn").DQN


def sb3():
    model = pytest.importorskip("stable_baselines3").A2C("MlpPolicy", ENV, seed=0, device="cpu")
    return am.from_sb3(model)


def axelrod():
    pytest.importorskip("axelrod")
    return "axelrod(name='MetaMixer')"


SEATS = {
    "tabular": lambda: openspiel(QLearner),
    "dqn": lambda: openspiel(dqn(), state_representation_size=8),
    "a2c": lambda: openspiel(policy_gradient.PolicyGradient, info_state_size=8),
    "python": lambda: am.from_openspiel(Drawing("python"), player=1),
    "torch": lambda: am.from_openspiel(Drawing("torch"), player=1),
    "roshambo": lambda: "roshambo(name='randbot')",
    "sb3": sb3,
    "axelrod": axelrod,
}


def seed_globals(seed):
    for seed_one in (random.seed, np.random.seed, torch.manual_seed):
        seed_one(seed)


def episode(seat, game=RPS, seed=0):
    env = gymnasium.make(ENV, game=game, opponents=[seat])
    env.reset(seed=seed)
    rewards = [env.step(0)[1] for _ in range(30)]
    return rewards, np.ravel(getattr(env.unwrapped.policies["player_1"], "strategy", [])).tolist()


@pytest.mark.parametrize("name", SEATS)
def test_a_seat_does_not_shift_the_users_streams(name):
    seat, streams = SEATS[name](), []
    for is_seated in (False, True):
        seed_globals(5)
        np.random.randn()  # It keeps the second of a pair for next time.
        if is_seated:
            episode(seat, "prisoners_dilemma" if name == "axelrod" else RPS)
        streams.append([draw() for draw in DRAWS.values() for _ in range(3)])
    assert streams[0] == streams[1]


@pytest.mark.parametrize("name", ["a2c", "python", "torch"])
def test_a_seat_follows_the_envs_seed_and_not_the_users(name):
    episodes = []
    for users, envs in ((1, 0), (2, 0), (1, 1)):
        seed_globals(users)
        episodes.append(episode(SEATS[name](), seed=envs))
    assert episodes[0] == episodes[1] != episodes[2]
    assert len(set(episodes[0][0])) == 3
