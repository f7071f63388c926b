"""Experts: actions that would be best if some pattern in the history went on.

A forecast is what followed the present context before. It is kept as the payoff that each reply
would have earned then, so its size does not depend on the number of players. It has two sides: our
replies to the others, and their replies to us, which we answer in turn. Payoffs here are integers.
"""

from typing import Any

import numpy as np

from awesome_marl.kit import Floats, Ints
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome.parts._table import Table

LENGTHS = (1, 2, 3, 4, 6, 12)
"""A context is the last so many of our actions, of the others', or of the joint ones."""
CONTEXT_DECAY = 0.9
PLAIN_DECAYS = (1.0, 0.98, 0.9, 0.5)
"""For forecasts without a context. The first CONTRARIANS also bet that what was common is spent."""
CONTRARIANS = 2
GUESSES = 3
"""A forecast's reply, and two more steps along the chain of second guesses."""
MOST_SLOTS = 1021
"""Where a kind of context has more values, they are hashed, and a new one replaces an old one."""
_HISTORIES = 3
_CODE_MASK = 2**38 - 1


class Forecasts(Part):
    def __init__(self, n_rows: int, n_actions: int) -> None:
        # Odd, so that no symbol is shifted out of a code.
        bases = [symbols | 1 for symbols in (n_actions, n_rows, n_actions * n_rows)]
        slots = np.array([[min(base**length, MOST_SLOTS) for length in LENGTHS] for base in bases])
        n_experts = n_actions + 2 * GUESSES * (len(PLAIN_DECAYS) + CONTRARIANS + slots.size)
        self.n_others = n_rows  # The number of rows.
        self.bases = bases  # For writing each history as a number: ours, theirs and the joint one.
        self.lengths = LENGTHS  # As an array.
        # By history and length: the number of its last so many rounds, which is a context.
        self.codes = np.zeros((_HISTORIES, max(LENGTHS) + 1), dtype=np.int64)
        # By history and place in LENGTHS: the first slot of that kind of context.
        self.starts = np.cumsum(slots).reshape(slots.shape) - slots
        self.slots_now = self.starts  # The same: the present context's slot.
        self.keys = np.zeros(slots.sum(), dtype=np.int64)  # By slot: 1 + its context, or 0.
        self.sums = np.zeros((slots.sum(), 2, n_actions), np.float32)  # By slot, side and action.
        self.plain_decays = PLAIN_DECAYS  # As an array.
        self.plain_sums = np.zeros((len(PLAIN_DECAYS), 2, n_actions))  # By decay, side and action.
        # By expert: its action for the next round. The first experts are the fixed actions.
        self.advice: Any = np.arange(n_experts, dtype=np.uint32) % n_actions


def observe(forecasts: Forecasts, table: Table, own: int, others: int) -> None:
    """Learn what followed each old context, and renew the advice."""
    _learn(forecasts, table.coarse[others], table.rival_payoffs[own])
    _move_on(forecasts, own, others)
    _find_slots(forecasts)
    _renew_advice(forecasts, table)


def _learn(forecasts: Forecasts, payoffs: Ints, rival: Ints) -> None:
    plain, decays = forecasts.plain_sums, forecasts.plain_decays
    sums, slots = forecasts.sums, forecasts.slots_now
    for action in range(len(payoffs)):
        ours, theirs = payoffs[action], rival[action]
        for index in range(len(decays)):
            _add(plain[index], action, decays[index], ours, theirs)
        for history in range(_HISTORIES):
            for index in range(slots.shape[1]):
                _add(sums[slots[history, index]], action, CONTEXT_DECAY, ours, theirs)


def _move_on(forecasts: Forecasts, own: int, others: int) -> None:
    """Renew the contexts."""
    for history in range(_HISTORIES):
        codes = forecasts.codes[history]
        symbol = (own, others, own * forecasts.n_others + others)[history]
        for length in range(len(codes) - 1, 0, -1):
            codes[length] = (codes[length - 1] * forecasts.bases[history] + symbol) & _CODE_MASK


def _find_slots(forecasts: Forecasts) -> None:
    """A context that is new to its slot starts from sums of 0. All others have positive ones."""
    for history in range(_HISTORIES):
        for index in range(len(forecasts.lengths)):
            context = forecasts.codes[history, forecasts.lengths[index]]
            slot = forecasts.starts[history, index] + context % MOST_SLOTS
            is_known, sums = forecasts.keys[slot] == context + 1, forecasts.sums[slot]
            forecasts.slots_now[history, index], forecasts.keys[slot] = slot, context + 1
            for action in range(sums.shape[1]):
                sums[0, action] *= is_known
                sums[1, action] *= is_known


def _renew_advice(forecasts: Forecasts, table: Table) -> None:
    expert = len(table.maximin)
    for index in range(len(forecasts.plain_decays)):
        sums = forecasts.plain_sums[index]
        expert = _advise(forecasts, table, expert, sums[0].argmax(), sums[1].argmax())
        if index < CONTRARIANS:
            expert = _advise(forecasts, table, expert, sums[0].argmin(), sums[1].argmin())
    plain = forecasts.plain_sums[0, 0].argmax(), forecasts.plain_sums[0, 1].argmax()
    for history in range(_HISTORIES):
        reply, expected = plain
        for slot in forecasts.slots_now[history]:
            sums = forecasts.sums[slot]
            if sums[0, 0]:  # A new context gives the advice of the next shorter one.
                reply, expected = sums[0].argmax(), sums[1].argmax()
            expert = _advise(forecasts, table, expert, reply, expected)


def _add(sums: Floats, action: int, decay: float, ours: int, theirs: int) -> None:
    # The 1 keeps a sum that only decays from becoming subnormal, which is very slow.
    # Without `float`, plain Python would round the product to 32 bits, unlike Numba.
    sums[0, action] = decay * float(sums[0, action]) + (ours + 1)
    sums[1, action] = decay * float(sums[1, action]) + (theirs + 1)


def _advise(forecasts: Forecasts, table: Table, expert: int, reply: int, expected: int) -> int:
    """`reply` answers the forecast of the others; `expected` is what they would prepare for."""
    for guess in range(GUESSES):
        expected = table.second_guess[expected]
        forecasts.advice[expert + 2 * guess] = reply
        forecasts.advice[expert + 2 * guess + 1] = expected
        reply = table.second_guess[reply]
    return expert + 2 * GUESSES
