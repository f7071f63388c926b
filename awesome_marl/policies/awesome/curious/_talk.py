"""How copies tell one another their payoffs: a tour of the game, and then announcements.

The tour is the roll call. Each announcement is a flag for noise, and then every payoff in digits
whose base is the speaker's number of actions. All that is heard depends on the joint actions alone.
"""

import itertools
import math

import numpy as np

from awesome_marl.kit import Floats, Ints
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome._events import NOBODY
from awesome_marl.policies.awesome.parts._skeleton import FOR_EVER
from awesome_marl.policies.belief._look_ahead import joint_numbers

LEVELS = 2**30
"""A payoff is announced as a whole number from 0 to this."""
FIRST_PASSES = 2
"""Twice, so that noise shows."""
FIRST_APPOINTMENT, APPOINTMENT_GROWTH = 125, 10
"""Under noise, talks are held after these rounds. So a short one is over by a power of ten."""


class Talk(Part):
    def __init__(self, sizes: tuple[int, ...], player: int) -> None:
        cells = math.prod(sizes)
        # By player: the rounds for which it keeps an action in the tour.
        self.strides = [math.prod(sizes[seat + 1 :]) for seat in range(len(sizes))]
        # By cell: its place in our estimates, when they are read row by row.
        self.places = np.argsort(joint_numbers(sizes, player), axis=None)
        self.digits = list(map(_digits, sizes))  # By player: how many it needs for a payoff.
        self.slot = max(*self.digits, 1)  # The rounds that announcing a cell takes.
        self.passes = FIRST_PASSES  # Through all cells, in this tour.
        self.began = 0  # The round after which this talk began.
        self.message = np.zeros(cells, dtype=np.int64)  # By cell: the level that we announce.
        self.said_noisy = False  # Whether we announce noise.
        self.heard = np.zeros((len(sizes), cells), dtype=np.int64)  # By player and cell: its level.
        self.heard_noisy = False  # Whether anyone announced noise in the latest announcement.
        self.has_heard_noise = False  # The same, in any that led to an equilibrium.
        self.again_at = FOR_EVER  # The round after which an equilibrium phase gives way to a talk.


def _digits(base: int) -> int:
    return next(count for count in itertools.count() if base**count > LEVELS) if base > 1 else 0


def begin_tour(talk: Talk, rounds: int) -> None:
    talk.began = rounds
    talk.passes = FIRST_PASSES
    if talk.heard_noisy:
        talk.passes += int(rounds ** (2 / 3) / 2)


def tour_length(talk: Talk) -> int:
    return talk.passes * len(talk.message)


def toured(talk: Talk, age: int, player: int, sizes: Ints) -> int:
    """The player's action in this round of a tour."""
    return age // talk.strides[player] % sizes[player]


def absentee(talk: Talk, age: int, joint: Ints, sizes: Ints) -> int:
    """The first player who missed this round of a tour, or NOBODY."""
    for player in range(len(joint)):
        if joint[player] != toured(talk, age, player, sizes):
            return player
    return NOBODY


def begin_announcing(talk: Talk, means: Floats, is_noisy: bool) -> None:
    talk.said_noisy, talk.heard_noisy = is_noisy, False
    for cell in range(len(talk.message)):
        others, own = divmod(talk.places[cell], means.shape[1])
        talk.message[cell] = int(min(max(means[others, own], 0.0), 1.0) * LEVELS + 0.5)
    talk.heard[:] = 0


def announcement_length(talk: Talk) -> int:
    return 1 + talk.slot * len(talk.message)


def said(talk: Talk, age: int, player: int, base: int) -> int:
    """Our action in this round of an announcement. The highest digit comes first."""
    if age == 0:
        return min(int(talk.said_noisy), base - 1)
    cell, place = divmod(age - 1, talk.slot)
    rest = talk.message[cell]
    for _ in range(talk.digits[player] - 1 - place):
        rest //= base
    return rest % base if place < talk.digits[player] else 0


def hear(talk: Talk, age: int, actions: Ints, sizes: Ints) -> None:
    for player in range(len(actions)):
        if age == 0:
            talk.heard_noisy |= actions[player] > 0
        elif (age - 1) % talk.slot < talk.digits[player]:
            cell = (age - 1) // talk.slot
            talk.heard[player, cell] = talk.heard[player, cell] * sizes[player] + actions[player]


def announced_payoffs(talk: Talk, sizes: Ints) -> Floats:
    return np.minimum(talk.heard / LEVELS, 1).reshape(len(sizes), *sizes)


def close(talk: Talk, rounds: int) -> None:
    """If anyone announced noise, make an appointment for the next talk."""
    talk.has_heard_noise |= talk.heard_noisy
    talk.again_at = FIRST_APPOINTMENT if talk.heard_noisy else FOR_EVER
    while talk.again_at <= max(rounds, 2 * talk.began):
        talk.again_at *= APPOINTMENT_GROWTH
