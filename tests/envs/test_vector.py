"""The native vector envs play exactly as the single ones."""

import copy

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import data_equivalence
from gymnasium.vector import AutoresetMode, SyncVectorEnv

import awesome_marl as am
from awesome_marl.envs._gymnasium import SingleSeatEnv

ID = "awesome_marl/RepeatedGame-v0"
UNEVEN = "random_general_sum(actions=[2, 4, 3])"
NATIVE = [
    {},
    {"opponents": "safe_awesome", "max_cycles": None},
    {"opponents": "q_learning(memory=2)", "memory": 3, "player": 1, "own_first": True},
    {"game": UNEVEN, "opponents": ["nash_q", "awesome"], "player": 1, "own_first": True},
    {"opponents": "stationary", "fresh_each_episode": True},
    {"opponents": "exp3", "tremble": 0.2, "reward_noise": 0.5, "fresh_each_episode": True},
    {"max_cycles": 1},
]
OTHERS = [
    {"opponents": am.from_function(lambda seen: int(seen[0]), player=1)},
    {"opponents": "eventually_stationary(after=9)"},
    {"max_episode_steps": 4, "disable_env_checker": True},
    {"render_mode": "ansi"},
]


def transcript(envs, steps=40, seed=3, meddle=lambda envs, now: None):
    seen, rng = [envs.reset(seed=seed)], np.random.default_rng(0)
    for now in range(steps):
        seen += [meddle(envs, now), envs.step(rng.integers(2, size=envs.num_envs))]
    return tuple(seen)


def pair(mode=AutoresetMode.NEXT_STEP, **options):
    options = {"max_cycles": 7} | options
    plain = gymnasium.make_vec(ID, 3, "sync", {"autoreset_mode": mode}, **options)
    return gymnasium.make_vec(ID, 3, autoreset_mode=mode, **options), plain


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP], ids=str)
@pytest.mark.parametrize("options", NATIVE + OTHERS, ids=range(len(NATIVE + OTHERS)))
def test_it_plays_as_sync_vector_env(options, mode, monkeypatch):
    native, plain = pair(mode, **options)
    expected = transcript(plain)
    if options in NATIVE:
        monkeypatch.setattr(SingleSeatEnv, "step", None)
    assert data_equivalence(transcript(native), expected, exact=True)


def test_looking_inside_and_partial_resets_change_nothing():
    held = {}

    def meddle(envs, now):
        if now == 3:
            held[envs] = envs.envs[1].unwrapped.policies["player_1"]
        if now == 9:
            held[envs].reset()
        if now in (11, 15):
            return envs.reset(options={"reset_mask": np.array([False, True, False])})
        if now == 20:
            envs.set_attr("np_random", [np.random.default_rng(it) for it in range(3)])
        if now == 30:
            return envs.reset()
        if now % 7 == 0:
            return tuple(np.asarray(it["player_1"].strategy) for it in envs.get_attr("policies"))
        return None

    native, plain = pair(opponents="q_learning(memory=1)")
    assert data_equivalence(transcript(native, meddle=meddle), transcript(plain, meddle=meddle))
    assert copy.deepcopy(native).step([0, 0, 0])[0].shape == (3, 8)


def test_arguments_that_gymnasium_keeps_from_an_entry_point_still_work():
    doubled = [lambda env: gymnasium.wrappers.TransformReward(env, lambda reward: 2 * reward)]
    wrapped_spec = gymnasium.wrappers.RecordEpisodeStatistics(gymnasium.make(ID)).spec
    for envs in (
        gymnasium.make_vec(ID, 2, wrappers=doubled),
        gymnasium.make_vec(ID, 2, vector_kwargs={"copy": False}),
        gymnasium.make_vec(wrapped_spec, 2),
    ):
        assert type(envs) is SyncVectorEnv and len(transcript(envs, 3)) == 7
    assert gymnasium.spec(ID).vector_entry_point
    again = gymnasium.make_vec(gymnasium.make_vec(ID, 2, game="chicken").spec)
    assert type(again).__name__ == "NativeVectorEnv" and again.single_action_space.n == 2


@pytest.mark.parametrize("actions", [[0, 3, 0], [0, -1, 0], [0.5, 0, 0]])
def test_an_illegal_action_is_refused(actions):
    native, _ = pair(disable_env_checker=True)
    transcript(native, 2)
    with pytest.raises(am.InputError, match="illegal action"):
        native.step(np.array(actions))


@pytest.mark.parametrize("policies", [{}, {"player_1": "q_learning(memory=2)"}])
@pytest.mark.parametrize(
    "options",
    [{}, {"own_first": True, "tremble": 0.3, "reward_noise": 2.0}],
    ids=["plain", "noisy"],
)
@pytest.mark.parametrize("fresh", [False, True])
def test_each_batched_copy_is_a_single_env(policies, options, fresh):
    options = {"max_cycles": 5, "memory": 2} | options
    batch = am.BatchedEnv(UNEVEN, 3, policies=policies, fresh_each_episode=fresh, **options)
    singles = [
        am.SeatedWrapper(am.parallel_env(UNEVEN, **options), policies, fresh_each_episode=fresh)
        for _ in range(3)
    ]

    def rows(dicts):
        return np.array([[it[agent] for agent in batch.agents] for it in dicts]).tolist()

    expected = rows(env.reset(seed=4 + copy)[0] for copy, env in enumerate(singles))
    assert batch.reset(seed=4)[0].tolist() == expected
    rng = np.random.default_rng(0)
    for now in range(1, 23):
        actions = rng.integers(batch.action_counts, size=(3, len(batch.agents)))
        observations, rewards, terminated, truncated, infos = batch.step(actions)
        steps = [
            env.step(dict(zip(batch.agents, row, strict=True)))
            for env, row in zip(singles, actions, strict=True)
        ]
        assert rewards.tolist() == rows(step[1] for step in steps)
        assert infos.get("final_obs", observations).tolist() == rows(step[0] for step in steps)
        assert truncated.tolist() == [now % 5 == 0] * 3 and not terminated.any()
        if truncated.all():
            assert observations.tolist() == rows(env.reset()[0] for env in singles)


def test_the_batched_env_refuses_bad_input_and_changes_nothing():
    batch = am.BatchedEnv("chicken", 2, max_cycles=2)
    with pytest.raises(RuntimeError, match="reset"):
        batch.step([[0, 0], [0, 0]])
    batch.reset()
    for actions in ([[0, 0], [0, 2]], [[0, 0]], [[0.0, 0], [0, 0]], [[-1, 0], [0, 0]]):
        with pytest.raises(am.InputError, match="actions must be integers of shape"):
            batch.step(actions)
    assert not batch.step([[0, 0], [0, 1]])[3].any()
    with pytest.raises(am.InputError, match="written with the kit"):
        am.BatchedEnv(policies={"player_0": "eventually_stationary"})
    with pytest.raises(am.InputError, match="num_envs must be"):
        am.BatchedEnv(num_envs=10**12)
    with pytest.raises(am.UnsupportedGameError, match="open seat"):
        am.BatchedEnv("chicken", policies={"player_0": "iga"}).reset()


def test_the_sb3_form_plays_as_a_dummy_vec_env():
    sb3 = pytest.importorskip("stable_baselines3")
    options = {"max_cycles": 4, "player": 1}
    dummy = sb3.common.vec_env.DummyVecEnv([lambda: gymnasium.make(ID, **options)] * 3)

    def steps(envs):
        envs.seed(5)
        return envs.reset(), *(tuple(envs.step(np.full(3, now % 3))) for now in range(10))

    assert data_equivalence(steps(am.sb3_vec_env(3, **options)), steps(dummy), exact=True)
    model = sb3.PPO("MlpPolicy", am.sb3_vec_env(3, **options), n_steps=64).learn(64)
    with pytest.raises(am.UnsupportedGameError, match="made for seat 1"):
        am.make_policy(am.from_sb3(model), "random_general_sum", 0)


@pytest.mark.parametrize("change", ["reset", "step", "replace"])
def test_a_change_to_a_copy_that_was_kept_takes_effect(change):
    held = {}

    def meddle(envs, now):
        if now == 0:
            held[envs] = envs.envs[0], envs.envs[0].unwrapped.policies
        elif now == 4 and change == "replace":
            held[envs][1]["player_1"] = am.make_policy("tit_for_tat", "rock_paper_scissors", 1, 0)
        elif now == 4:
            return held[envs][0].reset() if change == "reset" else held[envs][0].step(2)
        return None

    native, plain = pair(opponents="q_learning")
    assert data_equivalence(transcript(native, meddle=meddle), transcript(plain, meddle=meddle))
    assert not data_equivalence(transcript(native)[2::2], transcript(plain, meddle=meddle)[2::2])


def test_a_replaced_policy_is_told_the_rounds():
    env = am.SeatedWrapper(am.parallel_env("chicken"), {"player_1": "uniform"})
    env.reset(seed=0)
    env.policies["player_1"] = copycat = am.make_policy("tit_for_tat", "chicken", 1)
    env.step({"player_0": 1})
    assert copycat.strategy.tolist() == [0, 1]
    with pytest.raises(am.InputError, match="unknown seated agent"):
        env.policies["player_0"] = copycat


def test_what_an_env_would_ignore_is_refused():
    batch = am.BatchedEnv("chicken", 2, policies={"player_1": "exp3"})
    batch.reset(seed=0)
    inner, vector = am.parallel_env("chicken"), gymnasium.make_vec(ID, 2)
    wrappers = am.SeatedWrapper(inner, {}), am.JointActionWrapper(inner, "chicken")
    for env in (batch, inner, vector, vector.envs[0].unwrapped, *wrappers):
        with pytest.raises(AttributeError, match="game is fixed"):
            env.game = am.load_game("stag_hunt")
    with pytest.raises(TypeError, match="make a new env"):
        batch.policies[0]["player_1"] = am.Uniform("chicken", 1)
    with pytest.raises(TypeError, match="make a new env"):
        batch.policies[0] = {}


def test_each_vector_env_has_its_own_metadata():
    first, _ = pair(AutoresetMode.SAME_STEP)
    pair(AutoresetMode.NEXT_STEP)
    assert first.metadata["autoreset_mode"] == AutoresetMode.SAME_STEP
