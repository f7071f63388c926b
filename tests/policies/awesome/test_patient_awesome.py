"""Patient AWESOME's four theorems, its lessons, and the rewards that it is chosen for."""

import math
import pickle

import numpy as np
import pytest
import scenarios
from hard_games import hard_game
from helpers import games, show
from hypothesis import example, given, settings
from scenarios import RPS, Automaton, ends_at_equilibrium, self_play_games

import awesome_marl as am
from awesome_marl import kit
from awesome_marl.policies.awesome.parts._base import maximin_values
from awesome_marl.policies.awesome.patient._lessons import lessons_in
from awesome_marl.policies.awesome.patient._signs import SLOW_LEARNING

OURS, PARENT, DILEMMA = "patient_awesome", "cooperative_awesome", "prisoners_dilemma"
SHAPES = [(2, 2), (3, 4), (2, 3, 2)]


def unit(game):
    return am.StageGame(am.Uniform(game, 0).unit_payoffs())


def test_the_dilemmas_lesson_turns_from_tit_for_tat_to_extortion():
    """If it cooperates with the chance x, complying costs the other 0.2 + 0.2 x, and earns it 0.6 x
    in the next round. So the margin is 0.34 x - 0.2, and the greedy style leaves only 0.02."""
    (lesson,) = lessons_in(unit(DILEMMA), 0)
    gentle, _, greedy = lesson.strategies[..., 0]
    assert lesson.reply == 0 and lesson.threatens and gentle.tolist() == [0, 1]
    assert greedy == pytest.approx([0, 0.22 / 0.34])
    assert lesson.promise == pytest.approx(1 - 0.4 * greedy[1])
    assert lesson.reward_is_dear and lesson.price == pytest.approx(0.15 / (lesson.promise - 0.2))


def test_a_learner_is_drawn_part_way_if_no_threat_could_hold_it():
    """One who complies gains 0.48 by straying, and could lose only 0.9 * 0.52 for it."""
    payoffs = np.array([[0.52, 0], [1, 0.12]])
    (lesson,) = lessons_in(am.StageGame([payoffs, payoffs.T]), 0)
    assert lesson.reply == 0 and lesson.strategies[0, :, 0].tolist() == [0, 1]


def test_the_frugal_style_may_threaten_what_only_an_untrained_learner_would_heed():
    """In this stag hunt, the hare as a threat would tempt the other to hunt it too."""
    payoffs = np.array([[1, 0], [0.8, 0.6]])
    plain, stern = lessons_in(am.StageGame([payoffs, payoffs.T]), 0)
    gentle, frugal, _ = stern.strategies[..., 0]
    assert gentle.tolist() == [1, 1] and frugal.tolist() == [0, 1] and stern.thrift > plain.thrift
    assert not (plain.reward_is_dear or stern.reward_is_dear)


def margins(table, reply, style):
    """The reply's least lead for one who complies, and its lead for one who plays at random."""
    (threat, strategy), strays = style, np.delete(table, reply, axis=0)
    leads = (table[reply] - strays) @ style.T
    complying, at_random = 0.9 * np.array([table[reply], table.mean(0)]) @ (strategy - threat)
    on_average = np.average(leads, axis=1, weights=[len(strays), 1])
    return leads.min(initial=1) + complying, on_average.min(initial=1) + at_random


@settings(max_examples=40)
@given(games(players=(2, 3), actions=(1, 3)))
@example(am.StageGame([[[2, 1], [5, 4], [5, 0]], [[3, 5], [0, 0], [2, 2]]]))
def test_every_lesson_makes_its_reply_clearly_best_and_is_worth_giving(game):
    game = unit(game)
    player = game.n_players - 1
    own = game.payoffs[player].reshape(-1, game.action_counts[player])
    values = maximin_values(game)
    for lesson in (lessons := lessons_in(game, player)):
        reply = np.unravel_index(lesson.reply, game.action_counts[:-1])
        assert lesson.promise == pytest.approx(own[lesson.reply] @ lesson.strategies[-1, 1])
        assert lesson.promise > kit.maximin(own)[1] + 0.02
        assert lesson.strategies.sum(axis=-1) == pytest.approx(1) and lesson.strategies.min() >= 0
        styles = lesson.strategies
        for other in range(player):
            table = game.payoffs[other][(*reply[:other], slice(None), *reply[other + 1 :])]
            strict, first = np.transpose([margins(table, reply[other], it) for it in styles])
            both_gain = (own[lesson.reply] > values[player]) & (table[reply[other]] > values[other])
            is_part_way = lesson.threatens and len(lessons) == 1 and both_gain.any()
            assert first.min() > 0.0199 and (strict[::2].min() > 0.0199 or is_part_way)
        assert game.n_players == 2 or not lesson.threatens


def test_there_is_nothing_to_teach_in_a_zero_sum_game():
    for game in [RPS, *(f"random_zero_sum(actions=[3, 3], seed={it})" for it in range(5))]:
        assert lessons_in(unit(game), 0) == lessons_in(unit(game), 1) == []


@pytest.mark.parametrize(
    ("game", "lead"), [(DILEMMA, 0.3), ("stag_hunt", 0.1), ("tricky", 0.1)], ids=str
)
def test_it_teaches_ppo_what_cooperative_awesome_does_not(game, lead):
    rival, span = "ppo(n_steps=256)", np.ptp(am.load_game(game).payoffs[0])
    ours, theirs = (
        np.mean([am.play(game, [it, rival], 15_000, seed).mean_rewards[0] for seed in range(3)])
        for it in (OURS, PARENT)
    )
    assert ours - theirs > lead * span


def test_it_earns_more_from_the_default_ppo_than_tit_for_tat_does():
    ours, fixed = (
        np.mean([am.play(DILEMMA, [it, "ppo"], 15_000, seed).mean_rewards[0] for seed in range(3)])
        for it in (OURS, "tit_for_tat")
    )
    assert ours > fixed + 0.5


def test_it_begins_no_lesson_within_the_200_turns_of_axelrods_dilemma():
    result = am.play(DILEMMA, [OURS, "uniform"], 300, 0)
    assert [it.round for it in result.policies[0].events if it.kind == "lesson_begun"] == [200]


def test_it_teaches_two_learners_at_once():
    """Each of the others gains by following it, if it leaves its dominant action."""
    payoffs = np.zeros((3, 2, 2, 2))
    for joint in np.ndindex(2, 2, 2):
        payoffs[(0, *joint)] = sum(joint[1:]) + 0.5 * (joint[0] == 0)
        payoffs[(slice(1, 3), *joint)] = [it == joint[0] for it in joint[1:]]
    result = am.play(payoffs, [OURS, "ppo(n_steps=256)", "ppo(n_steps=256)"], 10_000)
    assert result.policies[0].mode == "teaching" and result.mean_rewards[0] > 1.7


def signs_after(opponent, rounds, seed, game=DILEMMA):
    return am.play(game, [OURS, opponent], rounds, seed, checkpoints=1).policies[0].me.signs


def test_only_uniform_play_looks_untrained():
    def share(opponent):
        return np.mean([signs_after(opponent, 1500, it).are_slow for it in range(20)])

    assert signs_after("ppo", 1500, 0).are_slow and not signs_after("a2c", 1500, 0).are_slow
    assert share("uniform") > 0.7
    assert share("stationary(strategy=[0.35, 0.65])") == share("cycle") == 0


def test_only_those_who_varied_and_then_keep_to_an_unwanted_action_have_settled():
    def holds_until(first, then):
        script = am.Cycle(DILEMMA, 1, 0, actions=first + then * 1300)
        return signs_after(script, 1300, 0).changing_until

    assert holds_until([1, 0], [1]) == 6000
    assert holds_until([], [1]) == holds_until([1, 0], [1] * 9 + [0]) == holds_until([1], [0]) == 0


def test_lemma_7_a_slow_change_sounds_an_alarm_and_a_fixed_rule_seldom_does():
    assert all(signs_after("ppo", 8000, seed).changing_until for seed in range(5))
    alarms = 0
    for seed in range(40):
        table = np.random.default_rng(seed).dirichlet([1, 1], 4 ** (seed % 3))
        opponent = Automaton(DILEMMA, 1, seed, table=table)
        alarms += signs_after(opponent, 10_000, seed).changing_until > SLOW_LEARNING
    assert alarms <= 2


@pytest.mark.parametrize("opponent", ["uniform", "eventually_stationary(after=1000)"])
@pytest.mark.parametrize("shape", SHAPES, ids=str)
def test_theorem_1_a_best_response(opponent, shape):
    """Exploring remains, and so may a loss below the margin for leaving the maximin strategy."""
    rounds = 50_000
    allowed = 0.3 * math.sqrt(math.log(rounds) / rounds) + 3 / math.log(rounds) ** 3
    for seed in range(2):
        game = am.StageGame(hard_game(shape, ["generic", "ties"][seed], "plain", seed))
        result = am.play(game, [OURS] + [opponent] * (len(shape) - 1), rounds, seed)
        values = scenarios.values_against(game, 0, result.final_strategies)
        loss = values.max() - values @ result.final_strategies[0]
        assert loss <= allowed * np.ptp(game.payoffs[0])


def test_theorem_2_copies_share_the_bargain():
    for game in [*self_play_games(0)][:13]:
        result = am.play(game, [OURS] * game.n_players, 20_000, checkpoints=20)
        assert not result.curves.adapting.any()
        if (deal := result.policies[0].deal) is None:
            assert ends_at_equilibrium(result)
        else:
            assert result.joint_counts / 20_000 == pytest.approx(deal, abs=0.007)


def test_theorem_2_trembling_copies_keep_the_bargain():
    """The slips themselves leave 2.974."""
    for seed in range(20):
        assert am.play(DILEMMA, [OURS] * 2, 30_000, seed, tremble=0.05).mean_rewards.mean() > 2.94


def test_it_takes_cooperative_awesome_for_a_copy():
    assert not am.play("battle_of_the_sexes", [OURS, PARENT], 20_000).curves.adapting.any()


def test_theorem_3_against_one_who_feigns_learning_and_never_complies():
    """It plays at random, and then changes its mind again and again, but punishes every lesson."""
    agent, rng = am.PatientAwesome("stag_hunt", 0, 0), np.random.default_rng(0)
    payoffs, total, taught = agent.own_payoffs(), 0.0, 0
    value = kit.maximin(payoffs)[1]
    for rounds in range(1, 8001):
        earned, is_taught = payoffs @ agent.strategy, agent.mode == "teaching"
        other = earned.argmin() if is_taught and rounds > 1000 else rng.integers(2)
        total, taught = total + earned[other], taught + is_taught
        show(agent, (agent.act(None), other))
        assert total >= value * rounds - (40 + 16 * math.sqrt(rounds))
    assert taught > 1000 and agent.me.signs.untrained_until == 8000


@pytest.mark.parametrize(("actions", "memory"), [(2, 1), (2, 2), (3, 1), (3, 2)])
def test_theorem_4_against_random_automata(actions, memory):
    gaps = [scenarios.gap_to_the_optimum(OURS, actions, memory, seed) for seed in range(500, 504)]
    assert np.mean(gaps) < 0.015


@pytest.mark.parametrize(
    "opponent", ["tit_for_tat", "tit_for_tat(first=1)", "memory_one(win_stay_lose_shift)"]
)
def test_theorem_4_against_the_dilemmas_automata(opponent):
    assert am.play(DILEMMA, [OURS, opponent], 20_000).mean_rewards[0] > 2.97


def test_theorem_4_it_finds_an_opponent_who_seldom_forgives():
    assert min(scenarios.late_reward_against_suspicion(OURS, seed) for seed in range(8)) > 2.95


def test_its_memory_does_not_grow():
    agent = am.PatientAwesome(DILEMMA, 0, 0)
    before = len(pickle.dumps(agent))
    am.play(DILEMMA, [agent, "exp3"], 50_000)
    assert len(pickle.dumps(agent)) < before + 200
