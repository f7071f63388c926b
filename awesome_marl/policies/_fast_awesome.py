"""Fast AWESOME: this project's variant of AWESOME, which pools evidence over short epochs.

It knows the game and observes the joint actions. docs/fast-awesome.md states the algorithm and
proves both theorems for it; the step numbers below are that page's.
"""

import math
from typing import Any

import numpy as np

from awesome_marl._checks import real_number
from awesome_marl._types import Floats, Ints
from awesome_marl.games._stage_game import TIE
from awesome_marl.policies._base import About
from awesome_marl.policies._choice import first_best, largest, play_purely, total
from awesome_marl.policies._compiled import State, compiled, cube, matrix, vector
from awesome_marl.policies._epochs import (
    MOVED,
    REJECTED,
    RESTART,
    SWITCH,
    EpochPolicy,
    count_round,
    log_event,
)
from awesome_marl.policies._evidence import change_evidence, deviation_evidence
from awesome_marl.policies._joint import values_against

EPOCH_SHARE = 20
"""An epoch lasts 1 + age // EPOCH_SHARE rounds, where age counts the phase's rounds so far."""
MARGIN = 0.02
_RESTING, _EQUILIBRIUM, _ADAPTING = range(3)
_SLOTS = 12
"""Slot 0 holds a segment's start; slot k + 1 the last boundary numbered an odd multiple of 2^k.
A phase would need more than 1e40 rounds to run out of them."""
_LONGEST_REST = 2.0**62


@compiled
def _update(me: State, actions: Ints, reward: float, shown: Floats) -> bool:
    if count_round(me, actions):
        _end_epoch(me)
    return False


@compiled
def _end_epoch(me: State) -> None:
    me.epoch += 1
    if me.phase == _RESTING:
        _begin_phase(me, _EQUILIBRIUM)
    elif me.phase == _EQUILIBRIUM:
        _test_equilibrium(me)
    else:
        _test_stationarity(me)
    if me.phase == _ADAPTING:
        _respond(me)
    if me.phase != _RESTING:
        me.rounds_left = 1 + (me.rounds - me.phase_start) // EPOCH_SHARE


@compiled
def _test_equilibrium(me: State) -> None:
    """Step 1."""
    rejected = False
    for player in range(len(vector(me.sizes))):
        if _rejecting_slot(me, player) >= 0:
            log_event(matrix(me.log), me.rounds, REJECTED, player)
            rejected = True
        _mark_boundary(me, player)
    if rejected:
        _begin_phase(me, _ADAPTING)


@compiled
def _test_stationarity(me: State) -> None:
    """Step 2."""
    moved = vector(me.moved)
    for player in range(len(moved)):
        slot = _rejecting_slot(me, player)
        if slot < 0:
            _mark_boundary(me, player)
            continue
        moved[player] = 1
        log_event(matrix(me.log), me.rounds, MOVED, player)
        if total(moved) > 1:
            _restart(me, player)
            return
        _begin_segment(me, player, slot)


@compiled
def _respond(me: State) -> None:
    """Step 3."""
    sizes, beliefs, values = vector(me.sizes), matrix(me.beliefs), vector(me.values)
    samples = float(me.rounds)
    for player in range(len(sizes)):
        if player != me.player:
            samples = min(samples, _form_belief(me, player))
    values_against(matrix(me.payoffs), beliefs, sizes, me.player, vector(me.scratch), values)
    margin = MARGIN * math.sqrt(math.log(samples + 1) / samples)
    if me.action < 0 or largest(values) > values[me.action] + margin:
        me.action = first_best(values, min(TIE, margin / 2))
        play_purely(me.action, vector(me.strategy))
        log_event(matrix(me.log), me.rounds, SWITCH, me.action)


@compiled
def _form_belief(me: State, player: int) -> float:
    """Pool the player's segment with what it carries, and return the sample size."""
    size = int(vector(me.sizes)[player])
    counts, carried = matrix(me.counts)[player, :size], matrix(me.carried)[player, :size]
    belief, zeros = matrix(me.beliefs)[player, :size], cube(me.marks)[player, 0, :size]
    for action in range(size):
        belief[action] = counts[action] + carried[action]
    contradicted = min(total(counts), total(carried), size - 1) > 0 and (
        change_evidence(belief, carried, zeros, 0.0) > 0
    )
    for action in range(size):
        if contradicted:
            carried[action] = 0
        belief[action] = counts[action] + carried[action] + 1
    return total(counts) + total(carried)


@compiled
def _restart(me: State, cause: int) -> None:
    """Step 4."""
    rest = min(float(me.restarts) * (me.rounds - me.phase_start), _LONGEST_REST)
    me.restarts += 1
    me.epoch = 0
    log_event(matrix(me.log), me.rounds, RESTART, cause)
    strategy = vector(me.strategy)
    for action in range(len(strategy)):
        strategy[action] = matrix(me.equilibrium)[me.player, action]
    _begin_phase(me, _RESTING if rest else _EQUILIBRIUM)
    me.rounds_left = int(rest)


@compiled
def _rejecting_slot(me: State, player: int) -> int:
    """The kept boundary with the most evidence against the phase's hypothesis, or -1 if none
    has enough."""
    size = int(vector(me.sizes)[player])
    counts, marks = matrix(me.counts)[player, :size], cube(me.marks)[player]
    needed = math.log(len(vector(me.sizes)) * (me.restarts + 1.0) ** 2) - math.log(me.alpha)
    best = -1
    for slot in range(_SLOTS):
        number = matrix(me.numbers)[player, slot]
        if slot and not number:
            break
        before = marks[slot, :size]
        penalty = math.log((number + 1) * (number + 2))
        if me.phase == _EQUILIBRIUM:
            strategy = matrix(me.equilibrium)[player, :size]
            evidence = deviation_evidence(counts, before, strategy, needed + penalty)
        else:
            evidence = change_evidence(counts, before, marks[0, :size], needed + penalty)
        if evidence > needed + penalty:
            best, needed = slot, evidence - penalty
    return best


@compiled
def _mark_boundary(me: State, player: int) -> None:
    numbers, counts = matrix(me.numbers)[player], matrix(me.counts)[player]
    number, slot = int(largest(numbers)) + 1, 1
    while number % (1 << slot) == 0:
        slot += 1
    numbers[slot] = number
    for action in range(len(counts)):
        cube(me.marks)[player, slot, action] = counts[action]


@compiled
def _begin_phase(me: State, phase: int) -> None:
    me.phase, me.phase_start, me.action = phase, me.rounds, -1
    for player in range(len(vector(me.sizes))):
        vector(me.moved)[player] = 0
        _begin_segment(me, player, 0)


@compiled
def _begin_segment(me: State, player: int, slot: int) -> None:
    """Start counting afresh, and carry over the rounds since the boundary in `slot`."""
    counts, carried = matrix(me.counts)[player], matrix(me.carried)[player]
    for action in range(len(counts)):
        carried[action] = counts[action] - cube(me.marks)[player, slot, action]
        counts[action] = 0
    for unused in range(_SLOTS):
        matrix(me.numbers)[player, unused] = 0


class FastAwesome(EpochPolicy):
    """This project's variant: both of AWESOME's guarantees, at about fictitious play's speed.

    `equilibrium` is as for `Awesome`. `alpha` bounds the probability of ever leaving the
    equilibrium in self-play, and of ever restarting against stationary opponents.
    """

    _about = About("the game", "joint actions", "best response; Nash in self-play")
    _rule = _update

    def __init__(
        self,
        game: Any,
        player: int,
        seed: int | None = None,
        *,
        equilibrium: Any = None,
        alpha: float = 0.05,
    ) -> None:
        super().__init__(game, player, seed, equilibrium)
        n_players, payoffs = self.game.n_players, self._own_payoffs()
        blank = self._per_player([0] * n_players)
        self._begin(
            alpha=real_number("alpha", alpha, 0, 1, "()"),
            equilibrium=self._per_player(self._equilibrium),
            payoffs=payoffs,
            phase=_EQUILIBRIUM,
            phase_start=0,
            epoch=0,
            action=-1,
            moved=np.zeros(n_players),
            carried=blank,
            beliefs=blank,
            numbers=np.zeros((n_players, _SLOTS)),
            marks=np.zeros((n_players, _SLOTS, blank.shape[1])),
            scratch=np.zeros(len(payoffs)),
            values=np.zeros(self._n_actions),
        )

    @property
    def phase(self) -> str:
        return "adapting" if self._me["phase"] == _ADAPTING else "equilibrium"

    @property
    def epoch(self) -> int:
        """The epochs completed since the last restart."""
        return int(self._me["epoch"])

    def _attend(self) -> None:
        _end_epoch(self._me)
