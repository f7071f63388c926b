"""Cooperative AWESOME's four theorems, its deal, and the rewards that it is chosen for."""

import math
import pickle

import cvxpy
import numpy as np
import pytest
import scenarios
from hard_games import hard_game
from helpers import games, learner, show
from hypothesis import given, settings
from scenarios import RPS, ends_at_equilibrium, self_play_games

import awesome_marl as am
from awesome_marl import kit
from awesome_marl.policies.awesome.parts import _commitments

OURS, DILEMMA = "cooperative_awesome", "prisoners_dilemma"
SHAPES = [(2, 2), (3, 4), (2, 3, 2)]


def copies(game, **options):
    game = am.load_game(game)
    return [am.CooperativeAwesome(game, seat, 0, **options) for seat in range(game.n_players)]


def gains_over_maximin(game):
    """By player and joint action, on [0, 1]."""
    seats = [am.Uniform(game, seat) for seat in range(game.n_players)]
    values = np.array([kit.maximin(seat.own_payoffs())[1] for seat in seats])
    return seats[0].unit_payoffs().reshape(game.n_players, -1) - values[:, None]


def pass_the_roll_call(agents):
    for _ in scenarios.rounds_in("roll_call", agents[0]):
        joint = tuple(agent.strategy.argmax() for agent in agents)
        for agent in agents:
            show(agent, joint)


def play_against_draws(agent, chances, rounds):
    """The others draw their joint action together, with these chances."""
    rng = np.random.default_rng(0)
    for others in rng.choice(chances.size, rounds, p=chances.ravel()):
        show(agent, (agent.act(None), *np.unravel_index(others, chances.shape)))


@pytest.mark.parametrize("opponent", ["stationary", "eventually_stationary(after=1000)"])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_theorem_1_a_best_response(opponent, shape):
    """Losses below the margin for leaving the maximin strategy may remain."""
    for seed in range(3):
        game = am.StageGame(hard_game(shape, ["generic", "ties"][seed % 2], "plain", seed))
        result = am.play(game, [OURS] + [opponent] * (len(shape) - 1), 100_000, seed)
        values = scenarios.values_against(game, 0, result.final_strategies)
        loss = values.max() - values @ result.final_strategies[0]
        assert loss <= 0.3 * math.sqrt(math.log(100_000) / 100_000) * np.ptp(game.payoffs[0])


def test_theorem_1_against_impostors_who_share_a_coin():
    """Their frequencies are the equilibrium's, and nobody falls short, so Safe AWESOME stays."""
    payoffs = am.load_game("matching_pennies_3p").payoffs.copy()
    payoffs[0] = [np.eye(2), 1 - np.eye(2)]
    payoffs[2] = np.eye(2)[:, None, :]
    agents = copies(payoffs, target="nash", equilibrium=[[0.5, 0.5]] * 3)
    pass_the_roll_call(agents)
    assert agents[0].mode == "equilibrium"
    play_against_draws(agents[0], np.eye(2) / 2, 5000)
    assert agents[0].strategy.tolist() == [1, 0] and agents[0].mode == "steady"


def test_theorem_1_an_impostor_who_cycles_is_noticed():
    agents = copies(RPS)
    pass_the_roll_call(agents)
    assert am.play(RPS, [agents[0], "cycle"], 5000).mean_rewards[0] > 0.9


def test_theorem_1_a_partner_who_keeps_the_deal_for_ever_is_found_out():
    result = am.play(DILEMMA, [OURS, "cycle(actions=[0])"], 20_000, trace=True)
    assert not result.trace.actions[:1000].any() and result.trace.actions[5000:, 0].all()


@settings(max_examples=60)
@given(games(players=(2, 3), actions=(2, 3)))
def test_the_deal_is_the_bargaining_point(game):
    gains, deal = gains_over_maximin(game), copies(game)[0].deal
    mix = cvxpy.Variable(gains.shape[1], nonneg=True)
    feasible = [cvxpy.sum(mix) == 1, gains @ mix >= -1e-9]
    best = [cvxpy.Problem(cvxpy.Maximize(row @ mix), feasible).solve() for row in gains]
    gainers = np.array(best) > 1e-5
    assert (deal is not None) == gainers.any()
    if gainers.any():
        product = (
            cvxpy.geo_mean(gains[gainers] @ mix) if gainers.sum() > 1 else gains[gainers] @ mix
        )
        cvxpy.Problem(cvxpy.Maximize(product), feasible).solve()
        assert gains @ deal.ravel() == pytest.approx(gains @ mix.value, abs=1e-3)
        assert np.count_nonzero(deal) <= game.n_players + 1


def test_a_bystander_does_not_undo_the_deal():
    payoffs = np.zeros((3, 2, 2, 2))
    payoffs[:2] = am.load_game(DILEMMA).payoffs[..., None]
    assert am.play(payoffs, [OURS] * 3).mean_rewards == pytest.approx([3, 3, 0], abs=0.01)


@pytest.mark.filterwarnings("ignore:this game's extreme payoffs")
def test_two_players_with_opposed_interests_do_not_stop_the_others_deal():
    opposed = np.array([0.05, 0, 1, 1e-8])
    payoffs = np.array([opposed, -opposed, [1, 0.06, 0.07, 0], [1, 0.65, 0.16, 0]])
    game = am.StageGame(payoffs.reshape(4, 1, 2, 2, 1))
    assert (gains_over_maximin(game) @ copies(game)[0].deal.ravel()).min() > -1e-5


def test_a_roll_call_without_a_deal_holds_the_equilibrium():
    assert am.play("coordination", [f"{OURS}(target=nash)"] * 2, 32).mean_rewards.min() == 1


def test_theorem_2_copies_share_the_bargain():
    for game in [*self_play_games(0), am.load_game("public_goods", players=4)]:
        result = am.play(game, copies(game), 30_000, checkpoints=20)
        assert not result.curves.adapting.any()
        if (deal := result.policies[0].deal) is None:
            assert ends_at_equilibrium(result)
        else:
            assert result.joint_counts / 30_000 == pytest.approx(deal, abs=0.005)


@pytest.mark.parametrize("game", [DILEMMA, "shapley", "matching_pennies_3p", "tricky"])
def test_theorem_2_with_a_nash_target_copies_return_from_a_false_rejection(game):
    agents = copies(game, target="nash")
    pass_the_roll_call(agents)
    scenarios.force_rejection(am.load_game(game), agents)
    assert ends_at_equilibrium(am.play(game, agents, 5000))


def test_trembling_copies_forgive():
    for seed in range(5):
        assert am.play(DILEMMA, [OURS] * 2, 10_000, seed, tremble=0.05).mean_rewards.min() > 2.7


@pytest.mark.parametrize("poses", [False, True])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_theorem_3_against_opponents_who_see_the_strategy_and_collude(shape, poses):
    for seed in range(3):
        agent, *fakes = everyone = copies(hard_game(shape, "generic", "plain", seed))
        payoffs, total = agent.own_payoffs(), 0.0
        value = kit.maximin(payoffs)[1]
        for rounds in range(1, 3001):
            earned = payoffs @ agent.strategy
            others = np.unravel_index(0 if rounds % 400 < 30 else earned.argmin(), shape[1:])
            if poses and (agent.mode == "roll_call" or (agent.mode == "deal" and rounds % 3)):
                others = [fake.strategy.argmax() for fake in fakes]
            total += earned[np.ravel_multi_index(others, shape[1:])]
            joint = (agent.act(None), *others)
            for policy in everyone if poses else [agent]:
                show(policy, joint)
            # This is far tighter than the theorem's bound.
            assert total >= value * rounds - (20 + math.sqrt(rounds) + 4 * math.log2(rounds + 1))


@pytest.mark.parametrize(("actions", "memory"), [(2, 1), (2, 2), (3, 1), (3, 2)])
def test_theorem_4_against_random_automata(actions, memory):
    gaps = [scenarios.gap_to_the_optimum(OURS, actions, memory, seed) for seed in range(500, 504)]
    assert np.mean(gaps) < 0.015


@pytest.mark.parametrize(
    ("opponent", "best"),
    [("tit_for_tat", 3), ("tit_for_tat(first=1)", 3), ("memory_one(win_stay_lose_shift)", 3)],
)
def test_theorem_4_against_the_dilemmas_automata(opponent, best):
    assert am.play(DILEMMA, [OURS, opponent], 20_000).mean_rewards[0] > best - 0.03


def test_theorem_4_lucky_patterns_do_not_keep_the_plan_benched():
    """Half of the best plan's rounds meet a tossed coin. It earns 0.725, and following 0.5."""
    coin_after_one = "memory_one(probabilities=[0.05, 0.5, 0.05, 0.5])"
    for seed in range(20, 26):
        result = am.play("coordination", [OURS, coin_after_one], 20_000, seed, trace=True)
        assert result.trace.rewards[10_000:, 0].mean() > 0.71


def test_theorem_4_a_weak_reaction_shows_again_after_its_evidence_expires():
    """Cooperating earns 0.57, and defecting 0.5."""
    costs = np.array([[0.97, -0.03], [1, 0]])
    lineup = [OURS, "memory_one(probabilities=[0.6, 0.5, 0.6, 0.5])"]
    results = (am.play([costs, costs.T], lineup, 30_000, seed) for seed in range(100, 112))
    assert sum(result.last_tenth_shares[0][0] > 0.5 for result in results) >= 10


def mellow(me, actions, reward):
    """It cooperates less after a defection, until it turns stationary too gently for an alarm."""
    chance = 0.7
    if actions[0] == 1 and me.rounds < 10_000:
        chance = 0.5 if me.rounds < 2500 else 0.3
    me.strategy[0], me.strategy[1] = chance, 1 - chance


def test_theorem_1_evidence_of_a_reaction_expires():
    donation = np.array([[0.7, -0.3], [1.0, 0.0]])
    for seed in range(12):
        result = am.play([donation, donation.T], [OURS, learner(mellow)], 40_000, seed)
        assert result.last_tenth_shares[0][0] < 0.02


@pytest.mark.parametrize("start", [0, 500, 976])
def test_bursts_of_defection_do_not_fool_it(start):
    assert scenarios.regret_against_bursts(OURS, start) < 0.02


def test_it_leads_a_learner_and_follows_a_pattern():
    assert am.play("chicken", [OURS, "fictitious_play"]).mean_rewards[0] > 0.9
    assert am.play(RPS, [OURS, "cycle(actions=[0, 0, 2, 1, 2])"]).mean_rewards[0] > 0.99


def test_its_memory_does_not_grow():
    agent = am.CooperativeAwesome(RPS, 0, 0)
    before = len(pickle.dumps(agent))
    am.play(RPS, [agent, "uniform"], 50_000)
    assert len(pickle.dumps(agent)) < before + 200


@pytest.mark.parametrize(
    ("options", "message"),
    [({"target": "peace"}, "bargain or nash"), ({"memory": 9}, "less than memory=9")],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(am.InputError, match=message):
        am.CooperativeAwesome(RPS, 0, **options)


def test_twelve_players_weigh_their_commitments_in_few_passes(monkeypatch):
    passes, weigh = [], _commitments._temptations
    monkeypatch.setattr(_commitments, "_temptations", lambda *it: passes.append(0) or weigh(*it))
    agent = am.CooperativeAwesome("public_goods(players=12)", 0)
    assert agent.deal.flat[0] == 1 and 0 < len(passes) < 100
