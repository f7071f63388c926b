"""The loop in which many learners meet in small groups. Each sees itself in the first seat."""

from awesome_marl._types import Floats, Ints
from awesome_marl.learning._loop import LOW, SCALE, choose, observe, settle
from awesome_marl.learning.compiler._primitives import next_uniform

MEET = (
    "(int64[:, ::1], float64[:, ::1], float64[:, ::1], int64[:, ::1], int64[::1], int64, "
    "int64[::1], int64, int64[::1], int64[:, ::1], int64[::1], float64[::1], int64[:, ::1], "
    "float64[::1])"
)
ROUND, PLACE, LAST_ROUND = range(3)
"""The entries of the `cursor`."""
FINISHED, WANTS_PYTHON = -1, -2


def meet(
    seats: Ints,
    payoffs: Floats,
    terms: Floats,
    successors: Ints,
    rows: Ints,
    noise: int,
    order: Ints,
    block: int,
    cursor: Ints,
    group: Ints,
    actions: Ints,
    rewards: Floats,
    counts: Ints,
    totals: Floats,
) -> int:
    """Play up to the cursor's last round. Returns why it stopped, or a learner with a bad strategy.

    Each round shuffles `order`, keeping each `block` together, and seats it group by group. Any
    learners left over sit out. `rows`, `group`, `actions` and `rewards` are scratch space.
    """
    size = len(group)
    while cursor[ROUND] < cursor[LAST_ROUND]:
        place = cursor[PLACE]
        if place == 0:
            _shuffle(order, block, noise)
        for player in range(size):
            for column in range(group.shape[1]):
                group[player, column] = seats[order[place + player], column]
        if not choose(group, terms, noise, actions):
            return order[place + actions.argmin()]
        joint = settle(group, payoffs, terms, successors, noise, rows, actions, rewards)
        wants_python = False
        for player in range(size):
            learner, own = order[place + player], actions[player]
            reward = (rewards[player] - terms[LOW, 0]) / terms[SCALE, 0]
            actions[0], actions[player] = own, actions[0]
            wants_python |= observe(group[player], actions, reward)
            actions[0], actions[player] = actions[player], own
            counts[learner, own] += 1
            totals[learner] += (
                payoffs[rows[own], own] if len(successors) else payoffs[joint, player]
            )
        cursor[PLACE] = place + size if place + 2 * size <= len(order) else 0
        cursor[ROUND] += cursor[PLACE] == 0
        if wants_python:
            return WANTS_PYTHON
    return FINISHED


def _shuffle(order: Ints, block: int, noise: int) -> None:
    for last in range(len(order) // block - 1, 0, -1):
        chosen = int(next_uniform(noise) * (last + 1))
        for offset in range(block):
            here, there = last * block + offset, chosen * block + offset
            order[here], order[there] = order[there], order[here]
