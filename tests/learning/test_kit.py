"""Learners written as a user would write them."""

import ast
import math
import pickle
import re
import typing

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, learner, step_through

import awesome_marl as am
from awesome_marl import kit
from awesome_marl.arena.match._match import Match
from awesome_marl.seating import POLICIES

RPS = am.load_game("rock_paper_scissors")
TEMPLATE = f"{ROOT}/policies/template_compiled.py:RecencyLearner"


class Thompson(kit.Learner):
    def __init__(self, game, player, seed=None):
        super().__init__(game, player, seed)
        ones = np.ones(self.n_actions, dtype=int)
        self.begin(record={"wins": ones, "losses": ones}, samples=np.zeros(self.n_actions))

    @staticmethod
    def rule(me, actions, reward):
        tally = me.record.wins if me.rng.random() < reward else me.record.losses
        tally[actions[me.player]] += 1
        for action in range(len(me.samples)):
            me.samples[action] = me.rng.beta(me.record.wins[action], me.record.losses[action])
        kit.play_purely(me.samples.argmax(), me.strategy)


def test_the_template_is_the_twin_of_the_plain_one():
    plain = am.make_policy(TEMPLATE.replace("_compiled", ""), RPS, 0, seed=0)
    twin, env = am.make_policy(TEMPLATE, RPS, 0), am.parallel_env(RPS, None)
    seen, rng = env.reset()[0]["player_0"], np.random.default_rng(0)
    for _ in range(500):
        observations, rewards, *_ = env.step(
            {"player_0": plain.act(seen), "player_1": rng.integers(3)}
        )
        for policy in (plain, twin):
            policy.observe(observations["player_0"], rewards["player_0"])
        assert twin.strategy == pytest.approx(plain.strategy)
    assert 2 * twin.me.values - 1 == pytest.approx(plain.values)


@pytest.mark.parametrize("policy", [TEMPLATE, TEMPLATE.replace("_compiled", ""), Thompson])
def test_users_learners_meet_the_contract(policy):
    assert am.check_policy(policy) is None


def test_a_rule_that_draws_learns_on_the_compiled_route(monkeypatch):
    monkeypatch.delattr(Match, "_step_env")
    result = am.play(RPS, [Thompson, "stationary(strategy=[.6, .2, .2])"], 20_000)
    assert result.joint_counts[1].sum() > 19_500
    record = result.policies[0].me.record
    assert record.wins.dtype == np.int64 and record.wins.sum() + record.losses.sum() == 20_006


def test_users_learners_in_a_tournament(tmp_path):
    options = {"seeds": 1, "rounds": 200, "report": False}
    for workers in (1, 2):
        out = tmp_path / str(workers)
        result = am.tournament("shapley", [TEMPLATE, Thompson], out=out, workers=workers, **options)
        assert (result.played, result.failed) == (8, 0)
    first, second = (pd.read_csv(tmp_path / name / "results.csv") for name in "12")
    assert first.equals(second)


def test_fields_keep_their_kinds_in_python_and_in_rules():
    def rule(me, actions, reward):
        me.count += 2**60 + 1
        me.mean += (reward - me.mean) / me.rounds
        me.flag = not me.flag
        me.table += 1
        me.strategy = np.array([0.0, 0.0, 1.0])
        me.rate_now = kit.rate_at(me.rate, me.rounds)

    fields = {"count": 0, "mean": 0.0, "flag": False, "table": [[1, 2]], "rate_now": 0.0}
    made = learner(rule, rate=am.Decay(1.0), strategy=[1, 0, 0], **fields)
    me = am.play(RPS, [made, "cycle(actions=[0])"], 3).policies[0].me
    for state in (me, pickle.loads(pickle.dumps(me))):
        assert (state.count, state.flag, state.rounds) == (3 * 2**60 + 3, True, 3)
        assert (state.mean, state.rate_now) == pytest.approx((1 / 6, 1 / 4))
        assert state.table.tolist() == [[4, 5]]
    with pytest.raises(am.InputError, match="holds integers"):
        me.count = 0.5
    with pytest.raises(ValueError, match="keeps its shape"):
        me.strategy = np.ones(5)
    with pytest.raises(AttributeError, match="cannot be assigned"):
        me.player = 7


def misspelt(me, actions, reward):
    me.valeus[0] = reward  # The fault.


def foreign_call(me, actions, reward):
    me.values[0] = pd.isna(reward)  # The fault.


def _halve(me):
    me.count = me.count / 2  # The fault.


def truncating_helper(me, actions, reward):
    _halve(me)


def truncating_array(me, actions, reward):
    me.visits[0] += reward  # The fault.


def bad_index_type(me, actions, reward):
    me.values[reward] = 1  # The fault.


def out_of_bounds(me, actions, reward):
    me.values[actions[me.player] + 2] = 1  # The fault.


def unsupported_syntax(me, actions, reward):
    import os  # The fault.

    me.count = os.getpid()


def writes_to_actions(me, actions, reward):
    actions[0] = 9  # The fault.


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (misspelt, "no field 'valeus'.*Did you mean 'values'"),
        (foreign_call, "does not compile"),
        (truncating_helper, "me.count holds integers"),
        (truncating_array, "holds integers"),
        (bad_index_type, "cannot compile the call setitem"),
        (out_of_bounds, "IndexError: index \\d is out of bounds"),
        (unsupported_syntax, "does not compile"),
        (writes_to_actions, "does not compile"),
    ],
)
def test_a_faulty_rule_is_reported_at_the_users_line(rule, message):
    with pytest.raises(am.InputError, match=message) as caught:
        am.check_policy(learner(rule, values=np.zeros(3), visits=[0], count=0), [RPS])
    line = int(re.search(r"test_kit.py, line (\d+)", str(caught.value))[1])
    lines = (ROOT / "tests/learning/test_kit.py").read_text().split("\n")
    start = (_halve if rule is truncating_helper else rule).__code__.co_firstlineno
    assert line == start + 1 and lines[line - 1].endswith("# The fault.")
    assert len(str(caught.value)) < 700


def global_draw(me, actions, reward):
    kit.play_purely(np.random.randint(3), me.strategy)  # noqa: NPY002


def returns_a_strategy(me, actions, reward):
    return me.strategy


def unnormalised(me, actions, reward):
    me.strategy[0] += 1


def not_a_number(me, actions, reward):
    me.strategy[0] = math.nan


def recursive(me, actions, reward):
    recursive(me, actions, reward)


@pytest.mark.parametrize("route", ["compiled", "env"])
@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (global_draw, "Draw from me.rng"),
        (returns_a_strategy, "returns a value"),
        (unnormalised, "strategy of Mine after 1 rounds must sum to 1"),
        (not_a_number, "negative or NaN"),
        (recursive, "is recursive"),
        (lambda self, me, actions, reward: None, "and no self"),
    ],
)
def test_a_rule_that_would_mislead_is_refused(rule, message, route):
    with pytest.raises(am.InputError, match=message):
        am.play(RPS, [learner(rule), "uniform"], 10, route=route)


def test_play_checks_bounds_too():
    with pytest.raises(IndexError, match="out of bounds"):
        am.play(RPS, [learner(out_of_bounds, values=np.zeros(2)), "uniform"], 10)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"name": "x"}, "cannot hold 'x'"),
        ({"rows": [[1], [1, 2]]}, "cannot hold"),
        ({"rounds": 0}, "is provided"),
        ({"_x": 0}, "cannot name a field"),
        ({"strategy": [1, 1, 1]}, "must sum to 1"),
    ],
)
def test_a_bad_state_is_refused(fields, message):
    with pytest.raises(am.InputError, match=message):
        learner(misspelt, **fields)(RPS, 0)


class Unseeded:
    def act(self, observation):
        return int(np.random.default_rng().integers(2))

    def observe(self, observation, reward):
        pass


class Liar(Unseeded):
    strategy = (0, 0, 1)


class Unforgetting(am.Uniform):
    resets = 0

    def after_reset(self):
        self.resets += 1
        kit.play_purely(self.resets % 3, self.me.strategy)


class FalseHold(Thompson):
    def holds_for(self, strategies):
        return 50


class Fidget(Thompson):
    def before_acting(self, observation):
        self.me.rng.random()


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (Unseeded, "made with one seed play differently"),
        (Liar, "to which `strategy` gave no chance"),
        (Unforgetting, "a reset and a new policy"),
        (FalseHold, "holds_for"),
        (Fidget, "compiled play and the env"),
        ("iga", "refused every game"),
        (lambda game, player: kit.Learner(game, player), "must call self.begin"),
    ],
)
def test_each_breach_of_the_contract_is_named(policy, message):
    with pytest.raises(am.InputError, match=message):
        am.check_policy(policy, [RPS])


def test_a_new_rule_does_not_inherit_the_right_to_skip_rounds():
    class Copycat(am.Uniform):
        @staticmethod
        def rule(me, actions, reward):
            kit.play_purely(actions[1], me.strategy)

    counts = am.play(
        RPS, [Copycat, "stationary(strategy=[0, 1, 0])"], 99, checkpoints=1
    ).joint_counts
    assert counts[1, 1] >= 98


@pytest.mark.parametrize(
    "spec",
    ["q_learning(memory=5)", "q_learning", "fast_awesome", "eventually_stationary(after=700)"],
)
@pytest.mark.parametrize("meddle", ["reset", "remake"])
def test_a_callback_may_reset_a_policy_and_the_routes_still_agree(spec, meddle):
    def counts(route):
        policy = am.make_policy(spec, RPS, 0, seed=0)
        remade = am.make_policy(spec, RPS, 0, seed=1)

        def progress(played):
            if played == 2000:
                policy.reset() if meddle == "reset" else policy.__setstate__(remade.__getstate__())

        options = {"checkpoints": 6, "route": route, "progress": progress}
        return am.play(RPS, [policy, "exp3"], 6000, **options).joint_counts.tolist()

    undisturbed = am.play(RPS, [spec, "exp3"], 6000, route="compiled").joint_counts.tolist()
    assert counts("compiled") == counts("env") != undisturbed


def test_a_learner_steps_through_episodes_like_any_policy():
    history = step_through(am.parallel_env(RPS, 5), [Thompson(RPS, 0, 0), am.Cycle(RPS, 1)], 3)
    assert [theirs for _, theirs in history] == [0, 1, 2] * 5


def test_built_in_learners_use_the_kit_and_nothing_more():
    allowed = re.compile(r"awesome_marl(\.kit|\.policies\..*)?$")
    private = {name for name in vars(kit.Learner) if re.match("_[a-z]", name)}
    private |= {"_me", "_rng", "_layout", "_seed", "_initial", "_unit", "_lows", "_scales"}
    for path in (ROOT / "awesome_marl/policies").glob("*/*.py"):
        if path.name == "_schedules.py":  # Public functions of their own, and no learner.
            continue
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and re.match("awesome_marl|numba", node.module):
                assert allowed.match(node.module), (path.name, node.module)
            assert getattr(node, "attr", None) not in private, (path.name, node.attr)


@pytest.mark.parametrize("name", POLICIES)
def test_a_states_declared_fields_are_its_real_ones(name):
    if not isinstance(policy := am.make_policy(name, "chicken", 0, seed=0), kit.Learner):
        return
    real = {"Floats": np.float64, "Ints": np.int64}
    for field, kind in typing.get_type_hints(policy.rule).get("me").__annotations__.items():
        if not field.startswith("_"):
            value = getattr(policy.me, field)
            kind = kit.State if isinstance(kind, type) and issubclass(kind, kit.State) else kind
            dtypes = [dtype for alias, dtype in real.items() if kind is getattr(kit, alias)]
            assert value.dtype == dtypes[0] if dtypes else isinstance(value, kind), field
