"""Traces, frames and callbacks of a match."""

import numpy as np
import pytest
from scenarios import RPS

import awesome_marl as am


def test_a_trace_is_the_same_on_every_route():
    game, lineup = "random_general_sum(actions=[2, 4, 3])", ["awesome", "stationary", "nash"]
    results = [
        am.play(game, lineup, 700, route=route, trace=True, reward_noise=0.5, tremble=0.1)
        for route in ("auto", "env")
    ]
    first, second = (result.trace for result in results)
    assert np.array_equal(first.actions, second.actions) and first.actions.shape == (700, 3)
    assert np.array_equal(first.rewards, second.rewards)
    assert (first.actions == [1, 0, 2]).all(axis=1).sum() == results[0].joint_counts[1, 0, 2]
    errors = first.rewards - results[0].game.payoffs[:, *first.actions.T].T
    assert errors.std() == pytest.approx(0.5, abs=0.03)
    with pytest.raises(am.InputError, match="at most 50,000,000 rounds"):
        am.play(RPS, ["nash"] * 2, 1e9, trace=True)


def test_frames_of_a_match():
    result = am.play([[[1, 2, 3]], [[4, 5, 6]]], ["nash", "cycle"], 2, trace=True)
    assert result.trace.to_pandas().to_dict("list") == {
        "round": [1, 1, 2, 2],
        "seat": [0, 1, 0, 1],
        "action": [0, 0, 0, 1],
        "reward": [1, 4, 2, 5],
    }
    last = result.curves.to_pandas().query("round == 2")
    assert last.mean_reward.tolist() == [1.5, 4.5] and last.p_2.fillna(-1).tolist() == [-1, 1]


def test_a_callback_sees_each_checkpoint_and_can_stop_the_match():
    seen, whole = [], am.play(RPS, ["exp3", "ucb"], 5000)

    def callback(checkpoint):
        seen.append(checkpoint)
        return checkpoint.rounds >= 2500 or "a logger's answer"

    result = am.play(RPS, ["exp3", "ucb"], 5000, callback=callback, trace=True)
    assert result.rounds == len(result.trace.actions) == result.joint_counts.sum() == 2500
    assert [it.rounds for it in seen] == result.curves.rounds.tolist()
    np.testing.assert_allclose(
        [it.regrets for it in seen], whole.curves.regrets[: len(seen)], atol=1e-9
    )
    assert seen[-1].scalars()["mean_reward/1"] == result.mean_rewards[1]
