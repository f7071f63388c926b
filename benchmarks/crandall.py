"""A study after Crandall et al. (2018): a round robin on the 78 ordinal games, in both seats.

Usage: python benchmarks/crandall.py [study] [short]
No constant of any learner was tuned on these games.
"""

import contextlib
import functools
import itertools
import sys

from common import table

# isort: split
import numpy as np

import awesome_marl as am
from awesome_marl.arena.tournament._backends import LocalBackend, run_all

LEARNERS = """
    patient_awesome cooperative_awesome safe_awesome s_plus_plus manipulator m_qubed q_learning
    q_learning(memory=1) fictitious_play wolf_phc giga_wolf exp3 r_max bully littman_stone
""".split()  # noqa: SIM905
HORIZONS, FIRST_SEED, REPLICATOR_STEPS = [100, 1000, 50_000], 3_000_000, 1000
N_GAMES, SHORT_HORIZONS, SHORT_SEEDS = 78, HORIZONS[:2], range(3_100_000, 3_110_000, 1000)


def in_every_game(task):
    with contextlib.closing(LocalBackend(None)) as backend:
        tasks = [functools.partial(task, index) for index in range(N_GAMES)]
        return np.array([future.result() for future in run_all(tasks, backend)])


def against_all(learners, horizons, first_seed, index):
    """By horizon, learner and partner: the mean reward on [0, 1], over both seats."""
    game = am.load_game("ordinal_2x2", index=index)

    @functools.cache
    def shares(*lineup):
        result = am.play(game, lineup, horizons[-1], first_seed + index, checkpoints=horizons)
        return (result.curves.mean_rewards - 1) / 3

    pairs = itertools.product(learners, LEARNERS)
    totals = [shares(own, other)[:, 0] + shares(other, own)[:, 1] for own, other in pairs]
    return np.transpose(totals).reshape(len(horizons), len(learners), -1) / 2


def measures(rewards):
    """The mean, the share of partners against which it is first, the worst case beside the other
    learners, and the mean share of a population."""
    shares, population = np.full(len(rewards), 1 / len(rewards)), 0
    for _ in range(REPLICATOR_STEPS):
        shares = shares * (rewards @ shares) / (shares @ rewards @ shares)
        population += shares / REPLICATOR_STEPS
    is_first = rewards == rewards.max(axis=0)
    worst = (rewards - rewards.mean(axis=0)).min(axis=1)
    return np.column_stack([rewards.mean(axis=1), is_first.mean(axis=1), worst, population])


def study():
    by_game = in_every_game(functools.partial(against_all, LEARNERS, HORIZONS, FIRST_SEED))
    found = np.array([measures(rewards) for rewards in by_game.mean(axis=0)])
    table(
        ["Learner", "Mean at 100", "At 1,000", "At 50,000", "First", "Worst", "Population"],
        *(
            [
                f"`{LEARNERS[learner]}`",
                *(f"{mean:.3f}" for mean in found[:, learner, 0]),
                "; ".join(f"{share:.0%}" for share in found[1:, learner, 1]),
                "; ".join(f"{worst:+.3f}" for worst in found[1:, learner, 2]),
                "; ".join(f"{share:.0%}" for share in found[1:, learner, 3]),
            ]
            for learner in np.argsort(-found[-1, :, 0])
        ),
    )
    for rival in ("cooperative_awesome", "s_plus_plus"):
        leads = (by_game[:, :, 0] - by_game[:, :, LEARNERS.index(rival)]).mean(axis=2)
        print_leads(rival, HORIZONS, leads)


def short():
    """The first two learners are too close for one seed. The error here is over the seeds."""
    tasks = (functools.partial(against_all, LEARNERS[:2], SHORT_HORIZONS, it) for it in SHORT_SEEDS)
    means = np.array([in_every_game(task).mean(axis=(0, 3)) for task in tasks])
    print_leads(LEARNERS[1], SHORT_HORIZONS, means[..., 0] - means[..., 1])


def print_leads(rival, horizons, leads):
    for horizon, lead in zip(horizons, leads.T, strict=True):
        figure = f"{lead.mean():+.4f} ± {lead.std(ddof=1) / np.sqrt(len(lead)):.4f}"
        print(f"{LEARNERS[0]} over {rival} at {horizon:,}: {figure}; worst {lead.min():.4f}")


if __name__ == "__main__":
    for name in sys.argv[1:] or ["study", "short"]:
        globals()[name]()
