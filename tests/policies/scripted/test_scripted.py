"""Scripted policies: updates worked by hand, and known outcomes."""

import itertools

import numpy as np
import pytest
from helpers import after, games
from hypothesis import given
from scenarios import RPS

import awesome_marl as am

DILEMMA = am.load_game("prisoners_dilemma")


def test_bully():
    for seat in (0, 1):
        assert after("bully", "chicken", player=seat).strategy.tolist() == [0, 1]
    assert after("bully", [[[1, 3], [2, 4]], [[0, 1], [1, 0]]]).strategy.tolist() == [1, 0]
    assert after("bully", [[[9, 0], [2, 2]], [[1, 1], [1, 0]]]).strategy.tolist() == [0, 1]
    assert am.play("chicken", ["bully", "q_learning"]).mean_rewards[0] > 0.7


@pytest.mark.parametrize("seat", [0, 1])
@pytest.mark.parametrize(
    ("name", "chances"),
    [
        ("win_stay_lose_shift", [1, 0, 0, 1]),
        ("generous_tit_for_tat", [1, 1 / 3, 1, 1 / 3]),
        ("extortion", [8 / 9, 1 / 2, 1 / 3, 0]),
    ],
)
def test_memory_one_by_name(name, chances, seat):
    joints = [joint[::-1] if seat else joint for joint in np.ndindex(2, 2)]
    found = [
        after(f"memory_one({name})", DILEMMA, joint, player=seat).strategy[0] for joint in joints
    ]
    assert found == pytest.approx(chances)


def test_extortion_enforces_its_ratio():
    rival = "memory_one(probabilities=[.9, .6, .8, .5])"
    ours, theirs = am.play(DILEMMA, ["memory_one(extortion, factor=3)", rival], 1e6).mean_rewards
    assert (ours - 1) / (theirs - 1) == pytest.approx(3, abs=0.1)
    with pytest.raises(am.UnsupportedGameError, match="needs a prisoner's dilemma"):
        am.make_policy("memory_one(extortion)", "chicken", 0)


def test_littman_stone_by_hand():
    rounds = (0, 0), (0, 1), (1, 1), (1, 0), (0, 0)
    played = [after("littman_stone", DILEMMA, *rounds[:end]).strategy.argmax() for end in range(6)]
    assert played == [0, 0, 1, 1, 0, 0]
    sexes = [[[2, 0], [0, 1]], [[1, 0], [0, 2]]]
    assert am.play(sexes, ["littman_stone"] * 2).mean_rewards.tolist() == [1.5, 1.5]
    found = am.repeated_equilibrium(RPS)
    assert not found.cycle and np.allclose(found.strategies, 1 / 3)


@given(games(players=(2, 2)))
def test_no_deviation_from_the_repeated_equilibrium_pays(game):
    found = am.repeated_equilibrium(game)
    if not found.cycle:
        assert am.nash_conv(game, found.strategies) < 1e-6
    joints = list(itertools.chain.from_iterable([joint] * count for joint, count in found.cycle))
    for seat, when in itertools.product((0, 1), range(len(joints))):
        table = game.payoffs[seat].T if seat else game.payoffs[seat]
        earned = sum(game.payoffs[seat][joint] for joint in joints[:when])
        earned += table[:, joints[when][1 - seat]].max()
        earned += found.punishments[seat] * (table @ found.attacks[1 - seat]).max()
        assert earned / (when + 1 + found.punishments[seat]) <= found.payoffs[seat] + 1e-9
