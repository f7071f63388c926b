"""A study after MALT (Zawadzki, Lipson and Leyton-Brown): 24 learners, on 222 two-player games.

Usage: python benchmarks/malt.py [OPPONENTS]. In each game, each learner takes each seat against
that many opponents, 3 by default, who rotate from game to game. 24 is the whole round robin.
"""

import contextlib
import functools
import itertools
import sys
import time

from common import table

# isort: split
import numpy as np

import awesome_marl as am
from awesome_marl.arena.match._metrics import match_metrics
from awesome_marl.arena.tournament._backends import LocalBackend, run_all

LEARNERS = """
    awesome fast_awesome safe_awesome q_learning joint_action_learner fictitious_play
    regret_matching exp3 phc wolf_phc minimax_q nash_q optimal_adaptive calibrated
    conditional_fictitious_play giga giga_wolf hedge ucb hysteretic_q fmq r_max littman_stone bully
""".split()  # noqa: SIM905
ROUNDS, GAMES_A_FAMILY, FIRST_SEED = 100_000, 16, 2_000_000


def families():
    """Each family's sizes run through 2, 4, 6, 8 and 10 actions, with random parameters."""
    rng = np.random.default_rng(FIRST_SEED)
    draw, seed = rng.uniform, functools.partial(rng.integers, 2**31)
    options = {
        "random_correlated": lambda n: {
            "actions": [n, n],
            "seed": seed(),
            "correlation": draw(-1, 1),
        },
        "random_zero_sum": lambda n: {"actions": [n, n], "seed": seed()},
        "bertrand": lambda n: {"prices": n, "mu": draw(0.1, 0.5)},
        "cournot": lambda n: {"quantities": n, "intercept": 1 + draw(1.5, 2.5) * (n - 1)},
        "dispersion": lambda n: {"actions": n},
        "grab_the_dollar": lambda n: {"times": n, "second": draw(-0.9, 0.9)},
        "minimum_effort": lambda n: {"efforts": n, "benefit": 1, "cost": draw(0, 1)},
        "travellers_dilemma": lambda n: {"claims": n, "bonus": draw(1, n)},
        "war_of_attrition": lambda n: {"times": n, "prize": draw(1, 2 * n)},
    }
    for family, option in options.items():
        for index in range(GAMES_A_FAMILY):
            yield family, am.load_game(family, **option(2 + index % 5 * 2))
    yield from (("ordinal_2x2", am.load_game("ordinal_2x2", index=index)) for index in range(78))


def play_game(game, number, opponents):
    """Each learner's mean normalised reward, and the processor seconds taken."""
    start, rewards = time.process_time(), np.zeros(len(LEARNERS))
    for turn, first in itertools.product(range(opponents), range(len(LEARNERS))):
        pair = first, (first + number * opponents + turn) % len(LEARNERS)
        seed = (number * len(LEARNERS) + turn) * len(LEARNERS) + first + FIRST_SEED
        result = am.play(game, [LEARNERS[it] for it in pair], ROUNDS, seed, checkpoints=1)
        np.add.at(rewards, list(pair), match_metrics(result)["seats"]["mean_reward_normalised"])
    return rewards / (2 * opponents), time.process_time() - start


def main(opponents):
    names, games = zip(*families(), strict=True)
    tasks = [functools.partial(play_game, game, at, opponents) for at, game in enumerate(games)]
    with contextlib.closing(LocalBackend(None)) as backend:
        rewards, times = zip(*(it.result() for it in run_all(tasks, backend)), strict=True)
    names, rewards = np.array(names), np.array(rewards)
    by_family = {name: rewards[names == name].mean(axis=0) for name in dict.fromkeys(names)}
    overall = np.mean(list(by_family.values()), axis=0)

    def placed(scores, learner):
        index = LEARNERS.index(learner)
        return f"{scores[index]:.2f} ({1 + (scores > scores[index]).sum()})"

    table(
        ["Family", "The first three", *(f"`{it}`" for it in LEARNERS[:3])],
        *(
            [
                f"`{name}`",
                ", ".join(f"`{LEARNERS[it]}` {scores[it]:.2f}" for it in np.argsort(-scores)[:3]),
                *(placed(scores, learner) for learner in LEARNERS[:3]),
            ]
            for name, scores in by_family.items()
        ),
    )
    print("\n" + ", ".join(f"`{LEARNERS[it]}` {overall[it]:.3f}" for it in np.argsort(-overall)))
    matches = len(games) * len(LEARNERS) * opponents
    print(f"\n{matches:,} matches took {sum(times) / 60:.0f} processor-minutes.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
