import copy

import gymnasium
import numpy as np
import pytest
from scenarios import RPS, observation_of

import awesome_marl as am


def beat_last(observation):
    return (int(observation[4:8].argmax()) + 1) % 3


@pytest.mark.filterwarnings("ignore:.* sees observations in seat order")
def test_a_function_sees_just_the_memory_it_asked_for():
    result = am.play(RPS, [am.from_function(beat_last), "cycle(actions=[2])"], 10, memory=3)
    assert result.joint_counts[:, 2].tolist() == [9, 1, 0]
    assert result.labels[0] == "beat_last"
    widths = []
    am.play(
        RPS, [am.from_function(lambda seen: widths.append(len(seen)) or 0, memory=2), "uniform"], 1
    )
    assert widths == [16]


@pytest.mark.filterwarnings("ignore:.* sees observations in seat order")
def test_openspiel_agents_are_seeded_apart_and_leave_the_global_generator_alone():
    pytest.importorskip("pyspiel")
    from open_spiel.python.algorithms.tabular_qlearner import QLearner

    before = np.random.get_state()[1].copy()  # noqa: NPY002
    for agent in (QLearner, QLearner(0, 3, discount_factor=0.5)):
        first, again, other = (
            am.play(RPS, [am.from_openspiel(agent)] * 2, 300, seed).joint_counts
            for seed in (0, 0, 1)
        )
        assert np.array_equal(first, again) and not np.array_equal(first, other)
        assert first.trace() < 200
    assert np.array_equal(np.random.get_state()[1], before)  # noqa: NPY002


@pytest.mark.filterwarnings("ignore:.* sees observations in seat order")
def test_an_openspiel_agent_can_be_frozen():
    pytest.importorskip("pyspiel")
    from open_spiel.python.algorithms.tabular_qlearner import QLearner

    rewards = [
        am.play(
            RPS,
            [
                am.from_openspiel(QLearner(0, 3, discount_factor=0), learn=learn),
                "cycle(actions=[0])",
            ],
            1000,
        ).mean_rewards[0]
        for learn in (True, False)
    ]
    assert rewards[0] > 0.7 and abs(rewards[1]) < 0.1


@pytest.mark.parametrize("algorithm", ["A2C", "DQN"])
def test_a_stable_baselines3_model_plays_as_it_predicts(algorithm, tmp_path):
    sb3 = pytest.importorskip("stable_baselines3")
    env = gymnasium.make("awesome_marl/RepeatedGame-v0", memory=2)
    model = getattr(sb3, algorithm)("MlpPolicy", env, seed=0, device="cpu").learn(200)
    greedy = copy.deepcopy(am.make_policy(am.from_sb3(model, deterministic=True), RPS, 0))
    for joint in np.ndindex(3, 3):
        observation = np.tile(observation_of(RPS, joint), 2)
        assert greedy.act(observation) == model.predict(observation, deterministic=True)[0]

    first, again = (am.play(RPS, [am.from_sb3(model), "uniform"], 200) for _ in range(2))
    assert np.array_equal(first.joint_counts, again.joint_counts)
    assert (first.final_strategies[0].max() < 1) == (algorithm == "A2C")

    if algorithm == "A2C":
        entrants = {"model": am.from_sb3(model), "uniform": "uniform"}
        result = am.tournament(
            [RPS, "chicken"], entrants, out=tmp_path, seeds=1, rounds=50, workers=1, report=False
        )
        assert (result.played, result.skipped, result.failed) == (11, 5, 0)
