"""What every built-in policy promises."""

import copy
import pickle

import numpy as np
import pytest
from helpers import SMALL_NETWORKS
from scenarios import observation_of

import awesome_marl as am
from awesome_marl.seating._registry import POLICIES

VARIANTS = [
    "awesome(schedule=hoeffding(start=1, ratio=0.9))",
    "q_learning(memory=2)",
    "q_learning(temperature=0.1)",
    "fictitious_play(temperature=0.05)",
    "minimax_q(discount=0.5)",
    "conditional_fictitious_play(form=cahn)",
    "conditional_fictitious_play(form=last_round)",
    "hedge(optimistic=True, exact=True)",
    "r_max(known=2)",
    "eventually_stationary(policy=nash_q, after=70)",
    *SMALL_NETWORKS.values(),
]
SHAPES = [(2, 2), (2, 3), (3, 2, 4), (1, 3), (3,)]
_UNTAKEN = {"any game": [], "two players": [(3, 2, 4), (3,)]}
REFUSED = {name: _UNTAKEN.get(cls.about.games, SHAPES[1:]) for name, cls in POLICIES.items()}
CASES = [
    (spec, shape)
    for spec in [*POLICIES, *VARIANTS]
    for shape in SHAPES
    if shape not in REFUSED.get(spec.partition("(")[0], [])
]
every_case = pytest.mark.parametrize(("spec", "shape"), CASES, ids=str)


def game_of(shape):
    """Small integers, so that there are ties, and rescaling is nearly exact."""
    return am.StageGame(np.random.default_rng(3).integers(0, 5, (len(shape), *shape)))


def transcript(policy, route="compiled", seed=1, rounds=150):
    """Every strategy of a policy in the last seat, against Q-learners."""
    lineup = ["q_learning"] * policy.player + [policy]
    result = am.play(policy.game, lineup, rounds, seed, checkpoints=2 * rounds, route=route)
    return np.hstack([*result.curves.strategies, result.curves.mean_rewards])


def make(spec, shape, seed=7, game=None):
    return am.make_policy(spec, game or game_of(shape), len(shape) - 1, seed)


@pytest.mark.parametrize("spec", [*POLICIES, *VARIANTS])
def test_check_policy_passes(spec):
    # These solve many games, or run a large network as plain Python.
    slow = "minimax_q" in spec or "nash_q" in spec or spec in SMALL_NETWORKS
    assert am.check_policy(spec, [game_of((2, 3))] if slow else None) is None


@every_case
def test_strategies_are_valid_and_actions_follow_them(spec, shape):
    policy, rng, game = make(spec, shape), np.random.default_rng(0), game_of(shape)
    observation = am.parallel_env(game, memory=2).reset()[0]["player_0"]
    for _ in range(100):
        strategy = policy.strategy
        assert strategy.shape == (shape[-1],) and (strategy >= 0).all()
        assert strategy.sum() == pytest.approx(1, abs=1e-12)
        action = policy.act(observation)
        assert type(action) is int and strategy[action] > 0
        np.asarray(strategy)[:] = np.nan  # It is the caller's own copy.
        joint = (*rng.integers(shape[:-1]), action)
        known = {"rewards": game.payoffs[:, *joint], "strategies": [[1 / n] * n for n in shape]}
        latest = observation_of(game, joint)
        observation = np.concatenate([latest, observation[: len(latest)]])
        extra = {name: known[name] for name in policy.also_observes}
        policy.observe(observation, game.payoffs[-1][joint], **extra)


@every_case
def test_the_compiled_route_plays_exactly_as_the_env(spec, shape):
    assert np.array_equal(transcript(make(spec, shape)), transcript(make(spec, shape), "env"))


@every_case
def test_reset_replays_and_a_new_seed_matches_a_new_policy(spec, shape):
    policy = make(spec, shape)
    first = transcript(policy)
    policy.reset()
    assert np.array_equal(transcript(policy), first)
    policy.reset(seed=8)
    assert np.array_equal(transcript(policy), transcript(make(spec, shape, seed=8)))


@every_case
def test_a_pickle_or_copy_taken_mid_run_goes_on_identically(spec, shape):
    policy = make(spec, shape)
    transcript(policy, rounds=37)
    clones = [pickle.loads(pickle.dumps(policy)), copy.deepcopy(policy)]
    expected = transcript(policy, seed=2)
    for clone in clones:
        assert np.array_equal(transcript(clone, seed=2), expected)


@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (0.3, 1e6)])
@pytest.mark.parametrize("name", POLICIES)
def test_defaults_ignore_the_scale_of_payoffs(name, scale, shift):
    shape = (2, 2)
    rescaled = am.StageGame(game_of(shape).payoffs * scale + shift)
    plain, changed = transcript(make(name, shape)), transcript(make(name, shape, game=rescaled))
    np.testing.assert_allclose(changed[:, :4], plain[:, :4], atol=1e-6)


@pytest.mark.parametrize(("name", "shape"), [(n, s) for n in REFUSED for s in REFUSED[n]], ids=str)
def test_other_games_are_refused(name, shape):
    with pytest.raises(am.UnsupportedGameError, match="needs two players"):
        make(name, shape)


@pytest.mark.parametrize("name", POLICIES)
def test_the_class_is_public(name):
    policy = make(name, (2, 2))
    assert type(policy) is getattr(am, type(policy).__name__)
    assert isinstance(policy, am.Policy)


def test_a_nan_reward_is_refused_by_those_that_use_it_and_ignored_by_awesome():
    observation = observation_of(game_of((2, 2)), (0, 0))
    with pytest.raises(am.InputError, match="finite"):
        make("q_learning", (2, 2)).observe(observation, np.nan)
    agent = make("fast_awesome", (2, 2))
    agent.observe(observation, np.nan)
    assert agent.epoch == 1


def test_seats_with_one_seed_draw_independently():
    counts = am.play("coordination", ["uniform"] * 2, 10_000, route="compiled").joint_counts
    np.testing.assert_allclose(counts, 2500, atol=200)


@pytest.mark.parametrize(
    "observation",
    [np.array(1), np.zeros(8), np.ones(7), {"x": 1}, [1, 1, 0, 0, 0, 0, 0, 0]],
    ids=str,
)
def test_a_foreign_observation_is_refused(observation):
    with pytest.raises(am.InputError, match="JointActionWrapper"):
        am.Awesome("shapley", 0).observe(observation, 0.0)


@pytest.mark.parametrize(("name", "keyword"), [("iga", "strategies"), ("nash_q", "rewards")])
def test_extra_observations_must_be_passed_openly(name, keyword):
    policy = make(name, (2, 2))
    with pytest.raises(am.InputError, match=f"{keyword}="):
        policy.observe(observation_of(policy.game, (0, 0)), 0.0)
