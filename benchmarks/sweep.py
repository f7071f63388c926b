"""A 20x20 sweep with a measure of one's own, over the bare rounds that it plays.

Usage: python benchmarks/sweep.py [SEEDS]. Both use one worker's processor.
"""

import sys
import tempfile

from common import seconds, table

# isort: split
import numpy as np

import awesome_marl as am

GAME, ROUNDS = "prisoners_dilemma", 100_000


def mutual_cooperation(result):
    return result.joint_counts[0, 0] / result.rounds


def bare(policies, seeds):
    """One long match for each setting, with as many rounds as its matches have in all."""
    return sum(
        seconds(am.play, GAME, [policy] * 2, ROUNDS * seeds, checkpoints=1) for policy in policies
    )


if __name__ == "__main__":
    seeds = int(sys.argv[1]) if sys.argv[1:] else 10
    rates = np.linspace(0.01, 0.2, 20).round(2)
    policies = am.grid("q_learning(memory=1)", epsilon=rates, learning_rate=rates)
    settings = list(policies)
    am.play(GAME, settings[:2], 10)  # Compile first.
    rounds = bare(settings[::2], seeds)
    with tempfile.TemporaryDirectory() as folder:
        options = {"self_play": True, "metrics": {"mutual": mutual_cooperation}, "workers": 1}
        options |= {"out": folder, "seeds": seeds, "rounds": ROUNDS, "report": False}
        sweep = seconds(am.tournament, GAME, policies, **options)
        drawing = seconds(am.report, folder)
    rounds += bare(settings[1::2], seeds)
    table(
        ["Bare rounds", "The sweep", "Ratio", "With its report"],
        [
            f"{rounds:.1f} s",
            f"{sweep:.1f} s",
            f"{sweep / rounds:.2f}",
            f"{(sweep + drawing) / rounds:.2f}",
        ],
    )
