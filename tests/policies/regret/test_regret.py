"""Hedge: updates worked by hand, and known outcomes."""

import math

import numpy as np
import pytest
from helpers import after, softmax
from scenarios import RPS

import awesome_marl as am


def test_hedge_by_hand_and_within_its_bound():
    rounds = (0, 0), (0, 1)  # Earnings (0.5, 1, 0), then (0, 0.5, 1).
    step = math.sqrt(8 * math.log(3) / 2)
    assert after("hedge", RPS, *rounds).strategy == pytest.approx(
        softmax(*step * np.array([0.5, 1.5, 1]))
    )
    assert after("hedge(step=1, optimistic=True)", RPS, *rounds).strategy == pytest.approx(
        softmax(0.5, 2, 2)
    )
    regret = np.mean(
        [am.play(RPS, ["hedge", "fictitious_play"], seed=it).regrets[0] / 2 for it in range(9)]
    )
    assert regret < math.sqrt(2 * 10_000 * math.log(3))
    with pytest.raises(am.InputError, match="True or False"):
        am.make_policy("hedge(optimistic=false)", RPS, 0)
