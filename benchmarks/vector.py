"""The vector envs beside Gymnasium's CartPole and Matrax; their growth; and PPO's time to learn.

Usage: python benchmarks/vector.py [speed] [growth] [ppo]. Install matrax and dm-tree for its row.
"""

import importlib.util
import sys
import time
import tracemalloc

from common import seconds, table

# isort: split
import gymnasium
import numpy as np

import awesome_marl as am

ID = "awesome_marl/RepeatedGame-v0"
COPIES = 1024


def stepping(envs, shape, steps=500):
    actions = np.random.default_rng(0).integers(2, size=(steps, *shape))
    envs.reset(seed=0)
    return lambda: [envs.step(action) is None for action in actions], steps * shape[0]


def vector(copies=COPIES, steps=500, **options):
    return stepping(gymnasium.make_vec(ID, copies, **options), (copies,), steps)


def batched(copies=COPIES, steps=500):
    return stepping(am.BatchedEnv("climbing", copies, 25), (copies, 2), steps)


def matrax(steps=500):
    """Under jit and vmap, with no resets, and its actions already on the device."""
    import jax
    import matrax

    env = matrax.make("Climbing-stateful-v0")
    step = jax.jit(jax.vmap(env.step))
    start, _ = jax.vmap(env.reset)(jax.random.split(jax.random.PRNGKey(0), COPIES))
    actions = list(jax.numpy.array(np.random.default_rng(0).integers(2, size=(steps, COPIES, 2))))

    def run():
        state = start
        for action in actions:
            state, outcome = step(state, action)
        outcome.reward.block_until_ready()

    return run, steps * COPIES


def rates(*contenders):
    times = [[seconds(run) for run, _ in contenders] for _ in range(8)][1:]
    return [steps for _, steps in contenders] / np.median(times, axis=0)


def speed():
    cartpole = "CartPole", stepping(gymnasium.make_vec("CartPole-v1", COPIES), (COPIES,))
    pairs = [
        ("`make_vec`, `fast_awesome`", vector(), *cartpole),
        ("The same", vector(), "`SyncVectorEnv`", vector(steps=5, vectorization_mode="sync")),
        ("With `fresh_each_episode`", vector(steps=505, fresh_each_episode=True), *cartpole),
        (
            "Fresh Q-learners",
            vector(steps=505, opponents="q_learning", fresh_each_episode=True),
            *cartpole,
        ),
        (
            "A pool of three",
            vector(steps=505, opponents=[["q_learning", "exp3", "ucb"]]),
            *cartpole,
        ),
        ("`make_vec`, `safe_awesome`", vector(steps=30, opponents="safe_awesome"), *cartpole),
    ]
    if importlib.util.find_spec("matrax"):
        pairs.append(("`BatchedEnv`, climbing", batched(), "Matrax", matrax()))
    rows = []
    for what, ours, name, peer in pairs:
        our_rate, its_rate = rates(ours, peer)
        rows.append(
            [what, f"{our_rate:,.0f}", name, f"{its_rate:,.0f}", f"{our_rate / its_rate:.3g}"]
        )
    table(["What", "Steps a second", "Peer", "Its rate", "Ratio"], *rows)


def growth():
    rows = []
    for what, make, copies in [
        ("`make_vec`, `fast_awesome`", vector, 1024),
        ("`make_vec`, `safe_awesome`", lambda *it: vector(*it, opponents="safe_awesome"), 100),
        ("`BatchedEnv`", batched, 1024),
    ]:
        make(1, 1)[0]()  # Compile first.
        made, memories = [], []
        for count in (copies, 10 * copies):
            tracemalloc.start()
            made.append(make(count, 1))
            made[-1][0]()
            memories.append(tracemalloc.get_traced_memory()[0])
            tracemalloc.stop()
        few, many = rates(*((lambda run=run: [run() for _ in range(101)], 1) for run, _ in made))
        figures = (
            f"{memories[0] / copies / 1000:.2f}",
            f"{few / many:.1f}",
            f"{memories[1] / memories[0]:.1f}",
        )
        rows.append([what, f"{copies:,}", *figures])
    table(["What", "Copies", "kB a copy", "Time at ten times the copies", "Memory"], *rows)


def ppo():
    """Seconds until PPO answers a rock-heavy opponent with over 90% paper, env-making included."""
    import torch
    from stable_baselines3 import PPO
    from stable_baselines3.common.env_util import make_vec_env

    torch.set_num_threads(1)
    options = {"opponents": "stationary(strategy=[0.4, 0.3, 0.3])"}
    after_a_round = torch.tensor(
        [np.eye(4)[[a, b]].ravel().tolist() for a in range(3) for b in range(3)]
    ).float()

    def time_to_learn(make, seed):
        start = time.perf_counter()
        model = PPO("MlpPolicy", make(), 3e-3, 16, 4096, 2, gamma=0, seed=seed, device="cpu")
        while model.policy.get_distribution(after_a_round).distribution.probs[:, 1].min() < 0.9:
            model.learn(1, reset_num_timesteps=False)
        return time.perf_counter() - start

    makers = {
        "`make_vec_env`": lambda: make_vec_env(ID, 256, env_kwargs=options),
        "`sb3_vec_env`": lambda: am.sb3_vec_env(256, **options),
    }
    times = np.median([[time_to_learn(it, seed) for it in makers.values()] for seed in range(3)], 0)
    table(["PPO on 256 copies from", *makers], ["Seconds", *(f"{it:.1f}" for it in times)])


if __name__ == "__main__":
    for name in sys.argv[1:] or ["speed", "growth", "ppo"]:
        globals()[name]()
