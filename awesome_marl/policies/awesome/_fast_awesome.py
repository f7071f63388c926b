"""Fast AWESOME: this project's variant of AWESOME, which pools evidence over short epochs.

It knows the game and observes the joint actions. docs/fast-awesome.md states the algorithm and
proves both theorems for it; the step numbers below are that page's.
"""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, EquilibriumLike, Floats, GameLike, Ints
from awesome_marl.policies._part import Part, fields_of
from awesome_marl.policies.awesome._epochs import EPOCH_SHARE, EpochLearner, EpochState, count_round
from awesome_marl.policies.awesome._events import MOVED, REJECTED, RESTART, SWITCH, log_event
from awesome_marl.policies.awesome._evidence import change_evidence, deviation_evidence

MARGIN = 0.02
_RESTING, _EQUILIBRIUM, _ADAPTING = range(3)
_SLOTS = 12
"""Slot 0 holds a segment's start; slot k + 1 the last boundary numbered an odd multiple of 2^k.
A phase would need more than 1e40 rounds to run out of them."""
_LONGEST_REST = 2**62


class _FastAwesomeState(EpochState, Part):
    def __init__(self, alpha: float, equilibrium: Floats, payoffs: Floats) -> None:
        n_players, width = equilibrium.shape
        self.alpha = alpha  # The risk of a false rejection.
        self.equilibrium = equilibrium  # By player and action.
        self.payoffs = payoffs  # Ours, by row and action.
        self.phase = _EQUILIBRIUM
        self.phase_start = 0  # The round after which it began.
        self.epoch = 0  # Those completed since the last restart.
        self.action = -1  # The one that it holds while it adapts.
        self.moved = np.zeros(n_players, dtype=np.int64)  # By player: 1 once it has, in this phase.
        self.carried = np.zeros((n_players, width), np.int64)  # Counts from before its segment.
        self.beliefs = self.carried  # The counts that it answers.
        self.numbers = np.zeros((n_players, _SLOTS), np.int64)  # By slot: its boundary's number.
        self.marks = np.zeros((n_players, _SLOTS, width), np.int64)  # By slot: the counts there.
        self.scratch = np.zeros(len(payoffs))  # Working space.
        self.values = np.zeros(payoffs.shape[1])  # Each action's, against the beliefs.


def _end_epoch(me: _FastAwesomeState) -> None:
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


def _test_equilibrium(me: _FastAwesomeState) -> None:
    """Step 1."""
    rejected = False
    for player in range(len(me.sizes)):
        if _rejecting_slot(me, player) >= 0:
            log_event(me.log, me.rounds, REJECTED, player)
            rejected = True
        _mark_boundary(me, player)
    if rejected:
        _begin_phase(me, _ADAPTING)


def _test_stationarity(me: _FastAwesomeState) -> None:
    """Step 2."""
    moved = me.moved
    for player in range(len(moved)):
        slot = _rejecting_slot(me, player)
        if slot < 0:
            _mark_boundary(me, player)
            continue
        moved[player] = 1
        log_event(me.log, me.rounds, MOVED, player)
        if kit.total(moved) > 1:
            _restart(me, player)
            return
        _begin_segment(me, player, slot)


def _respond(me: _FastAwesomeState) -> None:
    """Step 3."""
    sizes, beliefs, values = me.sizes, me.beliefs, me.values
    samples = me.rounds
    for player in range(len(sizes)):
        if player != me.player:
            samples = min(samples, _form_belief(me, player))
    kit.values_against_rows(me, me.payoffs, beliefs, me.scratch, values)
    margin = MARGIN * math.sqrt(math.log(samples + 1) / samples)
    if me.action < 0 or kit.largest(values) > values[me.action] + margin:
        me.action = kit.first_best(values, min(me.tie, margin / 2))
        kit.play_purely(me.action, me.strategy)
        log_event(me.log, me.rounds, SWITCH, me.action)


def _form_belief(me: _FastAwesomeState, player: int) -> int:
    """Pool the player's segment with what it carries, and return the sample size."""
    size = me.sizes[player]
    counts, carried = me.counts[player, :size], me.carried[player, :size]
    belief, zeros = me.beliefs[player, :size], me.marks[player, 0, :size]
    for action in range(size):
        belief[action] = counts[action] + carried[action]
    contradicted = min(kit.total(counts), kit.total(carried), size - 1) > 0 and (
        change_evidence(belief, carried, zeros, 0.0) > 0
    )
    for action in range(size):
        if contradicted:
            carried[action] = 0
        belief[action] = counts[action] + carried[action] + 1
    return kit.total(counts) + kit.total(carried)


def _restart(me: _FastAwesomeState, cause: int) -> None:
    """Step 4."""
    length = me.rounds - me.phase_start
    rest = min(me.restarts, _LONGEST_REST // length) * length
    me.restarts += 1
    me.epoch = 0
    log_event(me.log, me.rounds, RESTART, cause)
    me.strategy = me.equilibrium[me.player, : len(me.strategy)]
    _begin_phase(me, _RESTING if rest else _EQUILIBRIUM)
    me.rounds_left = rest


def _rejecting_slot(me: _FastAwesomeState, player: int) -> int:
    """The kept boundary with the most evidence against the phase's hypothesis, or -1 if none
    has enough."""
    size = me.sizes[player]
    counts, marks = me.counts[player, :size], me.marks[player]
    needed = math.log(len(me.sizes) * (me.restarts + 1.0) ** 2) - math.log(me.alpha)
    best = -1
    for slot in range(_SLOTS):
        number = me.numbers[player, slot]
        if slot and not number:
            break
        before = marks[slot, :size]
        penalty = math.log((number + 1) * (number + 2))
        if me.phase == _EQUILIBRIUM:
            strategy = me.equilibrium[player, :size]
            evidence = deviation_evidence(counts, before, strategy, needed + penalty)
        else:
            evidence = change_evidence(counts, before, marks[0, :size], needed + penalty)
        if evidence > needed + penalty:
            best, needed = slot, evidence - penalty
    return best


def _mark_boundary(me: _FastAwesomeState, player: int) -> None:
    numbers, counts = me.numbers[player], me.counts[player]
    number, slot = kit.largest(numbers) + 1, 1
    while number % (1 << slot) == 0:
        slot += 1
    numbers[slot] = number
    for action in range(len(counts)):
        me.marks[player, slot, action] = counts[action]


def _begin_phase(me: _FastAwesomeState, phase: int) -> None:
    me.phase, me.phase_start, me.action = phase, me.rounds, -1
    for player in range(len(me.sizes)):
        me.moved[player] = 0
        _begin_segment(me, player, 0)


def _begin_segment(me: _FastAwesomeState, player: int, slot: int) -> None:
    """Start counting afresh, and carry over the rounds since the boundary in `slot`."""
    counts, carried = me.counts[player], me.carried[player]
    for action in range(len(counts)):
        carried[action] = counts[action] - me.marks[player, slot, action]
        counts[action] = 0
    for unused in range(_SLOTS):
        me.numbers[player, unused] = 0


class FastAwesome(EpochLearner):
    """This project's quick variant, which keeps both of AWESOME's guarantees.

    It leaves its equilibrium when a sequential test rejects it. It then answers the others'
    frequencies, at about the speed of fictitious play.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    equilibrium : list of strategies or "welfare", optional
        The Nash equilibrium that it holds. "welfare" takes `welfare_equilibrium(game)`, and the
        default is `nash_equilibrium(game)`.
    alpha : float, default 0.05
        A bound on the chance of ever leaving the equilibrium in self-play, and on that of ever
        restarting against stationary opponents.
    """

    about = About(
        "fast_awesome",
        source="this project",
        knows="the game",
        sees="joint actions",
        guarantees="in the limit, without trembles: best response; Nash in self-play",
        counts=True,
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        equilibrium: EquilibriumLike = None,
        alpha: float = 0.05,
    ) -> None:
        super().__init__(game, player, seed, equilibrium)
        alpha, held = (
            kit.real_number("alpha", alpha, 0, 1, "()"),
            self.per_player(self._equilibrium),
        )
        self.begin(**fields_of(_FastAwesomeState(alpha, held, self.payoff_rows())))

    @staticmethod
    def rule(me: _FastAwesomeState, actions: Ints, reward: float) -> None:
        if count_round(me, actions):
            _end_epoch(me)

    @property
    def phase(self) -> str:
        """Either "equilibrium" or "adapting"."""
        return "adapting" if self.me.phase == _ADAPTING else "equilibrium"

    @property
    def epoch(self) -> int:
        """The epochs completed since the last restart."""
        return self.me.epoch
