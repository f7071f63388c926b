"""Many players: speed beside NumPy, growth, the cost of checkpoints, and Braess's paradox.

Usage: python benchmarks/crowds.py [speed] [growth] [checkpoints] [braess]
"""

import sys
import tracemalloc

from common import seconds, table

# isort: split
import numpy as np

import awesome_marl as am

LEARNER = "q_learning(learning_rate=0.1, epsilon=0.05)"


def in_numpy(players, rounds):
    """The same learners in the minority game, with nothing recorded."""
    rng, values, everyone = np.random.default_rng(0), np.ones((players, 2)), np.arange(players)
    for _ in range(rounds):
        explores = rng.random(players) < 0.05
        actions = np.where(explores, rng.integers(2, size=players), values.argmax(axis=1))
        rewards = 2 * np.bincount(actions, minlength=2)[actions] < players
        values[everyone, actions] += 0.1 * (rewards - values[everyone, actions])


def ours(players, rounds, learner=LEARNER, game="minority", **options):
    return am.play(am.load_game(game, players=players), [learner] * players, rounds, **options)


def medians(*runs, repeats=3):
    return np.median([[seconds(run) for run in runs] for _ in range(repeats)], axis=0)


def speed():
    rows = []
    for players, rounds in [(101, 200_000), (1001, 200_000)]:
        mine, peer = medians(
            lambda n=players, t=rounds: ours(n, t), lambda n=players, t=rounds: in_numpy(n, t)
        )
        rows.append(
            [f"{players:,}", f"{rounds:,}", f"{mine:.2f}", f"{peer:.2f}", f"{peer / mine:.1f}"]
        )
    table(["Players", "Rounds", "Our seconds", "NumPy's", "Times as fast"], *rows)


def growth():
    rows = []
    for learner in ["q_learning", "exp3", "wolf_phc"]:
        ours(21, 10, learner)  # Compile first.
        few, many = medians(*(lambda n=n, it=learner: ours(n, 10_000, it) for n in (101, 1001)))
        peaks = []
        for players in (101, 1001):
            tracemalloc.start()
            ours(players, 1000, learner)
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        rows.append([f"`{learner}`", f"{many / few:.1f}", f"{peaks[1] / peaks[0]:.1f}"])
    table(["Learner", "Time at 1,001 over 101", "Memory"], *rows)


def checkpoints():
    roads = am.CountGame(lambda road, counts: -(road + 1) * counts[road], players=100, actions=4)
    rows = []
    for name, game in [
        ("2 players", "rock_paper_scissors"),
        ("19 players, with a table", "minority(players=19)"),
        ("100 players with 4 actions", roads),
    ]:
        game = am.load_game(game)
        match = game, [LEARNER] * game.n_players, 200_000
        none, default, asked = medians(
            lambda match=match: am.play(*match, checkpoints=1),
            lambda match=match: am.play(*match),
            lambda match=match: am.play(*match).nash_conv,
        )
        gains = seconds(getattr, am.play(*match).curves, "gains")
        rows.append(
            [
                name,
                f"{none:.2f}",
                f"{default / none:.2f}",
                f"{asked / none:.2f}",
                f"{gains / none:.1f}",
            ]
        )
    table(
        ["Game", "Seconds with none", "Default", "With `nash_conv`", "`curves.gains` alone"], *rows
    )


def braess():
    """The mean cost in the last tenth of 10,000 rounds, with its range over five seeds."""
    rows = []
    for learner in ["fast_awesome", "safe_awesome", "q_learning", LEARNER]:
        rows.append([f"`{learner}`"])
        for shortcut in (False, True):
            game, costs = am.load_game("braess", shortcut=shortcut), []
            for seed in range(5):
                result = am.play(game, [learner] * 100, 10_000, seed, checkpoints=[9000])
                before, after = result.curves.mean_rewards.mean(axis=1)
                costs.append(9 * before - 10 * after)
            rows[-1].append(f"{np.mean(costs):.3f} ({min(costs):.3f} to {max(costs):.3f})")
    table(["100 learners", "Without the shortcut", "With it"], *rows)


if __name__ == "__main__":
    ours(21, 10)  # Compile first.
    for name in sys.argv[1:] or ["speed", "growth", "checkpoints", "braess"]:
        globals()[name]()
