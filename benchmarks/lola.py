"""Two LOLAs cooperate in the dilemma, where two naive learners defect (Foerster et al., 2018)."""

from common import table

# isort: split
import numpy as np

import awesome_marl as am

ROW = np.array([[-1, -3], [0, -2]])
DILEMMA = am.StageGame([ROW, ROW.T])
LEARNERS = ["lola(form=naive)", "lola", "lola(form=letcher)", "lola(look_ahead=1.5)"]
SEEDS = range(1000, 1100)
"""The defaults and the shorter look-ahead were chosen on seeds below 100."""
ROUNDS, WINDOW = (20_000, 100_000), 2000
COOPERATIVE = -1.25


def rows(spec):
    rewards = np.empty((len(ROUNDS), len(SEEDS)))
    for at, seed in enumerate(SEEDS):
        trace = am.play(DILEMMA, [spec, spec], max(ROUNDS), seed, trace=True).trace
        rewards[:, at] = [trace.rewards[end - WINDOW : end].mean() for end in ROUNDS]
    for end, it in zip(ROUNDS, rewards, strict=True):
        mean = f"{it.mean():.3f} ± {it.std(ddof=1) / np.sqrt(len(it)):.3f}"
        extremes = f"{it.min():.3f}", f"{it.max():.3f}"
        yield [f"`{spec}`", f"{end:,}", mean, *extremes, f"{(it > COOPERATIVE).mean():.0%}"]


if __name__ == "__main__":
    table(
        ["Both learners", "Rounds", "Mean", "Worst pair", "Best pair", f"Above {COOPERATIVE}"],
        *(row for spec in LEARNERS for row in rows(spec)),
    )
