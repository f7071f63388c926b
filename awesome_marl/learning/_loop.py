"""The one loop that plays rounds between learners. It knows each by a row of addresses."""

import numpy as np

from awesome_marl._types import Floats, Ints
from awesome_marl.games._noise import Noise, coin, normal, trembled
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._choice import draw
from awesome_marl.learning.compiler._primitives import (
    call_rule,
    floats_at,
    next_uniform,
    prefetch,
    words_at,
)

RULE, STATE, STRATEGY, N_ACTIONS, SOURCE, REWARDS, STRATEGIES, WIDTH = COLUMNS = range(8)
"""The columns of a seat's row. RULE is 0 for a seat that is played from outside. REWARDS and
STRATEGIES are 0 unless the learner asks to see them. WIDTH is the most actions of any player."""

LOW, SCALE, TREMBLE, DEVIATION, HAS_COIN, UNIT_PAID = range(6)
"""The rows of the `terms`, which have a column for each player. The last is scratch space."""

ROUNDS, WANTS_PYTHON = range(2)
"""Every state's first words."""

ACT = "(int64[::1],)"
OBSERVE = "(int64[::1], int64[::1], float64)"
LEARN = "(int64[:, ::1], int64[::1], float64[::1])"
_GAME = "float64[:, ::1], float64[:, ::1]"
PLAY = f"(int64[:, ::1], {_GAME}, int64, int64[::1], int64[::1], float64[:, ::1], int64[::1])"
PLAY_COPIES = f"(int64[:, :, ::1], {_GAME}, int64[::1], int64[::1], int64[:, ::1], float64[:, ::1])"

IDLE, PLAYING, WAITING, BROKEN = range(4)
"""A copy sits the round out, plays it, has a learner that wants Python, or has a bad strategy."""

_LOOK_AHEAD = 8
_CACHE_LINE, _STATE_BYTES, _GENERATOR_BYTES = 64, 768, 192
"""What is fetched ahead: a state's words and small arrays, and its generator."""


def game_arrays(game: StageGame, noise: Noise) -> tuple[Floats, Floats]:
    """The payoffs by joint action and player, followed in each row by any noise; and the terms."""
    terms = np.zeros((UNIT_PAID + 1, game.n_players))
    terms[LOW], terms[SCALE], terms[TREMBLE], terms[DEVIATION] = game._lows, game._scales, *noise
    terms[HAS_COIN] = game.noise_kind == "coin"
    tables = game.payoffs if game.noise is None else np.concatenate([game.payoffs, game.noise])
    return np.ascontiguousarray(tables.reshape(len(tables), -1).T), terms


def act(seat: Ints) -> int:
    """The seat's next action, or -1 if its strategy is no distribution."""
    return draw(floats_at(seat[STRATEGY], seat[N_ACTIONS]), next_uniform(seat[SOURCE]))


def observe(seat: Ints, actions: Ints, reward: float) -> bool:
    """Run the seat's rule, and tell whether it wants Python."""
    words = words_at(seat[STATE], 2)
    words[ROUNDS] += 1
    call_rule(seat[RULE], seat[STATE], actions, reward)
    return words[WANTS_PYTHON] != 0


def play(
    seats: Ints,
    payoffs: Floats,
    terms: Floats,
    noise: int,
    actions: Ints,
    joints: Ints,
    rewards: Floats,
    counts: Ints,
) -> int:
    """Fill `joints` and `rewards` round by round, or stop early for Python. Return the rounds
    played, or -1 if a strategy is no distribution."""
    for now in range(len(joints)):
        joint = move(seats, terms, noise, actions)
        if joint < 0:
            return -1
        joints[now] = joint
        counts[joint] += 1
        pay(payoffs[joint], terms, noise, rewards[now])
        if _learn_from(seats, terms, actions, rewards[now]):
            return now + 1
    return len(joints)


def play_copies(
    seats: Ints,
    payoffs: Floats,
    terms: Floats,
    noises: Ints,
    statuses: Ints,
    actions: Ints,
    rewards: Floats,
) -> bool:
    """One round in each copy that is PLAYING. `actions` has the open seats' on entry, and all that
    were executed on return. Tells whether any status changed."""
    has_learners = needs_python = False
    for player in range(seats.shape[1]):
        has_learners |= seats[0, player, RULE] != 0
    for copy in range(len(statuses)):
        if statuses[copy] == IDLE:
            continue
        if has_learners and copy + _LOOK_AHEAD < len(statuses):
            _fetch(seats[copy + _LOOK_AHEAD])
        table = seats[copy if has_learners else 0]
        joint = move(table, terms, noises[copy], actions[copy])
        if joint < 0:
            statuses[copy] = BROKEN
            return True
        pay(payoffs[joint], terms, noises[copy], rewards[copy])
        if has_learners and _learn_from(table, terms, actions[copy], rewards[copy]):
            statuses[copy], needs_python = WAITING, True
    return needs_python


def learn(seats: Ints, actions: Ints, rewards: Floats) -> bool:
    """`rewards` are on [0, 1]."""
    for watcher in range(len(seats)):
        if seats[watcher, REWARDS] or seats[watcher, STRATEGIES]:
            _show(seats, watcher, rewards)
    wants_python = False
    for player in range(len(seats)):
        if seats[player, RULE]:
            wants_python |= observe(seats[player], actions, rewards[player])
    return wants_python


def _fetch(seats: Ints) -> None:
    """Thousands of learners do not fit in the processor's caches."""
    for player in range(len(seats)):
        if seats[player, RULE]:
            for offset in range(0, _STATE_BYTES, _CACHE_LINE):
                prefetch(seats[player, STATE] + offset)
            for offset in range(0, _GENERATOR_BYTES, _CACHE_LINE):
                prefetch(seats[player, SOURCE] + offset)


def move(seats: Ints, terms: Floats, noise: int, actions: Ints) -> int:
    joint = 0
    for player in range(len(seats)):
        action = act(seats[player]) if seats[player, RULE] else actions[player]
        if action < 0:
            actions[player] = -1
            return -1
        size, tremble = seats[player, N_ACTIONS], terms[TREMBLE, player]
        actions[player] = (
            trembled(action, size, tremble, next_uniform(noise)) if tremble else action
        )
        joint = joint * size + actions[player]
    return joint


def pay(payoffs: Floats, terms: Floats, noise: int, rewards: Floats) -> None:
    n_players = len(rewards)
    for player in range(n_players):
        rewards[player] = payoffs[player]
    if len(payoffs) > n_players:
        toss = coin(next_uniform(noise)) if terms[HAS_COIN, 0] else 0.0
        for player in range(n_players):
            drawn = toss if toss else normal(next_uniform(noise), next_uniform(noise))
            rewards[player] += payoffs[n_players + player] * drawn
    for player in range(n_players):
        if terms[DEVIATION, player]:
            rewards[player] += terms[DEVIATION, player] * normal(
                next_uniform(noise), next_uniform(noise)
            )


def _learn_from(seats: Ints, terms: Floats, actions: Ints, rewards: Floats) -> bool:
    for player in range(len(rewards)):
        terms[UNIT_PAID, player] = (rewards[player] - terms[LOW, player]) / terms[SCALE, player]
    return learn(seats, actions, terms[UNIT_PAID])


def _show(seats: Ints, watcher: int, rewards: Floats) -> None:
    width = seats[watcher, WIDTH]
    for player in range(len(seats)):
        if seats[watcher, REWARDS]:
            floats_at(seats[watcher, REWARDS], len(seats))[player] = rewards[player]
        if seats[watcher, STRATEGIES]:
            shown = floats_at(seats[watcher, STRATEGIES], len(seats) * width)
            strategy = floats_at(seats[player, STRATEGY], seats[player, N_ACTIONS])
            for action in range(len(strategy)):
                shown[player * width + action] = strategy[action]
