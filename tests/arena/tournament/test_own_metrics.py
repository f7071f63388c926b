"""A user's metric harms neither the stored matches nor the other metrics."""

import sys
import threading

import pytest

import awesome_marl as am

pytestmark = pytest.mark.usefixtures("warm_workers")


def run(folder, policy, **metrics):
    options = {"seeds": 2, "rounds": 20, "workers": 1, "report": False, "self_play": True}
    return am.tournament("prisoners_dilemma", [policy], out=folder, metrics=metrics, **options)


@pytest.fixture
def remote(tmp_path, monkeypatch):
    """A policy that does what the file `orders` says. The spot check, which samples, misses it."""
    monkeypatch.setattr("awesome_marl.arena.tournament._run.changed_policies", lambda *_: [])
    orders = tmp_path / "orders"
    orders.write_text("0")

    class Remote:
        def __init__(self, game):
            self.order = orders.read_text()

        def act(self, observation):
            if self.order == "fail":
                raise TimeoutError("no answer")
            if self.order == "skip":
                raise am.UnsupportedGameError("no answer")
            return int(self.order)

        def observe(self, observation, reward):
            pass

    return Remote, orders


def welfare(match):
    return match.welfare


@pytest.mark.parametrize("trouble", ["fail", "skip"])
def test_a_failed_replay_keeps_the_stored_match(trouble, remote, tmp_path):
    (policy, orders), folder = remote, tmp_path / "run"
    before = run(folder, policy).to_pandas("curves")
    orders.write_text(trouble)
    with pytest.warns(UserWarning, match="could not be played again.*no answer"):
        kept = run(folder, policy, total=welfare)
    assert kept.played == 2 and kept.to_pandas("curves").equals(before)
    orders.write_text("0")
    assert run(folder, policy, total=welfare).to_pandas().total.tolist() == [6] * 4


def test_a_replay_that_ends_differently_is_announced(remote, tmp_path):
    (policy, orders), folder = remote, tmp_path / "run"
    run(folder, policy)
    orders.write_text("1")
    with pytest.warns(UserWarning, match="2 of the stored matches ended differently"):
        rows = run(folder, policy, total=welfare).to_pandas()
    assert rows.total.tolist() == rows.welfare.tolist() == [2] * 4


def test_a_replay_keeps_a_metric_that_fails_this_time(tmp_path):
    source, folder = tmp_path / "source", tmp_path / "run"
    source.write_text("7")

    def looked_up(match):
        return int(source.read_text())

    run(folder, "tit_for_tat", old=looked_up)
    source.write_text("offline")
    with pytest.warns(UserWarning, match="the metric old failed"):
        result = run(folder, "tit_for_tat", old=looked_up, new=welfare)
    assert result.to_pandas().old.tolist() == [7] * 4


def test_a_metric_that_exits_does_not_cost_the_match(tmp_path):
    with pytest.warns(UserWarning, match="the metric leaves failed"):
        assert run(tmp_path, "tit_for_tat", leaves=lambda match: sys.exit(1)).played == 2


def test_no_metric_sees_anothers_edits(tmp_path):
    def edits(match):
        arrays = match.joint_counts, match.mean_rewards, match.curves.gains, match.swap_regrets
        for array in (*arrays, *match.last_tenth_shares, *match.curves.strategies):
            array[...] = 0
        am.play(match.game, [match.policies[0], "cycle(actions=[1])"], 5)
        return match.joint_counts.sum()

    reads = {
        "counts": lambda match: match.joint_counts[0, 0],
        "rewards": lambda match: match.mean_rewards,
        "gains": lambda match: match.nash_conv,
        "swaps": lambda match: match.swap_regrets,
        "shares": lambda match: match.last_tenth_shares[0][0],
        "strategy": lambda match: match.policies[0].strategy[0],
    }
    rows = run(tmp_path, "tit_for_tat", a_first=edits, **reads).to_pandas()
    assert rows[["a_first", *reads]].values.tolist() == [[0, 20, 3, 4, 40, 1, 1]] * 4


def test_a_metric_can_read_a_policy_that_cannot_be_copied(tmp_path):
    class Connected:
        def __init__(self, game):
            self.lock, self.calls = threading.Lock(), 0

        def act(self, observation):
            self.calls += 1
            return 0

        def observe(self, observation, reward):
            pass

    result = run(tmp_path, Connected, calls=lambda match: match.policies[0].calls)
    assert result.to_pandas().calls.tolist() == [20] * 4
