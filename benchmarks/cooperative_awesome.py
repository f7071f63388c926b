"""Patient and Cooperative AWESOME against automata and scripts, and with themselves.

Usage: python benchmarks/cooperative_awesome.py [automata] [scripted] [stationary] [self_play]
No seed or random game here played a part in choosing their constants. axelrod_field.py,
crandall.py, patient_awesome.py and safe_awesome.py have their other figures.
"""

import itertools
import sys

from common import table

# isort: split
import numpy as np
import scenarios
from malt import families

import awesome_marl as am

FIRST_SEED = 1_000_000
OURS = ["patient_awesome", "cooperative_awesome"]


def mean_and_worst(values, digits=3):
    return f"{np.mean(values):.{digits}f} ({np.max(values):.{digits}f})"


def automata():
    rows, seeds = [], range(FIRST_SEED, FIRST_SEED + 20)
    for memory, actions in itertools.product((1, 2), (2, 4)):
        gaps = (
            [scenarios.gap_to_the_optimum(policy, actions, memory, seed) for seed in seeds]
            for policy in (*OURS, "safe_awesome", f"r_max(memory={memory})")
        )
        rows.append([f"{actions}x{actions}", memory, *map(mean_and_worst, gaps)])
    table(["Game", "Memory", *OURS, "safe_awesome", "r_max, told the memory"], *rows)


def scripted():
    rows, seeds = [], range(FIRST_SEED, FIRST_SEED + 40)
    for policy in (*OURS, "safe_awesome"):
        bursts = [scenarios.regret_against_bursts(policy, start) for start in range(0, 977, 122)]
        uniform = [
            am.play("stag_hunt", [policy, "uniform"], 20_000, seed).regrets[0] / 4
            for seed in seeds[:20]
        ]
        late = [scenarios.late_reward_against_suspicion(policy, seed) for seed in seeds]
        cells = [mean_and_worst(bursts), mean_and_worst(uniform, 0)]
        rows.append([f"`{policy}`", *cells, f"{np.mean(late):.3f} ({min(late):.3f})"])
    table(["Learner", "Bursts: regret a round", "Uniform: regret", "Suspicious: reward"], *rows)


def stationary():
    rows, seeds, sizes = [], range(FIRST_SEED, FIRST_SEED + 1000), (2, 3, 5)
    for policy in (*OURS, "safe_awesome"):
        rows.append([f"`{policy}`"])
        for size in sizes:
            regrets = scenarios.regrets_against_stationary(policy, (size, size), seeds, 5000)
            error = regrets.std(ddof=1) / np.sqrt(len(regrets))
            rows[-1].append(f"{regrets.mean():.0f} ± {error:.0f} ({regrets.max():,.0f})")
    table(["Learner", *(f"{size}x{size}" for size in sizes)], *rows)


def self_play():
    for policy in OURS:
        print(f"\n{policy}")
        among_copies(policy)


def among_copies(policy):
    shortfalls = {}
    for family, game in families():
        game = am.load_game(game)
        ours, theirs = (
            am.play(game, [it] * 2, 10_000, FIRST_SEED, checkpoints=1).mean_rewards
            for it in (policy, "littman_stone")
        )
        ranges = np.ptp(game.payoffs.reshape(2, -1), axis=1)
        shortfalls.setdefault(family, []).append(((theirs - ours) / ranges).mean())
    table(
        ["Family", "Shortfall from `littman_stone`"],
        *([f"`{family}`", mean_and_worst(values)] for family, values in shortfalls.items()),
    )
    goods = am.play("public_goods(players=4)", [policy] * 4, 10_000).mean_rewards.mean() / 0.5
    print(f"\nFour-player public goods: {goods:.1%} of the best")
    for rounds in (1000, 10_000, 100_000):
        rewards = [
            am.play(
                "prisoners_dilemma", [policy] * 2, rounds, seed, tremble=0.05
            ).mean_rewards.mean()
            for seed in range(FIRST_SEED, FIRST_SEED + 50)
        ]
        print(f"Trembles, {rounds:,} rounds: {np.mean(rewards):.3f}, at worst {min(rewards):.3f}")


if __name__ == "__main__":
    for name in sys.argv[1:] or ["automata", "scripted", "stationary", "self_play"]:
        globals()[name]()
