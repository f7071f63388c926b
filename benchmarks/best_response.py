"""The time of `best_response` as the states grow, beside QuantEcon's solver.

Usage: python benchmarks/best_response.py
The opponent is a frozen learner with a random action for each state of a random game's last
rounds. QuantEcon gets the finished matrices, and has no long-run mean, so it solves the discounted
problem, by its quickest method.
"""

import time

from common import table

# isort: split
import numpy as np
from quantecon.markov import DiscreteDP
from scenarios import table_policy

import awesome_marl as am
from awesome_marl.arena.exploiting._best_response import _Question

DISCOUNT = 0.99
CASES = [((3, 3), memory, exploration) for exploration in (1.0, 0.05) for memory in (5, 6)]
CASES += [((4, 4), memory, 0.05) for memory in (4, 5)]
"""The game's size, the opponent's memory, and how much it explores."""


def timed(function, *arguments, **options):
    start = time.process_time()
    return function(*arguments, **options), time.process_time() - start


def row(sizes, memory, exploration):
    rng = np.random.default_rng([memory, *sizes])
    game, n = am.StageGame(rng.random((2, *sizes))), sizes[1]
    greedy = np.eye(n)[rng.integers(n, size=(sizes[0] * n + 1) ** memory)]
    noise = rng.dirichlet(np.ones(n), len(greedy))
    opponent = table_policy(game, 1, (1 - exploration) * greedy + exploration * noise)
    _, for_the_mean = timed(am.best_response, game, opponent)
    found, ours = timed(am.best_response, game, opponent, discount=DISCOUNT)
    graph = _Question(game, {1: opponent}, None, 0).graph(0)
    process = graph.process(game._paid_to(0, graph.joints))
    pairs = np.divmod(np.arange(process.rewards.size), sizes[0])
    peer = DiscreteDP(process.rewards.ravel(), process.chances, DISCOUNT, *pairs)
    answer, theirs = timed(peer.solve, "modified_policy_iteration", epsilon=1e-6, max_iter=10_000)
    figures = (f"{it:.2f}" for it in (for_the_mean, ours, theirs, ours / theirs))
    return [f"{found.states:,}", exploration, *figures, f"{abs(found.value - answer.v[0]):.0e}"]


if __name__ == "__main__":
    row((2, 2), 1, 0.1)  # Import and compile first.
    seconds = ["Mean: seconds", "Discounted: seconds", "QuantEcon's", "Ratio"]
    table(["States", "Exploration", *seconds, "Difference"], *(row(*case) for case in CASES))
