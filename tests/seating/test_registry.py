import numpy as np
import pytest

import awesome_marl as am

PLUGIN = """
from dataclasses import dataclass

@dataclass
class Mine:
    game: object
    player: int
    seed: int
    action: int = 0
    def act(self, observation): return self.action
    def observe(self, observation, reward): pass

class Bare:
    def act(self, observation): return 1
    def observe(self, observation, reward): pass

class Half:
    def act(self, observation): return 1
"""


@pytest.fixture
def plugin(tmp_path):
    path = tmp_path / "my (first) learner.py"
    path.write_text(PLUGIN)
    return path


def test_inline_options():
    policy = am.make_policy(" stationary( strategy = (1/4, .75, 0) ) ", "shapley", 0)
    assert policy.strategy.tolist() == [0.25, 0.75, 0]
    by_text = am.play("shapley", ["q_learning(epsilon=Decay(start=0.5, scale=9))", "exp3"])
    by_object = am.play(
        "shapley", [am.QLearning("shapley", 0, 0, epsilon=am.Decay(0.5, 9)), "exp3"]
    )
    assert np.array_equal(by_text.joint_counts, by_object.joint_counts)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("awsome", "Did you mean 'awesome'"),
        ("q_learning(epsilom=0.1)", "Did you mean 'epsilon'"),
        ("q_learning(epsilon=2)", r"epsilon must be a finite number in \[0, 1\]"),
        ("q_learning(epsilon=0.1, temperature=1)", "not both"),
        ("q_learning(epsilon=0.1, epsilon=0.2)", "each option once"),
        ("q_learning(0.1)", "cannot read"),
        ("q_learning(epsilon=9**9**9)", "cannot read"),
        ("q_learning(epsilon=1/0)", "cannot read"),
        ("q_learning(memory=20)", "at most 10,000,000 Q-values"),
        ("stationary(strategy=[0.5, 0.5])", "3 probabilities"),
        ("stationary(strategy=[0.5, 0.6, -0.1])", "negative"),
        ("cycle(actions=[3])", "action below 3"),
        ("nowhere.py:Mine", "No such file"),
        ("learner.py", "name the class"),
    ],
)
def test_bad_specs(spec, message):
    with pytest.raises(am.InputError, match=message):
        am.make_policy(spec, "shapley", 0)


def test_options_are_never_evaluated(tmp_path):
    with pytest.raises(am.InputError):
        am.make_policy(f"q_learning(epsilon=open({str(tmp_path / 'made')!r}, 'w'))", "shapley", 0)
    assert not list(tmp_path.iterdir())


def test_plugins_get_the_game_the_seat_their_options_and_a_seed_of_their_own(plugin):
    result = am.play("shapley", [f"{plugin}:Mine(action=2)", f"{plugin}:Mine"], 10)
    first, second = result.policies
    assert result.joint_counts[2, 0] == 10
    assert (first.game.name, second.player) == ("shapley", 1)
    assert first.seed != second.seed
    assert am.make_policy(f"{plugin}:Bare", "shapley", 0).act(None) == 1


def test_a_factorys_options_never_receive_the_game():
    def factory(step=0.1, seed=None):
        assert step == 0.1 and isinstance(seed, int)
        return am.Uniform("shapley", 0)

    assert am.make_policy(factory, "shapley", 0).player == 0
    assert (
        am.make_policy(lambda *seat, **options: am.Uniform(*seat, **options), "shapley", 1).player
        == 1
    )


def test_bad_plugins(plugin):
    for name, message in [
        ("Mina", "Did you mean 'Mine'"),
        ("Half", "act and observe"),
        ("Bare(x=1)", "no option 'x'"),
    ]:
        with pytest.raises(am.InputError, match=message):
            am.make_policy(f"{plugin}:{name}", "shapley", 0)
    plugin.write_text("class Mine(:")
    with pytest.raises(am.InputError, match="failed to load: SyntaxError"):
        am.make_policy(f"{plugin}:Mine", "shapley", 0)


def test_assignments_that_would_change_nothing_warn():
    learner = am.QLearning("chicken", 0)
    with pytest.warns(UserWarning, match="never reads an attribute 'epsilon'"):
        learner.epsilon = 0
    with pytest.warns(UserWarning, match="q_values is a copy"):
        learner.q_values[:] = 3
    with pytest.warns(UserWarning, match="strategy is a copy"):
        learner.strategy[0] = 1
    with pytest.warns(UserWarning, match="learned_strategy is a copy"):
        am.PHC("chicken", 0).learned_strategy[0] = 1
    with pytest.warns(UserWarning, match="equilibrium is a copy"):
        am.Awesome("chicken", 0).equilibrium[0][0] = 1
    assert type(learner.strategy * 2) is np.ndarray and repr(learner.strategy).startswith("array(")


def test_q_values_can_be_assigned():
    learner = am.QLearning("chicken", 0, epsilon=0)
    learner.q_values = [-3, 0.5]
    assert learner.q_values == pytest.approx([-3, 0.5]) and learner.strategy.tolist() == [0, 1]
