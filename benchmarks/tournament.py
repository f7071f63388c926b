"""The light field's tournament with one and two workers, and the driver's memory at ten times the
size.

Usage: python benchmarks/tournament.py [FOLDER]. The tournament is kept in FOLDER.
"""

import subprocess
import sys
import tempfile
import time

import psutil
from common import table

GAMES = [
    "matching_pennies",
    "rock_paper_scissors",
    "shapley",
    "tricky",
    "prisoners_dilemma",
    "stag_hunt",
    "chicken",
    "battle_of_the_sexes",
    "climbing",
    "random_general_sum",
]
POLICIES = [
    "awesome",
    "fast_awesome",
    "safe_awesome",
    "q_learning",
    "joint_action_learner",
    "fictitious_play",
    "regret_matching",
    "exp3",
    "wolf_phc",
    "minimax_q",
    "nash_q",
]


def run(workers, seeds, rounds, out=None):
    """The seconds from start to finish, report included, and the driver's peak memory in MB."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "awesome_marl", "tournament", "--games", *GAMES]
        command += ["--policies", *POLICIES, "--out", out or scratch]
        command += ["--workers", str(workers), "--seeds", str(seeds), "--rounds", str(rounds)]
        start, peak = time.perf_counter(), 0
        with psutil.Popen(command, stdout=None if out else subprocess.DEVNULL) as driver:
            while driver.poll() is None:
                peak = max(peak, driver.memory_info().rss)
                time.sleep(0.2)
        if driver.returncode:
            sys.exit("the tournament failed")
    return time.perf_counter() - start, peak / 1e6


if __name__ == "__main__":
    run(2, 1, 10)  # Compile first.
    runs = {
        (1, 10, 100_000): run(1, 10, 100_000),
        (2, 10, 100_000): run(2, 10, 100_000, sys.argv[1] if len(sys.argv) > 1 else None),
        (2, 100, 1000): run(2, 100, 1000),
    }
    table(
        ["Workers", "Seeds", "Rounds", "Seconds", "Driver's peak MB"],
        *(
            [*(f"{n:,}" for n in setting), f"{s:.0f}", f"{mb:.0f}"]
            for setting, (s, mb) in runs.items()
        ),
    )
    print(f"\nTwo workers over one: {runs[1, 10, 100_000][0] / runs[2, 10, 100_000][0]:.2f}")
