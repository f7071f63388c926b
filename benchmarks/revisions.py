"""This checkout's time beside another's, to see what a change costs.

Usage: python benchmarks/revisions.py OTHER_CHECKOUT [match] [vector]
Each checkout runs in a process of its own, and the two take turns, so that a busy machine slows
both alike. One process can be a third slower than the next for its whole life, so several pairs of
them are used. A figure is the median of the paired ratios, with their quartiles.
"""

import multiprocessing
import sys
from pathlib import Path

from common import seconds, table

# isort: split
import numpy as np

PROCESSES, PAIRS, COPIES, MOVES = 5, 11, 1024, 50_000
LIGHT = ["q_learning", "fast_awesome"]
LARGE = ["safe_awesome", "curious_awesome", "cooperative_awesome", "patient_awesome"]


def match(policy):
    import awesome_marl as am

    rounds = MOVES * (10 if policy in LIGHT else 1)
    return lambda: am.play("shapley", [policy, "q_learning"], rounds, checkpoints=1)


def vector(policy):
    from vector import vector

    return vector(COPIES, MOVES * (10 if policy in LIGHT else 1) // COPIES, opponents=policy)[0]


def serve(checkout, route, policy, connection):
    sys.path.insert(0, checkout)
    import awesome_marl as am

    if not hasattr(am, "".join(map(str.title, policy.split("_")))):
        return connection.send(False)
    run = globals()[route](policy)
    run()  # Compile first.
    connection.send(True)
    while connection.recv():
        connection.send(seconds(run))
    return None


def ratios(checkouts, route, policy):
    """This checkout's times over the other's, or none if that lacks the policy."""
    context, ends, workers = multiprocessing.get_context("spawn"), [], []
    for checkout in checkouts:
        ours, theirs = context.Pipe()
        workers.append(context.Process(target=serve, args=(checkout, route, policy, theirs)))
        workers[-1].start()
        theirs.close()
        ends.append(ours)
    times = []
    for _ in range(PAIRS * all([end.recv() for end in ends])):  # noqa: C419 - Both must answer.
        times.append([end.send(True) or end.recv() for end in ends])
    for worker in workers:
        worker.terminate()
    return [ours / theirs for ours, theirs in times]


if __name__ == "__main__":
    checkouts, rows = [str(Path(__file__).parent.parent), sys.argv[1]], []
    for route in sys.argv[2:] or ["match", "vector"]:
        for policy in LIGHT + LARGE:
            if found := [it for _ in range(PROCESSES) for it in ratios(checkouts, route, policy)]:
                low, middle, high = np.quantile(found, [0.25, 0.5, 0.75])
                rows.append([route, f"`{policy}`", f"{middle:.2f} ({low:.2f} to {high:.2f})"])
    table(["Route", "Policy", "Time over the other checkout's"], *rows)
