"""A study after Crandall et al. (2018): a round robin on the 78 ordinal games, in both seats.

Usage: python benchmarks/crandall.py. No constant of any learner was tuned on these games.
"""

import contextlib
import functools
import itertools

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


def round_robin(index):
    """By horizon, learner and partner: the mean reward on [0, 1], over both seats."""
    game = am.load_game("ordinal_2x2", index=index)
    by_pair = np.zeros((len(HORIZONS), len(LEARNERS), len(LEARNERS), 2))
    for first, second in itertools.product(range(len(LEARNERS)), repeat=2):
        lineup = [LEARNERS[first], LEARNERS[second]]
        result = am.play(game, lineup, HORIZONS[-1], FIRST_SEED + index, checkpoints=HORIZONS)
        by_pair[:, first, second] = (result.curves.mean_rewards - 1) / 3
    rewards = by_pair[..., 0] + by_pair[..., 1].swapaxes(1, 2)
    return rewards / 2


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


if __name__ == "__main__":
    with contextlib.closing(LocalBackend(None)) as backend:
        tasks = [functools.partial(round_robin, index) for index in range(78)]
        by_game = np.array([future.result() for future in run_all(tasks, backend)])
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
        for horizon, lead in zip(HORIZONS, leads.T, strict=True):
            figure = f"{lead.mean():+.4f} ± {lead.std(ddof=1) / np.sqrt(len(lead)):.4f}"
            print(f"{LEARNERS[0]} over {rival} at {horizon:,}: {figure}; worst {lead.min():.3f}")
