"""Is everybody a copy of me? A roll call, then the equilibrium under test, or else free play.

All of it depends on the joint actions alone, so that copies always agree on the phase.
"""

import math
from collections.abc import Sequence

import numpy as np

from awesome_marl import kit
from awesome_marl.games._spreads import spread_row
from awesome_marl.kit import Floats, Ints, State
from awesome_marl.policies.awesome._evidence import deviation_evidence

PHASES = ("roll_call", "equilibrium", "free", "announcing", "deal")
ROLL_CALL, EQUILIBRIUM, FREE, ANNOUNCING, DEAL = range(len(PHASES))
"""Only Curious AWESOME announces, and only Cooperative AWESOME deals."""
CALL = (0, 1, 1, 0, 1, 0, 0, 0, 1, 1, 1, 0)
"""Which of its two likeliest actions the first seat plays. Each later seat starts one further."""
FREQUENCY_RISK = 1e-6
SHORTFALL_RISK = 1e-9
EPOCH_SHARE = 20
FOR_EVER = 2**62
_SKIPPING_RISK = 100
"""Rounds are drawn at once only if a shortfall among them has a chance below exp(-this)."""


class SkeletonState(State):
    age: int
    calls: Ints
    counts: Ints
    equilibrium: Floats
    equilibrium_rounds: int
    free_until: int
    ledgers: Floats
    next_test: int
    phase: int
    restarts: int
    surpluses: Floats
    zeros: Ints


def initial_state(sizes: tuple[int, ...], equilibrium: Floats, gaps: Floats) -> dict[str, object]:
    """`equilibrium` has a row for each player, padded with zeros. `gaps` are the `surpluses`; in a
    count game, they are one player's, by the others' spread."""
    profile = [row[:size] for row, size in zip(equilibrium, sizes, strict=True)]
    likeliest = [np.argsort(-strategy.round(6), kind="stable")[:2] for strategy in profile]
    return {
        "phase": ROLL_CALL,
        "age": 0,
        "next_test": 1,
        "free_until": 0,
        "restarts": 0,
        "calls": np.array([two[np.roll(CALL, -p) % len(two)] for p, two in enumerate(likeliest)]),
        "equilibrium": equilibrium,
        "counts": np.zeros(equilibrium.shape, dtype=np.int64),
        "zeros": np.zeros(max(sizes), dtype=np.int64),
        "surpluses": gaps,
        "ledgers": np.zeros(len(sizes)),
        "equilibrium_rounds": 0,
    }


def surpluses(payoffs: Floats, profile: Sequence[Floats]) -> Floats:
    """By joint action and player: what its equilibrium strategy earns against the others' part of
    that action, less its equilibrium payoff."""
    joint, columns = kit.joint_distribution(profile), []
    for player, (table, strategy) in enumerate(zip(payoffs, profile, strict=True)):
        earned = np.expand_dims(np.tensordot(table, strategy, (player, 0)), player)
        columns.append(np.broadcast_to(earned - (table * joint).sum(), table.shape).ravel())
    return np.column_stack(columns)


def advance(me: State, actions: Ints) -> None:
    skeleton, rounds = me.skeleton, me.rounds
    skeleton.age += 1
    if skeleton.phase == FREE:
        if rounds >= skeleton.free_until:
            skeleton.restarts += 1
            begin(skeleton, ROLL_CALL)
    elif skeleton.phase == ROLL_CALL:
        if misses_the_call(skeleton, actions):
            set_free(skeleton, FOR_EVER)
        elif skeleton.age == len(CALL):
            begin(skeleton, EQUILIBRIUM)
    elif leaves_the_support(skeleton, actions):
        set_free(skeleton, FOR_EVER)
    elif fails_a_test(me, actions, FREQUENCY_RISK):
        set_free(skeleton, 2 * rounds)


def set_free(skeleton: SkeletonState, until: int) -> None:
    begin(skeleton, FREE)
    skeleton.free_until = until


def fails_a_test(me: State, actions: Ints, risk: float) -> bool:
    """Add an equilibrium round. `risk` bounds the chance that copies' frequencies ever fail."""
    kit.tally(me.skeleton.counts, actions)
    return _anyone_falls_short(me, actions) or _anyone_strays(me.skeleton, me.sizes, risk)


def prescribe(skeleton: SkeletonState, player: int, strategy: Floats) -> None:
    """The strategy outside free play."""
    for action in range(len(strategy)):
        if skeleton.phase == ROLL_CALL:
            strategy[action] = action == skeleton.calls[player, skeleton.age]
        else:
            strategy[action] = skeleton.equilibrium[player, action]


def skippable_rounds(skeleton: SkeletonState) -> int:
    """If all play the equilibrium, no ledger will fall short within these."""
    spare = skeleton.ledgers.min() + tolerated_shortfall(
        skeleton.equilibrium_rounds, len(skeleton.ledgers)
    )
    return min(
        skeleton.next_test - skeleton.age, max(int(max(spare, 0) ** 2 * 2 / _SKIPPING_RISK), 1)
    )


def take_in_counts(skeleton: SkeletonState, joint_counts: Ints) -> None:
    """Equilibrium rounds that were drawn at once, and hold no test of frequencies."""
    for counts, more in zip(skeleton.counts, kit.marginal_counts(joint_counts), strict=True):
        counts[: len(more)] += more
    skeleton.ledgers += joint_counts.ravel() @ skeleton.surpluses
    skeleton.age += joint_counts.sum()
    skeleton.equilibrium_rounds += joint_counts.sum()


def tolerated_shortfall(rounds: int, n_players: int) -> float:
    return 0.5 * math.sqrt(
        (rounds + 1) * math.log((rounds + 1) * (n_players / SHORTFALL_RISK) ** 2)
    )


def begin(skeleton: SkeletonState, phase: int) -> None:
    skeleton.phase, skeleton.age, skeleton.next_test = phase, 0, 1
    for player in range(len(skeleton.counts)):
        for action in range(len(skeleton.zeros)):
            skeleton.counts[player, action] = 0


def misses_the_call(skeleton: SkeletonState, actions: Ints) -> bool:
    missed = False
    for player in range(len(actions)):
        missed |= actions[player] != skeleton.calls[player, skeleton.age - 1]
    return missed


def leaves_the_support(skeleton: SkeletonState, actions: Ints) -> bool:
    left = False
    for player in range(len(actions)):
        left |= skeleton.equilibrium[player, actions[player]] == 0
    return left


def _anyone_falls_short(me: State, actions: Ints) -> bool:
    skeleton, ledgers, lowest = me.skeleton, me.skeleton.ledgers, math.inf
    skeleton.equilibrium_rounds += 1
    if len(me.spread_successors):
        _enter_by_spread(skeleton, me.spread_successors, actions)
    else:
        joint = kit.joint_index(actions, me.sizes, -1)
        for player in range(len(ledgers)):
            ledgers[player] += skeleton.surpluses[joint, player]
    for player in range(len(ledgers)):
        lowest = min(lowest, ledgers[player])
    return lowest < -tolerated_shortfall(skeleton.equilibrium_rounds, len(ledgers))


def _enter_by_spread(skeleton: SkeletonState, successors: Ints, actions: Ints) -> None:
    """All who played one action saw the same spread of the others."""
    for action in range(successors.shape[1]):
        row = -1
        for player in range(len(actions)):
            if actions[player] == action:
                row = row if row >= 0 else spread_row(successors, actions, player)
                skeleton.ledgers[player] += skeleton.surpluses[row, 0]


def _anyone_strays(skeleton: SkeletonState, sizes: Ints, risk: float) -> bool:
    if skeleton.age < skeleton.next_test:
        return False
    skeleton.next_test += 1 + skeleton.age // EPOCH_SHARE
    needed = math.log(len(sizes) / risk)
    for player in range(len(sizes)):
        size = sizes[player]
        counts, strategy = skeleton.counts[player, :size], skeleton.equilibrium[player, :size]
        if deviation_evidence(counts, skeleton.zeros[:size], strategy, needed) > needed:
            return True
    return False
