"""The steady strategy: a plain best response to all rounds since the others last changed."""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Floats
from awesome_marl.policies._part import Part
from awesome_marl.policies.value._matrix_game import dot

SWITCH_MARGIN = 0.02
MAXIMIN_MARGIN = 0.3
"""An action must beat the maximin strategy clearly, since a pure one is easy to exploit."""


class Steady(Part):
    def __init__(self, maximin: Floats) -> None:
        self.rounds = 0  # Since the others last changed.
        self.totals = np.zeros(len(maximin))  # What each action would have earned in them.
        self.action = 0  # The one that it keeps until another is clearly better.
        self.strategy = maximin  # That action, or else the maximin strategy.


def observe(steady: Steady, payoffs: Floats) -> None:
    steady.rounds += 1
    for action in range(len(payoffs)):
        steady.totals[action] += payoffs[action]


def choose(steady: Steady, maximin: Floats, maximin_margin: float) -> None:
    totals, noise = steady.totals, math.sqrt(steady.rounds * math.log(steady.rounds + 1))
    if kit.largest(totals) > totals[steady.action] + SWITCH_MARGIN * noise:
        steady.action = kit.first_best(totals, kit.TIE)
    if totals[steady.action] > dot(totals, maximin) + maximin_margin * noise:
        kit.play_purely(steady.action, steady.strategy)
    else:
        steady.strategy = maximin


def revise(steady: Steady, action: int, change: float) -> None:
    """The table has changed, and with it what this action would have earned."""
    steady.totals[action] += change


def start_again(steady: Steady) -> None:
    steady.rounds = 0
    steady.totals[:] = 0
