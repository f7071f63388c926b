"""The one loop that plays rounds between learners. It knows each by a row of addresses."""

import numpy as np

from awesome_marl._types import Floats, Ints
from awesome_marl.games._count_game import CountGame
from awesome_marl.games._noise import Noise, coin, normal, trembled
from awesome_marl.games._spreads import spread_row
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._choice import draw
from awesome_marl.learning.compiler._primitives import (
    call_rule,
    floats_at,
    next_uniform,
    prefetch,
    words_at,
)

COLUMNS = range(10)
RULE, STATE, STRATEGY, N_ACTIONS, SOURCE, REWARDS, STRATEGIES, WIDTH, BYTES, FETCHES = COLUMNS
"""The columns of a seat's row. RULE is 0 for a seat that is played from outside. REWARDS and
STRATEGIES are 0 unless the learner asks to see them. WIDTH is the most actions of any player.
BYTES is the size of the state and its nearby arrays. FETCHES tells whether the rule fetches the
next copy's state as it works."""

LOW, SCALE, TREMBLE, DEVIATION, HAS_COIN, IS_WAITING, UNIT_PAID = range(7)
"""The rows of the `terms`, which have a column for each player. The loop writes to the last two.
IS_WAITING is set when a learner wants Python, and UNIT_PAID is scratch space."""

ROUNDS, WANTS_PYTHON = range(2)
"""Every state's first words."""

ACT = "(int64[::1],)"
OBSERVE = "(int64[::1], int64[::1], float64)"
LEARN = "(int64[:, ::1], int64[::1], float64[::1])"
_GAME = "float64[:, ::1], float64[:, ::1]"
_NOTES = "int64[::1], int64[::1], int64[:, ::1], float64[:, ::1]"
PLAY = f"(int64[:, ::1], {_GAME}, int64, int64[::1], int64[::1], float64[:, ::1], {_NOTES})"
PLAY_COUNTED = (
    f"(int64[:, ::1], {_GAME}, int64[:, ::1], int64, int64[::1], float64[:, :, ::1], "
    f"int64[:, ::1], float64[:, ::1], {_NOTES})"
)
PLAY_COPIES = (
    f"(int64[:, :, ::1], {_GAME}, int64[:, ::1], int64[::1], int64[::1], int64[::1], "
    "int64[:, ::1], float64[:, ::1])"
)

IDLE, PLAYING, WAITING, BROKEN = range(4)
"""A copy sits the round out, plays it, has a learner that wants Python, or has a bad strategy."""

_WORD_BYTES, _CACHE_LINE, _GENERATOR_BYTES = 8, 64, 192
_SEATS_AHEAD = 8
_MOST_BYTES_FETCHED, _BYTES_AHEAD = 16_384, 6144
"""A learner's state and generator are fetched ahead, by about so many bytes of other learners'."""


def game_arrays(game: StageGame, noise: Noise) -> tuple[Floats, Floats]:
    """The payoffs by joint action and player, followed in each row by any noise; and the terms.

    For a count game, the payoffs are by the others' spread and one's own action.
    """
    terms = np.zeros((UNIT_PAID + 1, game.n_players))
    terms[LOW], terms[SCALE], terms[TREMBLE], terms[DEVIATION] = game._lows, game._scales, *noise
    terms[HAS_COIN] = game.noise_kind == "coin"
    if isinstance(game, CountGame):
        return np.array(game._rows), terms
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
    stops: Ints,
    snapshots: Ints,
    strategies: Floats,
) -> int:
    """Fill `joints` and `rewards` round by round, or stop early for Python. Return the rounds
    played, or -1 if a strategy is no distribution.

    After each number of rounds in `stops`, it fills the next row of `snapshots` with the counts,
    and of `strategies` with all the seats'. It does not for the round in which it stops early.
    """
    noted = 0
    for now in range(len(joints)):
        joint = move(seats, terms, noise, actions)
        if joint < 0:
            return -1
        joints[now] = joint
        counts[joint] += 1
        pay(payoffs[joint], terms, noise, rewards[now])
        if _learn_from(seats, terms, actions, rewards[now]):
            return now + 1
        if noted < len(stops) and stops[noted] == now + 1:
            _note(seats, counts, snapshots[noted], strategies[noted])
            noted += 1
    return len(joints)


def play_counted(
    seats: Ints,
    payoffs: Floats,
    terms: Floats,
    successors: Ints,
    noise: int,
    rows: Ints,
    earnings: Floats,
    actions: Ints,
    rewards: Floats,
    words: Ints,
    stops: Ints,
    snapshots: Ints,
    strategies: Floats,
) -> int:
    """As `play`, for a count game. `rows` is scratch space, with an entry for each action.

    `earnings[player, action]` sums what each action would have paid in the rounds in which the
    player took this one. Its last entry counts those rounds. `words` is the same memory.
    """
    noted = 0
    for now in range(len(actions)):
        if not choose(seats, terms, noise, actions[now]):
            return -1
        _pay_counted(payoffs, terms, successors, noise, rows, actions[now], rewards[now])
        for player in range(len(seats)):
            played = actions[now, player]
            for action in range(len(rows)):
                earnings[player, played, action] += payoffs[rows[played], action]
            earnings[player, played, len(rows)] += 1
        if _learn_from(seats, terms, actions[now], rewards[now]):
            return now + 1
        if noted < len(stops) and stops[noted] == now + 1:
            _note(seats, words, snapshots[noted], strategies[noted])
            noted += 1
    return len(actions)


def _note(seats: Ints, tally: Ints, snapshot: Ints, strategies: Floats) -> None:
    for word in range(len(tally)):
        snapshot[word] = tally[word]
    start = 0
    for player in range(len(seats)):
        strategy = floats_at(seats[player, STRATEGY], seats[player, N_ACTIONS])
        for action in range(len(strategy)):
            strategies[start + action] = strategy[action]
        start += len(strategy)


def play_copies(
    seats: Ints,
    payoffs: Floats,
    terms: Floats,
    successors: Ints,
    rows: Ints,
    noises: Ints,
    statuses: Ints,
    actions: Ints,
    rewards: Floats,
) -> bool:
    """One round in each copy that is PLAYING. `actions` has the open seats' on entry, and all that
    were executed on return. Tells whether any status changed."""
    size, needs_python = 0, False
    for player in range(seats.shape[1]):
        size += seats[0, player, BYTES]
    has_learners, look_ahead = size > 0, 1 + _BYTES_AHEAD // max(size, 1)
    for copy in range(len(statuses)):
        if statuses[copy] == IDLE:
            continue
        if has_learners and copy + look_ahead < len(statuses):
            _fetch(seats[copy + look_ahead], seats[copy])
        table = seats[copy if has_learners else 0]
        if not choose(table, terms, noises[copy], actions[copy]):
            statuses[copy] = BROKEN
            return True
        settle(table, payoffs, terms, successors, noises[copy], rows, actions[copy], rewards[copy])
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
        if player + _SEATS_AHEAD < len(seats):
            _fetch_state(seats[player + _SEATS_AHEAD])
        if seats[player, RULE]:
            wants_python |= observe(seats[player], actions, rewards[player])
    return wants_python


def _fetch(seats: Ints, playing: Ints) -> None:
    """Thousands of learners do not fit in the processor's caches."""
    for player in range(len(seats)):
        if seats[player, RULE]:
            if playing[player, FETCHES]:  # Fetching a large state all at once would stall.
                words_at(playing[player, STATE] - _WORD_BYTES, 1)[0] = seats[player, STATE]
            else:
                _fetch_state(seats[player])
            _fetch_generator(seats[player])


def _fetch_state(seat: Ints) -> None:
    for offset in range(0, min(seat[BYTES], _MOST_BYTES_FETCHED), _CACHE_LINE):
        prefetch(seat[STATE] + offset)


def _fetch_generator(seat: Ints) -> None:
    for offset in range(0, _GENERATOR_BYTES, _CACHE_LINE):
        prefetch(seat[SOURCE] + offset)


def move(seats: Ints, terms: Floats, noise: int, actions: Ints) -> int:
    """The number of the joint action that is executed, or -1 for a bad strategy."""
    return _joint(seats, actions) if choose(seats, terms, noise, actions) else -1


def choose(seats: Ints, terms: Floats, noise: int, actions: Ints) -> bool:
    """False if a strategy is no distribution. That seat's action is then -1."""
    for player in range(len(seats)):
        if player + _SEATS_AHEAD < len(seats):
            _fetch_generator(seats[player + _SEATS_AHEAD])
            prefetch(seats[player + _SEATS_AHEAD, STRATEGY])
        action = act(seats[player]) if seats[player, RULE] else actions[player]
        if action < 0:
            actions[player] = -1
            return False
        size, tremble = seats[player, N_ACTIONS], terms[TREMBLE, player]
        actions[player] = (
            trembled(action, size, tremble, next_uniform(noise)) if tremble else action
        )
    return True


def _joint(seats: Ints, actions: Ints) -> int:
    joint = 0
    for player in range(len(seats)):
        joint = joint * seats[player, N_ACTIONS] + actions[player]
    return joint


def settle(
    seats: Ints,
    payoffs: Floats,
    terms: Floats,
    successors: Ints,
    noise: int,
    rows: Ints,
    actions: Ints,
    rewards: Floats,
) -> int:
    """Pay a round in either kind of game. Returns the joint action's number, if it has one."""
    if len(successors):
        _pay_counted(payoffs, terms, successors, noise, rows, actions, rewards)
        return -1
    joint = _joint(seats, actions)
    pay(payoffs[joint], terms, noise, rewards)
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
    _add_noise(terms, noise, rewards)


def _pay_counted(
    payoffs: Floats,
    terms: Floats,
    successors: Ints,
    noise: int,
    rows: Ints,
    actions: Ints,
    rewards: Floats,
) -> None:
    """It leaves in `rows` the others' row, as seen from each action that was played."""
    for action in range(len(rows)):
        rows[action] = -1
    for player in range(len(actions)):
        played = actions[player]
        if rows[played] < 0:
            rows[played] = spread_row(successors, actions, player)
        rewards[player] = payoffs[rows[played], played]
    _add_noise(terms, noise, rewards)


def _add_noise(terms: Floats, noise: int, rewards: Floats) -> None:
    for player in range(len(rewards)):
        if terms[DEVIATION, player]:
            rewards[player] += terms[DEVIATION, player] * normal(
                next_uniform(noise), next_uniform(noise)
            )


def _learn_from(seats: Ints, terms: Floats, actions: Ints, rewards: Floats) -> bool:
    for player in range(len(rewards)):
        terms[UNIT_PAID, player] = (rewards[player] - terms[LOW, player]) / terms[SCALE, player]
    terms[IS_WAITING, 0] = wants_python = learn(seats, actions, terms[UNIT_PAID])
    return wants_python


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
