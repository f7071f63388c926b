"""Every kind of game against every way of playing it, and every policy against its own copies."""

import copy
import functools
import itertools
import pickle

import gymnasium
import numpy as np
import pandas as pd
import pytest
from helpers import learner
from pytest import approx

import awesome_marl as am
from awesome_marl import kit
from awesome_marl.learning._state import fields_of
from awesome_marl.seating._registry import POLICIES

ROUNDS, N_ACTIONS = 60, 3


def payoff(action, counts):
    """The plain reference. It is lopsided, so that a wrong cell shows."""
    return (5 * action + sum(n * (k + 2) ** (action + 1) for k, n in enumerate(counts))) % 17 - 3.0


def paid(joint):
    counts = np.bincount(joint, minlength=N_ACTIONS).tolist()
    return [payoff(action, counts) for action in joint]


def table(players, **options):
    joints = itertools.product(range(N_ACTIONS), repeat=players)
    payoffs = np.transpose([paid(joint) for joint in joints])
    return am.StageGame(payoffs.reshape(players, *[N_ACTIONS] * players), **options)


FAINT = 1e-7
KINDS = {
    "two players": table(2),
    "three players": table(3),
    "normal noise": table(3, noise=FAINT),
    "coin noise": table(2, noise=FAINT, noise_kind="coin"),
    "count game of two": am.CountGame(payoff, 2, N_ACTIONS),
    "count game of four": am.CountGame(payoff, 4, N_ACTIONS),
    "count game with no table": am.CountGame(payoff, 45, N_ACTIONS),
    "unknown game": am.unknown_game([N_ACTIONS] * 2, (-3, 13)),
}


def script(seat):
    return [0, 1, 2, seat % 3, 2, 2, (seat // 3) % 3][: 3 + seat % 5]


def scripted(seat):
    return f"cycle(actions={script(seat)})"


def move(seat, now):
    return script(seat)[now % len(script(seat))]


def lineup(game):
    return [scripted(seat) for seat in range(game.n_players)]


def expected_means(game):
    seats = range(game.n_players)
    return np.mean([paid([move(seat, now) for seat in seats]) for now in range(ROUNDS)], axis=0)


def by_match(game, _, **options):
    return am.play(game, lineup(game), ROUNDS, **options).mean_rewards


def by_trace(game, _):
    return am.play(game, lineup(game), ROUNDS, trace=True).trace.rewards.mean(axis=0)


def by_parallel_env(game, _):
    env, rewards = am.parallel_env(game, ROUNDS), []
    env.reset(seed=0)
    for now in range(ROUNDS):
        actions = {agent: move(seat, now) for seat, agent in enumerate(env.agents)}
        rewards.append(list(env.step(actions)[1].values()))
    return np.mean(rewards, axis=0)


def by_turns(game, _):
    env, turns = am.env(game, ROUNDS), itertools.count()
    env.reset(seed=0)
    totals = dict.fromkeys(env.agents, 0.0)
    for agent in env.agent_iter():
        _, reward, _, is_over, _ = env.last()
        totals[agent] += reward
        env.step(None if is_over else move(*divmod(next(turns), game.n_players)[::-1]))
    return np.array(list(totals.values())) / ROUNDS


def others(game):
    return {f"player_{seat}": scripted(seat) for seat in range(1, game.n_players)}


def by_seated_env(game, _):
    env = am.SeatedWrapper(am.parallel_env(game, ROUNDS), others(game))
    env.reset(seed=0)
    return [np.mean([env.step({"player_0": move(0, t)})[1]["player_0"] for t in range(ROUNDS)])]


def gymnasium_options(game):
    return {"game": game, "opponents": lineup(game)[1:], "max_cycles": ROUNDS}


def by_gymnasium(game, _):
    env = gymnasium.make("awesome_marl/RepeatedGame-v0", **gymnasium_options(game))
    env.reset(seed=0)
    return [np.mean([env.step(move(0, now))[1] for now in range(ROUNDS)])]


def by_vector_env(game, _):
    env = gymnasium.make_vec("awesome_marl/RepeatedGame-v0", 3, **gymnasium_options(game))
    env.reset(seed=0)
    return [np.mean([env.step(np.full(3, move(0, now)))[1] for now in range(ROUNDS)])]


def by_batch(game, _):
    env, seats = am.BatchedEnv(game, 3, ROUNDS), range(game.n_players)
    env.reset(seed=0)
    steps = ([[move(seat, now) for seat in seats]] * 3 for now in range(ROUNDS))
    return np.mean([env.step(actions)[1] for actions in steps], axis=(0, 1))


def by_seated_batch(game, _):
    env = am.BatchedEnv(game, 3, ROUNDS, policies=others(game))
    env.reset(seed=0)
    return [np.mean([env.step(np.full((3, 1), move(0, now)))[1] for now in range(ROUNDS)])]


def by_population(game, _, **options):
    """With one group, everybody meets in every round."""
    return am.play_population(game, lineup(game), ROUNDS, **options).mean_rewards


def by_tournament(game, folder):
    policies = {f"seat {seat}": spec for seat, spec in enumerate(lineup(game))}
    options = {"seeds": 1, "rounds": ROUNDS, "workers": 1, "report": False}
    am.tournament({"it": game}, policies, lineups=[list(policies)], out=folder, **options)
    (row,) = pd.read_csv(folder / "results.csv").to_dict("records")
    return [row[f"mean_reward_{seat}"] for seat in range(game.n_players)]


WAYS = {
    "match": by_match,
    "compiled match": functools.partial(by_match, route="compiled"),
    "match in the env": functools.partial(by_match, route="env"),
    "trace": by_trace,
    "parallel env": by_parallel_env,
    "env in turns": by_turns,
    "seated env": by_seated_env,
    "Gymnasium env": by_gymnasium,
    "vector env": by_vector_env,
    "batch": by_batch,
    "seated batch": by_seated_batch,
    "population": by_population,
    "graph": functools.partial(by_population, graph=[(0, 1)]),
    "tournament": by_tournament,
}


def refusal(kind, way):
    if way == "graph" and KINDS[kind].n_players > 2:
        return "a graph needs a game of two players"
    return "unknown game cannot be played|payoffs are unknown" if kind == "unknown game" else None


@pytest.mark.parametrize(("kind", "way"), list(itertools.product(KINDS, WAYS)))
@pytest.mark.usefixtures("warm_workers")
def test_every_way_pays_as_the_reference_or_refuses(kind, way, tmp_path):
    game = KINDS[kind]
    if cause := refusal(kind, way):
        with pytest.raises(am.InputError, match=cause):
            WAYS[way](game, tmp_path)
    else:
        means = WAYS[way](game, tmp_path)
        assert means == approx(expected_means(game)[: len(means)], abs=10 * FAINT)


def keep_a_diary(me, actions, reward):
    me.seen[me.rounds - 1], me.rewards[me.rounds - 1] = actions, reward
    kit.play_purely(me.rng.integers(0, len(me.strategy)), me.strategy)


@pytest.mark.parametrize("kind", sorted(KINDS.keys() - {"unknown game"}))
@pytest.mark.parametrize("way", ["match", "batch", "population"])
def test_a_learner_is_told_the_reward_of_what_it_sees(kind, way):
    game, size = KINDS[kind], KINDS[kind].n_players
    diarist = learner(keep_a_diary, seen=np.zeros((ROUNDS, size), int), rewards=np.zeros(ROUNDS))
    diarist.about = kit.About(counts=True)
    diarist._about_is_of_its_rule = True
    if way == "match":
        seated = am.play(game, [diarist] * size, ROUNDS, tremble=0.1).policies
    elif way == "population":
        seated = am.play_population(game, [diarist] * 2 * size, ROUNDS, tremble=0.1).policies
    else:
        env = am.BatchedEnv(game, 2, None, policies=dict.fromkeys(others(game), diarist))
        env.reset(seed=0)
        for now in range(ROUNDS):
            env.step([[move(0, now)], [move(1, now)]])
        seated = [policy for policies in env.policies for policy in policies.values()]
    for policy in seated:
        low, scale = policy.payoff_units()
        expected = [paid(joint)[policy.player] for joint in policy.me.seen]
        assert low + scale * policy.me.rewards == approx(expected, abs=10 * FAINT)


class Averager(kit.Learner):
    """A user's learner, all of whose arrays derive from what the kit gave it."""

    about = kit.About(counts=True)

    def __init__(self, game, player, seed=None):
        super().__init__(game, player, seed)
        rows, uniform = self.payoff_rows(), [np.full(n, 1 / n) for n in self.game.action_counts]
        values = self.action_values(uniform)
        values += 1
        self.begin(a=np.zeros_like(rows[0]), b=rows[0], c=rows.mean(axis=0), d=values)

    @staticmethod
    def rule(me, actions, reward):
        for values in (me.a, me.b, me.c, me.d):
            values[actions[me.player]] += 0.3 * (reward - values[actions[me.player]])
        kit.boltzmann(me.a + me.b + me.c + me.d, 0.3, me.strategy)


HOMES = {
    "table": am.load_game("prisoners_dilemma"),
    "count game": am.CountGame(payoff, 3, N_ACTIONS),
}


def can_play(policy, game):
    try:
        return am.make_policy(policy, game, 0, seed=0) is not None
    except am.UnsupportedGameError:
        return False


def writable_arrays(value):
    if isinstance(value, kit.Learner):
        value = {"me": fields_of(value.me), "initial": value._initial}
    elif isinstance(value, am.Policy):
        value = vars(value)
    if isinstance(value, dict):
        return [array for member in value.values() for array in writable_arrays(member)]
    return [value] if isinstance(value, np.ndarray) and value.flags.writeable else []


def actions_of(policy):
    rivals = ["q_learning"] * (policy.game.n_players - 1)
    return am.play(policy.game, [policy, *rivals], 80, seed=1, trace=True).trace.actions.tolist()


@pytest.mark.parametrize(
    ("home", "spec"),
    [(home, it) for home in HOMES for it in [*POLICIES, Averager] if can_play(it, HOMES[home])],
)
def test_a_policy_shares_no_writable_memory_and_repeats_its_play(home, spec):
    first = am.make_policy(spec, HOMES[home], 0, seed=3)
    copies = [copy.deepcopy(first), pickle.loads(pickle.dumps(first))]
    copies.append(am.make_policy(spec, HOMES[home], 0, seed=3))
    for one, other in itertools.combinations([first, *copies], 2):
        pairs = itertools.product(writable_arrays(one), writable_arrays(other))
        assert not any(np.shares_memory(*pair) for pair in pairs)
    expected = actions_of(first)
    copies.append(am.make_policy(spec, HOMES[home], 0, seed=3))
    first.reset()
    assert all(actions_of(policy) == expected for policy in [first, *copies])


@pytest.mark.parametrize(
    ("home", "spec"),
    [(home, it) for home in HOMES for it in [*POLICIES, Averager] if can_play(it, HOMES[home])],
)
def test_a_copy_of_an_env_does_not_feel_the_copy_beside_it(home, spec):
    game, moves = HOMES[home], np.random.default_rng(0).integers(2, size=(3, 40))
    if "strategies" in getattr(am.make_policy(spec, game, 1, 0), "also_observes", ()):
        return pytest.skip("an open seat shows no strategy")
    options = {"game": game, "opponents": [spec] * (game.n_players - 1), "max_cycles": None}

    def rewards_beside(neighbour):
        env = gymnasium.make_vec("awesome_marl/RepeatedGame-v0", 2, **options)
        env.reset(seed=0)
        return [env.step(actions)[1][0] for actions in np.transpose([moves[0], neighbour])]

    assert rewards_beside(moves[1]) == rewards_beside(moves[2])
    return None


def test_learners_in_a_count_game_hold_one_table_and_cannot_write_to_it():
    game = HOMES["count game"]
    first, second = (am.make_policy("hedge", game, seat, 0) for seat in range(2))
    assert first.me.payoffs is second.me.payoffs is copy.deepcopy(first).me.payoffs
    first, second = pickle.loads(pickle.dumps([first, second]))
    assert first.me.payoffs is second.me.payoffs

    class Scribbler(kit.Learner):
        about = kit.About(counts=True)

        def __init__(self, game, player, seed=None):
            super().__init__(game, player, seed)
            self.begin(table=self.payoff_rows())

        @staticmethod
        def rule(me, actions, reward):
            me.table[0, 0] = reward

    with pytest.raises(am.InputError, match="read-only"):
        am.play(game, [Scribbler] * 3, 5)
