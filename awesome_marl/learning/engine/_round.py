"""One round, in any kind of game: the seats choose, the house pays, and the learners learn."""

from awesome_marl._types import Floats, Ints
from awesome_marl.games._noise import coin, normal, trembled
from awesome_marl.learning._choice import draw
from awesome_marl.learning.compiler._primitives import call_rule, floats_at, next_uniform, words_at
from awesome_marl.learning.engine import _columns as at
from awesome_marl.learning.engine import _memory
from awesome_marl.learning.engine._columns import float_in

IDLE, PLAYING, WAITING, BROKEN = range(4)
"""A group of seats sits out, plays, has a learner that wants Python, or has a bad strategy."""

ACT = "(int64[::1],)"
OBSERVE = "(int64[::1], int64[::1], float64)"
LEARN = "(int64[:, ::1], int64[::1], float64[::1], boolean)"


def play_round(
    house: Ints, seats: Ints, noise: int, actions: Ints, rewards: Floats, own_first: bool
) -> int:
    """Returns the group's status. `noise` is the address of a generator.

    `actions` has the open seats' on entry, and all that were executed on return. If a strategy is
    no distribution, that seat's action is -1. With `own_first`, each learner sees itself in seat 0.
    """
    if not _choose(house, seats, noise, actions):
        return BROKEN
    _pay(house, noise, actions, rewards)
    return learn(seats, actions, rewards, own_first)


def act(seat: Ints) -> int:
    """The seat's next action, or -1 if its strategy is no distribution."""
    action = draw(floats_at(seat[at.STRATEGY], seat[at.N_ACTIONS]), next_uniform(seat[at.SOURCE]))
    if seat[at.CHOICE]:
        words_at(seat[at.CHOICE], 1)[0] = action
    return action


def observe(seat: Ints, actions: Ints, unit_reward: float) -> bool:
    """Run the seat's rule, and tell whether it wants Python."""
    words = words_at(seat[at.STATE], 2)
    words[at.ROUNDS] += 1
    call_rule(seat[at.RULE], seat[at.STATE], actions, unit_reward)
    return words[at.WANTS_PYTHON] != 0


def _choose(house: Ints, seats: Ints, noise: int, actions: Ints) -> bool:
    tremble = float_in(house[at.TREMBLE])
    for player in range(len(seats)):
        _memory.before_choosing(seats, player)
        seat = seats[player]
        action = actions[player] = act(seat) if seat[at.RULE] else actions[player]
        if action < 0:
            return False
        if tremble:
            actions[player] = trembled(action, seat[at.N_ACTIONS], tremble, next_uniform(noise))
    return True


def _pay(house: Ints, noise: int, actions: Ints, rewards: Floats) -> None:
    call_rule(house[at.RULE], house[at.STATE], actions, 0.0)
    means, deviation = floats_at(house[at.MEANS], len(rewards)), float_in(house[at.DEVIATION])
    for player in range(len(rewards)):
        rewards[player] = means[player]
    if house[at.NOISE_SIZES]:
        sizes = floats_at(house[at.NOISE_SIZES], len(rewards))
        toss = coin(next_uniform(noise)) if house[at.HAS_COIN] else 0.0
        for player in range(len(rewards)):
            rewards[player] += sizes[player] * (toss if toss else _normal(noise))
    if deviation:
        for player in range(len(rewards)):
            rewards[player] += deviation * _normal(noise)


def _normal(noise: int) -> float:
    return normal(next_uniform(noise), next_uniform(noise))


def learn(seats: Ints, actions: Ints, rewards: Floats, own_first: bool) -> int:
    for watcher in range(len(seats)):  # All are shown the round before any strategy changes.
        if seats[watcher, at.REWARDS] or seats[watcher, at.STRATEGIES]:
            _show(seats[watcher], seats, rewards)
    wants_python = False
    for player in range(len(seats)):
        _memory.before_learning(seats, player)
        if seats[player, at.RULE]:
            _turn(actions, player, own_first)
            wants_python |= observe(seats[player], actions, _unit(seats[player], rewards[player]))
            _turn(actions, player, own_first)
    return WAITING if wants_python else PLAYING


def _turn(actions: Ints, player: int, own_first: bool) -> None:
    """Swap the player into the first seat, or back, if that is how learners here see a round."""
    if own_first:
        actions[0], actions[player] = actions[player], actions[0]


def _unit(seat: Ints, reward: float) -> float:
    return (reward - float_in(seat[at.LOW])) / float_in(seat[at.SCALE])


def _show(watcher: Ints, seats: Ints, rewards: Floats) -> None:
    n_players, width = len(seats), watcher[at.WIDTH]
    for player in range(n_players):
        if watcher[at.REWARDS]:
            floats_at(watcher[at.REWARDS], n_players)[player] = _unit(
                seats[player], rewards[player]
            )
        if watcher[at.STRATEGIES]:
            shown = floats_at(watcher[at.STRATEGIES], n_players * width)
            strategy = floats_at(seats[player, at.STRATEGY], seats[player, at.N_ACTIONS])
            for action in range(len(strategy)):
                shown[player * width + action] = strategy[action]
