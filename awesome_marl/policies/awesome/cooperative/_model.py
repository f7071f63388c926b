"""A forecast of the others' joint action after each recent history, and what it shows of them.

It is a Bayesian mixture of counts in several contexts: none, their last action, ours, and the last
one, two or more joint actions. States are numbered as in `_look_ahead`.
"""

import math

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import Floats, Ints
from awesome_marl.policies._part import Part

PLAIN, BY_THEIR_ACTION, BY_OWN_ACTION = range(3)
"""The first contexts of the mixture. The later ones are the last 1, 2 and more joint actions."""
PRIOR_WEIGHTS, DEEPER_WEIGHT = (0.005, 0.005, 0.9, 0.05), 0.6
"""Of the first four contexts. Each later one weighs DEEPER_WEIGHT times the one before."""
PRIOR_ROUNDS = (1.0, 1.0, 3.0, 4.0, 2.0)
"""A context's counts start from so many rounds of a guess. The last serves all later ones too."""
MIXTURE_ROUNDS = 100
"""The final forecast is the state's own counts, on so many rounds' worth of the mixture."""
RECENT_DECAY, RECENT_PRIOR_ROUNDS = 0.9, 0.5
HANDICAP = 0.02
"""Added to the model's chance, when it is compared with that of a forecast that forgets."""
DRIFT_BAR, DRIFT_BAR_GROWTH, REACTION_EASE = 4, 1.1, 20
FIRST_MARK = 8192
"""The model's age is marked at this power of two, and at each later one. Only the rounds since the
last mark but one count as evidence of a reaction. A weak one needs thousands to show again."""
_NEVER_SUBNORMAL = 1e-30


class Model(Part):
    """A *line* is one value of one context. The lines of all contexts are numbered together."""

    def __init__(self, joints: Ints, memory: int, guesses: Floats) -> None:
        """`guesses` is what the others might play after each of our actions, before any is seen."""
        n_rows, n_actions = joints.shape
        n_theirs, states = n_rows if memory else 1, np.arange(joints.size**memory)
        deep_sizes = [joints.size**depth for depth in range(1, memory + 1)]
        sizes = [1, n_theirs, n_actions, *deep_sizes]
        theirs, own = np.divmod(np.argsort(joints, axis=None)[states % joints.size], n_actions)
        contexts = [0 * states, theirs % n_theirs, own, *(states % size for size in deep_sizes)]
        deep_weights = PRIOR_WEIGHTS[-1] * DEEPER_WEIGHT ** np.arange(memory)
        weights = np.append(PRIOR_WEIGHTS[:-1], deep_weights)
        self.lines = np.transpose(contexts) + np.cumsum(sizes) - sizes  # By state and context.
        # By line and row: the first guess, in the first three contexts.
        self.expected = np.vstack([np.full((1 + n_theirs, n_rows), 1 / n_rows), guesses])
        self.counts = np.zeros((sum(sizes), n_rows))  # By line and row: how often that followed.
        self.visits = np.zeros(sum(sizes))  # By line: the total of its counts.
        self.first_weights = weights / weights.sum()  # By context: its weight in a new mixture.
        self.weights = self.first_weights  # By context: its weight now.
        self.prior_rounds = np.array(PRIOR_ROUNDS).take(range(len(sizes)), mode="clip")  # The same.
        self.parts = np.zeros((len(sizes), n_rows))  # By context and row: its latest forecast.
        self.forecast = np.zeros(n_rows)  # The latest final forecast.
        self.state = 0  # The number of the last few joint actions.
        self.log_score = 0.0  # The log-likelihood of all its forecasts.
        self.marked_scores = np.zeros(2)  # That, at the last mark but one and at the last.
        self.marked_counts = np.zeros((2, n_rows))  # The counts without a context, at those marks.
        self.recent = np.zeros(n_rows)  # By row: counts that decay, for a forecast that forgets.
        self.drift = 0.0  # How far that forecast has lately beaten the model's.


def move_on(model: Model, joints: Ints, own: int, others: int) -> None:
    model.state = (model.state * joints.size + joints[others, own]) % len(model.lines)


def forecast(model: Model, state: int) -> Floats:
    """It leaves each context's own forecast in `model.parts`."""
    lines, parts, result = model.lines[state], model.parts, model.forecast
    for others in range(len(result)):
        result[others] = 0
    for context in range(len(lines)):
        guess = model.expected[lines[context]] if context <= BY_OWN_ACTION else parts[context - 1]
        strength = model.prior_rounds[context]
        counts, scale = model.counts[lines[context]], 1 / (model.visits[lines[context]] + strength)
        for others in range(len(result)):
            parts[context, others] = (counts[others] + strength * guess[others]) * scale
            result[others] += model.weights[context] * parts[context, others]
    counts, scale = model.counts[lines[-1]], 1 / (model.visits[lines[-1]] + MIXTURE_ROUNDS)
    for others in range(len(result)):
        result[others] = (counts[others] + MIXTURE_ROUNDS * result[others]) * scale
    return result


def observe(model: Model, others: int, rounds: int) -> bool:
    """Learn from a round, and tell whether the others seem to have changed their ways."""
    chance = forecast(model, model.state)[others]
    model.log_score += math.log(chance)
    for context in range(len(model.weights)):
        model.weights[context] = (
            model.weights[context] * model.parts[context, others] + _NEVER_SUBNORMAL
        )
        line = model.lines[model.state, context]
        model.counts[line, others] += 1
        model.visits[line] += 1
    scale = 1 / kit.total(model.weights)
    for context in range(len(model.weights)):
        model.weights[context] *= scale
    age = int(model.visits[PLAIN])
    if age >= FIRST_MARK and age & (age - 1) == 0:
        _mark(model)
    if not _has_drifted(model, others, chance, rounds):
        return False
    _start_again(model)
    return True


def shows_a_reaction(model: Model) -> bool:
    """Whether the forecasts have lately and clearly beaten the best fixed strategy in hindsight."""
    counts, before = model.counts[PLAIN], model.marked_counts[0]
    rounds = model.visits[PLAIN] - kit.total(before)
    evidence = model.log_score - model.marked_scores[0]
    for others in range(len(counts)):
        count = counts[others] - before[others]
        if count:
            evidence -= count * math.log(count / rounds)
    return evidence > 1 + math.log(rounds + 1) ** 2 / REACTION_EASE


def _mark(model: Model) -> None:
    scores, counts = model.marked_scores, model.marked_counts
    scores[0], scores[1] = scores[1], model.log_score
    for others in range(counts.shape[1]):
        counts[0, others], counts[1, others] = counts[1, others], model.counts[PLAIN, others]


def _has_drifted(model: Model, others: int, chance: float, rounds: int) -> bool:
    recent, prior = model.recent, RECENT_PRIOR_ROUNDS
    forgetful = (recent[others] + prior / len(recent)) / (kit.total(recent) + prior)
    model.drift = max(model.drift + math.log(forgetful / (chance + HANDICAP)), 0.0)
    for other in range(len(recent)):
        recent[other] = RECENT_DECAY * recent[other] + (other == others) + _NEVER_SUBNORMAL
    return model.drift > DRIFT_BAR + DRIFT_BAR_GROWTH * math.log(rounds)


def _start_again(model: Model) -> None:
    model.weights, model.log_score, model.drift = model.first_weights, 0.0, 0.0
    model.counts[:] = model.marked_counts[:] = 0
    model.visits[:] = model.recent[:] = model.marked_scores[:] = 0
