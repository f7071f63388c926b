"""`ppo`, `a2c` and `dqn` beside Stable-Baselines3, and the AWESOMEs against them.

Usage: python benchmarks/deep.py [speed] [growth] [curves] [baselines]
`speed` and `curves` need the sb3 extra. Times are processor times, on one core.
"""

import sys
import time
import tracemalloc

from common import table

# isort: split
import gymnasium
import numpy as np
from figures import IMAGES
from matplotlib.figure import Figure
from scenarios import reward_shares
from scipy import stats

import awesome_marl as am

NEURAL = ["ppo", "a2c", "dqn"]
FIRST_SEED = 3_000_000

TIMED_ROUNDS, REPEATS = 10_240, 3
TIMED_GAMES = {
    "2x2": ("matching_pennies", 1),
    "3x3": ("rock_paper_scissors", 1),
    "10x10, with `memory=3`": ("random_zero_sum(actions=[10, 10])", 3),
}

CURVE_ROUNDS, CURVE_SEEDS, WINDOW = 12_288, range(FIRST_SEED, FIRST_SEED + 8), 512
CURVE_MATCHES = {
    "prisoners_dilemma": "tit_for_tat",
    "rock_paper_scissors": "cycle",
    "climbing": "q_learning",
}

LEARNERS = ["awesome"] + [
    f"{it}_awesome" for it in ("fast", "safe", "curious", "cooperative", "patient")
]
"""The rows of `baselines`. It adds one for `ppo`, to compare them with."""
SEATS = {
    "rock_paper_scissors": [0],
    "shapley": [0],
    "prisoners_dilemma": [0],
    "stag_hunt": [0],
    "chicken": [0, 1],
    "battle_of_the_sexes": [0, 1],
}
"""Every game is symmetric, so both seats are needed only where an equilibrium favours one."""
ROUNDS, SEEDS = 20_000, range(FIRST_SEED, FIRST_SEED + 5)
SWEEPS = {
    "ppo": {"learning_rate": [3e-4, 3e-3], "gamma": [0.99, 0.9], "n_steps": [2048, 256]},
    "a2c": {"learning_rate": [7e-4, 3e-3], "gamma": [0.99, 0.5], "ent_coef": [0, 0.03]},
    "dqn": {
        "learning_rate": [1e-4, 1e-3],
        "target_update_interval": [10_000, 250],
        "total_timesteps": [100_000, ROUNDS],
    },
}
"""The first value of each option is its default."""
SWEEP_RIVALS = ["cooperative_awesome", "ppo"]
"""They are not `LEARNERS`, so that another row in the tables changes none of the others."""


def processor_seconds(function, *arguments, **options):
    start = time.process_time()
    function(*arguments, **options)
    return time.process_time() - start


def library_model(name, game, opponent, seed, memory=1):
    """Stable-Baselines3's algorithm at its defaults, in an episode that never ends."""
    import stable_baselines3

    options = {"game": game, "opponents": opponent, "memory": memory, "max_cycles": None}
    env = gymnasium.make("awesome_marl/RepeatedGame-v0", **options)
    return getattr(stable_baselines3, name.upper())("MlpPolicy", env, seed=seed, device="cpu")


def our_twin(name, game, rounds, seed, memory=1):
    """It has the options that `library_model` has when it learns for so many rounds."""
    horizon = {"total_timesteps": rounds} if name == "dqn" else {}
    return am.make_policy(name, game, 0, seed, memory=memory, reward_units="game", **horizon)


def both_times(name, game, memory, rounds, seed):
    ours = our_twin(name, game, rounds, seed, memory)
    return (
        processor_seconds(am.play, game, [ours, "uniform"], rounds, seed),
        processor_seconds(library_model(name, game, "uniform", seed, memory).learn, rounds),
    )


def speed():
    rows = []
    for label, (game, memory) in TIMED_GAMES.items():
        for name in NEURAL:
            both_times(name, game, memory, 200, 0)  # Compile first.
            times = np.array(
                [both_times(name, game, memory, TIMED_ROUNDS, seed) for seed in range(REPEATS)]
            )
            rates = (f"{TIMED_ROUNDS / it:,.0f}" for it in np.median(times, axis=0))
            ratios = times[:, 1] / times[:, 0]
            ratio = f"{np.median(ratios):.0f} ({ratios.min():.0f} to {ratios.max():.0f})"
            rows.append([label, f"`{name}`", *rates, ratio])
    table(["Game", "Learner", "Rounds a second", "Stable-Baselines3's", "Ratio"], *rows)


def growth():
    def match(spec, rounds, seed=0):
        am.play("rock_paper_scissors", [spec, "uniform"], rounds, seed)

    def peak_memory(spec, rounds):
        tracemalloc.start()
        match(spec, rounds)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    rows, lengths = [], (100_000, 1_000_000)
    for spec in [*NEURAL, "dqn(buffer_size=10000)"]:
        match(spec, 10)  # Compile first.
        times = np.array(
            [
                [processor_seconds(match, spec, it, seed) for it in lengths]
                for seed in range(REPEATS)
            ]
        )
        ratios = times[:, 1] / times[:, 0]
        ratio = f"{np.median(ratios):.1f} ({ratios.min():.1f} to {ratios.max():.1f})"
        short, long = (peak_memory(spec, rounds) for rounds in lengths)
        memory = f"{long / 1e6:.1f}", f"{long / short:.2f}"
        rows.append([f"`{spec}`", f"{np.median(times[:, 1]):.1f}", ratio, *memory])
    table(["Learner", "Seconds", "Time, over a tenth's", "MB", "Memory, over a tenth's"], *rows)


def margin(values):
    """Half of the 95% Student's t interval of their mean."""
    return stats.t.ppf(0.975, len(values) - 1) * stats.sem(values)


def with_margin(values, digits=3):
    return f"{np.mean(values):z.{digits}f} ± {margin(values):.{digits}f}"


def our_rewards(name, game, opponent, seed):
    lineup = [our_twin(name, game, CURVE_ROUNDS, seed), opponent]
    return am.play(game, lineup, CURVE_ROUNDS, seed, trace=True).trace.rewards[:, 0]


def library_rewards(name, game, opponent, seed):
    rewards = []

    def note(variables, _):
        rewards.append(variables["rewards"][0])
        return True

    library_model(name, game, opponent, seed).learn(CURVE_ROUNDS, callback=note)
    return rewards[:CURVE_ROUNDS]


def curves():
    figure, rows = Figure(figsize=(9, 7), layout="constrained"), []
    panels = figure.subplots(len(CURVE_MATCHES), len(NEURAL), sharex=True, sharey="row")
    middles = np.arange(WINDOW // 2, CURVE_ROUNDS, WINDOW)
    sides = [
        ("ours", our_rewards, "#0072B2", "-"),
        ("Stable-Baselines3", library_rewards, "#D55E00", "--"),
    ]
    for row, (game, opponent) in zip(panels, CURVE_MATCHES.items(), strict=True):
        for axes, name in zip(row, NEURAL, strict=True):
            rows.append([f"`{game}`", f"`{name}`"])
            for label, rewards, colour, dashes in sides:
                runs = np.array([rewards(name, game, opponent, seed) for seed in CURVE_SEEDS])
                runs = runs.reshape(len(runs), -1, WINDOW).mean(axis=2)
                axes.plot(middles, runs.mean(axis=0), dashes, color=colour, lw=2, label=label)
                axes.fill_between(middles, runs.min(0), runs.max(0), color=colour, alpha=0.15, lw=0)
                rows[-1].append(with_margin(runs.mean(axis=1), 2))
            axes.spines[["top", "right"]].set_visible(False)
        row[0].set_ylabel(f"{game}\nagainst {opponent}")
    for top, bottom, name in zip(panels[0], panels[-1], NEURAL, strict=True):
        top.set_title(name)
        bottom.set_xlabel("round")
    figure.supylabel("reward a round", size="medium")
    legend = panels[0, 0].get_legend_handles_labels()
    figure.legend(*legend, loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(IMAGES / "deep-curves.png", dpi=100)
    table(["Game", "Learner", "Ours", "Stable-Baselines3's"], *rows)


def shares(learner, baseline, seed):
    """By game: their two mean rewards, where 0 is a seat's worst payoff and 1 its best."""
    draws, rewards = np.random.default_rng(seed), np.zeros((len(SEATS), 2))
    for row, (name, seats) in zip(rewards, SEATS.items(), strict=True):
        for seat in seats:
            match_seed = int(draws.integers(2**32))
            row += reward_shares(name, learner, baseline, seat, ROUNDS, match_seed) / len(seats)
    return rewards


def settings(name):
    specs = [[]]
    for option, (_, *others) in SWEEPS[name].items():
        specs += [[*spec, f"{option}={value}"] for spec in specs for value in others]
    return [f"{name}({', '.join(spec)})" if spec else name for spec in specs]


def best_settings():
    """Each rival has a seed of its own, and none of those is in `SEEDS`."""
    best, rows = [], []
    for name in NEURAL:
        scores = {
            spec: np.mean([shares(it, spec, seed)[:, 1] for seed, it in enumerate(SWEEP_RIVALS)])
            for spec in settings(name)
        }
        best.append(max(scores, key=scores.get))
        figures = scores[best[-1]], scores[name], min(scores.values())
        rows.append([f"`{best[-1]}`", *(f"{it:.3f}" for it in figures)])
    table(["The best setting", "Its reward", "The defaults'", "The worst setting's"], *rows)
    return best


def against(heading, specs):
    """`specs` has a setting for each of `NEURAL`. That of `ppo` also plays as the last row."""
    means, games = [], []
    rewards = {  # By baseline, seed, game and side.
        learner: np.array([[shares(learner, spec, seed) for seed in SEEDS] for spec in specs])
        for learner in [*LEARNERS, specs[0]]
    }
    for learner, both in rewards.items():
        label, own = f"`{learner.partition('(')[0]}`", both[..., 0]
        lead = own - rewards[specs[0]][..., 0]
        by_game = lead.mean(axis=(0, 1))
        worst = f"{by_game.min():+z.2f} in `{list(SEATS)[by_game.argmin()]}`"
        leads = [with_margin(lead.mean(axis=(0, 2))), worst] if learner in LEARNERS else ["-", "-"]
        theirs = f"{both[..., 1].mean():.3f}"
        means.append([label, *map(with_margin, own.mean(axis=2)), *leads, theirs])
        games.append([label, *(f"{it:.2f}" for it in own.mean(axis=(0, 1)))])
    columns = [f"`{name}`" for name in NEURAL]
    table([heading, *columns, "Lead over `ppo`", "Least lead", "The baselines earn"], *means)
    table([heading, *(f"`{game}`" for game in SEATS)], *games)


def baselines():
    against("At the defaults", NEURAL)
    against("At the best settings", best_settings())


if __name__ == "__main__":
    for name in sys.argv[1:] or ["speed", "growth", "curves", "baselines"]:
        print(f"\n{name} took {processor_seconds(globals()[name]):.0f} processor-seconds")
