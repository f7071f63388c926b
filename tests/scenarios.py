"""Experiments on the learners, shared by the tests and the benchmarks."""

import functools
import itertools

import numpy as np
from hard_games import hard_game, largest_gain

import awesome_marl as am

RPS = am.load_game("rock_paper_scissors")


def values_against(game, player, profile):
    """Each of the player's actions' payoff against the others' strategies."""
    values = game.payoffs[player]
    for other in reversed(range(game.n_players)):
        if other != player:
            values = np.tensordot(values, profile[other], axes=([other], [0]))
    return values


def stationary_problem(shape, seed):
    """A uniform random game and opponents, against whom seat 0's two best replies differ by 0.02
    to 0.1. Returns the game, the opponents' specs and each action's expected loss."""
    rng = np.random.default_rng([seed, *shape])
    while True:
        payoffs = rng.random((len(shape), *shape))
        profile = [rng.dirichlet(np.ones(count)) for count in shape]
        game = am.StageGame(payoffs)
        values = values_against(game, 0, profile)
        losses = values.max() - values
        if 0.02 <= np.sort(losses)[1] <= 0.1:
            return game, [f"stationary(strategy={s.tolist()})" for s in profile[1:]], losses


def expected_regret(result, losses):
    return result.joint_counts.reshape(len(losses), -1).sum(axis=1) @ losses


def regrets_against_stationary(policy, shape, seeds, rounds=10_000, noise=0):
    """The compiled route gives every learner the same opponent draws. `noise` is a share of the
    learner's payoff range."""
    regrets = []
    for seed in seeds:
        game, opponents, losses = stationary_problem(shape, seed)
        options = {"route": "compiled", "reward_noise": noise * np.ptp(game.payoffs[0])}
        result = am.play(game, [policy, *opponents], rounds, seed, checkpoints=1, **options)
        regrets.append(expected_regret(result, losses))
    return np.array(regrets)


def regret_after_a_change(policy, seed):
    """Regret over 5,000 rounds after the opponent turns from rock to scissors."""
    learner = am.make_policy(policy, RPS, 0, seed)
    change = int(np.random.default_rng(seed).integers(3000, 5001))
    before, after = "stationary(strategy=[.6, .2, .2])", "stationary(strategy=[.2, .2, .6])"
    am.play(RPS, [learner, before], change, 2 * seed, checkpoints=1)
    result = am.play(RPS, [learner, after], 5000, 2 * seed + 1, checkpoints=1)
    return expected_regret(result, np.array([0.0, 0.8, 0.4]))


class Counter:
    """Best-responds to its victim's current strategy in rock-paper-scissors."""

    def __init__(self, victim):
        self.victim = victim

    def act(self, observation):
        return int(np.argmax((self.victim.strategy @ RPS.payoffs[1]).round(9)))

    def observe(self, observation, reward):
        pass


def reward_against_a_counter(policy, seed, rounds=100_000):
    victim = am.make_policy(policy, RPS, 0, seed)
    return am.play(RPS, [victim, Counter(victim)], rounds, checkpoints=1).mean_rewards[0]


def self_play_games(seed):
    """Games of 2 to 6 players: named ones, and random ones with ties or only mixed equilibria."""
    names = ["shapley", "matching_pennies", "matching_pennies_3p", "tricky", "rock_paper_scissors"]
    yield from map(am.load_game, [*names, "battle_of_the_sexes", "minority(players=5)"])
    shapes = [(3, 3), (2, 4), (2, 3, 2), (2, 2, 2, 2), (2,) * 5, (2,) * 6]
    for shape, kind in itertools.product(shapes, ["generic", "ties"]):
        yield am.StageGame(hard_game(shape, kind, "plain", seed))


def observation_of(game, joint_action):
    """Built here from the documented layout, and not by the code under test."""
    slots = [
        np.eye(count + 1)[a] for count, a in zip(game.action_counts, joint_action, strict=True)
    ]
    return np.concatenate(slots).astype(np.float32)


def rounds_in(mode, agent, most=100_000):
    """A loop that fails, and does not hang, if the agent never leaves the mode."""
    for now in range(most):
        if agent.mode != mode:
            return
        yield now
    raise AssertionError(f"the mode is still {mode} after {most:,} rounds")


def force_rejection(game, agents):
    """Show the agents an unlucky streak, until they reject the equilibrium hypothesis.

    Returns False where the equilibrium is pure, and no luck can be bad.
    """
    equilibrium = agents[0].equilibrium
    rarest = [np.where(strategy > 0, strategy, 2).argmin() for strategy in equilibrium]
    if all(strategy.max() == 1 for strategy in equilibrium):
        return False
    streak = observation_of(game, rarest)
    while agents[0].phase == "equilibrium":
        for agent in agents:
            agent.observe(streak, 0.0)
    return True


def ends_at_equilibrium(result):
    return largest_gain(result.game.payoffs, result.final_strategies) <= 1e-8


def in_step(result):
    curves = result.curves
    same = [(curve == curve[:, :1]).all() for curve in (curves.adapting, curves.restarts)]
    return all(same) and len({policy.epoch for policy in result.policies}) == 1


def false_rejection_rates(game, alpha, seeds, rounds):
    """How often self-play leaves the equilibrium, and how often a stationary opponent is judged
    to have moved."""
    spec, others = f"fast_awesome(alpha={alpha})", game.n_players - 1
    left = moved = 0
    for seed in seeds:
        result = am.play(
            game, [spec] * game.n_players, rounds, seed, checkpoints=1, route="compiled"
        )
        left += bool(result.policies[0].events)
        lineup = [spec] + ["stationary"] * others
        events = (
            am.play(game, lineup, rounds, seed, checkpoints=1, route="compiled").policies[0].events
        )
        moved += any(event.kind == "moved" and event.detail != 0 for event in events)
    return left / len(seeds), moved / len(seeds)


def late_distance(game, policies, seed):
    """The largest distance from the uniform equilibrium in the last tenth of 1e6 rounds."""
    curves = am.play(game, policies, 10**6, seed, checkpoints=1000).curves
    late = np.array(curves.strategies)[:, curves.rounds >= 900_000]
    return np.abs(late - 1 / late.shape[-1]).max()


WOLF_PHC_RATES = {
    "matching_pennies": (am.Decay(0.01, 1e6), am.Decay(1 / 20_000, 20_000)),
    "matching_pennies_3p": (am.Decay(0.1, 1e5), am.Decay(0.01, 100)),
    "rock_paper_scissors": (am.Decay(0.1, 1e5), am.Decay(1 / 20_000, 20_000)),
}


def wolf_phc_distance(name, losing_ratio, seeds):
    """The median `late_distance` in self-play, from 0.8 on the first action."""
    game, (learning_rate, step) = am.load_game(name), WOLF_PHC_RATES[name]
    others = game.action_counts[0] - 1
    learner = functools.partial(
        am.WoLFPHC,
        learning_rate=learning_rate,
        step=step,
        losing_ratio=losing_ratio,
        epsilon=0.05,
        initial_strategy=[0.8] + [0.2 / others] * others,
    )
    return np.median([late_distance(game, [learner] * game.n_players, seed) for seed in seeds])


def optimal_share(policy, name, seeds):
    """How often the likeliest joint action after 10,000 rounds of self-play is the best one."""
    game = am.load_game(name)
    results = (am.play(game, [policy] * 2, 10_000, seed, checkpoints=1) for seed in seeds)
    endings = (tuple(map(np.argmax, result.final_strategies)) for result in results)
    return np.mean([game.payoffs[0][joint] == game.payoffs.max() for joint in endings])


class Automaton(am.kit.Learner):
    """Draws its action from `table[state]`, where the state numbers the last few joint actions."""

    def __init__(self, game, player, seed=None, *, table):
        super().__init__(game, player, seed)
        self.begin(table=table, state=0, cells=self.game.payoffs[0].size, strategy=table[0])

    @staticmethod
    def rule(me, actions, reward):
        me.state = (me.state * me.cells + am.kit.joint_index(actions, me.sizes, -1)) % len(me.table)
        me.strategy = me.table[me.state]


def table_policy(game, player, table):
    """A frozen learner with these strategies, one for each state of a `q_table`."""
    game, table = am.load_game(game), np.asarray(table)
    radix = game.payoffs[0].size + 1
    memory = round(np.log(len(table)) / np.log(radix))

    class Tabled(am.Uniform):
        def frozen_strategies(self, explore):
            return table.reshape(*[radix] * memory, -1)

    return am.freeze(Tabled(game, player))


def gap_to_the_optimum(policy, actions, memory, seed, rounds=30_000):
    """Against a random automaton in a random game: the best long-run reward, less what `policy`
    could expect from its actions in the last half of the match. In units of the payoff range."""
    rng, cells = np.random.default_rng([seed, actions, memory]), actions**2
    game = am.StageGame(rng.random((2, actions, actions)))
    table = rng.dirichlet(np.full(actions, 0.5), cells**memory)
    payoffs = (game.payoffs[0] - game.payoffs[0].min()) / np.ptp(game.payoffs[0])
    following = (np.arange(len(table))[:, None] * cells + np.arange(cells)) % len(table)
    bias = np.zeros(len(table))
    for _ in range(3000):  # Relative value iteration, damped in case play is periodic.
        worth = (payoffs + bias[following].reshape(-1, actions, actions)) @ table[:, :, None]
        bias = (bias + worth.max(axis=(1, 2)) - worth[0].max()) / 2
    losses = worth.max(axis=1) - worth[..., 0]
    lineup = [policy, Automaton(game, 1, seed, table=table)]
    played = am.play(game, lineup, rounds, seed, checkpoints=1, trace=True).trace.actions
    joints = played @ [actions, 1]
    states = sum(np.roll(joints, age + 1) * cells**age for age in range(memory))
    return losses[states, played[:, 0]][rounds // 2 :].mean()


def regret_against_bursts(policy, start, rounds=100_000):
    """A round, in the dilemma on [0, 1], against a cooperator with 24 defections in every 1,000."""
    script = [int(start <= now < start + 24) for now in range(1000)]
    result = am.play("prisoners_dilemma", [policy, f"cycle(actions={script})"], rounds)
    return result.regrets[0] / rounds / 5


def late_reward_against_suspicion(policy, seed, rounds=100_000):
    """A round, in the last tenth of a dilemma against a tit for tat that starts by defecting, and
    then forgives a cooperator only one time in ten."""
    lineup = [policy, "memory_one(probabilities=[1, 0, 0.1, 0], first=0)"]
    result = am.play("prisoners_dilemma", lineup, rounds, seed, checkpoints=1, trace=True)
    return result.trace.rewards[-rounds // 10 :, 0].mean()


def reward_shares(game, learner, rival, seat, rounds, seed):
    """Their two mean rewards, where 0 is a seat's worst payoff and 1 its best."""
    game, lineup = am.load_game(game), [rival, learner] if seat else [learner, rival]
    low, high = np.transpose(game.payoff_bounds)
    result = am.play(game, lineup, rounds, seed, checkpoints=1)
    return np.roll((result.mean_rewards - low) / (high - low), seat)


def random_count_game(players, actions, seed, levels=None):
    def payoff(action, counts):
        rng = np.random.default_rng([seed, action, *counts])
        return rng.random() if levels is None else rng.integers(levels)

    return am.CountGame(payoff, players=players, actions=actions)
