"""Every AWESOME logs each change of mode, with a true reason."""

import json
import lzma
import pickle

import numpy as np
import pytest
from helpers import ROOT, run_cli, show
from transcripts import Match

import awesome_marl as am

DILEMMA = "prisoners_dilemma"
LARGE = ["safe_awesome", "curious_awesome", "cooperative_awesome", "patient_awesome"]
C, D = range(2)


def reasons(game, *lineup, rounds, **options):
    return [event.reason for event in am.play(game, lineup, rounds, **options).policies[0].events]


@pytest.mark.parametrize("name", LARGE)
@pytest.mark.parametrize(
    ("game", "rival"), [("chicken", "exp3"), ("shapley", None), (DILEMMA, None)]
)
def test_the_log_has_every_change_of_mode_and_nothing_else(name, game, rival):
    policies = [am.make_policy(it, game, seat, 0) for seat, it in enumerate([name, rival or name])]
    seen = [(0, policies[0].mode)]

    def note(checkpoint):
        if policies[0].mode != seen[-1][1]:
            seen.append((checkpoint.rounds, policies[0].mode))

    am.play(game, policies, 1500, checkpoints=range(1, 1500), callback=note, tremble=0.003)
    changes = [event for event in policies[0].events if not event.kind.startswith("next_")]
    assert [(event.round, event.mode) for event in changes] == seen
    assert len(seen) > 1


@pytest.mark.parametrize("name", LARGE)
def test_the_player_who_missed_the_roll_call_is_named(name):
    name += "(target=nash)" if name in LARGE[2:] else ""
    agent = am.make_policy(name, "matching_pennies_3p", 0, 0)
    called = [am.make_policy(name, agent.game, seat, 0).strategy.argmax() for seat in range(3)]
    show(agent, (called[0], called[1], 1 - called[2]))
    assert agent.events == [(0, "opening", 0), (1, "roll_call_missed", 2)]
    assert str(agent.events[1]) == f"after round 1: {agent.mode} (roll call missed by player 2)"


def test_a_failed_lead_says_by_how_much():
    """Its first commitment loses 1 a round, and its second 1 / 11. Each may lose 8."""
    match = Match("chicken", am.SafeAwesome)
    match.miss()
    match.against(120, 1)
    reason = "lead abandoned, 8 payoff ranges short of its target"
    assert match.reasons_after(1) == {
        1 + 9: "a commitment fell short of its promise, so it tries the next",
        1 + 9 + 89: reason,
    }


def test_a_lead_that_pays_runs_its_course():
    assert "the lead has run its course" in reasons(
        "chicken", LARGE[0], "fictitious_play", rounds=1100
    )


def test_the_reasons_of_a_deal():
    match = Match(DILEMMA)
    match.until(1040)
    match.against(1070, D)
    assert match.reasons_after(0) == {
        1000: "the deal has run its course, so it checks for copies",
        1032: "roll call passed, so the others are taken for copies",
        1065: "deal broken: player 0 earned too little under it",
        1066: "plan dropped, since the others have changed their ways",
    }


@pytest.mark.parametrize("learner", [am.SafeAwesome, am.CooperativeAwesome])
@pytest.mark.parametrize(
    ("game", "theirs", "reason"),
    [
        (DILEMMA, C, "player 1 took an action outside the equilibrium"),
        ("matching_pennies", 0, "player 1's frequencies strayed from the equilibrium"),
    ],
)
def test_the_reasons_for_leaving_an_equilibrium(learner, game, theirs, reason):
    match = Match(
        game,
        learner,
        **({"target": "nash", "memory": 0} if learner is am.CooperativeAwesome else {}),
    )
    while match.agent.mode != "equilibrium":
        match.until(len(match.joints) + 1)
    start = len(match.joints)
    match.until(start + 40, *([(D, theirs)] if game == DILEMMA else [(0, theirs), (1, theirs)]))
    assert next(iter(match.reasons_after(start).values())) == reason


def test_the_reasons_of_a_talk():
    assert reasons("chicken", *["curious_awesome"] * 2, rounds=1300, reward_noise=0.1)[1:4] == [
        "roll call passed, so the others are taken for copies",
        "the payoffs are announced, so it plays their equilibrium",
        "rewards are noisy, so it is time to talk again",
    ]


def test_a_plan_is_dropped_against_one_who_does_not_react():
    last = am.play(DILEMMA, [LARGE[2], "nash"], 3000).policies[0].events[-1]
    assert (last.round, last.reason) == (2000, "plan dropped, since the others show no reaction")


def test_the_reasons_of_a_lesson():
    found = [it for it in reasons(DILEMMA, LARGE[3], "uniform", rounds=9000) if "lesson" in it]
    assert found == [
        "lesson begun, since the others looked untrained at first",
        "lesson over, since the others show no more signs of learning",
    ]


def test_a_stationary_opponent_is_not_said_to_learn():
    script = am.Cycle(DILEMMA, 1, 0, actions=[D, C] + [D] * 1300)
    begun = [it for it in reasons(DILEMMA, LARGE[3], script, rounds=1300) if "lesson" in it]
    assert begun == ["lesson begun, since the others have settled on an unwanted reply"]


def test_a_move_straight_to_the_other_lesson_is_logged():
    """This stag hunt has two lessons. The script changes its ways once, and heeds neither."""
    payoffs = np.array([[1, 0], [0.8, 0.6]])
    game = am.StageGame([payoffs, payoffs.T])
    script = am.Cycle(game, 1, 0, actions=[D] * 350 + [C, D, D] * 400)
    assert "a lesson failed, so it tries the other" in reasons(game, LARGE[3], script, rounds=1500)


def test_a_move_to_the_thriftier_lesson_is_not_called_a_failure():
    payoffs = np.array([[1, 0], [0.8, 0.6]])
    agent = am.play([payoffs, payoffs.T], [LARGE[3], "ppo"], 1500).policies[0]
    moves = [(it.round, it.reason) for it in agent.events if it.kind == "next_lesson"]
    assert moves == [(1000, "the others are slow, so it turns to the thriftier lesson")]


@pytest.mark.parametrize("name", ["awesome", "fast_awesome"])
def test_the_first_two_have_the_same_log(name):
    first = am.play("matching_pennies", [name, "cycle(actions=[0])"], 10_000).policies[0].events[0]
    assert first.reason == "player 1's frequencies strayed from the equilibrium"
    rounds, kind, detail = first
    assert (kind, detail, first.mode) == ("equilibrium_rejected", 1, "adapting") and rounds > 0
    assert pickle.loads(pickle.dumps(first)).reason == first.reason in repr(first)


def test_the_log_keeps_the_latest_events():
    agent = am.play("shapley", ["fast_awesome", "exp3"], 10**7).policies[0]
    rounds = [event.round for event in agent.events]
    assert len(rounds) == 256 < agent._entries and rounds == sorted(rounds)


def test_a_crowd_and_a_vector_env_log_too():
    crowd = am.play("minority(players=101)", ["safe_awesome"] * 101, 20).policies
    assert crowd[7].events == [(0, "opening", 0), (12, "roll_call_passed", 0)]
    agent = am.play(DILEMMA, ["safe_awesome", "uniform"], 50).policies[0]
    agent._rewind(1)
    assert agent.events == [(0, "opening", 0)]


def test_an_old_pickle_says_that_it_has_no_earlier_log():
    stored = pickle.loads(
        lzma.decompress((ROOT / "tests/stored/every_policy_v3.pickle.xz").read_bytes())
    )
    agent = next(pickle.loads(it["pickle"]) for it in stored["policies"] if it["spec"] == LARGE[0])
    assert agent.events == []
    show(agent, (0,) * agent.game.n_players)
    assert [event[:2] for event in agent.events] == [(438, "unlogged")]


def test_the_command_prints_the_log():
    arguments = "play", DILEMMA, "cooperative_awesome", "nash", "--rounds", 10, "--events"
    assert "1  planning  offer of the deal refused by player 1" in run_cli(*arguments).stdout
    ours, theirs = json.loads(run_cli(*arguments, "--json").stdout)["events"]
    assert theirs is None and ours[1] == {
        "round": 1,
        "kind": "offer_refused",
        "detail": 1,
        "mode": "planning",
        "reason": "offer of the deal refused by player 1",
    }
