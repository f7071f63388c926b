import pickle

import numpy as np
import pandas as pd
import pytest
from scenarios import RPS
from scipy import stats

import awesome_marl as am

ROCK = {"player_0": 0, "player_1": 0}


@pytest.mark.parametrize("wrapped", [False, True])
def test_the_executed_action_is_observed_and_paid_with_normal_noise(wrapped):
    noise = {"tremble": 0.3, "reward_noise": 2.0}
    env = am.parallel_env(RPS, None, **noise)
    if wrapped:
        env = am.JointActionWrapper(am.parallel_env(RPS, None), RPS, **noise)

    def rounds(env, seed, count=6000):
        env.reset(seed=seed)
        steps = [env.step(ROCK) for _ in range(count)]
        actions = np.array([step[0]["player_0"].reshape(2, 4).argmax(axis=1) for step in steps])
        return actions, np.array([list(step[1].values()) for step in steps])

    actions, rewards = rounds(env, 0)
    expected = 6000 * np.outer([0.8, 0.1, 0.1], [0.8, 0.1, 0.1]).ravel()
    assert stats.chisquare(np.bincount(actions @ [3, 1]), expected).pvalue > 1e-4
    errors = rewards - RPS.payoffs[:, *actions.T].T
    assert stats.kstest(errors.ravel() / 2, "norm").pvalue > 1e-4
    assert abs(np.corrcoef(errors.T)[0, 1]) < 0.06
    assert rounds(env, 0, 9)[1].tolist() == rewards[:9].tolist() != rounds(env, 1, 9)[1].tolist()
    assert pickle.loads(pickle.dumps(env)).step(ROCK)[1] != env.step(ROCK)[1]


@pytest.mark.parametrize("noise", [{"tremble": 0.1}, {"reward_noise": 1, "tremble": 0.05}], ids=str)
@pytest.mark.parametrize(
    "name", ["q_learning(memory=1)", "exp3", "safe_awesome", "eventually_stationary(after=99)"]
)
def test_the_compiled_route_plays_as_the_env(name, noise):
    compiled, stepped = (
        am.play(RPS, [name, "phc"], 1500, 3, route=route, **noise) for route in ("compiled", "env")
    )
    assert compiled.joint_counts.tolist() == stepped.joint_counts.tolist()
    assert compiled.final_strategies[1].tolist() == stepped.final_strategies[1].tolist()
    assert (
        compiled.joint_counts.tolist() != am.play(RPS, [name, "phc"], 1500, 3).joint_counts.tolist()
    )


def test_the_counts_route_trembles_too():
    counts = am.play("prisoners_dilemma", ["nash"] * 2, 1e12, tremble=0.2).joint_counts
    np.testing.assert_allclose(counts / 1e12, np.outer([0.1, 0.9], [0.1, 0.9]), atol=1e-5)


@pytest.mark.parametrize("name", ["awesome", "fast_awesome", "safe_awesome"])
def test_reward_noise_does_not_touch_an_awesome(name):
    quiet, noisy = (am.play(RPS, [name, "cycle"], 2000, reward_noise=it) for it in (0, 9))
    assert quiet.joint_counts.tolist() == noisy.joint_counts.tolist()


@pytest.mark.usefixtures("warm_workers")
def test_a_tournament_keeps_its_noise(tmp_path):
    options = {"out": tmp_path, "seeds": 1, "rounds": 1e6, "workers": 1, "report": False}
    am.tournament("prisoners_dilemma", "nash", tremble=1, **options)
    assert pd.read_csv(tmp_path / "results.csv").mean_reward_0[0] == pytest.approx(2.25, abs=0.01)
    with pytest.raises(am.InputError, match="it has tremble=1, not 0"):
        am.tournament("prisoners_dilemma", "nash", **options)


@pytest.mark.parametrize("noise", [{"tremble": 1.5}, {"reward_noise": -1}, {"tremble": np.nan}])
def test_bad_noise_is_refused(noise):
    with pytest.raises(am.InputError, match="must be a finite number"):
        am.play(RPS, ["nash"] * 2, **noise)


UNEVEN = am.StageGame(RPS.payoffs, noise=np.arange(18).reshape(2, 3, 3) / 10)


@pytest.mark.parametrize("game", [UNEVEN, "stochastic_climbing(fully=True)"])
@pytest.mark.parametrize("name", ["q_learning", "minimax_q", "nash_q(lag=0.1)", "curious_awesome"])
def test_a_games_own_noise_is_drawn_alike_on_both_routes(name, game):
    compiled, stepped = (
        am.play(game, [name, "phc"], 600, 3, route=route, reward_noise=0.1, trace=True).trace
        for route in ("compiled", "env")
    )
    assert compiled.actions.tolist() == stepped.actions.tolist()
    np.testing.assert_allclose(compiled.rewards, stepped.rewards, atol=1e-12)


def test_noise_differs_by_cell_and_player():
    trace = am.play(UNEVEN, ["uniform"] * 2, 90_000, trace=True).trace
    for joint in np.ndindex(3, 3):
        rewards = trace.rewards[(trace.actions == joint).all(axis=1)]
        assert rewards.mean(axis=0) == pytest.approx(UNEVEN.payoffs[:, *joint], abs=0.07)
        assert rewards.std(axis=0) == pytest.approx(UNEVEN.noise[:, *joint], rel=0.04)


def test_stochastic_climbing_pays_both_players_14_or_0():
    rewards = am.play(
        "stochastic_climbing", ["cycle(actions=[1])"] * 2, 2000, trace=True
    ).trace.rewards
    assert set(map(tuple, rewards)) == {(0, 0), (14, 14)}
    assert rewards.mean() == pytest.approx(7, abs=0.6)


def test_noise_is_saved_or_the_file_is_refused(tmp_path):
    am.save_game(UNEVEN, tmp_path / "game.json")
    assert am.load_game(tmp_path / "game.json") == pickle.loads(pickle.dumps(UNEVEN)) == UNEVEN
    assert am.StageGame(UNEVEN.payoffs) != UNEVEN
    with pytest.raises(am.InputError, match="only .json can hold this game's noise"):
        am.save_game(UNEVEN, tmp_path / "game.nfg")


@pytest.mark.parametrize("noise", [-np.ones((3, 3)), np.ones((2, 2)), np.full((3, 3), np.nan), "a"])
def test_bad_noise_in_a_game_is_refused(noise):
    with pytest.raises(am.InputError, match="noise"):
        am.StageGame(RPS.payoffs, noise=noise)


@pytest.mark.parametrize("name", ["minimax_q", "nash_q(lag=0.01)"])
def test_the_solving_learners_find_the_equilibrium_under_noise(name):
    result = am.play(RPS, [name] * 2, 30_000, reward_noise=0.5)
    assert result.policies[0].learned_strategy == pytest.approx([1 / 3] * 3, abs=0.02)
