"""How often a tournament's 95% intervals cover the truth, taken as the mean over 500 seeds."""

import tempfile

from common import table

# isort: split
import numpy as np

import awesome_marl as am
from awesome_marl.arena.tournament._standings import compared, fair_scores, mean_and_interval
from awesome_marl.arena.tournament._store import open_store
from awesome_marl.arena.tournament._summary import Summary

FIELDS = {
    "Three games, three learners": (
        ["rock_paper_scissors", "shapley", "stag_hunt"],
        ["fast_awesome", "q_learning", "exp3"],
    ),
    "One learner in the stag hunt": (["stag_hunt"], ["fictitious_play(temperature=0.1)"]),
}
SEEDS = (2, 5, 10, 30)


def coverage(games, policies):
    with tempfile.TemporaryDirectory() as folder:
        result = am.tournament(games, policies, out=folder, seeds=500, rounds=300, report=False)
        with open_store(result.folder) as store:
            scores = np.array([fair_scores(seed) for seed in Summary(store).rewards.values()])
    rng, truth = np.random.default_rng(0), scores.mean(axis=0)
    for seeds in SEEDS:
        _, low, high = mean_and_interval(scores[rng.integers(len(scores), size=(seeds, 10_000))])
        yield f"{((low <= truth) & (truth <= high)).mean():.1%}"


def false_winners(game, policy):
    """The share of samples in which `compare` names a winner between a policy and its twin."""
    with tempfile.TemporaryDirectory() as folder:
        twins = {"a": policy, "b": policy}
        summary = am.tournament(
            game, twins, out=folder, seeds=300, rounds=100, report=False
        )._summary
    scores = np.ravel([fair_scores(seed) for seed in summary.rewards.values()])
    rng, named = np.random.default_rng(0), []
    for seeds in (2, 3, 5, 10):
        winners = 0
        for _ in range(5000):
            summary.scores = rng.choice(scores, (seeds, 2))
            winners += compared(summary, "a", "b", None).winner is not None
        named.append(f"{winners / 5000:.1%}")
    return [f"`{policy}` in `{game}`", *named]


if __name__ == "__main__":
    rows = ([name, *coverage(*field)] for name, field in FIELDS.items())
    table(["Field", *(f"{seeds} seeds" for seeds in SEEDS)], *rows)
    table(
        ["False winners between twins", "2 seeds", "3 seeds", "5 seeds", "10 seeds"],
        false_winners("stag_hunt", "fictitious_play(temperature=0.1)"),
        false_winners("chicken", "fictitious_play"),
        false_winners("chicken", "q_learning"),
    )
