"""Best responses in the repeated game: by hand, against other solvers, and by play."""

import itertools
import math
import pickle
import random

import numpy as np
import pytest
from helpers import learner, step_through
from hypothesis import given, settings
from hypothesis import strategies as st
from scenarios import table_policy
from scipy import sparse
from scipy.optimize import linprog

import awesome_marl as am
from awesome_marl import kit
from awesome_marl.arena.exploiting import _decisions, _graph, _linear, _scripts

DILEMMA, RPS = "prisoners_dilemma", "rock_paper_scissors"
COOPERATOR = "stationary(strategy=[1, 0])"


def script(update, **fields):
    """A kit learner that declares that it does not learn."""
    kind = learner(update, **fields)
    kind.frozen_strategies = lambda self, explore: None
    return kind


def earned(game, found, opponents, player=0, rounds=200_000):
    lineup = [*opponents[:player], found.policy, *opponents[player:]]
    return am.play(game, lineup, rounds, checkpoints=1).mean_rewards[player]


def test_nobody_gains_against_grim_triggers_and_each_gains_two_against_cooperators():
    assert am.exploitability(DILEMMA, ["grim_trigger"] * 2).tolist() == [0, 0]
    assert am.exploitability(DILEMMA, [COOPERATOR] * 2).tolist() == [2, 2]
    assert am.exploitability(DILEMMA, ["grim_trigger", COOPERATOR]).tolist() == [2, 0]


@pytest.mark.parametrize(
    ("game", "opponent", "value"),
    [
        (DILEMMA, "grim_trigger", 3),
        (DILEMMA, "tit_for_tat(first=1)", 3),
        (DILEMMA, "memory_one(win_stay_lose_shift)", 3),
        (DILEMMA, "cycle(actions=[0, 0, 1])", 11 / 3),
        (DILEMMA, "uniform", 3),
        (DILEMMA, "littman_stone", 3),
        (RPS, "cycle", 1),
        (RPS, "tit_for_tat", 1),
        ("matching_pennies", "nash", 0),
    ],
)
@pytest.mark.parametrize("player", [0, 1])
def test_values_by_hand_and_by_play(game, opponent, value, player):
    found = am.best_response(game, [opponent], player)
    assert found.value == pytest.approx(value, abs=1e-12)
    assert earned(game, found, [opponent], player) == pytest.approx(value, abs=0.02)


@pytest.mark.parametrize(("discount", "value"), [(0, 5), (0.4, 5 + 0.4 / 0.6), (0.9, 30)])
def test_only_the_patient_keep_faith_with_a_trigger(discount, value):
    found = am.best_response(DILEMMA, "grim_trigger", discount=discount)
    assert found.value == pytest.approx(value)
    rewards = am.play(DILEMMA, [found.policy, "grim_trigger"], 400, trace=True).trace.rewards
    assert rewards[:, 0] @ discount ** np.arange(400) == pytest.approx(value)
    gains = am.exploitability(DILEMMA, ["grim_trigger"] * 2, discount=discount)
    assert gains == pytest.approx([value - 3 / (1 - discount)] * 2)


def test_a_policy_is_taken_as_it_stands_and_left_so():
    trigger = am.play(DILEMMA, ["cycle", "grim_trigger"], 2).policies[1]
    cycle = am.play(RPS, ["uniform", "cycle"], 1).policies[1]
    before = pickle.dumps([trigger, cycle])
    assert am.best_response(DILEMMA, trigger).value == 1
    found = am.best_response(RPS, cycle)
    assert pickle.dumps([trigger, cycle]) == before
    assert earned(RPS, found, [cycle], rounds=50) == 1


@pytest.mark.parametrize("chance", [1e-3, 1e-12, 1e-200])
def test_no_chance_is_too_small_to_count(chance):
    """One opponent may be provoked for ever, and the other won over for ever."""

    def ending(me, actions, reward):
        if actions[1] == me.last:
            me.is_over = True
        kit.play_purely(me.last if me.is_over else 1 - me.last, me.strategy)
        if actions[0] == me.last and not me.is_over:
            me.strategy[me.last], me.strategy[1 - me.last] = me.chance, 1 - me.chance

    provoked, won = (
        script(ending, last=last, is_over=False, chance=chance, strategy=np.eye(2)[1 - last])
        for last in (1, 0)
    )
    assert am.best_response(DILEMMA, provoked).value == pytest.approx(3)
    assert am.best_response(DILEMMA, won).value == pytest.approx(5)


@pytest.mark.parametrize("chance", [1e-12, 1e-200])
def test_it_refuses_a_long_way_round_that_rounding_hides(chance):
    """Play can stop in state 0, or go round by state 1 until it falls into the better state 2."""
    chances = [[1, 0, 0], [0, 1, 0], *[[1 - chance, 0, chance]] * 2, *[[0, 0, 1]] * 2]
    process = _decisions.Process(sparse.csr_matrix(chances), np.array([[0.0, 0], [0, 0], [1, 1]]))
    with pytest.raises(am.SolverError, match="eight digits"):
        _decisions.best_mean(process)


def test_it_refuses_what_rounding_would_decide():
    """Whatever we do, the opponent changes its ways about once in 1e14 rounds."""
    sticky = [[0.5, 0.5], *[[1 - 1e-14, 1e-14], [3e-14, 1 - 3e-14]] * 2]
    with pytest.raises(am.SolverError, match="Give a discount"):
        am.best_response(DILEMMA, table_policy(DILEMMA, 1, sticky))
    found = am.best_response(DILEMMA, table_policy(DILEMMA, 1, sticky), discount=0.5)
    assert found.value == pytest.approx(6)


def test_a_huge_penalty_hides_no_small_gain():
    payoffs = np.array([[3, 0, 0], [5, 1, 0], [-1e12] * 3])
    assert am.exploitability([payoffs, payoffs.T], ["cycle(actions=[0])"] * 2).tolist() == [2, 2]


def random_process(seed, n_states, n_actions, most_moves):
    """With few moves, it has many closed sets, and periodic ones."""
    rng = np.random.default_rng(seed)
    chances = np.zeros((n_states * n_actions, n_states))
    for choice, row in enumerate(chances):
        least = max(choice // n_actions - rng.integers(3), 0)
        targets = rng.integers(least, min(least + 5, n_states), rng.integers(most_moves) + 1)
        np.add.at(row, targets, rng.dirichlet(np.ones(len(targets))))
    rewards = rng.integers(5, size=(n_states, n_actions)) / 4
    return _decisions.Process(sparse.csr_matrix(chances), rewards)


def mean_by_linear_programming(process):
    """Puterman's programme for any finite process, in the means and the biases."""
    (n_states, n_actions), chances = process.rewards.shape, process.chances.toarray()
    own = np.repeat(np.eye(n_states), n_actions, axis=0)
    left = np.block([[chances - own, 0 * own], [-own, chances - own]])
    right = np.append(np.zeros(len(own)), -process.rewards.ravel())
    return linprog(np.repeat([1, 0], n_states), left, right, bounds=(None, None)).x[0]


@settings(max_examples=300)
@given(st.integers(0, 10**6), st.integers(1, 14), st.integers(1, 3), st.integers(1, 3))
def test_the_best_mean_is_a_linear_programmes_and_its_policy_earns_it(seed, states, actions, moves):
    process = random_process(seed, states, actions, moves)
    value, actions = _decisions.best_mean(process)
    assert value == pytest.approx(mean_by_linear_programming(process), abs=1e-6)
    chances, rewards = process.under(actions)
    followed = _decisions.Process(chances, rewards[:, None])
    assert value == pytest.approx(mean_by_linear_programming(followed), abs=1e-6)


def quantecons_value(game, tables, memory, discount):
    """Seat 0's, with the states numbered as a frozen learner's table is."""
    from quantecon.markov import DiscreteDP

    sizes, radix = game.action_counts, math.prod(game.action_counts) + 1
    n_states = radix**memory
    chances, rewards = (
        sparse.lil_matrix((n_states * sizes[0], n_states)),
        np.zeros(n_states * sizes[0]),
    )
    for state, (cell, joint) in itertools.product(range(n_states), enumerate(np.ndindex(sizes))):
        chance = math.prod(it[state, action] for it, action in zip(tables, joint[1:], strict=True))
        chances[state * sizes[0] + joint[0], (state * radix + cell + 1) % n_states] += chance
        rewards[state * sizes[0] + joint[0]] += chance * game.payoffs[0][joint]
    pairs = np.divmod(np.arange(len(rewards)), sizes[0])
    return DiscreteDP(rewards, chances.tocsr(), discount, *pairs).solve("pi").v[0]


@pytest.mark.parametrize(("sizes", "memory"), [((2, 2), 5), ((3, 4), 2), ((2, 3, 2), 2)], ids=str)
@pytest.mark.parametrize("exploration", [0, 0.01, 1])
def test_against_quantecon_and_by_play(sizes, memory, exploration):
    rng = np.random.default_rng([memory, *sizes])
    game, n_states = (
        am.StageGame(rng.random((len(sizes), *sizes))),
        (math.prod(sizes) + 1) ** memory,
    )
    tables = [
        (1 - exploration) * np.eye(n)[rng.integers(n, size=n_states)]
        + exploration * rng.dirichlet(np.ones(n), n_states)
        for n in sizes[1:]
    ]
    opponents = [table_policy(game, seat + 1, table) for seat, table in enumerate(tables)]
    found = am.best_response(game, opponents, discount=0.95)
    assert found.value == pytest.approx(quantecons_value(game, tables, memory, 0.95), abs=1e-9)
    found, nearly = (
        am.best_response(game, opponents),
        quantecons_value(game, tables, memory, 0.999999),
    )
    assert found.value == pytest.approx(nearly / 1e6, abs=1e-4)
    assert earned(game, found, opponents) == pytest.approx(found.value, abs=0.004)


def test_a_long_loop_with_chance_in_it_is_solved_too():
    """The likeliest moves alone are a poor guide here."""
    size, states = 3 * _linear._MOST_FACTORISED, np.arange(3 * _linear._MOST_FACTORISED)
    moves = np.tile(states, 2), np.append((states + 1) % size, (states + 2) % size)
    chances = sparse.csr_matrix((np.full(2 * size, 0.5), moves))
    value, _ = _decisions.best_mean(_decisions.Process(chances, states[:, None] / size))
    assert value == pytest.approx((size - 1) / (2 * size), abs=1e-9)


@pytest.mark.parametrize("name", ["q_learning(memory=2)", "ppo(n_steps=64)", "dqn", "exp3", "lola"])
@pytest.mark.parametrize("explore", [False, True])
def test_frozen_learners_gain_what_play_shows(name, explore):
    trained = am.play("chicken", [name] * 2, 1000).policies
    frozen = [am.freeze(policy, explore=explore) for policy in trained]
    found = am.best_response("chicken", frozen[1])
    best = earned("chicken", found, frozen[1:])
    own = am.play("chicken", frozen, 200_000, checkpoints=1).mean_rewards[0]
    assert best == pytest.approx(found.value, abs=0.05)
    assert am.exploitability("chicken", frozen)[0] == pytest.approx(best - own, abs=0.08)


def test_crowds_of_triggers_and_of_mixers():
    game = am.CountGame(lambda action, counts: action + counts[0] / 10, players=70, actions=2)
    assert not am.exploitability(game, ["grim_trigger"] * 70).any()
    assert am.exploitability(game, ["uniform"] * 70) == pytest.approx([0.45] * 70)
    found = am.best_response(game, "grim_trigger", player=5)
    assert found.value == earned(game, found, ["grim_trigger"] * 69, 5, 100) == 7
    with pytest.raises(am.InputError, match="fewer players who mix"):
        am.best_response(game, ["grim_trigger"] + ["uniform"] * 68)


def test_a_count_game_and_its_table_agree():
    game = am.CountGame(lambda action, counts: math.sin(action + 3 * counts[1] * counts[2]), 3, 3)
    lineup = ["grim_trigger", "cycle", "stationary"]
    gains = am.exploitability(game, lineup)
    assert gains.any() and gains == pytest.approx(am.exploitability(game.as_table(), lineup))


def test_one_player_has_no_opponents():
    assert am.best_response([[1, 4, 2]], []).value == 4
    assert am.exploitability([[1, 4, 1]], ["cycle"]).tolist() == [2]


def tit_for_two_tats(seen):
    return "defect" if seen[4] and seen[10] else 0


@pytest.mark.parametrize("player", [0, 1])
def test_a_function(player):
    opponent = am.from_function(tit_for_two_tats, memory=2, own_first=True)
    found = am.best_response(DILEMMA, opponent, player)
    assert found.value == earned(DILEMMA, found, [opponent], player, 1000) == 4


CALLS = []


def counting(seen):
    CALLS.append(0)
    return int(len(CALLS) > 10**9)


def holding_a_grudge():
    grudges = set()
    return lambda seen: int(bool(grudges.add(1) if seen[1] else None) or bool(grudges))


@pytest.mark.parametrize(
    "make",
    [
        lambda: counting,
        holding_a_grudge,
        lambda: lambda seen: int(random.random() < 1e-9),
        lambda: lambda seen: int(np.random.rand() < 1e-9),  # noqa: NPY002
        lambda: lambda seen, rng=np.random.default_rng(0): int(rng.random() < 1e-9),  # noqa: B008
        lambda: lambda seen: int(np.random.default_rng().random() < 0.1),
    ],
)
def test_a_function_with_chance_or_a_hidden_state_is_refused(make):
    with pytest.raises(am.InputError, match="no exact answer"):
        am.best_response(DILEMMA, am.from_function(make(), player=1))


def test_a_function_may_keep_its_answers():
    kept = {}
    opponent = am.from_function(
        lambda seen: kept.setdefault(seen.tobytes(), int(seen[1])), player=1
    )
    assert am.best_response(DILEMMA, opponent).value == 3


class Generous:
    def __init__(self):
        self.rng, self.strategy = np.random.default_rng(0), [1, 0]

    def act(self, observation):
        self.strategy = [0.9, 0.1] if observation[1] else [1, 0]
        self.last = self.rng.choice(2, p=self.strategy)
        return self.last

    def observe(self, observation, reward):
        pass


def test_a_frozen_class_may_mix():
    with pytest.raises(am.InputError, match="Generous, in seat 1, may be still learning.*freeze"):
        am.best_response(DILEMMA, Generous)
    assert am.best_response(DILEMMA, am.freeze(Generous())).value == pytest.approx(4.6)


@pytest.mark.parametrize("name", ["q_learning", "awesome", "ppo"])
def test_a_learner_is_refused(name):
    with pytest.raises(am.InputError, match=rf"{name}, in seat 1, is still learning.*am\.freeze"):
        am.exploitability(DILEMMA, ["nash", name])


def test_a_policy_that_has_become_stationary_is_not():
    spec = "eventually_stationary(after=5, strategy=[1, 0])"
    assert am.best_response(DILEMMA, am.play(DILEMMA, ["nash", spec], 5).policies[1]).value == 5


def by_the_clock(me, actions, reward):
    kit.play_purely(int(me.rounds > 10**9), me.strategy)


def by_chance(me, actions, reward):
    kit.play_purely(int(me.rng.random() < 1e-9), me.strategy)


def by_reward(me, actions, reward):
    kit.play_purely(int(reward < 0.5), me.strategy)


def by_a_hook(me, actions, reward):
    me.wants_python = True


def by_a_count(me, actions, reward):
    me.count += 1


@pytest.mark.parametrize(
    ("game", "rule", "cause"),
    [
        (DILEMMA, by_the_clock, "reads me.rounds"),
        (DILEMMA, by_chance, "reads me.rng"),
        ("stochastic_climbing", by_reward, "rewards, which are random"),
        (DILEMMA, by_a_hook, "between_rounds"),
        (DILEMMA, by_a_count, "too many states"),
    ],
)
def test_a_script_whose_states_cannot_be_listed_is_refused(game, rule, cause, monkeypatch):
    monkeypatch.setattr(_scripts, "MOST_STEPS", 500)
    with pytest.raises(am.InputError, match=cause):
        am.best_response(game, script(rule, count=0))


def test_a_script_may_read_exact_rewards():
    assert am.best_response(DILEMMA, script(by_reward)).value == 3


def test_too_many_states_are_refused_before_any_is_listed():
    with pytest.raises(am.InputError, match="over 2,000,000 states"):
        am.best_response(DILEMMA, am.from_function(pytest.fail, memory=21, player=1))


def test_the_limit_also_holds_as_states_are_found(monkeypatch):
    monkeypatch.setattr(_graph, "MOST_STATES", 50)
    with pytest.raises(am.InputError, match="over 50 states"):
        am.best_response(DILEMMA, f"cycle(actions={[0] * 51})")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"opponents": ["nash"] * 2}, "each of the 1 other seats, not 2"),
        ({"opponents": "nash", "discount": 1}, r"discount must be .*\[0, 1\)"),
        ({"opponents": "nash", "player": 2}, "player must be"),
        ({"opponents": "human"}, "states of Human cannot be listed"),
        ({"opponents": am.from_function(lambda seen: 2, player=1)}, "from 0 to 1, not 2"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(am.InputError, match=message):
        am.best_response(DILEMMA, **options)


@pytest.mark.parametrize("opponent", ["cycle", am.from_function(lambda it: int(it[0]), player=1)])
def test_the_response_keeps_in_step_across_episodes_and_pickles(opponent):
    response = pickle.loads(pickle.dumps(am.best_response(RPS, opponent).policy))
    policies = [response, am.make_policy(opponent, RPS, 1)]
    history = step_through(am.parallel_env(RPS, max_cycles=5), policies, episodes=4)
    assert all((own - other) % 3 == 1 for own, other in history)


def test_the_response_recovers_from_trembles_and_can_itself_be_answered():
    response = am.best_response(RPS, "tit_for_tat").policy
    assert am.best_response(RPS, response, player=1).value == 1
    assert am.play(RPS, [response, "tit_for_tat"], tremble=0.01).mean_rewards[0] > 0.97


def test_stable_baselines3():
    library = pytest.importorskip("stable_baselines3")
    trained = am.play(RPS, ["uniform", "sb3(A2C, learning_rate=0.01)"], 100).policies[1]
    with pytest.raises(am.InputError, match="still learning"):
        am.best_response(RPS, trained)
    model = library.PPO("MlpPolicy", "awesome_marl/RepeatedGame-v0", seed=0)
    for opponent in (am.freeze(trained), am.from_sb3(model, deterministic=True)):
        found = am.best_response(RPS, opponent)
        assert earned(RPS, found, [opponent], rounds=5000) == pytest.approx(found.value, abs=0.04)


def test_a_recurrent_network_is_refused():
    pytest.importorskip("sb3_contrib")
    frozen = am.freeze(am.make_policy("sb3(RecurrentPPO)", RPS, 1, 0))
    with pytest.raises(am.InputError, match="is recurrent"):
        am.best_response(RPS, frozen)


def test_openspiel():
    agents = pytest.importorskip("open_spiel.python.algorithms.tabular_qlearner")
    trained = am.play(RPS, ["cycle", am.from_openspiel(agents.QLearner)], 500).policies[1]
    with pytest.raises(am.InputError, match="still learning"):
        am.best_response(RPS, trained)
    found = am.best_response(RPS, frozen := am.freeze(trained, explore=False))
    assert earned(RPS, found, [frozen], rounds=3000) == pytest.approx(found.value, abs=0.04)


def test_as_a_tournaments_metric(tmp_path, warm_workers):
    def gain(result):
        return am.exploitability(result.game, [am.freeze(it) for it in result.policies])

    options = {"self_play": True, "seeds": 1, "rounds": 10, "report": False, "workers": 1}
    result = am.tournament(
        DILEMMA, ["grim_trigger", COOPERATOR], out=tmp_path, metrics={"gain": gain}, **options
    )
    assert result.to_pandas()["gain"].tolist() == [0, 0, 2, 2]


class Forbearing:
    """It defects after so many defections in a row."""

    def __init__(self, patience):
        self.patience, self.streak = patience, 0

    def act(self, observation):
        self.streak = min(self.streak + 1, self.patience) if observation[1] else 0
        return int(self.streak == self.patience)

    def observe(self, observation, reward):
        pass


@pytest.mark.filterwarnings("ignore:.*plays according to recent rounds")
@pytest.mark.parametrize("patience", [2, 4, 10, 10**6])
def test_a_policy_that_counts_a_streak_is_refused_by_its_name(patience):
    with pytest.raises(am.InputError, match=r"^Forbearing .* no exact answer"):
        am.best_response(DILEMMA, [am.freeze(Forbearing(patience))])
    with pytest.raises(am.InputError, match=r"^act .* no exact answer"):
        am.best_response(DILEMMA, am.from_function(Forbearing(patience).act, player=1))


@pytest.mark.filterwarnings("ignore:.*payoffs")
@pytest.mark.parametrize("penalty", [1e7, 1e15, 1e18])
@pytest.mark.parametrize("discount", [None, 0.999])
def test_huge_penalties_for_most_actions_leave_the_value_exact(penalty, discount):
    game = am.StageGame([[[3.3, 1], [4.4, 2], *[[-penalty] * 2] * 3], [[1, 0]] * 5])
    lineup, rounds = ["cycle(actions=[0])"] * 2, 1 / (1 - (discount or 0))
    assert am.best_response(game, lineup[0], discount=discount).value == pytest.approx(4.4 * rounds)
    assert am.exploitability(game, lineup, discount=discount) == pytest.approx([1.1 * rounds, 0])


def test_a_policy_that_has_yet_to_hand_over_is_not_sent_to_freeze():
    later = 'eventually_stationary(policy="tit_for_tat", after=50, strategy=[0, 1])'
    with pytest.raises(am.InputError, match="changes its policy in 50 rounds"):
        am.best_response(DILEMMA, later)
    played = am.play(DILEMMA, ["uniform", later], 50).policies[1]
    assert am.best_response(DILEMMA, [played]).value == 1


def test_a_best_response_starts_again_when_it_is_reset():
    found = am.best_response(DILEMMA, "grim_trigger")
    am.play(DILEMMA, [found.policy, "grim_trigger"], 1000, tremble=0.05)
    found.policy.reset()
    assert am.play(DILEMMA, [found.policy, "grim_trigger"], 100).mean_rewards[0] == found.value
