"""Write a sample of pickled policies, with how they went on. Run it with a release's own code:

PYTHONPATH=path/to/that/checkout python tests/stored/write_policies.py every_policy_vN.pickle.xz
"""

import inspect
import lzma
import pickle
import sys
from pathlib import Path

import cloudpickle
import gymnasium
import numpy as np

import awesome_marl as am

SPECS = """
    awesome fast_awesome q_learning joint_action_learner fictitious_play regret_matching exp3 phc
    wolf_phc iga wolf_iga minimax_q nash_q stationary eventually_stationary uniform nash maximin
    cycle tit_for_tat grim_trigger awesome(schedule=hoeffding(start=1,ratio=0.9))
    fast_awesome(alpha=0.9) q_learning(memory=2) q_learning(temperature=0.1,initial_value=1)
    fictitious_play(temperature=0.05,prior=2) minimax_q(discount=0.5,learning_rate=[1,1,4])
    eventually_stationary(policy=nash_q,after=70) stationary(strategy=[0.2,0.8])
    wolf_iga(initial_strategy=[0.9,0.1]) grim_trigger(cooperate=1,punish=0)
    safe_awesome optimal_adaptive calibrated conditional_fictitious_play giga giga_wolf hedge ucb
    hysteretic_q fmq r_max littman_stone bully memory_one(generous_tit_for_tat)
    curious_awesome cooperative_awesome matrix_ucb s_plus_plus m_qubed manipulator
""".split()  # noqa: SIM905
GAMES = [
    am.load_game("tricky"),
    am.StageGame(np.random.default_rng(3).integers(0, 5, (3, 3, 4, 2))),
]


def transcript(policy, opponent, rounds=3000):
    """The joint counts, and the last seat's strategies at some checkpoints."""
    lineup = [opponent] * policy.player + [policy]
    route = "auto" if policy.game.n_players == 2 and "stationary" in opponent else "compiled"
    result = am.play(policy.game, lineup, rounds, seed=2, checkpoints=6, route=route)
    return result.joint_counts.tolist(), result.curves.strategies[-1].tolist()


def life_of(policy):
    """How a policy goes on, and how it plays after a reset."""
    going_on = transcript(policy, "q_learning")
    policy.reset()
    return [going_on, transcript(policy, "exp3"), getattr(policy, "events", [])]


def rewards_in(env):
    env.reset(seed=3)
    return [env.step(action % 3)[1] for action in range(200)]


def life_in_a_crowd(policy):
    """How a policy in a count game goes on, and how it plays after a reset."""
    lineup = ["q_learning"] * policy.player + [policy]
    going_on = am.play(policy.game, lineup, 500, seed=2).mean_rewards.tolist()
    policy.reset()
    return [going_on, am.play(policy.game, lineup, 500, seed=2).mean_rewards.tolist()]


def policies_in_a_crowd():
    game, stored = am.load_game("el_farol(players=4)"), []
    for spec in SPECS:
        try:
            policy = am.make_policy(spec, game, 3, seed=7)
        except am.UnsupportedGameError:
            continue
        am.play(game, ["ucb"] * 3 + [policy], 137, seed=1)
        stored.append({"spec": spec, "pickle": pickle.dumps(policy)})
        stored[-1]["life"] = life_in_a_crowd(policy)
    return stored


def main(path):
    class Subclass(am.QLearning):
        """Pickled by value, as a notebook's class is."""

    policies = []
    for game in GAMES:
        for spec in [*SPECS, Subclass]:
            try:
                policy = am.make_policy(spec, game, game.n_players - 1, seed=7)
            except am.UnsupportedGameError:
                continue
            first = transcript(policy, "q_learning", rounds=437)
            stored = (pickle if isinstance(spec, str) else cloudpickle).dumps(policy)
            name = spec if isinstance(spec, str) else None
            policies.append({"spec": name, "first": first, "pickle": stored})
            policies[-1]["life"] = life_of(policy)
    env = gymnasium.make("awesome_marl/RepeatedGame-v0", max_cycles=None).unwrapped
    rewards_in(env)
    others = {
        "crowd": policies_in_a_crowd(),
        "env": (pickle.dumps(env), rewards_in(env)),
        "result": pickle.dumps(am.play("shapley", ["awesome", "phc"], 100)),
        "function": pickle.dumps(am.from_function(np.argmax)),
        "seated_function": pickle.dumps(am.make_policy(am.from_function(np.argmax), "chicken", 0)),
        "names": {
            name: pickle.dumps(getattr(am, name))
            for name in am.__all__
            if not inspect.ismodule(getattr(am, name))
        },
    }
    Path(path).write_bytes(lzma.compress(pickle.dumps({"policies": policies} | others)))


if __name__ == "__main__":
    main(sys.argv[1])
