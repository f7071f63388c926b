"""A new opponent in every episode: made again in place, or drawn from a pool."""

import copy
import pickle

import gymnasium
import numpy as np
import pytest
from helpers import learner
from hypothesis import given
from hypothesis import strategies as st

import awesome_marl as am
from awesome_marl.learning._seeding import seed_again
from awesome_marl.seating._registry import POLICIES

ID = "awesome_marl/RepeatedGame-v0"
POOL = ["cycle(actions=[0])", "cycle(actions=[1])", "q_learning(memory=1)"]


@given(st.integers(0, 2**64 - 1), st.integers(0, 5000), st.integers(0, 1))
def test_seeding_again_gives_numpys_stream(seed, player, stream):
    rng = np.random.default_rng(0)
    rng.integers(5, dtype=np.int32)
    seed_again(rng, seed, player, stream)
    fresh = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(player, stream)))
    assert rng.bit_generator.state == fresh.bit_generator.state


@pytest.mark.parametrize("name", sorted(POLICIES.keys() - {"iga", "wolf_iga"}))
def test_an_opponent_that_is_used_again_plays_as_a_new_one(name):
    def rewards(looks):
        env = gymnasium.make(
            ID, game="tricky", opponents=name, max_cycles=40, fresh_each_episode=True
        )
        env.reset(seed=0)
        paid, objects = [], []
        for _ in range(4):
            paid += [env.step(now % 3 % 2)[1] for now in range(40)]
            objects.append(
                (env.unwrapped.policies if looks else env.unwrapped._env._policies)["player_1"]
            )
            env.reset()
        return paid, len(set(map(id, objects)))

    (renewed, n_new), (reused, n_reused) = rewards(looks=True), rewards(looks=False)
    assert renewed == reused and (n_new, n_reused) == (
        4,
        4 if name == "eventually_stationary" else 1,
    )


def test_a_seed_in_the_name_is_kept():
    env = gymnasium.make(ID, opponents="uniform(seed=3)", max_cycles=20, fresh_each_episode=True)
    episodes = [(env.reset(), [env.step(0)[1] for _ in range(20)])[1] for _ in range(3)]
    assert episodes[0] == episodes[1] == episodes[2]


@pytest.mark.parametrize(
    "opponents", [[POOL], "q_learning", [["nash", am.from_function(np.argmin, player=1)]]]
)
def test_the_vector_env_plays_as_the_plain_one(opponents):
    options = {
        "game": "rock_paper_scissors",
        "opponents": opponents,
        "max_cycles": 7,
        "fresh_each_episode": True,
    }
    transcripts = []
    for mode in ({}, {"vectorization_mode": "sync"}):
        envs = gymnasium.make_vec(ID, 6, **options, **mode)
        envs.reset(seed=0)
        steps = [envs.step(np.full(6, now % 3)) for now in range(50)]
        transcripts.append([[part.tolist() for part in step[:4]] for step in steps])
        transcripts[-1].append([env.unwrapped.drawn for env in envs.envs])
    assert transcripts[0] == transcripts[1]


def test_the_draws_are_even_and_named():
    envs = gymnasium.make_vec(ID, 300, opponents=[POOL[:2]], max_cycles=1)
    batched = am.BatchedEnv(num_envs=300, max_cycles=1, policies={"player_1": POOL[:2]})
    envs.reset(seed=0), batched.reset(seed=0)
    for _ in range(3):
        drawn = [copy["player_1"] for copy in envs.drawn]
        assert envs.drawn == batched.drawn and 0.38 < np.mean(drawn) < 0.62
        assert (-envs.step(np.zeros(300, int))[1]).tolist() == drawn
        assert (-batched.step(np.zeros((300, 1), int))[1][:, 0]).tolist() == drawn
        envs.step(np.zeros(300, int))


def test_a_copied_env_keeps_its_pool():
    env = gymnasium.make(ID, opponents=[POOL]).unwrapped
    for clone in (copy.deepcopy(env), pickle.loads(pickle.dumps(env))):
        clone.reset(seed=0)
        assert {(clone.reset(), clone.drawn["player_1"])[1] for _ in range(40)} == {0, 1, 2}


def test_a_slip_in_a_pool_is_refused_at_once():
    for pool, message in [([], "one or more"), (["ucb", "usb"], "unknown policy")]:
        with pytest.raises(am.InputError, match=message):
            am.SeatedWrapper(am.parallel_env(), {"player_1": pool})


def test_copies_that_cannot_fit_are_refused_with_their_size():
    with pytest.raises(am.InputError, match=r"30,000,000 copies would need about [\d,.]+ GB"):
        am.BatchedEnv(num_envs=3e7, policies={"player_1": "safe_awesome"})
    with pytest.raises(am.InputError, match="kB each, 1,000,000,000 copies .* this machine has"):
        gymnasium.make_vec(ID, 10**9, opponents="safe_awesome")


def test_each_opponent_in_a_pool_keeps_its_own_reward_range():
    def rule(me, actions, reward):
        me.reward = reward

    noting, wide = learner(rule, reward=0.0, strategy=[1.0, 0.0]), am.unknown_game([2, 2], (0, 30))
    pool = [noting, noting(wide, 1, 0).carried_into("prisoners_dilemma")]
    env = am.BatchedEnv("prisoners_dilemma", 12, policies={"player_1": pool})
    env.reset(seed=0)
    env.step(np.zeros((12, 1), int))
    rewards = {
        (it["player_1"], seat["player_1"].me.reward)
        for it, seat in zip(env.drawn, env.policies, strict=True)
    }
    assert rewards == {(0, 3 / 5), (1, 3 / 30)}
