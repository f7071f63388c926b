"""Our learners in the Axelrod library's field, beside its leaders: the mean score a turn.

Usage: python benchmarks/axelrod_field.py [field] [champions]. It needs the axelrod extra.
Each entrant plays 200 turns
against each strategy with a short run time, several times, in alternate seats. Cooperative AWESOME
was tuned on every other strategy, from the first, and on other seeds.
"""

import sys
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
    "TitForTat": "2.609",
    "Defector": "1.815",
}
OURS = """
    patient_awesome cooperative_awesome safe_awesome fast_awesome awesome s_plus_plus
    q_learning(memory=1) r_max littman_stone memory_one(generous_tit_for_tat)
""".split()  # noqa: SIM905


FIRST_SEED = 1_000_000


def scores(policy, tremble, repeats):
    """By strategy and repeat."""
    found = np.zeros((len(axelrod.short_run_time_strategies), repeats))
    for index, repeat in np.ndindex(found.shape):
        rival = f"axelrod({axelrod.short_run_time_strategies[index].__name__}, length=200)"
        lineup, seed = [rival, rival], FIRST_SEED + 1000 * index + repeat
        lineup[repeat % 2] = policy
        result = am.play("prisoners_dilemma", lineup, 200, seed, checkpoints=1, tremble=tremble)
        found[index, repeat] = result.mean_rewards[repeat % 2]
    return found


def field():
    entrants = {f"axelrod({name})": figure for name, figure in PUBLISHED.items()}
    found = {policy: scores(policy, 0, 2).mean() for policy in [*entrants, *OURS]}
    ranked = sorted(found, key=found.get, reverse=True)
    table(
        ["Policy", "Score", "Published in 2020"],
        *([f"`{policy}`", f"{found[policy]:.3f}", entrants.get(policy, "")] for policy in ranked),
    )


def champions():
    """Patient and Cooperative AWESOME beside the strategy that was evolved for each setting."""
    rows = []
    for tremble, champion, repeats in [
        (0, "EvolvedLookerUp2_2_2", 10),
        (0.1, "EvolvedANNNoise05", 20),
    ]:
        for policy in (*OURS[:2], f"axelrod({champion})"):
            found = scores(policy, tremble, repeats)
            error = np.sqrt(found.var(axis=1, ddof=1).mean() / found.size)
            halves = (f"{found[first::2].mean():.3f}" for first in (0, 1))
            rows.append([tremble, f"`{policy}`", f"{found.mean():.3f} ± {error:.3f}", *halves])
    table(["Tremble", "Policy", "Score", "Tuned half", "Other half"], *rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(f"Axelrod {axelrod.__version__}, {len(axelrod.short_run_time_strategies)} strategies")
    for name in sys.argv[1:] or ["field", "champions"]:
        globals()[name]()
