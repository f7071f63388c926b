"""Fast AWESOME's regret, self-play, tracking, exploitability and false rejections.

Usage: python benchmarks/fast_awesome.py [FIRST_SEED]
"""

import sys

from common import table

# isort: split
import numpy as np
import scenarios

import awesome_marl as am

FIRST_SEED = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
Q_LEARNERS = [
    f"q_learning(learning_rate=[1, 1, 1], {exploration})"
    for exploration in [f"epsilon=[1, {scale}, 0.5]" for scale in (0.1, 1, 4)]
    + [f"epsilon=[1, {scale}, 1]" for scale in (10, 30, 100)]
    + [f"temperature=[{start}, 10, 0.5]" for start in (0.1, 0.3, 1)]
]


def seeds(count):
    return range(FIRST_SEED, FIRST_SEED + count)


def against_stationary(shape):
    def regret(policy, chosen=seeds(1000)):  # noqa: B008
        return scenarios.regrets_against_stationary(policy, shape, chosen).mean()

    # Tuned on other seeds than it is measured on.
    tuned = min(Q_LEARNERS, key=lambda policy: regret(policy, seeds(1100)[1000:]))
    fast, fictitious = regret("fast_awesome"), regret("fictitious_play")
    figures = [fast, fictitious, fast / fictitious, regret(tuned), regret("awesome")]
    return ["x".join(map(str, shape)), *(f"{figure:,.2f}" for figure in figures)]


def self_play(forced):
    runs = solved = in_step = 0
    for seed in seeds(25):
        for game in scenarios.self_play_games(seed):
            agents = [am.FastAwesome(game, seat, seed) for seat in range(game.n_players)]
            if forced and not scenarios.force_rejection(game, agents):
                continue
            result = am.play(game, agents, 10**7, checkpoints=50)
            runs += 1
            solved += scenarios.ends_at_equilibrium(result)
            in_step += scenarios.in_step(result)
    return ["forced" if forced else "by chance", runs, solved, in_step]


def against_adversaries(policy):
    regret = np.mean([scenarios.regret_after_a_change(policy, seed) for seed in seeds(500)])
    rewards = [scenarios.reward_against_a_counter(policy, seed) for seed in seeds(10)]
    return [f"`{policy}`", f"{regret:,.0f}", f"{np.mean(rewards):.3f}", f"{min(rewards):.3f}"]


def false_rejections(name, alpha):
    rates = scenarios.false_rejection_rates(am.load_game(name), alpha, seeds(4000), 100_000)
    return [f"`{name}`", alpha, *(f"{rate:.4f}" for rate in rates)]


if __name__ == "__main__":
    table(
        ["Game", "`fast_awesome`", "`fictitious_play`", "Ratio", "Tuned Q-learning", "`awesome`"],
        *map(against_stationary, [(3, 3), (10, 10), (3, 3, 3)]),
    )
    table(
        ["False rejections", "Runs", "At equilibrium", "In step"], self_play(False), self_play(True)
    )
    table(
        ["Learner", "Regret after the change", "Reward against the counter", "Its worst run"],
        *map(against_adversaries, ["fast_awesome", "fictitious_play", "q_learning"]),
    )
    table(
        ["Game", "alpha", "Self-play left the equilibrium", "A stationary opponent moved"],
        false_rejections("matching_pennies", 0.05),
        false_rejections("shapley", 0.5),
    )
