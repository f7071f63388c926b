"""Outside agents in other seats than they were made for, and under their training wrappers."""

import gymnasium
import numpy as np
import pytest
from scenarios import RPS, observation_of

import awesome_marl as am

ID = "awesome_marl/RepeatedGame-v0"


def beat_second_block(observation):
    return (int(observation[4:8].argmax()) + 1) % 3


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("home", [{"player": 0}, {"own_first": True}])
def test_a_function_does_as_well_in_either_seat(home):
    policy = am.from_function(beat_second_block, **home)
    assert am.play(RPS, [policy, "cycle(actions=[2])"], 100).mean_rewards[0] == 0.98
    assert am.play(RPS, ["cycle(actions=[2])", policy], 100).mean_rewards[1] == 0.98


@pytest.mark.usefixtures("warm_workers")
def test_an_unknown_seat_plays_in_seat_order_and_says_so(tmp_path):
    policy = am.from_function(beat_second_block)
    with pytest.warns(UserWarning, match="seat that it was made for is unknown"):
        assert abs(am.play(RPS, ["cycle(actions=[2])", policy], 99).mean_rewards[1]) < 0.02
    with pytest.warns(UserWarning, match="beat_second_block sees observations in seat order"):
        am.tournament(RPS, policy, out=tmp_path, seeds=1, rounds=9, workers=1, report=False)


@pytest.mark.parametrize("game", ["matching_pennies", "battle_of_the_sexes", "tricky"])
def test_another_seat_of_an_asymmetric_game_is_refused(game):
    with pytest.raises(am.UnsupportedGameError, match="made for seat 0.*from seat 1"):
        am.make_policy(am.from_function(beat_second_block, player=0), game, 1)


def test_three_players_see_a_swap_or_a_rotation():
    first, second, third = np.indices((2, 2, 2))
    ring = am.StageGame(np.array([first == second, second == third, third == first]) * 1)
    for game, expected in [(am.load_game("minority"), (0, 1, 1)), (ring, (0, 1, 1))]:
        seen = []
        policy = am.make_policy(am.from_function(seen.append, player=0), game, 1)
        policy.act(observation_of(game, (1, 0, 1)))
        assert seen[0].tolist() == observation_of(game, expected).tolist()
    policy.act(observation_of(ring, (1, 0, 0)))  # Seat 1 must match seat 2, so that comes second.
    assert seen[1].tolist() == observation_of(ring, (0, 0, 1)).tolist()


def test_own_first_observations_in_each_env():
    game = am.load_game("random_general_sum(actions=[2, 3])")
    inner = am.parallel_env(game, memory=2, own_first=True)
    foreign = am.JointActionWrapper(am.parallel_env(game), game, memory=2, own_first=True)
    for env in (inner, foreign):
        env.reset()
        seen = env.step({"player_0": 1, "player_1": 2})[0]
        assert seen["player_0"].tolist() == env.state().tolist()
        assert seen["player_1"].tolist() == [0, 0, 1, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 1]
        with pytest.raises(am.InputError, match="seat order"):
            am.FastAwesome(game, 1).observe(seen["player_1"], 0.0)

    def rewards(own_first):
        env = gymnasium.make(ID, opponents="q_learning(memory=1)", own_first=own_first)
        env.reset(seed=0)
        return [env.step(step % 2)[1] for step in range(100)]

    assert rewards(True) == rewards(False)


def test_an_assigned_generator_seeds_the_opponents():
    def rewards(generator=None, seed=None):
        env = gymnasium.make(ID, opponents="stationary")
        if generator:
            env.np_random = generator
        env.reset(seed=seed)
        return [env.step(0)[1] for _ in range(100)]

    assert rewards(np.random.default_rng(4)) == rewards(seed=4) != rewards(np.random.default_rng(5))


def test_frames_show_the_play():
    env = gymnasium.make(ID, opponents="cycle", render_mode="rgb_array")
    env.reset(seed=0)
    blank = env.render()
    env.step(1)
    assert blank.shape == (368, 640, 3) and blank.dtype == np.uint8
    assert (env.render() != blank).any()
    env.reset()
    assert (env.render() == blank).all()


@pytest.fixture
def sb3():
    return pytest.importorskip("stable_baselines3")


def chances(model, observations):
    tensor = model.policy.obs_to_tensor(observations)[0]
    return model.policy.get_distribution(tensor).distribution.probs.detach().numpy()[0]


@pytest.mark.filterwarnings("error:.*seat order")
@pytest.mark.parametrize("own_first", [False, True])
@pytest.mark.parametrize("home", [0, 1])
def test_a_model_knows_its_seat_even_when_loaded(sb3, tmp_path, home, own_first):
    env = gymnasium.make(ID, player=home, own_first=own_first)
    sb3.PPO("MlpPolicy", env, seed=0).save(tmp_path / "model")
    model = sb3.PPO.load(tmp_path / "model")
    trained_on = observation_of(RPS, (2, 0) if home == 0 or own_first else (0, 2))
    for seat, joint in enumerate([(2, 0), (0, 2)]):  # It played scissors against rock.
        policy = am.make_policy(am.from_sb3(model), RPS, seat)
        policy.observe(observation_of(RPS, joint), 0.0)
        assert policy.strategy == pytest.approx(chances(model, trained_on), abs=1e-7)


@pytest.mark.parametrize("wrappers", ["S", "N", "SN", "NS", "SS"])
def test_stacking_and_normalising_are_repeated_exactly(sb3, wrappers, tmp_path):
    from stable_baselines3.common.env_util import make_vec_env
    from stable_baselines3.common.vec_env import VecFrameStack, VecNormalize

    env = make_vec_env(ID, env_kwargs={"opponents": "cycle", "memory": 2})
    layers = []
    for letter in wrappers:
        layers.append(env := VecFrameStack(env, 3) if letter == "S" else VecNormalize(env))
    model = sb3.A2C("MlpPolicy", env, seed=0).learn(50)
    for layer in layers:
        layer.training = False
    model.save(tmp_path / "model")
    loaded = sb3.A2C.load(tmp_path / "model")
    with pytest.raises(am.InputError, match="trained on (stacked|normalised) observations"):
        am.from_sb3(loaded)

    for factory in (am.from_sb3(model), am.from_sb3(loaded, env=env)):
        policy = am.make_policy(factory, RPS, 0)
        ours = am.parallel_env(RPS, memory=policy.observation_memory)
        env.seed(0)
        theirs, _ = env.reset(), ours.reset()
        for now in range(9):
            assert policy.strategy == pytest.approx(chances(model, theirs), abs=1e-7)
            theirs = env.step([now // 2 % 3])[0]
            seen = ours.step({"player_0": now // 2 % 3, "player_1": now % 3})[0]
            policy.observe(seen["player_0"], 0.0)


def test_wrappers_that_cannot_be_repeated_are_refused(sb3):
    wrappers = gymnasium.wrappers
    stacked = wrappers.FlattenObservation(wrappers.FrameStackObservation(gymnasium.make(ID), 2))
    for env in (stacked, wrappers.NormalizeObservation(gymnasium.make(ID))):
        with pytest.raises(am.InputError, match="cannot repeat"):
            am.from_sb3(sb3.PPO("MlpPolicy", env))


def test_stable_baselines3_makes_the_env_from_its_id(sb3):
    model = sb3.PPO("MlpPolicy", ID, n_steps=64).learn(64)
    assert model.get_env().render().shape == (368, 640, 3)
