"""Train two independent RLlib PPO learners, with a third player seated inside the env.

    pip install ".[rllib]" && python policies/train_rllib.py

In three-player matching pennies, player_0 wants to match player_1, who wants to match player_2.
That seat holds a heads-heavy opponent, and then Fast AWESOME. The exit status is 1 unless both
learners answer the first with heads.
"""

import os
import sys

os.environ["RAY_USAGE_STATS_ENABLED"] = "0"

import numpy as np
import ray
import torch
from ray.rllib.algorithms.ppo import PPOConfig
from ray.rllib.core.rl_module.default_model_config import DefaultModelConfig
from ray.rllib.env.wrappers.pettingzoo_env import ParallelPettingZooEnv
from ray.tune.registry import register_env

import awesome_marl as am

GAME = "matching_pennies_3p"
BIASED = "stationary(strategy=[0.85, 0.15])"
LEARNERS = ["player_0", "player_1"]
ITERATIONS, BATCH = 25, 500


def make_env(config: dict) -> ParallelPettingZooEnv:
    seated = am.SeatedWrapper(am.parallel_env(GAME), {"player_2": config["opponent"]})
    return ParallelPettingZooEnv(seated)


def greedy(module: torch.nn.Module):
    def choose(observation: np.ndarray) -> int:
        output = module.forward_inference({"obs": torch.from_numpy(observation)[None]})
        return int(output["action_dist_inputs"].argmax())

    return am.from_function(choose)


torch.set_num_threads(1)
ray.init(address="local", include_dashboard=False)
register_env("repeated_game", make_env)
for opponent in (BIASED, "fast_awesome"):
    algorithm = (
        PPOConfig()
        .environment("repeated_game", env_config={"opponent": opponent})
        .multi_agent(policies=set(LEARNERS), policy_mapping_fn=lambda agent, *_, **__: agent)
        .env_runners(num_env_runners=0)  # One env, so that one opponent sees all of training.
        .rl_module(model_config=DefaultModelConfig(fcnet_hiddens=[32]))
        .training(train_batch_size_per_learner=BATCH, num_epochs=4, lr=3e-3, gamma=0.5)
        .debugging(seed=0, log_level="ERROR")
        .build_algo()
    )
    for _ in range(ITERATIONS):
        returns = algorithm.train()["env_runners"]["agent_episode_returns_mean"]

    # The frozen learners meet a new opponent of the same kind.
    trained = [greedy(algorithm.get_module(agent)) for agent in LEARNERS]
    result = am.play(GAME, [*trained, opponent], rounds=5_000, seed=1)
    algorithm.stop()
    both_heads = result.joint_counts[0, 0].sum() / result.rounds
    print(f"RLlib PPO with {opponent} seated: both play heads {both_heads:.0%} of the time")
    for seat, agent in enumerate(LEARNERS):
        print(
            f"  {agent}: {returns[agent] / 100:+.3f} a round late in training, "
            f"{result.mean_rewards[seat]:+.3f} afterwards"
        )
    if opponent != BIASED:
        print(f"  AWESOME afterwards: {result.mean_rewards[2]:+.3f} a round")
    elif both_heads < 0.9:
        sys.exit("The learners did not learn the best response.")
ray.shutdown()
