"""The neural learners: what they learn, what they refuse, and that they go where others go."""

import pickle

import gymnasium
import numpy as np
import pytest
from helpers import SMALL_NETWORKS, show, step_through
from pytest import approx

import awesome_marl as am
from awesome_marl.policies.deep import _network, _rows

DILEMMA, RPS = "prisoners_dilemma", "rock_paper_scissors"
QUICK = {
    "ppo": "ppo(n_steps=128, gamma=0.9)",
    "a2c": "a2c(gamma=0.9)",
    "dqn": "dqn(total_timesteps=10000, target_update_interval=200, gamma=0.9, buffer_size=5000)",
}
each_quick = pytest.mark.parametrize("spec", QUICK.values(), ids=QUICK)
each_small = pytest.mark.parametrize("spec", SMALL_NETWORKS.values(), ids=SMALL_NETWORKS)


def weights(policy):
    return policy.me.actor.weights.tolist()


@each_quick
def test_it_learns_to_answer_the_last_round_and_a_frozen_copy_keeps_that(spec):
    trained = am.play(RPS, [spec, "cycle"], 10_000).policies[0]
    assert am.play(RPS, [am.freeze(trained, explore=False), "cycle"], 300).mean_rewards[0] > 0.98


@each_small
def test_a_frozen_copy_has_the_learners_strategy_for_each_observation(spec):
    game = am.StageGame(np.random.default_rng(0).random((3, 2, 3, 4)))
    learner = am.make_policy(spec, game, 1, seed=0, memory=2)
    am.play(game, ["uniform", learner, "uniform"], 200)
    frozen, env = am.freeze(learner), am.parallel_env(game, None, memory=2)
    seen, rng, strategies = env.reset()[0]["player_1"], np.random.default_rng(0), []
    for _ in range(30):
        learner.before_acting(seen)
        frozen.before_acting(seen)
        assert frozen.strategy == approx(learner.strategy)
        strategies.append(tuple(frozen.strategy))
        seen = env.step(dict(zip(env.agents, rng.integers([2, 3, 4]), strict=True)))[0]["player_1"]
    assert len(set(strategies)) > 1 or "dqn" in spec


@each_small
def test_hooks_and_the_rule_work_out_the_same_strategy(spec):
    learner = am.play(RPS, [spec, "uniform"], 200).policies[0]
    by_the_rule = learner.strategy
    learner._choose()
    assert learner.strategy == approx(by_the_rule, abs=1e-6)


@each_small
def test_it_is_not_told_the_payoffs(spec):
    told, untold = (
        am.make_policy(spec, game, 0, seed=0) for game in (DILEMMA, am.unknown_game([2, 2], (0, 5)))
    )
    untold = untold.carried_into(DILEMMA)
    for learner in (told, untold):
        am.play(DILEMMA, [learner, "uniform"], 200)
    assert weights(told) == weights(untold) and not told.about.is_told


TREMBLING_ROUNDS = 200
CERTAIN = (
    f"dqn(learning_starts=0, learning_rate=0, net_arch=[], buffer_size={TREMBLING_ROUNDS}, "
    "exploration_fraction=0, exploration_final_eps=0)"
)
"""It never explores or changes, so its choice follows from what it has seen."""


def in_a_match(route):
    return am.play(RPS, [CERTAIN] * 2, TREMBLING_ROUNDS, tremble=0.5, route=route).policies


def in_a_population():
    return am.play_population(RPS, [CERTAIN] * 4, TREMBLING_ROUNDS, tremble=0.5).policies


def in_a_gymnasium_env():
    options = {"game": RPS, "opponents": CERTAIN, "max_cycles": None, "tremble": 0.5}
    env = gymnasium.make("awesome_marl/RepeatedGame-v0", **options)
    env.reset(seed=0)
    for now in range(TREMBLING_ROUNDS):
        env.step(now % 3)
    return env.unwrapped.policies.values()


def in_a_batch():
    env = am.BatchedEnv(RPS, 3, None, policies={"player_1": CERTAIN}, tremble=0.5)
    env.reset(seed=0)
    for now in range(TREMBLING_ROUNDS):
        env.step(np.full((3, 1), now % 3))
    return [policies["player_1"] for policies in env.policies]


WAYS = {
    "compiled match": lambda: in_a_match("compiled"),
    "match in the env": lambda: in_a_match("env"),
    "population": in_a_population,
    "Gymnasium env": in_a_gymnasium_env,
    "batch": in_a_batch,
}


@pytest.mark.parametrize("way", WAYS)
def test_under_trembles_it_learns_from_the_action_that_it_chose(way):
    learners = list(WAYS[way]())
    assert learners
    for learner in learners:
        kept = learner.me.experience
        chosen = _network.batch_outputs(learner.me.actor, kept.seen).argmax(axis=1)
        assert kept.rounds == TREMBLING_ROUNDS and kept.choices.tolist() == chosen.tolist()
        assert (chosen != kept.following[:, learner.player]).any()


def test_a_pickle_taken_after_acting_keeps_the_choice():
    learner = am.PPO(RPS, 0, seed=0)
    choice = learner.act(am.parallel_env(RPS).reset()[0]["player_0"])
    opened = pickle.loads(pickle.dumps(learner))
    show(opened, ((choice + 1) % 3, 0))
    assert opened.me.experience.choices[0] == choice and opened.me.experience.rounds == 1


def test_a_round_that_it_only_watched_counts_as_its_choice():
    learner = am.PPO(RPS, 1, seed=0)
    step_through(am.parallel_env(RPS, 1), [am.Uniform(RPS, 0), learner])
    show(learner, (0, 2), (0, 1), (2, 0))
    assert learner.me.experience.choices[1:4].tolist() == [2, 1, 0]


@pytest.mark.parametrize("more", [{}, {"tremble": 0.3}, {"fresh_each_episode": True}], ids=str)
@each_small
def test_a_vector_env_plays_as_single_envs_do(spec, more):
    options = {"game": RPS, "opponents": spec, "max_cycles": 45} | more
    moves, paid = np.random.default_rng(0).integers(3, size=(150, 3)), []
    for mode in ("vector_entry_point", "sync"):
        env = gymnasium.make_vec("awesome_marl/RepeatedGame-v0", 3, mode, **options)
        env.reset(seed=0)
        paid.append([env.step(actions)[1].tolist() for actions in moves])
    assert paid[0] == paid[1]


def test_they_join_a_pool():
    pool = [list(SMALL_NETWORKS.values())]
    env = gymnasium.make(
        "awesome_marl/RepeatedGame-v0", opponents=pool, max_cycles=40, fresh_each_episode=True
    )
    env.reset(seed=0)
    met = set()
    for _ in range(20):
        while not env.step(0)[3]:
            pass
        (opponent,) = env.unwrapped.policies.values()
        met.add((type(opponent), opponent.me.experience.rounds))
        env.reset()
    assert met == {(am.PPO, 40), (am.A2C, 40), (am.DQN, 40)}


def test_a_population_of_them_learns_to_defect():
    result = am.play_population(DILEMMA, [*QUICK.values()] * 2, 10_000, checkpoints=10)
    assert result.action_shares[-1, 1] > 0.9


@each_small
def test_it_learns_in_a_count_game_that_is_too_large_for_a_table(spec):
    game = am.load_game("minority", players=45)
    learner = am.make_policy(spec, game, 0, seed=0)
    before = weights(learner)
    am.play(game, [learner, *["uniform"] * 44], 100)
    assert learner.me.experience.rounds == 100 and weights(learner) != before


@pytest.mark.usefixtures("warm_workers")
def test_a_sweep_in_a_tournament(tmp_path):
    policies = ["ppo(n_steps=grid(16, 32))", "a2c(net_arch=grid([4], [4, 4]))", "dqn"]
    result = am.tournament(
        DILEMMA, policies, opponents=["cycle"], out=tmp_path, seeds=1, rounds=200, report=False
    )
    assert result.played >= 5 and result.failed == 0
    assert result.told_payoffs["dqn"] == "no"


@each_small
def test_its_size_stays_the_same(spec):
    learner, sizes = am.make_policy(spec, RPS, 0, seed=0), []
    for _ in range(2):
        am.play(RPS, [learner, "uniform"], 1000)
        sizes.append(len(pickle.dumps(learner)))
    assert sizes[1] == approx(sizes[0], abs=16)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("ppo(n_steps=1)", "n_steps must be"),
        ("ppo(batch_size=1)", "batch_size must be"),
        ("ppo(n_epochs=0)", "n_epochs must be"),
        ("ppo(clip_range=-1)", "clip_range must be"),
        ("ppo(clip_range_vf=0)", "clip_range_vf must be"),
        ("ppo(target_kl=0)", "target_kl must be"),
        ("ppo(gamma=1.5)", "gamma must be"),
        ("ppo(learning_rate=[1, 4, 0.5])", "learning_rate must be"),
        ("ppo(net_arch=64)", "net_arch must list"),
        ("ppo(net_arch=[64, 0])", "a width in net_arch must be"),
        ("ppo(net_arch=[2048, 2048, 2048, 2048, 2048])", "a network of at most"),
        ("ppo(n_step=64)", "Did you mean 'n_steps'"),
        ("a2c(n_steps=1, normalize_advantage=True)", "n_steps must be"),
        ("a2c(use_rms_prop=maybe)", "use_rms_prop must be"),
        ("a2c(max_grad_norm=0)", "max_grad_norm must be"),
        ("a2c(memory=0)", "memory must be"),
        ("a2c(reward_units=raw)", "reward_units must be"),
        ("dqn(buffer_size=0)", "buffer_size must be"),
        ("dqn(memory=20)", "buffer_size to be at most 500,000"),
        ("dqn(tau=2)", "tau must be"),
        ("dqn(gradient_steps=-2)", "gradient_steps must be"),
        ("dqn(exploration_final_eps=2)", "exploration_final_eps must be"),
        ("dqn(total_timesteps=0)", "total_timesteps must be"),
    ],
)
def test_a_bad_option_is_named(spec, message):
    with pytest.raises(am.InputError, match=message):
        am.make_policy(spec, DILEMMA, 0)


@pytest.mark.parametrize("route", ["compiled", "env"])
@each_small
def test_weights_that_turn_nan_stop_the_match(spec, route):
    learner = am.make_policy(spec, DILEMMA, 0, seed=0, learning_rate=1e38)
    with pytest.raises(am.InputError, match="NaN or infinite in round .*learning_rate"):
        am.play(DILEMMA, [learner, "uniform"], 1000, route=route)


def test_weights_that_turn_nan_stop_a_population_and_a_vector_env():
    spec, message = "a2c(learning_rate=1e38)", "NaN or infinite in round"
    with pytest.raises(am.InputError, match=message):
        am.play_population(DILEMMA, [spec] * 4, 100)
    env = gymnasium.make_vec("awesome_marl/RepeatedGame-v0", 2, game=DILEMMA, opponents=spec)
    env.reset(seed=0)
    with pytest.raises(am.InputError, match=message):
        for _ in range(100):
            env.step(np.zeros(2, dtype=int))


def test_a_critic_that_turns_nan_stops_the_match_too():
    learner = am.A2C(DILEMMA, 0, seed=0)
    critic = learner.me.critic
    _network.load(critic, [np.nan * layer for layer in _network.layers(critic)])
    with pytest.raises(am.InputError, match="NaN or infinite in round 5"):
        am.play(DILEMMA, [learner, "uniform"], 1000)


def test_too_many_observations_cannot_be_frozen():
    with pytest.raises(am.InputError, match="too many observations"):
        am.freeze(am.PPO(RPS, 0, memory=8))


def test_the_rational_tanh():
    points = np.float32([*np.linspace(-12, 12, 2001), 1e-20, 1e30, -np.inf])
    assert [_rows._tanh(it) for it in points] == approx(np.tanh(points), abs=1e-6)
