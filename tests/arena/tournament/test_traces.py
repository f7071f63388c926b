"""Every round of a tournament, and leaving out its probes."""

import collections
import json

import numpy as np
import pytest
from helpers import run_cli

import awesome_marl as am

pytestmark = pytest.mark.usefixtures("warm_workers")


def run(out, games="shapley", policies=("fast_awesome", "exp3"), **options):
    settings = {"seeds": 1, "rounds": 300, "report": False, "workers": 2}
    return am.tournament(games, list(policies), out=out, **settings | options)


@pytest.mark.parametrize(
    ("game", "options"),
    [
        ("shapley", {}),
        ("matching_pennies_3p", {"tremble": 0.1, "end_probability": 0.01}),
        ("minority(players=31)", {"self_play": True}),
    ],
)
def test_traces_add_up_to_the_results_and_change_none(game, options, tmp_path):
    """That holds too where rounds are drawn at once, as they are for `fast_awesome`."""
    traced = run(tmp_path / "with", game, trace=True, **options)
    run(tmp_path / "without", game, **options)
    for name in ("results.csv", "probes.csv"):
        assert (tmp_path / "with" / name).read_bytes() == (tmp_path / "without" / name).read_bytes()
    keys = ["policy", "opponents", "seat"]
    found = traced.to_pandas("traces").groupby(keys)["reward"].mean()
    expected = traced.to_pandas().set_index(keys)["mean_reward"].sort_index()
    assert found.index.equals(expected.index) and np.allclose(found, expected)


def test_rounds_that_were_drawn_at_once_are_in_a_random_order_and_have_their_noise(tmp_path):
    game = am.StageGame(np.zeros((2, 2, 2)), noise=[[0, 0], [3, 3]], noise_kind="coin")
    result = run(
        tmp_path, game, ["uniform"], rounds=20_000, self_play=True, trace=True, reward_noise=1
    )
    rounds = result.to_pandas("traces").query("seat == 0")
    assert np.mean(np.diff(rounds["action"]) != 0) == pytest.approx(0.5, abs=0.02)
    assert rounds.groupby("action")["reward"].var().tolist() == pytest.approx([1, 10], rel=0.05)


def test_traces_can_be_added_later_and_a_lost_one_comes_back(tmp_path):
    with pytest.raises(am.InputError, match="has no traces; run the tournament again"):
        run(tmp_path).to_pandas("traces")
    whole = run(tmp_path, trace=True).to_pandas("traces")
    assert len(whole) == 8 * 300 * 2 and whole["reply"].isna().all()
    lost, kept, *_ = sorted((tmp_path / "traces").iterdir())
    lost.write_bytes(b"PK\x03\x04")
    with pytest.raises(am.InputError, match=f"{lost.name} is damaged"):
        am.load_tournament(tmp_path).to_pandas("traces")
    lost.unlink()
    written = kept.stat().st_mtime_ns
    assert run(tmp_path, trace=True).to_pandas("traces").equals(whole)
    assert kept.stat().st_mtime_ns == written


def test_a_replay_leaves_no_trace_of_the_old_policy(tmp_path):
    def labelled(policy, **options):
        policies = {"mine": policy, "other": "nash"}
        return am.tournament(
            "chicken", policies, out=tmp_path, seeds=1, rounds=5, report=False, workers=2, **options
        )

    labelled("cycle", trace=True)
    assert set(labelled("ucb", replay=["mine"]).to_pandas("traces")["policy"]) == {
        "other",
        "(stationary)",
    }


def test_traces_that_cannot_fit_are_refused_before_anything_is_written(tmp_path, monkeypatch):
    with pytest.raises(am.InputError, match="at most 50,000,000 rounds"):
        run(tmp_path / "out", rounds=1e9, trace=True)
    usage = collections.namedtuple("usage", "free")(10**9)
    monkeypatch.setattr("shutil.disk_usage", lambda path: usage)
    with pytest.raises(am.InputError, match="would take 1.44 GB, and the disk has 1.00 GB"):
        run(tmp_path / "out", rounds=1e7, trace=True)
    assert not list(tmp_path.iterdir())


def test_a_newer_trace_is_refused(tmp_path):
    result = run(tmp_path, trace=True)
    np.savez(
        next((tmp_path / "traces").iterdir()),
        about=np.frombuffer(json.dumps({"version": 2}).encode(), np.uint8),
    )
    with pytest.raises(am.InputError, match="format version 2; upgrade"):
        result.to_pandas("traces")


def test_without_probes_there_is_no_scorecard_and_the_rest_is_the_same(tmp_path):
    bare, whole = run(tmp_path / "a", probes=False, report=True), run(tmp_path / "b")
    assert bare.played == 4 and "Scorecard" not in (tmp_path / "a/report.html").read_text("utf-8")
    assert [it[:2] for it in bare.standings] == [it[:2] for it in whole.standings]
    assert bare.meta_game() == whole.meta_game()
    assert [it.nash_average for it in bare.robustness] == [
        it.nash_average for it in whole.robustness
    ]
    assert run(tmp_path / "a").reused == 4
    with pytest.raises(am.InputError, match="which this run leaves out"):
        run(tmp_path / "a", probes=False)


def test_the_flags_reach_the_config(tmp_path):
    flags = "--seeds", 1, "--rounds", 5, "--no-report", "--no-probes", "--trace", "--workers", 1
    printed = run_cli(
        "tournament", "--games", "chicken", "--policies", "nash", *flags, "--out", tmp_path
    )
    assert printed.returncode == 0 and "stationary" not in printed.stdout and not printed.stderr
    again = am.tournament(
        **am.read_config(tmp_path / "config.toml"), out=tmp_path / "again", workers=2, report=False
    )
    assert again.played == 1 and len(again.to_pandas("traces")) == 10
