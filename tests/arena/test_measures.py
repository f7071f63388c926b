"""The standard measures of a match, random endings, names as actions, and matches cut short."""

import numpy as np
import pytest
from helpers import learner, run_cli
from pytest import approx

import awesome_marl as am

DILEMMA = "prisoners_dilemma"


class Saying:
    def __init__(self, word="defect", fails_in=None):
        self.word, self.fails_in, self.rounds = word, fails_in, 0

    def act(self, observation):
        if self.rounds + 1 == self.fails_in:
            raise TimeoutError("no reply")
        return self.word

    def observe(self, observation, reward):
        self.rounds += 1


def test_swap_regret_sees_what_regret_does_not():
    """The first seat always loses to the next action, and plays each equally often."""
    result = am.play("rock_paper_scissors", ["cycle", "cycle(actions=[1, 2, 0])"], 30)
    assert result.regrets == approx([30, -30]) and result.swap_regrets == approx([60, 0])
    assert (result.coarse_correlated_gap, result.correlated_gap) == approx((1, 2))
    assert result.welfare == approx(0)


def test_taking_turns_in_chicken_is_a_correlated_equilibrium():
    result = am.play("chicken", ["cycle", "cycle(actions=[1, 0])"], 100)
    assert result.correlated_gap == result.coarse_correlated_gap == 0


@pytest.mark.parametrize("checkpoints", [1, 200, [3]])
def test_the_last_tenths_shares(checkpoints):
    script = f"cycle(actions={[0] * 93 + [1] * 7})"
    result = am.play(DILEMMA, [script, "tit_for_tat"], 100, checkpoints=checkpoints)
    assert np.array(result.last_tenth_shares) == approx(np.array([[0.3, 0.7], [0.4, 0.6]]))
    assert am.play(DILEMMA, [script] * 2, 100, callback=lambda _: True).last_tenth_shares is None


def test_a_match_ends_at_random():
    lineup, options = ["uniform"] * 2, {"checkpoints": 1, "trace": True}
    results = [
        am.play(DILEMMA, lineup, 1000, s, end_probability=0.1, **options) for s in range(400)
    ]
    lengths = [result.rounds for result in results]
    assert np.mean(lengths) == approx(10, abs=2) and min(lengths) == 1
    whole = am.play(DILEMMA, lineup, 1000, 7, **options).trace.actions
    assert results[7].trace.actions.tolist() == whole[: lengths[7]].tolist()


def test_a_policy_may_name_its_action():
    assert am.play(DILEMMA, [Saying(" Defect\n"), Saying("cooperate")], 5).joint_counts[1, 0] == 5
    env = am.SeatedWrapper(am.parallel_env("battle_of_the_sexes"), {"player_0": Saying("football")})
    env.reset()
    assert env.step({"player_1": "football"})[1] == {"player_1": 3}
    with pytest.raises(am.InputError, match="illegal action 'defekt'.*Did you mean 'defect'"):
        am.play(DILEMMA, [Saying("defekt"), "ucb"])


def test_a_name_that_looks_like_a_number_is_a_name():
    result = am.play("travellers_dilemma(claims=3)", [Saying("2"), Saying(2)], 1)
    assert result.joint_counts[0, 2] == 1


def test_an_error_keeps_the_rounds_before_it():
    with pytest.raises(TimeoutError) as caught:
        am.play(DILEMMA, [Saying(fails_in=90), "tit_for_tat"], 1000, checkpoints=2, trace=True)
    partial = caught.value.partial_result
    assert partial.rounds == len(partial.trace.actions) == 89
    assert partial.mean_rewards[0] == approx((5 + 88) / 89) == partial.trace.rewards[:, 0].mean()


def test_so_does_an_error_in_a_compiled_rule():
    def rule(me, actions, reward):
        if me.rounds == 90:
            raise ValueError("enough")

    with pytest.raises(ValueError, match="enough") as caught:
        am.play(DILEMMA, [learner(rule), "ucb"], 1000, checkpoints=2, trace=True)
    partial = caught.value.partial_result
    assert partial.rounds == 90 and partial.trace.rewards.mean(axis=0) == approx(
        partial.mean_rewards
    )


def test_a_person_plays_in_the_terminal():
    run = run_cli("play", "stag_hunt", "human", "cooperative_awesome", input="stag\nelk\nh\nquit\n")
    assert run.returncode == 0 and "2 rounds" in run.stdout and "3.5" in run.stdout
    assert "illegal action 'elk'" in run.stderr and "You earned 4" in run.stderr


def test_the_auctions():
    first, second = (am.load_game(f"{kind}_price_auction", bids=3) for kind in ("first", "second"))
    assert first.payoffs[0].tolist() == [[0.375, 0, 0], [0.5, 0.25, 0], [0.25, 0.25, 0.125]]
    assert second.payoffs[0].tolist() == [[0.375, 0, 0], [0.75, 0.25, 0], [0.75, 0.5, 0.125]]
    assert am.load_game("second_price_auction(bids=3, players=3)").payoffs[:, 2, 0, 1].tolist() == [
        0.5,
        0,
        0,
    ]
