import ctypes
import json

import pytest
from helpers import run_cli
from scenarios import RPS

import awesome_marl as am
from awesome_marl.seating._roshambo import bot_names

pyspiel = pytest.importorskip("pyspiel")


def counts(bot, seed, rounds=300):
    return am.play(RPS, ["cycle", f"roshambo({bot})"], rounds, seed).joint_counts.tolist()


def test_every_bot_follows_the_seed_and_leaves_the_c_generator_alone():
    libc = ctypes.CDLL(None)
    libc.srandom(5)
    expected = libc.random()
    libc.srandom(5)
    first = [counts(bot, 1) for bot in bot_names()]
    assert libc.random() == expected
    assert [counts(bot, 1) for bot in bot_names()] == first and len(first) == 43
    assert counts("randbot", 1) != counts("randbot", 2)


def test_bots_play_as_they_do_in_openspiel():
    names = "freqbot2", "debruijn81"
    state = pyspiel.load_game(
        "repeated_game(stage_game=matrix_rps(),num_repetitions=1000)"
    ).new_initial_state()
    bots = [pyspiel.make_roshambo_bot(seat, name) for seat, name in enumerate(names)]
    while not state.is_terminal():
        state.apply_actions([bot.step(state) for bot in bots])
    result = am.play(RPS, [f"roshambo({name})" for name in names], 2000)  # Two episodes.
    assert (result.mean_rewards * 1000).tolist() == pytest.approx(state.returns())
    assert state.returns()[0] != 0


def test_a_bot_meets_the_contract_and_refuses_other_games():
    am.check_policy("roshambo(markov5)", [RPS])
    with pytest.raises(am.UnsupportedGameError, match="needs rock-paper-scissors"):
        am.make_policy("roshambo(greenberg)", "shapley", 0)
    with pytest.raises(am.InputError, match="Did you mean 'greenberg'"):
        am.make_policy("roshambo(grenberg)", RPS, 0)


def test_the_command_scores_by_the_protocol():
    run = run_cli("roshambo", "cycle(actions=[0])", "safe_awesome", "--episodes", 1, "--json")
    rock, safe = json.loads(run.stdout)["policies"].values()
    returns = rock["returns"]
    assert returns["rockbot"] == 0 and returns["freqbot2"] <= -999
    assert rock["aggregate"] == pytest.approx(sum(returns.values()) / 43 + min(returns.values()))
    assert safe["population_return"] > 250
