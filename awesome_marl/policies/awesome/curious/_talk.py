"""How copies tell one another their payoffs: a tour of the game, and then announcements.

The tour is the roll call. Each announcement is a flag for noise, and then every payoff in digits
whose base is the speaker's number of actions. All that is heard depends on the joint actions alone.
"""

import math

import numpy as np

from awesome_marl.kit import Floats, Ints, State
from awesome_marl.policies.belief._look_ahead import joint_numbers

LEVELS = 2**30
"""A payoff is announced as a whole number from 0 to this."""
FIRST_PASSES = 2
"""Twice, so that noise shows."""
FIRST_APPOINTMENT, APPOINTMENT_GROWTH = 125, 10
"""Under noise, talks are held after these rounds. So a short one is over by a power of ten."""


class TalkState(State):
    began: int
    digits: Ints
    heard: Ints
    heard_noisy: bool
    message: Ints
    passes: int
    places: Ints
    said_noisy: bool
    slot: int
    strides: Ints


def initial_state(sizes: tuple[int, ...], player: int) -> dict[str, object]:
    cells = math.prod(sizes)
    digits = [next(d for d in range(32) if size**d > LEVELS) if size > 1 else 0 for size in sizes]
    return {
        "strides": [math.prod(sizes[seat + 1 :]) for seat in range(len(sizes))],
        "places": np.argsort(joint_numbers(sizes, player), axis=None),
        "digits": digits,
        "slot": max(*digits, 1),
        "passes": FIRST_PASSES,
        "began": 0,
        "message": np.zeros(cells, dtype=np.int64),
        "said_noisy": False,
        "heard": np.zeros((len(sizes), cells), dtype=np.int64),
        "heard_noisy": False,
    }


def begin_tour(talk: TalkState, rounds: int) -> None:
    talk.began = rounds
    talk.passes = FIRST_PASSES
    if talk.heard_noisy:
        talk.passes += int(rounds ** (2 / 3) / 2)


def tour_length(talk: TalkState) -> int:
    return talk.passes * len(talk.message)


def toured(talk: TalkState, age: int, player: int, sizes: Ints) -> int:
    """The player's action in this round of a tour."""
    return age // talk.strides[player] % sizes[player]


def begin_announcing(talk: TalkState, means: Floats, is_noisy: bool) -> None:
    talk.said_noisy, talk.heard_noisy = is_noisy, False
    for cell in range(len(talk.message)):
        others, own = divmod(talk.places[cell], means.shape[1])
        talk.message[cell] = int(min(max(means[others, own], 0.0), 1.0) * LEVELS + 0.5)
        for player in range(len(talk.heard)):
            talk.heard[player, cell] = 0


def announcement_length(talk: TalkState) -> int:
    return 1 + talk.slot * len(talk.message)


def said(talk: TalkState, age: int, player: int, base: int) -> int:
    """Our action in this round of an announcement. The highest digit comes first."""
    if age == 0:
        return min(int(talk.said_noisy), base - 1)
    cell, place = divmod(age - 1, talk.slot)
    rest = talk.message[cell]
    for _ in range(talk.digits[player] - 1 - place):
        rest //= base
    return rest % base if place < talk.digits[player] else 0


def hear(talk: TalkState, age: int, actions: Ints, sizes: Ints) -> None:
    for player in range(len(actions)):
        if age == 0:
            talk.heard_noisy |= actions[player] > 0
        elif (age - 1) % talk.slot < talk.digits[player]:
            cell = (age - 1) // talk.slot
            talk.heard[player, cell] = talk.heard[player, cell] * sizes[player] + actions[player]


def announced_payoffs(talk: TalkState, sizes: Ints) -> Floats:
    return np.minimum(talk.heard / LEVELS, 1).reshape(len(sizes), *sizes)


def next_appointment(talk: TalkState, rounds: int) -> int:
    appointment = FIRST_APPOINTMENT
    while appointment <= max(rounds, 2 * talk.began):
        appointment *= APPOINTMENT_GROWTH
    return appointment
