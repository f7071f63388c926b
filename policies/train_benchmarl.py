"""Train BenchMARL's IPPO in our games, with and without a seated opponent.

    pip install . benchmarl && python policies/train_benchmarl.py

Two learners play the climbing game. Then one plays rock-paper-scissors, against a rock-heavy
opponent and against Fast AWESOME. The logs go to the folder `benchmarl_runs`. The exit status is 1
unless it learns to answer the rock-heavy opponent with paper.
"""

import sys
from pathlib import Path

import numpy as np
import torch
from benchmarl.algorithms import IppoConfig
from benchmarl.environments.common import Task
from benchmarl.environments.pettingzoo.common import PettingZooClass
from benchmarl.experiment import Experiment, ExperimentConfig
from benchmarl.experiment.callback import Callback
from benchmarl.models.mlp import MlpConfig
from torchrl.envs import PettingZooWrapper

import awesome_marl as am

SEED, ROUNDS = 0, 25
BIASED = "stationary(strategy=[0.7, 0.15, 0.15])"


class RepeatedGameClass(PettingZooClass):
    """Its config has the arguments of `parallel_env`, and perhaps `policies` and `group_map`."""

    def get_env_fun(self, num_envs, continuous_actions, seed, device):
        options = dict(self.config)
        policies, groups = options.pop("policies", {}), options.pop("group_map", None)
        # Every copy is offered the same seed, and their opponents and noise would be in lockstep.
        # `SeedEachCopy` seeds them instead.
        return lambda: PettingZooWrapper(
            am.SeatedWrapper(am.parallel_env(**options), policies),
            group_map=groups,  # By default, the open seats are one group, called "player".
            categorical_actions=True,
            return_state=True,
            device=device,
        )

    def supports_discrete_actions(self):
        return True

    def supports_continuous_actions(self):
        return False

    def has_render(self, env):
        return False

    @staticmethod
    def env_name():
        return "awesome_marl"


class RepeatedGameTask(Task):
    CLIMBING = None
    BIASED_OPPONENT = None
    AWESOME_OPPONENT = None

    @staticmethod
    def associated_class():
        return RepeatedGameClass


class SeedEachCopy(Callback):
    """Derives a seed for each copy of the env from the experiment's, and one for evaluation."""

    def on_setup(self):
        run = self.experiment
        copies = run.rollout_env if run.config.collect_with_grad else run.collector
        run.test_env.set_seed(copies.set_seed(run.seed))


class Record(Callback):
    """Keeps what the script prints: each batch's mean return, and the last evaluation."""

    def __init__(self):
        super().__init__()
        self.returns, self.evaluation = [], None

    def on_batch_collected(self, batch):
        self.returns.append(self.experiment.mean_return)

    def on_evaluation_end(self, rollouts):
        self.evaluation = torch.cat(rollouts)


def train(task, **options):
    config = ExperimentConfig.get_from_yaml()
    config.loggers = ["csv"]  # The default also sends the logs to Weights & Biases.
    config.save_folder = "benchmarl_runs"
    config.share_policy_params = False  # The seats see the same, so one network would play alike.
    config.gamma, config.lr = 0.5, 0.003
    config.max_n_frames = config.evaluation_interval = 10_000
    config.on_policy_collected_frames_per_batch = 1000
    config.on_policy_n_minibatch_iters, config.on_policy_minibatch_size = 5, 250
    config.evaluation_episodes = 20
    Path(config.save_folder).mkdir(exist_ok=True)

    model = MlpConfig.get_from_yaml()
    model.num_cells = [32]
    record = Record()
    Experiment(
        task=task.get_task({"max_cycles": ROUNDS, **options}),
        algorithm_config=IppoConfig.get_from_yaml(),
        model_config=model,
        seed=SEED,
        config=config,
        callbacks=[SeedEachCopy(), record],
    ).run()

    evaluated = record.evaluation["next", "player", "reward"].mean()
    print(
        f"BenchMARL's IPPO, {task.name.lower()}: {np.mean(record.returns) / ROUNDS:+.3f} a round "
        f"in training, {evaluated:+.3f} in the last evaluation"
    )
    return record.evaluation["player", "action"]


if __name__ == "__main__":  # With `parallel_collection`, each worker imports this file.
    torch.set_num_threads(1)
    train(RepeatedGameTask.CLIMBING, game="climbing")
    game = "rock_paper_scissors"
    actions = train(RepeatedGameTask.BIASED_OPPONENT, game=game, policies={"player_1": BIASED})
    train(RepeatedGameTask.AWESOME_OPPONENT, game=game, policies={"player_1": "fast_awesome"})
    if (actions == 1).float().mean() < 0.9:
        sys.exit("IPPO did not learn the best response.")
