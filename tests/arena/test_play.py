import numpy as np
import pytest
from helpers import step_through
from scipy import stats

import awesome_marl as am
from awesome_marl.arena.match._match import Match
from awesome_marl.learning.engine._match import MatchTable, _split

RPS = am.load_game("rock_paper_scissors")


class Rock:
    def act(self, observation):
        return 0

    def observe(self, observation, reward):
        pass


def test_results_and_curves_by_hand():
    result = am.play(RPS, ["cycle(actions=[1, 1, 2, 0])", "cycle(actions=[0])"], 4)
    assert result.curves.rounds.tolist() == [1, 2, 3, 4]
    assert result.curves.mean_rewards[:, 0] == pytest.approx([1, 1, 1 / 3, 1 / 4])
    assert result.curves.regrets[:, 0] == pytest.approx([0, 0, 2, 3])
    assert result.curves.nash_conv == pytest.approx([2, 2, 2, 2])
    assert result.curves.gains[1].tolist() == [2, 0]
    assert result.mean_rewards.tolist() == [0.25, -0.25]
    assert result.joint_counts[:, 0].tolist() == [1, 2, 1]
    assert result.final_strategies[0].tolist() == [0, 1, 0]


def test_play_is_the_documented_loop():
    names = ["fast_awesome", "q_learning"]
    policies = [am.make_policy(name, RPS, seat, seed=5) for seat, name in enumerate(names)]
    history = step_through(am.parallel_env(RPS, 40_000), policies)
    result = am.play(RPS, names, 40_000, seed=5)
    assert (
        result.joint_counts.ravel().tolist()
        == np.bincount([3 * a + b for a, b in history]).tolist()
    )
    assert result.policies[0].events == policies[0].events != []


def test_a_plain_object_plays_and_its_strategy_is_unknown():
    result = am.play(RPS, [Rock(), "fictitious_play"], 50)
    assert result.final_strategies[0] is None and np.isnan(result.nash_conv)
    assert result.mean_rewards[1] > 0.95
    assert result.labels == ("Rock", "fictitious_play")


@pytest.mark.filterwarnings("ignore:.* made without a seed")
def test_an_overridden_method_is_not_bypassed():
    class Stubborn(am.QLearning):
        def act(self, observation):
            return 2

    patched = am.Uniform(RPS, 1)
    patched.act = lambda observation: 1
    assert am.play(RPS, [Stubborn, patched], 50).joint_counts[2, 1] == 50


def test_only_declared_extras_are_shown():
    class Spy(Rock):
        also_observes = ("rewards", "strategies")

        def observe(self, observation, reward, *, rewards, strategies):
            self.seen = rewards, [strategy.tolist() for strategy in strategies]

    spy = Spy()
    with pytest.raises(am.UnsupportedGameError, match="seat 0 shows none"):
        am.play(RPS, [spy, "cycle"], 2)
    spy.strategy = [1, 0, 0]
    am.play(RPS, [spy, "cycle"], 2)
    assert spy.seen == ([-1, 1], [[1, 0, 0], [0, 1, 0]])


@pytest.mark.parametrize(
    ("policies", "routes"),
    [
        (["awesome", "stationary"], {"counts"}),
        (["fast_awesome", "fast_awesome"], {"counts"}),
        (["awesome", "q_learning"], {"compiled"}),
        (["fast_awesome", "eventually_stationary(after=50)"], {"compiled", "counts"}),
        (["awesome", Rock], {"env"}),
        (
            [
                "awesome",
                lambda game, player: am.EventuallyStationary(
                    game, player, policy=Rock, after=9, strategy=[0, 1, 0]
                ),
            ],
            {"env", "counts"},
        ),
    ],
)
def test_the_fastest_route_is_taken(monkeypatch, policies, routes):
    taken = set()
    for owner, attribute, route in [
        (MatchTable, "skip", "counts"),
        (MatchTable, "play", "compiled"),
        (Match, "_step_env", "env"),
    ]:

        def noting(*arguments, route=route, original=getattr(owner, attribute)):  # noqa: B008
            taken.add(route)
            return original(*arguments)

        monkeypatch.setattr(owner, attribute, noting)
    assert am.play(RPS, policies, 500).joint_counts.sum() == 500
    assert taken == routes


def short_epochs(game, player, seed):
    return am.Awesome(game, player, seed, schedule=lambda t: (0.3 / (t + 1), 0.3, 6 + 3 * t))


@pytest.mark.parametrize(
    ("game", "policies"),
    [
        ("matching_pennies", [short_epochs, "stationary(strategy=[0.7, 0.3])"]),
        ("matching_pennies_3p", [short_epochs] * 3),
        ("shapley", ["fast_awesome", "stationary(strategy=[0.6, 0.3, 0.1])"]),
    ],
)
def test_counts_and_stepping_agree_in_distribution(game, policies):
    def sample(route, seeds):
        results = [am.play(game, policies, 100, seed, checkpoints=1, route=route) for seed in seeds]
        return np.array(
            [
                [
                    *r.joint_counts.ravel(),
                    r.policies[0].restarts,
                    r.policies[0].epoch,
                    len(r.policies[0].events),
                ]
                for r in results
            ]
        )

    drawn, stepped = sample("auto", range(600)), sample("env", range(600, 1200))
    assert stats.ks_2samp(drawn, stepped, method="asymp").pvalue.min() > 1e-4


def test_huge_draws_have_the_right_spread_and_never_leave_the_support():
    lineup, rounds = ["stationary(strategy=[1/3, 2/3, 0])", "uniform"], 10**15
    counts = np.array(
        [am.play(RPS, lineup, rounds, s, checkpoints=1).joint_counts for s in range(400)]
    )
    assert (counts.sum(axis=(1, 2)) == rounds).all() and not counts[:, 2].any()
    scores = (counts[:, 0, 0] - rounds / 9) / np.sqrt(rounds * 8 / 81)
    assert stats.kstest(scores, "norm").pvalue > 1e-4


@pytest.mark.parametrize("rare", [0, 1])
def test_a_tiny_probability_is_drawn_without_bias(rare):
    strategy = np.where(np.arange(2) == rare, 5e-14, 1 - 5e-14)
    drawn = _split(np.full(500_000, 4 * 10**14), strategy, np.random.default_rng(0))
    assert (drawn.sum(axis=1) == 4 * 10**14).all()
    assert drawn[:, rare].mean() == pytest.approx(20, abs=4 * (20 / 500_000) ** 0.5)


def test_curves_are_bounded_and_progress_is_reported():
    reported = []
    result = am.play(RPS, ["awesome"] * 2, 1e15, checkpoints=50, progress=reported.append)
    assert len(result.curves.rounds) <= 60
    assert reported == sorted(set(reported)) and reported[-1] == result.rounds == 10**15


def test_a_large_game_is_measured_in_batches():
    game = am.load_game("random_general_sum(actions=[300, 300])")
    result = am.play(game, ["q_learning", "uniform"], 500)
    assert np.isfinite(result.curves.regrets).all()
    assert result.mean_rewards == pytest.approx(
        (game.payoffs * result.joint_counts).sum(axis=(1, 2)) / 500
    )


@pytest.mark.parametrize(
    ("policies", "options", "message"),
    [
        (["awesome"], {}, "needs 2 policies, not 1"),
        ("awesome", {}, "must be a list"),
        (["awesome", lambda seen: 0], {}, "from_function"),
        (["awesome"] * 2, {"progress": True}, "progress must be"),
        (["awesome", 3], {}, "not a policy"),
        (["awesome", am.Awesome(RPS, 0)], {}, "made for seat 0"),
        (["awesome", am.Awesome("shapley", 1)], {}, "another game"),
        (["awesome"] * 2, {"rounds": 0}, "rounds must be"),
        (["awesome"] * 2, {"rounds": 1e18}, "rounds must be"),
        (["awesome"] * 2, {"seed": -1}, "seed must be"),
    ],
)
@pytest.mark.filterwarnings("ignore:.* made without a seed")
def test_bad_arguments(policies, options, message):
    with pytest.raises(am.InputError, match=message):
        am.play(RPS, policies, **options)


def test_the_plot_shows_labels_as_text(tmp_path):
    game = am.StageGame(RPS.payoffs, name="$x^$", action_names=[["$\\a$", "_b", "<c>"]] * 2)
    figure = am.play(game, ["fast_awesome", "q_learning"], 20_000).plot()
    figure.savefig(tmp_path / "match.png")
    legend = [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert legend == ["<c>", "_b", "$\\a$", "mode: equilibrium", "mode: adapting"]


@pytest.mark.filterwarnings("error")
def test_an_object_without_a_seed_is_pointed_out():
    learner = am.QLearning("chicken", 0)
    with pytest.warns(UserWarning, match="q_learning was made without a seed"):
        am.play("chicken", [learner, "uniform"], 5, seed=0)
    am.play("chicken", [learner, "uniform"], 5, seed=None)
    learner.reset(seed=1)
    am.play("chicken", [learner, "uniform"], 5, seed=0)


@pytest.mark.parametrize("checkpoints", [1, 200, range(0, 40_001, 7)])
@pytest.mark.parametrize(
    ("game", "lineup"),
    [
        ("shapley", ["q_learning(memory=1)", "exp3"]),
        ("chicken", ["nash_q(lag=0.3, learning_rate=0.5)", "wolf_phc"]),
        ("minority(players=31)", ["q_learning"] * 31),
    ],
)
def test_the_loop_records_the_checkpoints_that_python_would(game, lineup, checkpoints):
    by_loop, by_python = (
        am.play(game, lineup, 40_000, checkpoints=checkpoints, progress=progress)
        for progress in (None, lambda rounds: None)
    )
    for name in ("rounds", "mean_rewards", "regrets", "strategies"):
        np.testing.assert_array_equal(
            getattr(by_loop.curves, name), getattr(by_python.curves, name)
        )
    assert np.array_equal(by_loop.last_tenth_shares, by_python.last_tenth_shares)
