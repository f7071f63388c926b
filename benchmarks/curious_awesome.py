"""Curious AWESOME beside the other learners that are not told the payoffs.

Usage: python benchmarks/curious_awesome.py [regret] [field] [self_play] [noisy_solvers]
No seed or random game here played a part in choosing its constants. benchmarks/safe_awesome.py has
its RoShamBo score and its cost.
"""

import sys
import tempfile

from common import seconds, table

# isort: split
import numpy as np
import scenarios
from hard_games import largest_gain
from tournament import GAMES, POLICIES

import awesome_marl as am

FIRST_SEED = 2_000_000
BASELINES = ["q_learning", "joint_action_learner", "ucb", "matrix_ucb", "exp3", "wolf_phc"]
OTHERS_NOT_TOLD = ["phc", "minimax_q", "nash_q", "optimal_adaptive", "hysteretic_q", "fmq"]


def regret():
    rows, seeds = [], range(FIRST_SEED, FIRST_SEED + 1000)
    for shape in [(3, 3), (5, 5), (3, 3, 3)]:
        for noise in (0, 0.25, 1):
            ours, *theirs = (
                scenarios.regrets_against_stationary(policy, shape, seeds, 5000, noise)
                for policy in ["curious_awesome", *BASELINES]
            )
            best = int(np.argmin(np.mean(theirs, axis=1)))
            figures = (f"{it.mean():.1f} ({it.max():.0f})" for it in (ours, theirs[best]))
            ratio = f"{ours.mean() / theirs[best].mean():.2f}"
            rows.append(["x".join(map(str, shape)), noise, *figures, f"`{BASELINES[best]}`", ratio])
    table(["Game", "Noise", "Ours", "Best baseline", "Which", "Ratio"], *rows)


def field():
    entrants = ["safe_awesome", "curious_awesome", *BASELINES, *OTHERS_NOT_TOLD]
    with tempfile.TemporaryDirectory() as folder:
        options = {"seeds": 3, "seed": FIRST_SEED, "rounds": 10_000, "report": False}
        result = am.tournament(GAMES, entrants, opponents=POLICIES, out=folder, **options)
        told = result.told_payoffs
    table(
        ["Policy", "Told the payoffs", "Score", "95% interval"],
        *(
            [
                f"`{row.policy}`",
                told[row.policy],
                f"{row.score:.3f}",
                f"± {row.high - row.score:.3f}",
            ]
            for row in result.standings[:6]
        ),
    )


def self_play():
    rows = []
    for shape in [(2, 2), (3, 3), (5, 5), (3, 3, 3), (5, 5, 5)]:
        settled, exact, noisy = [], [], []
        for seed in range(FIRST_SEED, FIRST_SEED + 30):
            game = am.StageGame(np.random.default_rng(seed).random((len(shape), *shape)))
            lineup = ["curious_awesome"] * len(shape)
            result = am.play(game, lineup, 3000, seed, checkpoints=600)
            unsettled = np.flatnonzero(result.curves.gains.max(axis=1) > 1e-8)
            settled.append(result.curves.rounds[unsettled[-1] + 1])
            exact.append(largest_gain(game.payoffs, result.final_strategies))
            ends = (
                am.play(game, lineup, rounds, seed, checkpoints=1, reward_noise=0.25)
                for rounds in (30_000, 300_000)
            )
            noisy.append([largest_gain(game.payoffs, end.final_strategies) for end in ends])
        gains = (f"{it.mean():.3f} ({it.max():.3f})" for it in np.transpose(noisy))
        rows.append(["x".join(map(str, shape)), f"{max(settled):,}", f"{max(exact):.0e}", *gains])
    header = ["Game", "Exact: rounds", "Exact: gain", "Noisy: gain at 30,000", "At 300,000"]
    table(header, *rows)


def noisy_solvers():
    rows = []
    for policy in ["minimax_q", "nash_q", "nash_q(lag=0.01)"]:
        times = [
            seconds(am.play, game, [policy] * 2, 5000, checkpoints=1, reward_noise=0.5) / 5000
            for game in ["stochastic_climbing"] * 2 + ["rock_paper_scissors"]
        ]
        rows.append([f"`{policy}`", *(f"{time * 1e6:,.0f}" for time in times[1:])])
    table(["Microseconds a round", "Stochastic climbing", "Rock-paper-scissors"], *rows)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["regret", "field", "self_play", "noisy_solvers"]:
        globals()[name]()
