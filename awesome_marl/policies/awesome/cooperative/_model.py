"""A forecast of the others' joint action after each recent history, and what it shows of them.

It is a Bayesian mixture of counts in several contexts: none, their last action, ours, and the last
one, two or more joint actions. States are numbered as in `_look_ahead`.
"""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Floats, Ints, State

PLAIN, BY_THEIR_ACTION, BY_OWN_ACTION = range(3)
"""The first parts of the mixture. The later ones are by the last 1, 2 and more joint actions."""
PRIOR_WEIGHTS, DEEPER_WEIGHT = (0.005, 0.005, 0.9, 0.05), 0.6
"""Of the first four parts. Each later one has DEEPER_WEIGHT times the weight of the one before."""
PRIOR_ROUNDS = (1.0, 1.0, 3.0, 4.0, 2.0)
"""Each part's counts start from so many rounds of a guess. The last serves all later parts too."""
MIXTURE_ROUNDS = 100
"""The final forecast is the state's own counts, on so many rounds' worth of the mixture."""
RECENT_DECAY, RECENT_PRIOR_ROUNDS = 0.9, 0.5
HANDICAP = 0.02
"""Added to the model's chance, when it is compared with that of a forecast that forgets."""
FIRST_MARK = 8192
"""The model's age is marked at this power of two, and at each later one. Only the rounds since the
last mark but one count as evidence of a reaction. A weak one needs thousands to show again."""
_NEVER_SUBNORMAL = 1e-30


class ModelState(State):
    counts: Floats
    drift: float
    expected: Floats
    first_weights: Floats
    forecast: Floats
    log_score: float
    marked_counts: Floats
    marked_scores: Floats
    parts: Floats
    prior_rounds: Floats
    recent: Floats
    rows: Ints
    state: int
    visits: Floats
    weights: Floats


def initial_state(joints: Ints, memory: int, expected: Floats) -> dict[str, object]:
    """`expected` is what the others might play after each of our actions, before any is seen."""
    n_others, n_actions = joints.shape
    n_their_rows = n_others if memory else 1
    sizes = [1, n_their_rows, n_actions, *(joints.size**depth for depth in range(1, memory + 1))]
    starts = np.cumsum(sizes) - sizes
    deep = PRIOR_WEIGHTS[-1] * DEEPER_WEIGHT ** np.arange(memory)
    weights = np.append(PRIOR_WEIGHTS[:-1], deep)
    states = np.arange(joints.size**memory)
    latest = np.divmod(np.argsort(joints, axis=None)[states % joints.size], n_actions)
    contexts = [
        0 * states,
        latest[0] % n_their_rows,
        latest[1],
        *(states % size for size in sizes[BY_OWN_ACTION + 1 :]),
    ]
    return {
        "rows": np.transpose(contexts) + starts,
        "expected": np.vstack([np.full((1 + n_their_rows, n_others), 1 / n_others), expected]),
        "counts": np.zeros((sum(sizes), n_others)),
        "visits": np.zeros(sum(sizes)),
        "first_weights": weights / weights.sum(),
        "weights": weights / weights.sum(),
        "prior_rounds": np.array(PRIOR_ROUNDS).take(range(len(sizes)), mode="clip"),
        "parts": np.zeros((len(sizes), n_others)),
        "forecast": np.zeros(n_others),
        "state": 0,
        "log_score": 0.0,
        "marked_scores": np.zeros(2),
        "marked_counts": np.zeros((2, n_others)),
        "recent": np.zeros(n_others),
        "drift": 0.0,
    }


def forecast(model: ModelState, state: int) -> Floats:
    """It leaves each context's own forecast in `model.parts`."""
    rows, parts, result = model.rows[state], model.parts, model.forecast
    for others in range(len(result)):
        result[others] = 0
    for part in range(len(rows)):
        guess = model.expected[rows[part]] if part <= BY_OWN_ACTION else parts[part - 1]
        strength = model.prior_rounds[part]
        counts, scale = model.counts[rows[part]], 1 / (model.visits[rows[part]] + strength)
        for others in range(len(result)):
            parts[part, others] = (counts[others] + strength * guess[others]) * scale
            result[others] += model.weights[part] * parts[part, others]
    counts, scale = model.counts[rows[-1]], 1 / (model.visits[rows[-1]] + MIXTURE_ROUNDS)
    for others in range(len(result)):
        result[others] = (counts[others] + MIXTURE_ROUNDS * result[others]) * scale
    return result


def observe(model: ModelState, others: int, rounds: int) -> bool:
    """Learn from a round, and tell whether the others seem to have changed their ways."""
    chance = forecast(model, model.state)[others]
    model.log_score += math.log(chance)
    for part in range(len(model.weights)):
        model.weights[part] = model.weights[part] * model.parts[part, others] + _NEVER_SUBNORMAL
        row = model.rows[model.state, part]
        model.counts[row, others] += 1
        model.visits[row] += 1
    scale = 1 / kit.total(model.weights)
    for part in range(len(model.weights)):
        model.weights[part] *= scale
    age = int(model.visits[PLAIN])
    if age >= FIRST_MARK and age & (age - 1) == 0:
        _mark(model)
    if not _has_drifted(model, others, chance, rounds):
        return False
    _start_again(model)
    return True


def shows_a_reaction(model: ModelState) -> bool:
    """Whether the forecasts have lately and clearly beaten the best fixed strategy in hindsight."""
    counts, before = model.counts[PLAIN], model.marked_counts[0]
    rounds = model.visits[PLAIN] - kit.total(before)
    evidence = model.log_score - model.marked_scores[0]
    for others in range(len(counts)):
        count = counts[others] - before[others]
        if count:
            evidence -= count * math.log(count / rounds)
    return evidence > 1 + math.log(rounds + 1) ** 2 / 20


def _mark(model: ModelState) -> None:
    scores, counts = model.marked_scores, model.marked_counts
    scores[0], scores[1] = scores[1], model.log_score
    for others in range(counts.shape[1]):
        counts[0, others], counts[1, others] = counts[1, others], model.counts[PLAIN, others]


def _has_drifted(model: ModelState, others: int, chance: float, rounds: int) -> bool:
    recent, prior = model.recent, RECENT_PRIOR_ROUNDS
    forgetful = (recent[others] + prior / len(recent)) / (kit.total(recent) + prior)
    model.drift = max(model.drift + math.log(forgetful / (chance + HANDICAP)), 0.0)
    for other in range(len(recent)):
        recent[other] = RECENT_DECAY * recent[other] + (other == others) + _NEVER_SUBNORMAL
    return model.drift > 4 + 1.1 * math.log(rounds)


def _start_again(model: ModelState) -> None:
    model.weights, model.log_score, model.drift = model.first_weights, 0.0, 0.0
    for row in range(len(model.visits)):
        model.visits[row] = 0
        for others in range(len(model.forecast)):
            model.counts[row, others] = 0
    for others in range(len(model.recent)):
        model.recent[others] = 0
    for _ in range(len(model.marked_scores)):
        _mark(model)
