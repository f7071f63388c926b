"""Our learners in the Axelrod library's field, beside its leaders: the mean score a turn.

Usage: python benchmarks/axelrod_field.py. It needs the axelrod extra. Each entrant plays 200 turns
against each strategy with a short run time, four times, in alternate seats. Cooperative AWESOME
was tuned on every other strategy, from the first, and on other seeds.
"""

import warnings

from common import table

# isort: split
import axelrod
import numpy as np

import awesome_marl as am

PUBLISHED = {
    "EvolvedLookerUp2_2_2": "2.826",
    "EvolvedHMM5": "2.820",
    "EvolvedFSM16": "2.815",
    "EvolvedANNNoise05": "",
    "TitForTat": "2.609",
    "Defector": "1.815",
}
OURS = """
    cooperative_awesome safe_awesome fast_awesome awesome s_plus_plus q_learning(memory=1) r_max
    littman_stone memory_one(generous_tit_for_tat)
""".split()  # noqa: SIM905


FIRST_SEED = 1_000_000


def scores(policy, tremble):
    """The mean score against each strategy."""
    found = np.zeros((len(axelrod.short_run_time_strategies), 4))
    for index, repeat in np.ndindex(found.shape):
        rival = f"axelrod({axelrod.short_run_time_strategies[index].__name__}, length=200)"
        lineup, seed = [rival, rival], FIRST_SEED + 4 * index + repeat
        lineup[repeat % 2] = policy
        result = am.play("prisoners_dilemma", lineup, 200, seed, checkpoints=1, tremble=tremble)
        found[index, repeat] = result.mean_rewards[repeat % 2]
    return found.mean(axis=1)


def row(policy, published=""):
    figures = []
    for tremble in (0, 0.1):
        found = scores(policy, tremble)
        figures += [f"{found.mean():.3f}", f"{found[::2].mean():.3f}; {found[1::2].mean():.3f}"]
    return [f"`{policy}`", *figures, published]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rows = [row(f"axelrod({name})", figure) for name, figure in PUBLISHED.items()]
    rows += map(row, OURS)
    print(f"Axelrod {axelrod.__version__}, {len(axelrod.short_run_time_strategies)} strategies")
    table(
        ["Policy", "Score", "By half", "With trembles", "By half", "Published in 2020"],
        *sorted(rows, key=lambda figures: figures[1], reverse=True),
    )
