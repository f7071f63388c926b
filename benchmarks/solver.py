"""`nash_equilibrium` on games with no pure equilibrium, beside Nashpy, QuantEcon and Gambit.

We solve every game. The peers get the first unchanged games of each shape, in a process that is
killed after PEER_SECONDS, since they can loop for ever.
"""

import importlib.util
import itertools
import multiprocessing
import time
import warnings

from common import seconds, table

# isort: split
import nashpy
import numpy as np
from hard_games import CHANGES, KINDS, SHAPES, hard_game, largest_gain
from quantecon import game_theory
from scipy.optimize import linprog

import awesome_marl as am

SEEDS = 16
PEER_SEEDS = 5
PEER_SECONDS = 3
NOT_IN_THE_TABLE = [(19, 2), (50, 50), (3, 3, 3), (3, 3, 3, 3)]


def with_nashpy(payoffs):
    return nashpy.Game(*payoffs).lemke_howson(0)


def with_quantecon(payoffs):
    game = game_theory.NormalFormGame(np.moveaxis(payoffs, 0, -1))
    return (
        game_theory.lemke_howson(game)
        if game.N == 2
        else game_theory.mclennan_tourky(game, epsilon=1e-8)
    )


def with_gambit(payoffs):
    import pygambit

    game = pygambit.Game.from_arrays(*payoffs)
    start = time.perf_counter()  # Building its game is slow, and no part of solving.
    profile = pygambit.nash.logit_solve(game).equilibria[0]
    elapsed = time.perf_counter() - start
    return [[profile[s] for s in player.strategies] for player in game.players], elapsed


PEERS = {"Nashpy": with_nashpy, "QuantEcon": with_quantecon}
if importlib.util.find_spec("pygambit"):
    PEERS["Gambit logit"] = with_gambit


def attempt(solve, payoffs):
    """The seconds taken, and the largest gain that the answer leaves."""
    start = time.perf_counter()
    try:
        with warnings.catch_warnings(action="ignore"):
            profile = solve(payoffs)
        elapsed = time.perf_counter() - start
        if solve is with_gambit:
            profile, elapsed = profile
        return elapsed, largest_gain(payoffs, [np.array(strategy, float) for strategy in profile])
    except Exception:
        return time.perf_counter() - start, np.inf


def guarded_attempt(solve, payoffs):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            building = payoffs.size / 10_000 if solve is with_gambit else 0
            elapsed, gain = pool.apply_async(attempt, (solve, payoffs)).get(PEER_SECONDS + building)
            return min(elapsed, PEER_SECONDS), gain if elapsed <= PEER_SECONDS else np.inf
        except multiprocessing.TimeoutError:
            return PEER_SECONDS, np.inf


def one_program(matrix):
    """The textbook LP for a zero-sum game. Its duals are the other player's strategy."""
    positive, ones = matrix - matrix.min() + 1, np.ones(len(matrix))
    return linprog(-ones, A_ub=positive, b_ub=ones, method="highs-ipm")


def cell(attempts, tolerance):
    times, gains = np.transpose(attempts)
    return f"{(gains <= tolerance).sum()}/{len(gains)}, {1000 * np.median(times):,.1f}"


def our_attempts(shape):
    cases = itertools.product(KINDS, CHANGES, range(SEEDS))
    return {case: attempt(am.nash_equilibrium, hard_game(shape, *case)) for case in cases}


def row(shape, ours):
    shared = [case for case in ours if case[1] == "plain" and case[2] < PEER_SEEDS]
    peers = [
        "-"
        if solve is with_nashpy and len(shape) > 2
        else cell([guarded_attempt(solve, hard_game(shape, *case)) for case in shared], 1e-6)
        for solve in PEERS.values()
    ]
    everything, slowest = list(ours.values()), max(taken for taken, _ in ours.values())
    size = "x".join(map(str, shape))
    return [
        size,
        cell(everything, 1e-8),
        f"{1000 * slowest:,.0f}",
        cell([ours[c] for c in shared], 1e-8),
        *peers,
    ]


if __name__ == "__main__":
    for solver in (am.nash_equilibrium, *PEERS.values()):  # Import and compile before timing.
        for size, kind in [((20, 20), "generic"), ((20, 20), "zero_sum"), ((2, 2, 2), "generic")]:
            if solver is not with_nashpy:
                attempt(solver, hard_game(size, kind, "plain", 999))
    record = {shape: our_attempts(shape) for shape in SHAPES}
    rows = (row(shape, record[shape]) for shape in SHAPES if shape not in NOT_IN_THE_TABLE)
    table(["Shape", "Ours, all", "Slowest", "Ours", *PEERS], *rows)
    solved = [gain <= 1e-8 for attempts in record.values() for _, gain in attempts.values()]
    print(f"\nIn all {len(SHAPES)} shapes, we solved {sum(solved):,} of {len(solved):,}")
    large = am.load_game("random_zero_sum", actions=[1203, 1203], seed=1_000_000)
    ours, peer = seconds(am.nash_equilibrium, large), seconds(one_program, large.payoffs[0])
    print(f"\nZero-sum, 1203x1203: {ours:.1f} s, {ours / peer:.2f} times one interior-point LP")
