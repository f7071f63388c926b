import importlib.util
import subprocess
import sys

import pytest

import awesome_marl as am
from awesome_marl.seating._axelrod import _library

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("axelrod"), reason="needs Axelrod")


def test_scores_are_those_of_axelrods_own_match():
    axelrod, compared = _library(), 0
    plain = [
        it
        for it in axelrod.short_run_time_strategies
        if not axelrod.Classifiers["stochastic"](it())
    ]
    game = am.load_game("prisoners_dilemma(reward=4, temptation=6)")
    for pair in zip(plain, plain[7:] + plain[:7], strict=True):
        match = axelrod.Match([it() for it in pair], turns=60, game=axelrod.Game(4, 0, 6, 1))
        match.play()
        specs = [f"axelrod({it.__name__}, length=60)" for it in pair]
        ours = am.play(game, specs, 60, checkpoints=1).mean_rewards
        assert ours == pytest.approx(match.final_score_per_turn()), specs
        compared += 1
    assert compared > 100


def test_a_name_a_class_and_an_instance_play_alike_and_follow_the_seed():
    axelrod = _library()

    def counts(policy, seed=0):
        return am.play("chicken", ["cycle", policy], 300, seed).joint_counts.tolist()

    assert counts("axelrod(Grudger)") == counts(axelrod.Grudger) == counts(axelrod.Grudger())
    assert (
        counts("axelrod(Random, p=0.2)")
        == counts(axelrod.Random(0.2))
        != counts(axelrod.Random(0.2), 1)
    )
    am.check_policy("axelrod(GTFT)")
    with pytest.raises(am.InputError, match="Did you mean 'Grudger'"):
        counts("axelrod(Gruger)")


@pytest.mark.parametrize("imported_first", [False, True])
def test_its_start_method_breaks_no_worker(tmp_path, imported_first):
    (tmp_path / "script.py").write_text(
        "import multiprocessing, awesome_marl as am\n"
        + (
            "import axelrod; entrant = axelrod.GTFT(0.3)\n"
            if imported_first
            else "entrant = 'axelrod(GTFT)'\n"
        )
        + "before = multiprocessing.get_start_method()\n"
        "result = am.tournament('chicken', entrant, out='run', seeds=1, workers=1, report=False)\n"
        "assert (result.played, multiprocessing.get_start_method()) == (3, before), result\n"
    )
    run = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr


@pytest.mark.parametrize("name", ["ZDExtort2", "ZDGTFT2", "MetaWinnerMemoryOne", "Darwin"])
def test_a_strategy_that_cannot_play_is_refused_so_that_tournaments_skip_it(name):
    with pytest.raises(am.UnsupportedGameError, match=f"{name} (has no prob|keeps state)"):
        am.make_policy(f"axelrod({name})", "chicken", 0)


def test_an_unknown_length_is_infinite():
    # It defects with the chance that is the share of the match so far.
    result = am.play("prisoners_dilemma", ["axelrod(KnowledgeableWorseAndWorse)", "cycle"], 50)
    assert result.joint_counts[0].sum() == 50
    assert result.policies[0]._player.match_attributes["length"] == float("inf")
