"""Train Stable-Baselines3's PPO and DQN on rock-paper-scissors, then evaluate them in `play`.

    pip install ".[sb3]" && python policies/train_sb3.py

Each trains once against a rock-heavy opponent, and once against Fast AWESOME. The exit status is 1
unless both learn to answer the first with paper.
"""

import sys

import gymnasium
import torch
from stable_baselines3 import DQN, PPO

import awesome_marl as am

GAME = "rock_paper_scissors"
BIASED = "stationary(strategy=[0.7, 0.15, 0.15])"
STEPS = 12_000
SETTINGS = {
    PPO: {"n_steps": 512, "batch_size": 128, "n_epochs": 5, "learning_rate": 1e-3},
    DQN: {"batch_size": 128, "learning_rate": 1e-3, "target_update_interval": 200, "train_freq": 8},
}

torch.set_num_threads(1)
learned = True
for algorithm, settings in SETTINGS.items():
    for opponent in (BIASED, "fast_awesome"):
        # The opponent sits inside the env, and keeps learning from one episode to the next.
        env = gymnasium.make("awesome_marl/RepeatedGame-v0", game=GAME, opponents=[opponent])
        model = algorithm("MlpPolicy", env, gamma=0.5, seed=0, device="cpu", **settings)
        model.learn(STEPS)
        returns = model.get_env().env_method("get_episode_rewards")[0]

        # The frozen model meets a new opponent of the same kind.
        result = am.play(GAME, [am.from_sb3(model), opponent], rounds=10_000, seed=1)
        paper = result.joint_counts[1].sum() / result.rounds
        print(
            f"{algorithm.__name__} against {opponent}: {sum(returns) / STEPS:+.3f} a round in "
            f"training, {result.mean_rewards[0]:+.3f} afterwards, playing {paper:.0%} paper"
        )
        if opponent == BIASED:
            learned &= paper > 0.9
        else:
            seated = env.unwrapped.policies["player_1"]
            print(f"  AWESOME's restarts in training: {seated.restarts}; its phase: {seated.phase}")

sys.exit(0 if learned else "A model did not learn the best response.")
