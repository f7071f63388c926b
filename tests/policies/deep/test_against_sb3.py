"""From the same weights and batches, the neural learners update as Stable-Baselines3 does.

That library's plain `learn` plays in our Gymnasium env, and our learner is shown the same rounds.
Only its draws of batches are replaced, by those that ours will make.
"""

import copy
import inspect
from types import SimpleNamespace

import gymnasium
import numpy as np
import pytest

import awesome_marl as am
from awesome_marl.policies.deep import _network

sb3 = pytest.importorskip("stable_baselines3")
torch = pytest.importorskip("torch")
pytestmark = pytest.mark.filterwarnings("ignore:You have specified a mini-batch size")

GAME = am.StageGame(np.random.default_rng(0).uniform(-2, 3, (2, 4, 3)))
TOLERANCE = 1e-6
"""For weights of up to about 1, where 32-bit floats are 1.2e-7 apart."""
OURS = {"net_arch", "memory", "reward_units", "total_timesteps"}
SHARED = {"learning_rate": 2e-3, "gamma": 0.8, "max_grad_norm": 0.3, "memory": 3}
LOSS = SHARED | {"gae_lambda": 0.7, "ent_coef": 0.1, "vf_coef": 0.9, "net_arch": [9, 14, 6]}
PPO = LOSS | {"n_steps": 41, "batch_size": 10, "n_epochs": 4, "clip_range": 0.02}
DQN = SHARED | {"buffer_size": 30, "learning_starts": 9, "batch_size": 7, "tau": 0.6}
DQN |= {"train_freq": 3, "gradient_steps": 2, "target_update_interval": 5, "net_arch": [10]}
EXPLORING = {"exploration_fraction": 0.5, "exploration_initial_eps": 0.8}
EXPLORING |= {"exploration_final_eps": 0.2}
CASES = {
    "ppo at its defaults": ("PPO", 2048, {}),
    "a2c at its defaults": ("A2C", 5, {}),
    "dqn at its defaults": ("DQN", 104, {}),
    "ppo": ("PPO", 123, PPO | {"clip_range_vf": 0.05}),
    "ppo stopping early": ("PPO", 82, PPO | {"target_kl": 1e-4, "normalize_advantage": False}),
    "a2c": ("A2C", 70, LOSS | {"n_steps": 7, "rms_prop_eps": 1e-3, "normalize_advantage": True}),
    "a2c with Adam": ("A2C", 50, {"use_rms_prop": False, "net_arch": []}),
    "dqn": ("DQN", 90, DQN | EXPLORING),
    "dqn with a step a round": ("DQN", 60, DQN | {"gradient_steps": -1}),
    "more observations than slots": ("PPO", 600, {"n_steps": 600, "n_epochs": 1, "memory": 4}),
}


@pytest.fixture(autouse=True)
def _no_stray_logs(monkeypatch, tmp_path):
    monkeypatch.setenv("SB3_LOGDIR", str(tmp_path))


class Diary(gymnasium.Wrapper):
    def __init__(self, env):
        super().__init__(env)
        self.rounds = []

    def reset(self, **options):
        self.seen, info = self.env.reset(**options)
        return self.seen, info

    def step(self, action):
        outcome = self.env.step(action)
        self.rounds.append((self.seen, int(action), *outcome[:2]))
        self.seen = outcome[0]
        return outcome


def our_networks(learner):
    return [learner.me.actor, learner.me.target if type(learner) is am.DQN else learner.me.critic]


def their_layers(model):
    it = model.policy
    if isinstance(model, sb3.DQN):
        networks = it.q_net.q_net, it.q_net_target.q_net
    else:
        shared = it.mlp_extractor
        networks = [*shared.policy_net, it.action_net], [*shared.value_net, it.value_net]
    return [
        [
            torch.vstack([layer.weight.T, layer.bias]).detach().numpy()
            for layer in network
            if isinstance(layer, torch.nn.Linear)
        ]
        for network in networks
    ]


def flat(networks):
    return np.concatenate([layer.ravel() for layers in networks for layer in layers])


def make_ours(name, options, **more):
    return getattr(am, name)(GAME, 1, seed=0, **options | more)


def make_theirs(name, options):
    """Episodes end inside rollouts, and some actions tremble."""
    env = gymnasium.make(
        "awesome_marl/RepeatedGame-v0",
        game=GAME,
        player=1,
        opponents="uniform",
        max_cycles=333 if options.get("memory") == 4 else 19,
        memory=options.get("memory", 1),
        tremble=0.2,
    )
    own = {key: value for key, value in options.items() if key not in OURS}
    own["policy_kwargs"] = {"net_arch": options["net_arch"]} if "net_arch" in options else None
    diary = Diary(env)
    return getattr(sb3, name)("MlpPolicy", diary, seed=0, device="cpu", **own), diary


def their_run(name, rounds, options):
    (model, diary), rng = make_theirs(name, options), copy.deepcopy(make_ours(name, options).me.rng)
    run = SimpleNamespace(before=their_layers(model), rounds=diary.rounds, epsilons=[])
    order = np.arange(getattr(model, "n_steps", 0))

    def shuffled(size):
        for last in range(size - 1 if getattr(model, "batch_size", size) < size else 0, 0, -1):
            chosen = int(rng.random() * (last + 1))
            order[[last, chosen]] = order[[chosen, last]]
        return order

    def note_epsilon(*_):
        run.epsilons.append(getattr(model, "exploration_rate", None))
        return True

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(np.random, "permutation", shuffled)
        if name == "DQN":
            buffer = model.replay_buffer
            buffer.sample = lambda size, env: buffer._get_samples(
                (rng.random(size) * buffer.size()).astype(int)
            )
        model.learn(rounds, callback=note_epsilon)
    run.after = flat(their_layers(model))
    return run


def our_error(name, options, run):
    ours = make_ours(name, {"reward_units": "game"} | options)
    for network, layers in zip(our_networks(ours), run.before, strict=True):
        _network.load(network, layers)
    for seen, choice, following, reward in run.rounds:
        ours.before_acting(seen)
        ours.me.choice = choice
        ours.observe(following, reward)
    return np.abs(flat(map(_network.layers, our_networks(ours))) - run.after).max()


@pytest.mark.parametrize("case", CASES)
def test_the_weights_are_those_of_stable_baselines3(case):
    name, rounds, options = CASES[case]
    run = their_run(name, rounds, options)
    assert np.abs(run.after - flat(run.before)).max() > 50 * TOLERANCE
    assert our_error(name, options, run) < TOLERANCE


@pytest.mark.parametrize("case", ["ppo", "ppo stopping early", "a2c", "a2c with Adam", "dqn"])
def test_the_comparison_would_notice_any_one_option_being_ignored(case):
    name, rounds, options = CASES[case]
    run = their_run(name, rounds, options)
    changes = [{key: default(name, key)} for key in options.keys() - OURS - EXPLORING.keys()]
    changes += [{"reward_units": "range"}, {"max_grad_norm": 1e9}]
    if case == "ppo":
        changes += [{"clip_range": 1e9}, {"normalize_advantage": False}]
    if case == "ppo stopping early":
        changes = [{"target_kl": None}, {"normalize_advantage": True}]
    assert [it for it in changes if our_error(name, options | it, run) < 50 * TOLERANCE] == []


def default(name, option):
    return inspect.signature(getattr(am, name)).parameters[option].default


def test_dqn_explores_on_the_same_schedule():
    name, rounds, options = CASES["dqn"]
    run, ours = their_run(name, rounds, options), make_ours(name, options, total_timesteps=rounds)
    for now, (_, _, following, reward) in enumerate(run.rounds):
        epsilon = 1 if now < options["learning_starts"] else run.epsilons[now]
        assert ours.strategy.min() * ours.n_actions == pytest.approx(epsilon)
        ours.observe(following, reward)


@pytest.mark.parametrize("name", ["PPO", "A2C", "DQN"])
def test_the_options_have_the_same_names_and_defaults(name):
    ours, theirs = (inspect.signature(getattr(it, name)).parameters for it in (am, sb3))
    options = {key for key, it in ours.items() if it.kind is it.KEYWORD_ONLY} - OURS
    assert {it: ours[it].default for it in options} == {it: theirs[it].default for it in options}
    left_out = """
        policy env seed device verbose tensorboard_log stats_window_size _init_setup_model
        policy_kwargs use_sde sde_sample_freq rollout_buffer_class rollout_buffer_kwargs
        replay_buffer_class replay_buffer_kwargs optimize_memory_usage
    """.split()  # noqa: SIM905
    assert theirs.keys() - options <= {*left_out, *["n_steps"] * (name == "DQN")}


@pytest.mark.parametrize("name", ["PPO", "A2C", "DQN"])
def test_the_first_weights_are_drawn_alike(name):
    ours = map(_network.layers, our_networks(make_ours(name, {})))
    for networks in zip(ours, their_layers(make_theirs(name, {})[0]), strict=True):
        for one, other in zip(*networks, strict=True):
            assert one.shape == other.shape
            if name == "DQN":
                assert np.ptp(one) == pytest.approx(np.ptp(other), rel=0.03)
            else:
                spectra = (np.linalg.svd(it, compute_uv=False) for it in (one, other))
                np.testing.assert_allclose(*spectra, atol=1e-5)
                assert not one[-1].any()
