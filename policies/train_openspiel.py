"""Train OpenSpiel's own tabular Q-learner on rock-paper-scissors, inside `play`.

    pip install ".[openspiel]" && python policies/train_openspiel.py

It meets a rock-heavy opponent, and then each AWESOME. The exit status is 1 unless it learns to
answer the first with paper.
"""

import sys

from open_spiel.python import rl_tools
from open_spiel.python.algorithms.tabular_qlearner import QLearner

import awesome_marl as am

GAME = "rock_paper_scissors"
BIASED = "stationary(strategy=[0.7, 0.15, 0.15])"
ROUNDS = 30_000


def make_agent(player_id: int, num_actions: int) -> QLearner:
    exploration = rl_tools.LinearSchedule(0.5, 0.02, ROUNDS // 2)
    # The game never ends, so OpenSpiel's default discount of 1 would diverge.
    return QLearner(player_id, num_actions, 0.02, exploration, discount_factor=0.5)


for opponent in (BIASED, "fast_awesome", "awesome"):
    training = am.play(GAME, [am.from_openspiel(make_agent), opponent], ROUNDS, seed=0)
    later = am.play(GAME, list(training.policies), rounds=2_000)  # Both go on from where they were.
    paper = later.joint_counts[1].sum() / later.rounds
    print(
        f"OpenSpiel's Q-learner against {opponent}: {training.mean_rewards[0]:+.3f} a round, then "
        f"{later.mean_rewards[0]:+.3f}, with paper {paper:.0%} of the time"
    )
    if opponent != BIASED:
        seated = training.policies[1]
        print(f"  AWESOME's restarts: {seated.restarts}; its phase: {seated.phase}")
    elif paper < 0.9:
        sys.exit("The agent did not learn the best response.")
