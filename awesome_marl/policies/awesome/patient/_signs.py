"""Signs that the others learn: they look untrained, settle early, or answer a state in a new way.

Those who keep one reaction to the model's states show finitely many, and so lessons end.
"""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Floats
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome.cooperative import _model

GROWTH, SLOW_LEARNING = 8, 10_000
"""An alarm in round t holds until round GROWTH * t + SLOW_LEARNING."""
UNTRAINED_ROUNDS, LEAST_VARIETY = 1000, 2
"""Up to that round, it is a sign that the others have so far played as if uniformly. They must have
left their commonest row so often, since many scripts begin by repeating one action."""
TRUST, LONGEST_TRUST = 0.5, 8000
"""That sign in round t holds until round TRUST * t^2, or LONGEST_TRUST if that is earlier. A slow
change may take so long to sound an alarm, and a break in the lesson would undo it."""
SLOW_UNTIL = 2000
"""A learner that averages over long batches does not move before this round."""
PREDICTABLE, UNEVEN = 4.0, 4.0
"""By how much the model's score, or that of their frequencies, must beat uniform play's."""
FIRST_ROUNDS, SETTLED, SETTLED_ROUNDS = 50, 0.95, (1000, 1250)
"""They have settled if a row that no lesson wants, and that did not fill the first rounds, has
that share of a block which ends between those rounds. Earlier lessons would hurt short matches."""
QUICK_LEARNING = 6000
"""That sign holds until this round."""
SHORTEST_BLOCK, BLOCK_GROWTH = 50, 0.2
DECAY = 0.7
"""The weight that earlier blocks keep, so that a slow and steady change adds up."""
LEAST_VARIANCE = 0.01
BAR, BAR_GROWTH = 8.0, 0.1


class Signs(Part):
    def __init__(self, n_states: int, n_rows: int, replies: list[int]) -> None:
        self.is_a_reply = np.isin(np.arange(n_rows), replies)  # By row: whether a lesson wants it.
        self.looks_untrained = True  # Until the first free round in which they do not.
        self.are_slow = False  # Whether they looked so for UNTRAINED_ROUNDS, and still seem slow.
        self.untrained_until = 0  # Up to this round, they may not have begun to learn.
        self.changing_until = 0  # Up to this round, the last alarm or their settling holds.
        self.firsts = np.zeros(n_rows)  # By row: the counts in the first rounds.
        self.newer = np.zeros((n_states, n_rows))  # By state and row: the counts in this block.
        self.older = np.zeros((n_states, n_rows))  # Those in earlier blocks, from the last alarm's.
        self.block_ends = SHORTEST_BLOCK  # The round that ends this block.
        self.excesses = np.zeros(n_rows)  # By row: how much commoner it has lately become.
        self.variances = np.zeros(n_rows)  # By row: what chance would add to that, squared.


def are_learning(signs: Signs, rounds: int) -> bool:
    return rounds < max(signs.untrained_until, signs.changing_until)


def invite_a_lesson(signs: Signs, rounds: int) -> bool:
    """Having once looked untrained sustains a lesson but starts none, since many scripts did so."""
    return signs.looks_untrained or signs.are_slow or rounds < signs.changing_until


def doubt_slowness(signs: Signs, model: _model.Model, rounds: int) -> None:
    """One who leaves uniform play this soon would miss the small rewards that the slow get."""
    if signs.are_slow and rounds < SLOW_UNTIL and not _seem_uniform(model):
        signs.are_slow = False


def are_stubborn(signs: Signs) -> bool:
    """Whether free play in the first rounds showed no variety, which is rare in a learner."""
    return not _have_varied(signs.firsts)


def turn_out_slow(signs: Signs) -> bool:
    """True in one round at most: the last in which they can look untrained."""
    return signs.are_slow and signs.looks_untrained


def observe(signs: Signs, model: _model.Model, others: int, rounds: int) -> None:
    """The model's state is still the one that `others` followed."""
    if signs.looks_untrained:
        signs.looks_untrained = rounds <= UNTRAINED_ROUNDS and _seem_uniform(model)
        if signs.looks_untrained and _have_varied(model.counts[_model.PLAIN]):
            signs.are_slow = rounds == UNTRAINED_ROUNDS
            signs.untrained_until = min(int(TRUST * rounds * rounds), LONGEST_TRUST)
    signs.firsts[others] += rounds <= FIRST_ROUNDS
    signs.newer[model.state, others] += 1
    if rounds >= signs.block_ends:
        _end_the_block(signs, rounds)


def _seem_uniform(model: _model.Model) -> bool:
    counts, seen = model.counts[_model.PLAIN], model.visits[_model.PLAIN]
    unevenness = 0.0
    for count in counts:
        if count:
            unevenness += count * math.log(count * len(counts) / seen)
    is_predictable = model.log_score + seen * math.log(len(counts)) > PREDICTABLE
    return not is_predictable and unevenness < UNEVEN + len(counts)


def _have_varied(counts: Floats) -> bool:
    return kit.total(counts) - kit.largest(counts) >= LEAST_VARIETY


def _have_settled(signs: Signs) -> bool:
    """A quick learner may do so before it has looked untrained for long, and with no alarm."""
    block, opening, have_settled = signs.newer.sum(), kit.total(signs.firsts), False
    for row in range(len(signs.firsts)):
        is_usual = kit.total(signs.newer[:, row]) > SETTLED * block
        have_settled |= is_usual and not signs.is_a_reply[row] and signs.firsts[row] < opening
    return have_settled


def _end_the_block(signs: Signs, rounds: int) -> None:
    if SETTLED_ROUNDS[0] <= rounds <= SETTLED_ROUNDS[1] and _have_settled(signs):
        signs.changing_until = max(signs.changing_until, QUICK_LEARNING)
    _compare_blocks(signs)
    bar, is_alarm = BAR + BAR_GROWTH * math.log(rounds) ** 2, False
    for row in range(len(signs.excesses)):
        is_alarm |= signs.excesses[row] ** 2 > bar * signs.variances[row]
    if is_alarm:
        signs.changing_until = GROWTH * rounds + SLOW_LEARNING
        signs.older[:] = 0
        signs.excesses[:] = signs.variances[:] = 0
    for state in range(len(signs.newer)):
        for row in range(len(signs.excesses)):
            signs.older[state, row] += signs.newer[state, row]
    signs.newer[:] = 0
    signs.block_ends = rounds + max(SHORTEST_BLOCK, int(BLOCK_GROWTH * rounds))


def _compare_blocks(signs: Signs) -> None:
    """Within each state, as Cochran, Mantel and Haenszel do: a reaction to us is no change."""
    for row in range(len(signs.excesses)):
        signs.excesses[row] *= DECAY
        signs.variances[row] *= DECAY
    for state in range(len(signs.newer)):
        newer, older = signs.newer[state], signs.older[state]
        n_newer, n_older = kit.total(newer), kit.total(older)
        if n_newer and n_older:
            both = n_newer + n_older
            weight = n_newer * n_older / both
            for row in range(len(newer)):
                share = (newer[row] + older[row]) / both
                variance = share * (1 - share) * both / (both - 1)
                signs.excesses[row] += weight * (newer[row] / n_newer - older[row] / n_older)
                signs.variances[row] += weight * (variance + LEAST_VARIANCE)
