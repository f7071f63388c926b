"""Stable-Baselines3's own algorithms, learning in a seat."""

import copy
import pickle
import random
import sys
import threading

import gymnasium
import numpy as np
import pytest

import awesome_marl as am
from awesome_marl.arena.tournament._fingerprint import fingerprint_of_object

sb3 = pytest.importorskip("stable_baselines3")
torch = pytest.importorskip("torch")

GAME = "prisoners_dilemma"
ROUNDS = 96
DQN = {"buffer_size": 50, "learning_starts": 10, "target_update_interval": 7, "batch_size": 8}
PPO = {"n_steps": 16, "batch_size": 8, "n_epochs": 2}
OPTIONS = {
    "PPO": PPO,
    "A2C": {"n_steps": 8},
    "DQN": DQN | {"exploration_fraction": 0.5},
    "RecurrentPPO": PPO | {"policy_kwargs": {"lstm_hidden_size": 4}},
    "TRPO": {"n_steps": 48, "batch_size": 48, "n_critic_updates": 1},
    "QRDQN": DQN | {"policy_kwargs": {"n_quantiles": 3}, "train_freq": 3, "gradient_steps": -1},
}
KINDS = ["PPO", "DQN", "RecurrentPPO"]
QUICK = "sb3(A2C, net_arch=[4])"


def algorithm(name):
    return getattr(sb3 if hasattr(sb3, name) else pytest.importorskip("sb3_contrib"), name)


def seat(name, **options):
    return am.from_sb3(algorithm(name), **OPTIONS[name] | options)


def weights(model):
    return torch.nn.utils.parameters_to_vector(model.policy.parameters()).detach().numpy()


def falling(remaining):
    return 1e-4 + 1e-3 * remaining


def plainly_trained(name, like, env, **options):
    policy = "MlpLstmPolicy" if name == "RecurrentPPO" else "MlpPolicy"
    options = copy.deepcopy(OPTIONS[name]) | options
    model = algorithm(name)(policy, env, seed=like.seed, device="cpu", **options)
    threads, untrained = torch.get_num_threads(), weights(model)
    torch.set_num_threads(1)
    try:
        model.learn(ROUNDS)
    finally:
        torch.set_num_threads(threads)
    assert not np.array_equal(weights(model), untrained)
    return model


def gym_env(**options):
    options = {"game": GAME, "opponents": "tit_for_tat", "max_cycles": 10 * ROUNDS} | options
    return gymnasium.make("awesome_marl/RepeatedGame-v0", **options)


@pytest.fixture(autouse=True)
def _one_thread_and_no_stray_logs(monkeypatch, tmp_path):
    monkeypatch.setenv("SB3_LOGDIR", str(tmp_path / "logs"))
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    yield
    torch.set_num_threads(threads)


@pytest.mark.parametrize("name", OPTIONS)
def test_the_weights_are_those_of_plain_learn(name):
    ours = seat(name, reward_units="game", total_timesteps=ROUNDS, learning_rate=falling)
    model = am.play(GAME, [ours, "tit_for_tat"], ROUNDS, seed=3).policies[0].model
    plain = plainly_trained(name, model, gym_env(), learning_rate=falling)
    assert np.array_equal(weights(model), weights(plain))


def test_the_second_seat_with_memory_sees_rewards_on_the_unit_range():
    ours = seat("PPO", memory=2, net_arch=[5])
    model = am.play(GAME, ["tit_for_tat", ours], ROUNDS).policies[1].model
    payoffs = am.load_game(GAME).payoffs[1]
    env = gymnasium.wrappers.TransformReward(
        gym_env(player=1, memory=2), lambda reward: (reward - payoffs.min()) / np.ptp(payoffs)
    )
    plain = plainly_trained("PPO", model, env, policy_kwargs={"net_arch": [5]})
    assert np.array_equal(weights(model), weights(plain))


@pytest.mark.parametrize("name", KINDS)
def test_episodes_end_by_truncation(name):
    """Some episodes end with a rollout, and some inside one."""
    has_steps = name == "DQN" and hasattr(sb3.common.buffers, "NStepReplayBuffer")
    options = {"n_steps": 3} if has_steps else {}
    ours = seat(name, reward_units="game", total_timesteps=ROUNDS, **options)
    env = gym_env(opponents=ours, player=1, max_cycles=12, own_first=True, memory=2)
    env.reset(seed=0)
    for now in range(ROUNDS):
        if env.step(now % 2)[3]:
            env.reset()
    (policy,) = env.unwrapped.policies.values()
    plain_env = gym_env(opponents="cycle", max_cycles=12)
    plain = plainly_trained(name, policy.model, plain_env, **options)
    np.testing.assert_allclose(weights(policy.model), weights(plain), rtol=0, atol=1e-6)


def test_learning_goes_on_with_the_final_values():
    ours = seat("DQN", total_timesteps=20, learning_rate=falling)
    policy = am.play(GAME, [ours, "cycle"], 60).policies[0]
    assert policy.model.policy.optimizer.param_groups[0]["lr"] == falling(0)
    assert policy.model._n_updates == 13
    assert sorted(policy.strategy) == pytest.approx([0.025, 0.975])


def test_it_follows_the_seed_however_it_is_named():
    def learned(source, seed):
        return [weights(it.model) for it in am.play(GAME, [source] * 2, 10, seed=seed).policies]

    first = learned("sb3(A2C)", 1)
    assert not np.array_equal(*first)
    assert not np.array_equal(first, learned("sb3(A2C)", 2))
    assert np.array_equal(first, learned(am.from_sb3(sb3.A2C), 1))
    assert np.array_equal(first, learned(sb3.A2C, 1))


def test_it_leaves_no_trace_outside(tmp_path):
    def outside():
        numpy = np.random.get_state()  # noqa: NPY002
        streams = random.getstate(), numpy[1].tolist(), numpy[2:], torch.get_rng_state().tolist()
        return streams, torch.get_num_threads(), threading.active_count(), [*tmp_path.iterdir()]

    torch.set_num_threads(2)
    before = outside()
    am.play(GAME, [seat("PPO"), seat("DQN")], 40, seed=None)
    assert outside() == before


@pytest.mark.parametrize("name", ["PPO", "DQN"])
def test_another_seat_does_not_shift_its_draws(name):
    actions = am.play(GAME, [seat(name), seat(name)], 40, trace=True)
    replayed = f"cycle(actions={actions.trace.actions[:, 1].tolist()})"
    alone = am.play(GAME, [seat(name), replayed], 40)
    assert np.array_equal(*(weights(it.policies[0].model) for it in (actions, alone)))


def test_threads_and_gradient_mode_change_nothing():
    def learned():
        ours = seat("A2C", n_steps=32, net_arch=[256, 256])
        return weights(am.play(GAME, [ours, "cycle"], 32).policies[0].model)

    one = learned()
    torch.set_num_threads(3)
    with torch.no_grad():
        assert np.array_equal(one, learned())


@pytest.mark.parametrize("name", [*KINDS, "TRPO"])
def test_a_copy_taken_in_mid_rollout_goes_on_identically(name):
    policy = am.play(GAME, [seat(name), "cycle"], 53).policies[0]
    twins = [policy, copy.deepcopy(policy), pickle.loads(pickle.dumps(policy))]
    reseeded, before = am.make_policy(policy, GAME, 0, seed=9), weights(policy.model)
    ends = [
        weights(am.play(GAME, [it, "cycle"], 43).policies[0].model) for it in (*twins, reseeded)
    ]
    assert [np.array_equal(ends[0], it) for it in (*ends[1:], before)] == [True, True, False, False]


@pytest.mark.parametrize("name", KINDS)
def test_a_frozen_one_plays_as_its_saved_model_does(name, tmp_path):
    policy = am.play(GAME, ["cycle", seat(name, learning_rate=0.01)], 40).policies[1]
    policy.model.save(tmp_path / "model")
    saved = am.from_sb3(algorithm(name).load(tmp_path / "model"), deterministic=True)
    frozen = am.freeze(policy, explore=False)
    frozen.reset()
    results = [am.play(GAME, ["uniform", it], 40, trace=True) for it in (saved, frozen)]
    assert np.array_equal(*(it.trace.actions for it in results))
    assert np.array_equal(weights(results[1].policies[1].model), weights(policy.model))
    assert np.array_equal(am.freeze(policy).strategy, policy.strategy)


@pytest.mark.parametrize("name", ["PPO", "DQN"])
def test_a_tournament_knows_a_trained_one_again(name):
    policies = [am.play(GAME, [seat(name), "cycle"], n).policies[0] for n in (20, 20, 32)]
    assert policies[0].model.num_timesteps
    first, same, other = (fingerprint_of_object(it, {}) for it in policies)
    assert first == same != other


def test_it_keeps_the_contract():
    am.check_policy("sb3(A2C, n_steps=50, net_arch=[])", games=[np.arange(3.0)[None]])


def test_count_games_and_pools():
    crowd = am.CountGame(lambda action, counts: -counts[action], players=5, actions=2)
    assert am.play(crowd, [QUICK, *["uniform"] * 4], 10).policies[0].model.num_timesteps == 10
    env, drawn = gym_env(opponents=[[QUICK, "cycle"]]), set()
    for seed in range(6):
        env.reset(seed=seed)
        env.step(0)
        drawn |= {it.about.name for it in env.unwrapped.policies.values()}
    assert drawn == {"sb3", "cycle"}


def test_sweeps_give_the_same_results_in_a_worker_and_on_dask(tmp_path):
    distributed = pytest.importorskip("distributed")
    policies = ["sb3(A2C, gamma=grid(0.5, 0.9))", am.grid(seat("A2C"), gamma=[0.5])]

    def scores(folder, **where):
        terms = {"opponents": ["sb3(A2C)"], "rounds": 10, "seeds": 1, "report": False}
        result = am.tournament(GAME, policies, out=tmp_path / folder, **terms, **where)
        return {it.policy: it.score for it in result.standings}

    local = scores("local", workers=1)
    assert set(local) == {"sb3(A2C, gamma=0.5)", "sb3(A2C, gamma=0.9)", "A2C(gamma=0.5)"}
    assert np.isfinite([*local.values()]).all()
    with distributed.LocalCluster(n_workers=1, processes=False, dashboard_address=None) as cluster:
        assert scores("dask", scheduler=cluster.scheduler_address) == local


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("sb3", "name"),
        ("sb3(ppo)", "Did you mean 'PPO'"),
        ("sb3(PPO, nsteps=8)", "Did you mean 'n_steps'"),
        ("sb3(PPO, gamma=2)", "gamma must be"),
        ("sb3(PPO, n_epochs=0)", "n_epochs must be"),
        ("sb3(PPO, batch_size=1)", "cannot be made.*batch_size"),
        ("sb3(PPO, normalize_advantage=false)", "True or False"),
        ("sb3(PPO, device=cuda)", "does not take device"),
        ("sb3(PPO, net_arch=64)", "net_arch must list"),
        ("sb3(PPO, net_arch=[4], policy_kwargs={'net_arch': [8]})", "not both"),
        ("sb3(PPO, reward_units=raw)", "unknown reward_units"),
        ("sb3(PPO, memory=0)", "memory must be"),
        ("sb3(DQN, train_freq=(1, episode))", "counts rounds"),
        (sb3.SAC, "cannot be made for a repeated game"),
    ],
)
def test_bad_options(spec, message):
    with pytest.raises(am.InputError, match=message):
        am.make_policy(spec, GAME, 0)


def test_other_misuse():
    policy = am.make_policy(QUICK, GAME, 0)
    env = am.parallel_env(GAME, own_first=True)
    env.reset()
    seen = env.step(dict.fromkeys(env.agents, 0))[0]
    for misuse, message in [
        (lambda: policy.observe(seen["player_0"], 0.0), "call act first"),
        (lambda: policy.act(seen["player_1"]), "seat order"),
        (lambda: am.from_sb3(sb3.PPO, own_first=True), "for a trained model"),
        (lambda: am.from_sb3(policy.model, gamma=0.5), "only with an algorithm's class"),
        (lambda: policy.model.learn(5), "save it"),
    ]:
        with pytest.raises(am.InputError, match=message):
            misuse()


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", ["PPO", "A2C", "DQN"])
def test_divergence_is_an_error(name):
    with pytest.raises(am.InputError, match="NaN or infinite"):
        am.play(GAME, [seat(name, learning_rate=1e30), "cycle"], ROUNDS)


@pytest.mark.parametrize(
    ("module", "name", "message"),
    [("stable_baselines3", "PPO", "'sb3' extra"), ("sb3_contrib", "TRPO", "install sb3-contrib")],
)
def test_a_missing_library_is_named(monkeypatch, module, name, message):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(am.InputError, match=message):
        am.make_policy(f"sb3({name})", GAME, 0)
