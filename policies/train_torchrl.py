"""Train a TorchRL actor on rock-paper-scissors, through TorchRL's PettingZoo wrapper.

    pip install ".[torchrl]" && python policies/train_torchrl.py

It learns by policy gradient, once against a rock-heavy opponent and once against Fast AWESOME. The
exit status is 1 unless it learns to answer the first with paper.
"""

import sys

import numpy as np
import torch
from tensordict.nn import TensorDictModule
from torchrl.envs import PettingZooWrapper, check_env_specs
from torchrl.modules import MLP, ProbabilisticActor

import awesome_marl as am

GAME = "rock_paper_scissors"
BIASED = "stationary(strategy=[0.7, 0.15, 0.15])"
EPISODES, ROUNDS = 80, 100
OBSERVATION, LOGITS, ACTION = (("player", key) for key in ("observation", "logits", "action"))

torch.set_num_threads(1)
for opponent in (BIASED, "fast_awesome"):
    torch.manual_seed(0)
    seated = am.SeatedWrapper(am.parallel_env(GAME, ROUNDS), {"player_1": opponent})
    env = PettingZooWrapper(seated, group_map={"player": ["player_0"]}, categorical_actions=True)
    check_env_specs(env)
    env.reset(seed=0)  # Later resets have no seed, so the opponent keeps what it learns.

    network = MLP(seated.observation_space("player_0").shape[0], 3, num_cells=[32])
    actor = ProbabilisticActor(
        TensorDictModule(network, in_keys=[OBSERVATION], out_keys=[LOGITS]),
        in_keys={"logits": LOGITS},
        out_keys=[ACTION],
        distribution_class=torch.distributions.Categorical,
        default_interaction_type="random",
    )
    optimiser = torch.optim.Adam(actor.parameters(), lr=0.01)
    mean_rewards = []
    for _ in range(EPISODES):
        with torch.no_grad():
            episode = env.rollout(ROUNDS, actor)
        rewards = episode["next", "player", "reward"].squeeze(-1)
        log_probabilities = actor.get_dist(episode).log_prob(episode[ACTION])
        optimiser.zero_grad()
        (-(rewards - rewards.mean()) * log_probabilities).mean().backward()
        optimiser.step()
        mean_rewards.append(rewards.mean().item())

    # The frozen actor meets a new opponent of the same kind.
    def greedy(observation: np.ndarray, network: MLP = network) -> int:
        return int(network(torch.from_numpy(observation)).argmax())

    result = am.play(GAME, [am.from_function(greedy), opponent], rounds=5_000, seed=1)
    paper = result.joint_counts[1].sum() / result.rounds
    print(
        f"TorchRL against {opponent}: {np.mean(mean_rewards):+.3f} a round in training, "
        f"{result.mean_rewards[0]:+.3f} afterwards, with paper {paper:.0%} of the time"
    )
    if opponent != BIASED:
        learner = seated.policies["player_1"]
        print(f"  AWESOME's restarts in training: {learner.restarts}; its phase: {learner.phase}")
    elif paper < 0.9:
        sys.exit("The actor did not learn the best response.")
