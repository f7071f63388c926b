"""Safe AWESOME against the RoShamBo bots, on random games, against scripted opponents, and at size.

Usage: python benchmarks/safe_awesome.py [roshambo] [random_games] [scripted] [growth] [cost]
No seed or random game here played a part in choosing its constants.
"""

import pickle
import sys
import tempfile
import tracemalloc

from common import seconds, table

# isort: split
import numpy as np
import pandas as pd
import scenarios
from tournament import POLICIES

import awesome_marl as am

FIRST_SEED = 1_000_000
SIBLINGS = ["patient_awesome", "cooperative_awesome", "curious_awesome"]
SHAPES = [[2, 2], [2, 3], [3, 3], [2, 5], [4, 3], [5, 5], [8, 4], [2, 2, 2], [2, 3, 4], [3, 3, 3]]


def roshambo():
    """Its constants were tuned on every other bot, in alphabetical order from the first."""
    policies = ["safe_awesome", "roshambo(greenberg)", *SIBLINGS, "fast_awesome"]
    scores, rows = am.roshambo_scores(policies, 100, FIRST_SEED, None), []
    for policy in policies:
        score = scores[policy]
        returns = list(score.returns.items())
        halves = [am.RoshamboScore(dict(returns[first::2]), np.nan) for first in (0, 1)]
        rows.append(
            [
                f"`{policy}`",
                f"{score.population_return:.1f} ± {score.standard_error:.1f}",
                f"{score.exploitability:.1f}",
                f"{score.aggregate:.1f}",
                *(f"{half.aggregate:.1f}" for half in halves),
            ]
        )
    header = ["Policy", "Return", "Exploitability", "Aggregate", "On the 22", "On the other 21"]
    table(header, *rows)
    ours, best = (scores[policy].returns for policy in policies[:2])
    bot = min(ours, key=lambda bot: ours[bot] - best[bot])
    print(f"\nFurthest behind Greenberg against {bot}: {ours[bot]:.0f} to {best[bot]:.0f}")


def random_games():
    games = [
        f"random_general_sum(actions={shape}, seed={FIRST_SEED + 3 * index}, count=3)"
        for index, shape in enumerate(SHAPES)
    ]
    with tempfile.TemporaryDirectory() as folder:
        result = am.tournament(games, POLICIES, out=folder, seeds=1, rounds=1e5, report=False)
        matches = pd.read_csv(result.folder / "results.csv").query("status == 'ok'")
    table(
        ["Policy", "Score"], *([f"`{it.policy}`", f"{it.score:.3f}"] for it in result.standings[:4])
    )
    lone = matches[matches.policy_2.isna() | (matches.policy_1 == matches.policy_2)]
    by_game = lone.pivot_table("mean_reward_normalised_0", "game", "policy_0")
    lead = by_game.safe_awesome - by_game.drop(columns="safe_awesome").max(axis=1)
    print(f"\nIn the first seat, another policy earns over 0.01 more in {(lead < -0.01).sum()} of")
    print(f"{len(lead)} games. The largest such gap is {-lead.min():.3f}, in {lead.idxmin()}.")


def scripted():
    seeds = range(FIRST_SEED, FIRST_SEED + 500)

    def row(policy):
        lineups = [policy, "tit_for_tat"], ["tit_for_tat", policy]
        dilemma = [am.play("prisoners_dilemma", it, 10_000, FIRST_SEED) for it in lineups]
        regrets = scenarios.regrets_against_stationary(policy, (3, 3), seeds)
        switches = [scenarios.regret_after_a_change(policy, seed) for seed in seeds]
        return [
            f"`{policy}`",
            f"{regrets.mean():.1f} ({regrets.max():.0f})",
            f"{np.mean(switches):.0f} ({max(switches):.0f})",
            f"{np.mean([scenarios.reward_against_a_counter(policy, it) for it in seeds[:10]]):.4f}",
            f"{min(result.mean_rewards[seat] for seat, result in enumerate(dilemma)):.3f}",
        ]

    table(
        [
            "Learner",
            "Stationary: regret",
            "Switch: regret",
            "Counter: reward",
            "Tit for tat: reward",
        ],
        *map(row, ["safe_awesome", "fast_awesome"]),
    )


def growth():
    rows = []
    for shape in [[3, 3], [30, 30], [30, 30, 30], [6] * 6]:
        game = am.load_game("random_general_sum", actions=shape, seed=FIRST_SEED)
        making = seconds(am.SafeAwesome, game, 0)
        tracemalloc.start()
        learner = am.SafeAwesome(game, 0)
        memory = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        others = ["q_learning"] * (len(shape) - 1)
        times = [
            [
                seconds(am.play, game, [first, *others], rounds, checkpoints=1) / rounds
                for first, rounds in [(learner, 50_000), ("q_learning", 500_000)]
            ]
            for _ in range(5)
        ]
        ours, theirs = np.median(times, axis=0)
        figures = (
            f"{making:.2f}",
            f"{ours * 1e6:.1f}",
            f"{ours / theirs:.0f}",
            f"{memory / 1e6:.1f}",
        )
        rows.append(["x".join(map(str, shape)), *figures])
    table(["Game", "Seconds to make", "Microseconds a round", "Over Q-learners'", "MB"], *rows)
    self_play = [seconds(am.play, "shapley", ["safe_awesome"] * 2, 1e15, seed) for seed in range(3)]
    print(f"\nSelf-play for 1e15 rounds: {np.median(self_play):.2f} s")


def cost():
    """Each sibling's time a round against Q-learners, and its memory, over Safe AWESOME's."""
    rows = []
    for shape in [[3, 3], [10, 10], [3, 3, 3]]:
        game = am.load_game("random_general_sum", actions=shape, seed=FIRST_SEED)
        learners = [am.make_policy(name, game, 0, 0) for name in ["safe_awesome", *SIBLINGS]]
        others = ["q_learning"] * (len(shape) - 1)
        times = [
            [seconds(am.play, game, [it, *others], 30_000, checkpoints=1) for it in learners]
            for _ in range(7)
        ]
        sizes = np.array([len(pickle.dumps(learner)) for learner in learners])
        ratios = zip(
            np.median(times / np.array(times)[:, :1], axis=0), sizes / sizes[0], strict=True
        )
        rows.append(
            ["x".join(map(str, shape)), *(f"{a:.2f}; {b:.2f}" for a, b in list(ratios)[1:])]
        )
    table(["Game", *(f"`{name}`" for name in SIBLINGS)], *rows)


if __name__ == "__main__":
    am.play("shapley", ["safe_awesome", "q_learning"], 10)  # Compile first.
    for name in sys.argv[1:] or ["roshambo", "random_games", "scripted", "growth", "cost"]:
        globals()[name]()
