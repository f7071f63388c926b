"""A recurrent Stable-Baselines3 model plays as it does in sb3-contrib's own loop."""

import copy
import pickle

import gymnasium
import numpy as np
import pytest

import awesome_marl as am

RecurrentPPO = pytest.importorskip("sb3_contrib").RecurrentPPO
torch = pytest.importorskip("torch")

ENV, GAME, ROUNDS = "awesome_marl/RepeatedGame-v0", "prisoners_dilemma", 30
SCRIPT = [0, 0, 1, 0, 1, 1, 1]
OTHER = f"cycle(actions={SCRIPT})"


def new_env(opponent=OTHER, **options):
    return gymnasium.make(ENV, game=GAME, opponents=[opponent], max_cycles=ROUNDS, **options)


def predicted(model, keeps_state=True):
    env, state, actions = new_env(), None, []
    observation, _ = env.reset(seed=0)
    for _ in range(ROUNDS):
        action, after = model.predict(observation, state=state, deterministic=True)
        state = after if keeps_state else None
        observation, *_ = env.step(int(action))
        actions.append(int(action))
    return actions


@pytest.fixture(scope="module")
def model():
    sizes = {"lstm_hidden_size": 16, "net_arch": []}
    model = RecurrentPPO("MlpLstmPolicy", new_env(), seed=0, device="cpu", policy_kwargs=sizes)
    with torch.no_grad():  # So that its memory matters.
        for weights in (*model.policy.lstm_actor.parameters(), model.policy.action_net.weight):
            weights *= 10
    assert predicted(model) != predicted(model, keeps_state=False)
    return model


def actions_in_a_match(policy):
    return am.play(GAME, [policy, OTHER], ROUNDS, trace=True).trace.actions[:, 0].tolist()


def test_each_match_starts_from_a_blank_state(model):
    policy = am.make_policy(am.from_sb3(model, deterministic=True), GAME, 0, seed=0)
    assert actions_in_a_match(policy) == actions_in_a_match(policy) == predicted(model)


def test_each_episode_of_a_vector_env_starts_from_a_blank_state(model):
    seated = am.from_sb3(model, deterministic=True)  # It is not in the seat that it knows.
    envs = gymnasium.make_vec(ENV, 2, game=GAME, opponents=[seated], max_cycles=ROUNDS)
    for seed in (0, None):
        envs.reset(seed=seed)
        seen = [envs.step(np.full(2, action))[0] for action in np.resize(SCRIPT, ROUNDS)]
        assert np.array(seen)[:, :, 4].T.tolist() == [predicted(model)] * 2


@pytest.mark.parametrize("observes", [True, False])
def test_it_samples_as_in_training_and_its_copies_keep_its_state(model, observes):
    policy, env = am.make_policy(am.from_sb3(model), GAME, 0, seed=0), new_env()
    observation, _ = env.reset(seed=0)
    states = (torch.zeros(model.policy.lstm_hidden_state_shape),) * 2
    for _ in range(ROUNDS):
        tensor = torch.tensor(observation[None])
        with torch.no_grad():
            expected, states = model.policy.get_distribution(tensor, states, torch.zeros(1))
        chances = expected.distribution.probs[0].numpy()
        assert am.freeze(policy, explore=False).act(observation) == chances.argmax()
        policy = pickle.loads(pickle.dumps(copy.deepcopy(policy)))
        action = policy.act(observation)
        assert policy.strategy == pytest.approx(chances, abs=1e-6)
        observation, reward, *_ = env.step(action)
        if observes:
            policy.observe(observation, reward)
