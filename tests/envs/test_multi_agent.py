import copy
import pickle
import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces

import awesome_marl as am

ID = "awesome_marl/MultiAgentGame-v0"
CLONES = [copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))]
RANDOM = [
    {"policies": {"player_1": "uniform"}},
    {
        "policies": {
            "player_1": ["stationary(strategy=[0, 1, 0])", "stationary(strategy=[0, 0, 1])"]
        }
    },
    {"tremble": 0.5},
    {"reward_noise": 1.0},
    {"game": "stochastic_climbing(fully=True)"},
]


def as_epymarl_makes_it(seed, time_limit=2, **options):
    """It seeds the env once, adding the number of the worker, and never again."""
    env = gymnasium.wrappers.TimeLimit(gymnasium.make(ID, **options), time_limit)
    env.reset(seed=seed)
    return env


def rewards_for_first_actions(env, episodes=30):
    rewards = []
    for _ in range(episodes):
        env.reset()
        ended = truncated = False
        while not (ended or truncated):
            _, paid, ended, truncated, _ = env.step([0] * env.unwrapped.n_agents)
            rewards.append(tuple(paid))
    return tuple(rewards)


def test_the_key_names_the_module_so_nothing_need_import_it():
    code = f"import gymnasium; assert gymnasium.make('awesome_marl:{ID}').unwrapped.n_agents == 2"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.filterwarnings("error")
def test_it_has_the_form_that_epymarl_takes():
    game = "random_general_sum(actions=[2, 3, 4])"
    env = gymnasium.make(ID, game=game, policies={"player_1": "uniform"}, max_cycles=2)
    assert (env.unwrapped.n_agents, env.unwrapped.agents) == (2, ("player_0", "player_2"))
    assert env.action_space == spaces.Tuple([spaces.Discrete(2), spaces.Discrete(4)])
    observations, info = env.reset(seed=0)
    assert observations in env.observation_space and info == {}
    for actions, is_last in [([1, 3], False), (np.array([0, 2]), True)]:
        observations, rewards, ended, truncated, info = env.step(actions)
        assert type(observations) is tuple and observations in env.observation_space
        payoffs = env.unwrapped.game.payoffs[
            :, actions[0], observations[0][3:7].argmax(), actions[1]
        ]
        assert rewards == [payoffs[0], payoffs[2]]
        assert ended is False and truncated is is_last and info == {}
    with pytest.raises(RuntimeError, match="call reset"):
        env.step([0, 0])


@pytest.mark.parametrize(
    ("options", "rounds"),
    [({"time_limit": 1}, 1), ({"time_limit": 250}, 250), ({"time_limit": 9, "max_cycles": 4}, 4)],
)
def test_every_round_is_paid_once_up_to_the_limit(options, rounds):
    env = as_epymarl_makes_it(0, game="climbing", **options)
    assert rewards_for_first_actions(env, 2) == ((11, 11),) * (2 * rounds)


@pytest.mark.parametrize("policies", [{}, {"player_1": ["q_learning", "fictitious_play"]}])
@pytest.mark.parametrize(
    "options",
    [
        {"game": "shapley", "memory": 2, "own_first": True},
        {"game": "stochastic_climbing", "tremble": 0.2, "reward_noise": 0.5},
        {"game": "el_farol(players=12)", "own_first": True, "tremble": 0.1},
    ],
)
def test_it_plays_as_the_parallel_env_does(options, policies):
    env = gymnasium.make(ID, policies=policies, max_cycles=5, **options)
    parallel = am.SeatedWrapper(am.parallel_env(max_cycles=5, **options), policies)
    env.action_space.seed(0)
    for seed in (3, None, None, None):
        seen, expected = env.reset(seed=seed)[0], parallel.reset(seed=seed)[0]
        assert env.unwrapped.drawn == parallel.drawn
        while agents := parallel.agents:
            assert np.array_equal(seen, [expected[agent] for agent in agents])
            actions = env.action_space.sample()
            seen, rewards, *_ = env.step(actions)
            expected, paid, *_ = parallel.step(dict(zip(agents, actions, strict=True)))
            assert rewards == [paid[agent] for agent in agents]
        assert np.array_equal(seen, list(expected.values()))


@pytest.mark.parametrize("options", RANDOM)
def test_one_seed_fixes_a_run_and_workers_differ(options):
    first, again, other = (
        rewards_for_first_actions(as_epymarl_makes_it(seed, **options)) for seed in (7, 7, 8)
    )
    assert first == again != other
    assert len({first[start : start + 2] for start in range(0, 60, 2)}) > 1  # Episodes differ too.


@pytest.mark.parametrize("options", RANDOM)
def test_an_assigned_generator_fixes_a_run(options):
    runs = []
    for seed in (1, 1, 2):
        env = as_epymarl_makes_it(None, **options)
        env.np_random = np.random.default_rng(seed)
        runs.append(rewards_for_first_actions(env))
    assert runs[0] == runs[1] != runs[2]


@pytest.mark.parametrize("clone", CLONES)
@pytest.mark.parametrize("options", RANDOM)
def test_clones_differ_until_they_are_seeded_alike(options, clone):
    env = as_epymarl_makes_it(0, **options)
    envs = [env, clone(env), clone(env)]
    assert len(set(map(rewards_for_first_actions, envs))) == 3
    for each in envs:
        each.reset(seed=4)
    assert len(set(map(rewards_for_first_actions, envs))) == 1


@pytest.mark.parametrize("is_fresh", [False, True])
def test_a_seated_policy_learns_across_episodes_unless_it_is_fresh(is_fresh):
    env = as_epymarl_makes_it(0, policies={"player_1": "awesome"}, fresh_each_episode=is_fresh)
    rewards_for_first_actions(env, 13)
    for each in (env, *(clone(env) for clone in CLONES)):
        assert bool(each.unwrapped.policies["player_1"].events) is not is_fresh


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"own_first": "false"}, "own_first"),
        ({"fresh_each_episode": "false"}, "fresh_each_episode"),
        ({"policies": "fast_awesome"}, "policies must be a dict"),
        ({"policies": []}, "policies must be a dict"),
        ({"policies": {"player_2": "uniform"}}, "player_2"),
        ({"policies": {"player_0": "uniform", "player_1": "uniform"}}, "every seat is taken"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(am.InputError, match=message):
        gymnasium.make(ID, **options)


@pytest.mark.parametrize("actions", [0, [0], [0, 0, 0], {0: 1, 1: 1}, np.array(0), "01", [0, 3]])
def test_bad_actions_are_refused_and_change_nothing(actions):
    env, twin = (as_epymarl_makes_it(0, reward_noise=1.0) for _ in range(2))
    with pytest.raises(am.InputError, match="one for each open seat|illegal action 3 for player_1"):
        env.step(actions)
    assert env.step([0, 0])[1] == twin.step([0, 0])[1]
