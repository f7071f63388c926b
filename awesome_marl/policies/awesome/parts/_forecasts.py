"""Experts: actions that would be best if some pattern in the history went on.

A forecast is what followed the present context before. It is kept as the payoff that each reply
would have earned then, so its size does not depend on the number of players. It has two sides: our
replies to the others, and their replies to us, which we answer in turn. Payoffs here are integers.
"""

import numpy as np

from awesome_marl.kit import Floats, Ints, State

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


class ForecastsState(State):
    advice: Ints
    bases: Ints
    codes: Ints
    keys: Ints
    lengths: Ints
    n_others: int
    plain_decays: Floats
    plain_sums: Floats
    rival_payoffs: Ints
    second_guess: Ints
    slots_now: Ints
    starts: Ints


def initial_state(payoffs: Ints, rival_payoffs: Ints) -> dict[str, object]:
    """Both have a row for each joint action of the others, and a column for each of ours."""
    n_others, n_actions = payoffs.shape
    their_reply = rival_payoffs.argmax(axis=0)
    # Odd, so that no symbol is shifted out of a code.
    bases = [symbols | 1 for symbols in (n_actions, n_others, n_actions * n_others)]
    slots = np.array([[min(base**length, MOST_SLOTS) for length in LENGTHS] for base in bases])
    starts = np.cumsum(slots).reshape(slots.shape) - slots
    n_forecasts = len(PLAIN_DECAYS) + CONTRARIANS + slots.size
    return {
        "second_guess": payoffs.argmax(axis=1)[their_reply],
        # What their reply to each of our actions earns them, by the action that we really take.
        "rival_payoffs": rival_payoffs[their_reply].T,
        "n_others": n_others,
        "bases": bases,
        "lengths": LENGTHS,
        "codes": np.zeros((_HISTORIES, max(LENGTHS) + 1), dtype=np.int64),
        "starts": starts,
        "slots_now": starts,
        "keys": np.zeros(slots.sum(), dtype=np.int64),
        "sums": np.zeros((slots.sum(), 2, n_actions), dtype=np.float32),
        "plain_decays": PLAIN_DECAYS,
        "plain_sums": np.zeros((len(PLAIN_DECAYS), 2, n_actions)),
        # The first experts are the fixed actions.
        "advice": np.arange(n_actions + 2 * GUESSES * n_forecasts) % n_actions,
    }


def observe(forecasts: ForecastsState, own: int, payoffs: Ints) -> None:
    """After `move_on`: learn what followed each old context, and renew the advice."""
    rival, expert = forecasts.rival_payoffs[own], len(payoffs)
    for index in range(len(forecasts.plain_decays)):
        sums = forecasts.plain_sums[index]
        _add(sums, forecasts.plain_decays[index], payoffs, rival)
        expert = _advise(forecasts, expert, _best(sums[0], 1), _best(sums[1], 1))
        if index < CONTRARIANS:
            expert = _advise(forecasts, expert, _best(sums[0], -1), _best(sums[1], -1))
    plain = _best(forecasts.plain_sums[0, 0], 1), _best(forecasts.plain_sums[0, 1], 1)

    for history in range(_HISTORIES):
        codes = forecasts.codes[history]
        reply, expected = plain
        for index in range(len(forecasts.lengths)):
            _add(forecasts.sums[forecasts.slots_now[history, index]], CONTEXT_DECAY, payoffs, rival)
            key = codes[forecasts.lengths[index]] + 1
            slot = forecasts.slots_now[history, index] = (
                forecasts.starts[history, index] + (key - 1) % MOST_SLOTS
            )
            sums = forecasts.sums[slot]
            if forecasts.keys[slot] == key:
                reply, expected = _best(sums[0], 1), _best(sums[1], 1)
            else:  # A new context gives the advice of the next shorter one.
                forecasts.keys[slot] = key
                for action in range(len(payoffs)):
                    sums[0, action] = sums[1, action] = 0
            expert = _advise(forecasts, expert, reply, expected)


def move_on(forecasts: ForecastsState, own: int, others: int) -> None:
    """Renew the contexts."""
    for history in range(_HISTORIES):
        codes = forecasts.codes[history]
        symbol = (own, others, own * forecasts.n_others + others)[history]
        for length in range(len(codes) - 1, 0, -1):
            codes[length] = (codes[length - 1] * forecasts.bases[history] + symbol) & _CODE_MASK


def _add(sums: Floats, decay: float, payoffs: Ints, rival: Ints) -> None:
    for action in range(len(payoffs)):
        # The 1 keeps a sum that only decays from becoming subnormal, which is very slow.
        # Without `float`, plain Python would round the product to 32 bits, unlike Numba.
        sums[0, action] = decay * float(sums[0, action]) + (payoffs[action] + 1)
        sums[1, action] = decay * float(sums[1, action]) + (rival[action] + 1)


def _best(values: Floats, sign: int) -> int:
    best, top = 0, sign * values[0]
    for action in range(1, len(values)):
        best = action if sign * values[action] > top else best
        top = max(top, sign * values[action])
    return best


def _advise(forecasts: ForecastsState, expert: int, reply: int, expected: int) -> int:
    """`reply` answers the forecast of the others; `expected` is what they would prepare for."""
    for guess in range(GUESSES):
        expected = forecasts.second_guess[expected]
        forecasts.advice[expert + 2 * guess], forecasts.advice[expert + 2 * guess + 1] = (
            reply,
            expected,
        )
        reply = forecasts.second_guess[reply]
    return expert + 2 * GUESSES
