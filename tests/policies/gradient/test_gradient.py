"""Gradient learners: updates worked by hand, and known outcomes."""

import numpy as np
import pytest
from helpers import after
from scenarios import RPS, late_distance


def test_giga_and_giga_wolf_by_hand():
    # Against rock, the earnings are (0.5, 1, 0).
    assert after("giga(step=0.3)", RPS, (0, 0)).strategy == pytest.approx(
        1 / 3 + np.array([0, 0.15, -0.15])
    )
    assert after("giga(step=1)", RPS, (0, 0)).strategy == pytest.approx([0.25, 0.75, 0])
    # The slow strategy moves a third as far, and pulls the fast one half of the way back to it.
    assert after("giga_wolf(step=0.3)", RPS, (0, 0)).strategy == pytest.approx(
        1 / 3 + np.array([0, 0.1, -0.1])
    )


@pytest.mark.parametrize(
    ("circling", "converging"),
    [
        ("giga(step=[.1, 1, .5]", "giga_wolf(step=[.1, 1, .5]"),
        ("hedge(step=.1", "hedge(optimistic=True, step=.1"),
    ],
)
def test_with_exact_gradients_one_circles_and_its_refinement_converges(circling, converging):
    def distance(start):
        specs = [
            f"{start}, exact=True, initial_strategy={first})" for first in ([0.8, 0.2], [0.3, 0.7])
        ]
        return late_distance("matching_pennies", specs, 0)

    assert distance(circling) > 0.2 and distance(converging) < 0.01
