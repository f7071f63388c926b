"""Patient AWESOME against neural learners.

Usage: python benchmarks/patient_awesome.py [screening] [teaching] [longer] [dilemmas] [library]
`library` needs the sb3 extra. No game, seed or quicker setting here was used to tune its
constants. cooperative_awesome.py, axelrod_field.py, crandall.py and safe_awesome.py have its other
figures.
"""

import sys

from common import table

# isort: split
import numpy as np
from crandall import LEARNERS as CRANDALL
from malt import LEARNERS as MALT
from scenarios import reward_shares

OURS, PARENT, FIRST_SEED = "patient_awesome", "cooperative_awesome", 5_000_000
ROUNDS, LONG_ROUNDS = 40_000, 100_000
GRADIENT_RIVALS = [
    "ppo",
    "ppo(n_steps=512, learning_rate=0.001, gamma=0.95)",
    "a2c",
    "a2c(learning_rate=0.003, gamma=0.95)",
]
ORDINAL_GAMES, RANDOM_GAMES = 78, 22
GAMES = [f"ordinal_2x2(index={index})" for index in range(ORDINAL_GAMES)] + [
    f"random_general_sum(actions=[3, 3], seed={FIRST_SEED + index})"
    for index in range(RANDOM_GAMES)
]
FINALISTS = [OURS, PARENT, "manipulator", "bully", "s_plus_plus", "lola"]
SCREENED = sorted({*MALT, *CRANDALL, "curious_awesome", "matrix_ucb", "lola", "ppo", "a2c", "dqn"})
SCREENING_STEP = 9

SHORT_ROUNDS, TOP_PAYOFF = 15_000, 5
FIXED_LESSONS = [
    f"memory_one(probabilities={[after_cooperation, after_defection] * 2}, first=0)"
    for after_cooperation, after_defection in [(1, 1), (1, 0.5), (1, 0), (0.7, 0), (0, 0)]
]
TIT_FOR_TAT = 2


def against(learner, rivals, step=1, rounds=ROUNDS):
    """By rival, game and side. The learner takes the seats in turn."""
    return np.array(
        [
            [
                reward_shares(game, learner, rival, index % 2, rounds, FIRST_SEED + index)
                for index, game in list(enumerate(GAMES))[::step]
            ]
            for rival in rivals
        ]
    )


def with_error(values):
    return f"{values.mean():+.3f} ± {values.std(ddof=1) / np.sqrt(len(values)):.3f}"


def screening():
    """Every learner, in a sample of the games."""
    means = {it: against(it, GRADIENT_RIVALS, SCREENING_STEP)[..., 0].mean() for it in SCREENED}
    print(", ".join(f"`{it}` {means[it]:.3f}" for it in sorted(means, key=means.get)[::-1]))


def teaching():
    rewards, rows = {it: against(it, GRADIENT_RIVALS) for it in FINALISTS}, []
    for learner, both in rewards.items():
        own = both[..., 0]
        lead = (rewards[OURS][..., 0] - own).mean(axis=0)
        means = [*own.mean(axis=1), own[:, :ORDINAL_GAMES].mean(), own[:, ORDINAL_GAMES:].mean()]
        means += [own.mean(), both[..., 1].mean()]
        worst = f"{lead.min():+.2f} in `{GAMES[lead.argmin()]}`"
        rows.append([f"`{learner}`", *(f"{it:.3f}" for it in means), with_error(lead), worst])
    means = ["Ordinal", "3x3", "Mean", "The rival earns"]
    table(["Learner", *GRADIENT_RIVALS, *means, "Our lead", "Our least lead"], *rows)
    ours, parent = (against(it, ["dqn"])[0] for it in (OURS, PARENT))
    lead = (ours - parent)[:, 0]
    print(f"\nAgainst dqn, with what it earns: {ours.mean(0).round(3)}, {parent.mean(0).round(3)}")
    print(f"Our lead: {with_error(lead)}, at least {lead.min():+.2f} in {GAMES[lead.argmin()]}")


def longer():
    """The default `ppo` is still learning at the end of the shorter matches."""
    rewards = {it: against(it, ["ppo"], rounds=LONG_ROUNDS)[0, :, 0] for it in FINALISTS[:4]}
    for learner, own in rewards.items():
        print(f"`{learner}` earns {own.mean():.3f}; our lead is {with_error(rewards[OURS] - own)}")


def social_dilemma(is_stag_hunt, seed):
    """Symmetric, with payoffs from 0 to `TOP_PAYOFF`. Cooperating together beats taking turns."""
    rng = np.random.default_rng(seed)
    while True:
        low, high = np.sort(rng.uniform(0, TOP_PAYOFF, 2))
        if is_stag_hunt or 2 * high > TOP_PAYOFF:
            together, alone = (TOP_PAYOFF, high) if is_stag_hunt else (high, TOP_PAYOFF)
            payoffs = np.array([[together, 0], [alone, low]])
            return [payoffs, payoffs.T]


def in_dilemmas(learner, rival, n_games):
    """By kind of game, seed and side."""
    seeds = range(FIRST_SEED + 1000, FIRST_SEED + 1000 + n_games)
    return np.array(
        [
            [
                reward_shares(social_dilemma(kind, it), learner, rival, 0, SHORT_ROUNDS, it)
                for it in seeds
            ]
            for kind in (False, True)
        ]
    )


def short_matches(rivals, n_games, fixed_lessons=()):
    """Each cell has the mean over so many games of its kind, and the worst."""
    rows = []
    for rival in rivals:
        rewards = {it: in_dilemmas(it, rival, n_games) for it in (OURS, PARENT)}
        if fixed_lessons:
            fixed = np.array([in_dilemmas(it, rival, n_games) for it in fixed_lessons])
            best = fixed[..., :1].argmax(axis=0, keepdims=True)
            rewards["tit for tat"] = fixed[TIT_FOR_TAT]
            rewards["the best fixed lesson"] = np.take_along_axis(fixed, best, axis=0)[0]
        for learner, both in rewards.items():
            cells = [f"{own.mean():.2f} ({own.min():.2f})" for own in both[..., 0]]
            lead = with_error((both - rewards[PARENT])[..., 0].ravel())
            rows.append([rival, learner, *cells, lead, f"{both[..., 1].mean():.2f}"])
    table(["Rival", "Learner", "Dilemmas", "Stag hunts", "Lead", "The rival earns"], *rows)


def dilemmas():
    short_matches([f"{name}(reward_units=game)" for name in ("ppo", "a2c")], 200, FIXED_LESSONS)


def library():
    short_matches(["sb3(PPO)"], 30)
    short_matches(["sb3(A2C)"], 15)


if __name__ == "__main__":
    for name in sys.argv[1:] or ["screening", "teaching", "longer", "dilemmas", "library"]:
        globals()[name]()
