"""Rounds a second on rock-paper-scissors and one core, beside the peers; and start-up times."""

import os
import subprocess
import sys
import tempfile
import tracemalloc
from pathlib import Path

from common import seconds, table

# isort: split
import numpy as np
import pettingzoo
import pyspiel
from open_spiel.python import rl_environment
from open_spiel.python.algorithms.tabular_qlearner import QLearner
from quantecon.game_theory import FictitiousPlay

import awesome_marl as am
from awesome_marl.seating._registry import POLICIES

RPS = am.load_game("rock_paper_scissors")
TEMPLATE = f"{Path(__file__).parent.parent}/policies/template_compiled.py:RecencyLearner"
REPEATS = 7
COMMAND = [sys.executable, "-m", "awesome_marl"]
EPISODE = "repeated_game(stage_game=matrix_rps(),num_repetitions=1000)"


def moves(rounds):
    return np.random.default_rng(0).integers(3, size=(rounds, 2)).tolist()


def stepping(env, rounds):
    actions = [dict(zip(env.possible_agents, pair, strict=True)) for pair in moves(rounds)]

    def run():
        env.reset()
        for action in actions:
            env.step(action)
            if not env.agents:
                env.reset()

    return run, rounds


def openspiel_stepping(rounds):
    game, actions = pyspiel.load_game(EPISODE), moves(rounds)

    def run():
        state = game.new_initial_state()
        for pair in actions:
            state.apply_actions(pair)
            state.observation_tensor(0), state.observation_tensor(1), state.rewards()
            if state.is_terminal():
                state = game.new_initial_state()

    return run, rounds


def openspiel_q_learners(episodes):
    env = rl_environment.Environment(
        pyspiel.load_game(EPISODE), observation_type=rl_environment.ObservationType.OBSERVATION
    )
    agents = [QLearner(player, 3) for player in range(2)]

    def run():
        for _ in range(episodes):
            step = env.reset()
            while not step.last():
                step = env.step([agent.step(step).action for agent in agents])
            for agent in agents:
                agent.step(step)

    return run, 1000 * episodes


def playing(policies, rounds=10**6, game=RPS, **options):
    seeds = iter(range(100))
    return lambda: am.play(game, policies, rounds, next(seeds), **options), rounds


def rates(*contenders):
    """Median rates. The contenders take turns, so that a noisy machine hits them alike."""
    times = [[seconds(run) for run, _ in contenders] for _ in range(REPEATS + 1)][1:]
    return [rounds for _, rounds in contenders] / np.median(times, axis=0)


def compare(what, ours, peer_name, peer):
    our_rate, peer_rate = rates(ours, peer)
    return [what, f"{our_rate:,.0f}", peer_name, f"{peer_rate:,.0f}", f"{our_rate / peer_rate:.3g}"]


def against_peers():
    step, q_pair = stepping(am.parallel_env(RPS, 1000), 100_000), ["q_learning"] * 2
    rps_v2 = stepping(pettingzoo.make("parallel", "classic/rps-v2", max_cycles=1000), 4000)
    quantecon = lambda: FictitiousPlay(RPS.payoffs[0]).play((0, 1), num_reps=20_000), 20_000
    q_peer = "OpenSpiel's tabular Q-learners", openspiel_q_learners(3)
    table(
        ["What", "Rounds a second", "Peer", "Its rate", "Ratio"],
        compare("`env.step`", step, "PettingZoo `rps_v2`", rps_v2),
        compare("`env.step`", step, "OpenSpiel's C++ repeated game", openspiel_stepping(100_000)),
        compare("`play`, two Q-learners", playing(q_pair), *q_peer),
        compare("The same, stepping the env", playing(q_pair, 20_000, route="env"), *q_peer),
        compare(
            "`play`, two fictitious players",
            playing(["fictitious_play"] * 2),
            "QuantEcon",
            quantecon,
        ),
        compare(
            "`fast_awesome` against a Q-learner",
            playing(["fast_awesome", "q_learning"]),
            "Two Q-learners",
            playing(q_pair),
        ),
        compare(
            "Two of `template_compiled.py`",
            playing([TEMPLATE] * 2),
            "Two Q-learners",
            playing(q_pair),
        ),
        compare(
            "`awesome` against a Q-learner",
            playing(["awesome", "q_learning"]),
            "Two Q-learners",
            playing(q_pair),
        ),
    )
    games = {
        name: "matching_pennies" if "two actions" in it.about.games else RPS
        for name, it in POLICIES.items()
    }
    each = rates(*(playing([name, "q_learning"], game=game) for name, game in games.items()))
    print(f"\nEvery built-in against a Q-learner: {each.min():,.0f} to {each.max():,.0f} a second")


def peak_memory(run):
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling():
    rows = []
    for policies, rounds in [
        (["q_learning"] * 2, 10**6),
        (["awesome", "stationary"], 10**14),
        (["fast_awesome"] * 2, 10**14),
    ]:
        short, long = playing(policies, rounds), playing(policies, 10 * rounds)
        short_rate, long_rate = rates(short, long)
        memory = peak_memory(long[0]) / peak_memory(short[0])
        figures = [
            f"{10 * rounds / long_rate:.3f}",
            f"{10 * short_rate / long_rate:.1f}",
            f"{memory:.2f}",
        ]
        rows.append([", ".join(f"`{name}`" for name in policies), f"{10 * rounds:.0e}", *figures])
    table(["Match", "Rounds", "Seconds", "Time, over a tenth's", "Memory, over a tenth's"], *rows)


def start_up():
    def run(*arguments, **options):
        return seconds(
            subprocess.run, [*COMMAND, *arguments], capture_output=True, check=True, **options
        )

    match = ["play", "rock_paper_scissors", "fast_awesome", "q_learning", "--rounds"]
    with tempfile.TemporaryDirectory() as cache:
        env = os.environ | {"NUMBA_CACHE_DIR": cache}
        cold, warm = run(*match, "1e4", env=env), run(*match, "1e4", env=env)
    print(f"\nThe first play, which compiles: {cold:.1f} s. The same again: {warm:.1f} s")


if __name__ == "__main__":
    against_peers()
    scaling()
    start_up()
