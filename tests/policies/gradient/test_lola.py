"""LOLA's derivatives, its steps, its states and its published outcome."""

import pickle

import numpy as np
import pytest
from scenarios import observation_of
from scipy.special import softmax

import awesome_marl as am
from awesome_marl.policies.gradient import _lola

ROW = np.array([[-1, -3], [0, -2]])
DILEMMA = am.StageGame([ROW, ROW.T])
FORMS = ["naive", "foerster", "letcher"]
every_seat = pytest.mark.parametrize("seat", [0, 1])


def random_game(shape=(2, 3)):
    """The seats' payoffs have different ranges."""
    payoffs = np.random.default_rng(0).random((2, *shape))
    return am.StageGame([payoffs[0], 7 * payoffs[1] - 2])


def values(game, logits, discount):
    """`p0 (I - g P)^-1 r` on [0, 1], with the first seat's action first in all states."""
    first, second = (softmax(it, axis=1) for it in logits)
    chances = np.array([np.kron(one, other) for one, other in zip(first, second, strict=True)])
    rewards = np.array([(it - it.min()).ravel() / np.ptp(it) for it in game.payoffs]).T
    return chances[0] @ np.linalg.solve(np.eye(len(rewards)) - discount * chances[1:], rewards)


def gradients(game, logits, discount, seat, h=1e-4):
    """Of both values by one seat's logits, by central differences."""
    found = np.zeros((2, *logits[seat].shape))
    for index in np.ndindex(logits[seat].shape):
        for sign in (1, -1):
            moved = [it.copy() for it in logits]
            moved[seat][index] += sign * h
            found[:, *index] += sign * values(game, moved, discount) / (2 * h)
    return found


def centred_logits(learner):
    logits = np.log(learner.frozen_strategies(True))
    return logits - logits.mean(axis=1, keepdims=True)


@every_seat
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("shape", [(2, 3), (4, 2), (1, 3)], ids=str)
def test_an_update_follows_finite_differences(shape, form, seat):
    game, other, discount, rounds, h = random_game(shape), 1 - seat, 0.9, 60, 1e-3
    look_ahead = 0 if form == "naive" else 5
    options = {"step": 0.7, "look_ahead": look_ahead, "discount": discount, "batch": rounds}
    learner = am.LOLA(game, seat, 1, form=form, **options)
    before, state, rng = centred_logits(learner), 0, np.random.default_rng(2)
    counts = np.zeros((len(before), shape[other]))
    for joint in rng.integers(shape, size=(rounds, 2)):
        assert np.array_equal(centred_logits(learner), before)
        learner.observe(observation_of(game, joint), 0.0)
        counts[state, joint[other]] += 1
        state = 1 + np.ravel_multi_index(joint, shape)
    estimate = np.log(counts + (counts.sum(axis=0) + 0.5) / (rounds + 0.5 * shape[other]))

    def slopes(by, shift=0):
        return gradients(game, [before, estimate + shift][:: -1 if seat else 1], discount, by)

    def mixed(whose, along):
        return (slopes(seat, h * along) - slopes(seat, -h * along))[whose] / (2 * h)

    correction = mixed(other, slopes(other)[seat])
    if form == "letcher":
        correction += mixed(seat, slopes(other)[other])
    expected = 0.7 / 2 * (slopes(seat)[seat] + look_ahead / 2 * correction)
    assert centred_logits(learner) - before == pytest.approx(expected, abs=1e-6)
    assert learner.strategy == pytest.approx(learner.frozen_strategies(True)[state])
    assert learner.me.counts.sum() == rounds / 2


@every_seat
@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("naive", [-0.25, -1.5, -1.5, -1.5, -1.5]),
        ("letcher", [-0.25, 3.9375, -6.9375, 3.9375, -6.9375]),
    ],
)
def test_the_default_step_is_that_of_the_authors_code(form, expected, seat):
    """From zeros, for the logit of cooperating at the start and after CC, CD, DC and DD."""
    learner = am.LOLA(DILEMMA, seat, form=form)
    learner.me.logits[:], learner.me.table[:] = 0, 0.5
    learner.between_rounds()
    found = centred_logits(learner) @ [1, -1]
    assert found[[0, 1, 3, 2, 4] if seat else slice(None)] == pytest.approx(expected)


def test_the_first_logits_have_the_authors_spread():
    logits = am.LOLA(random_game((2, 200)), 0, 0).me.logits
    assert (logits @ [1, -1]).std() == pytest.approx(1, abs=0.12)


def test_two_lolas_mostly_cooperate_where_naive_learners_defect():
    def reward(form, seed):
        result = am.play(DILEMMA, [f"lola(form={form})"] * 2, 20_000, seed, trace=True)
        return result.trace.rewards[-2000:].mean()

    naive, *shapers = ([reward(form, seed) for seed in range(12)] for form in FORMS)
    assert max(naive) < -1.95
    assert all(np.mean(rewards) > -1.5 for rewards in shapers)


@every_seat
def test_a_new_episode_returns_to_the_start(seat):
    game = random_game()
    learner, (blank, _) = am.LOLA(game, seat, 0), am.parallel_env(game).reset()
    opening = learner.strategy
    for _ in range(3):
        learner.act(blank["player_0"])
        assert np.array_equal(learner.strategy, opening)
        learner.observe(observation_of(game, (1, 1)), 0.0)
        assert not np.array_equal(learner.strategy, opening)
    assert learner.me.counts[0, 1] == learner.me.counts.sum() == 3


@every_seat
@pytest.mark.parametrize("explore", [True, False])
def test_a_frozen_copy_plays_as_it_does_in_every_state(seat, explore):
    game = random_game()
    learner = am.play(game, ["lola(batch=20, step=0.3)"] * 2, 100).policies[seat]
    frozen, blank = am.freeze(learner, explore=explore), am.parallel_env(game).reset()[0]
    for observation in [*(observation_of(game, it) for it in np.ndindex(2, 3)), blank["player_0"]]:
        learner.act(observation), frozen.act(observation)
        assert np.array_equal(frozen.strategy, learner.strategy)


def test_the_contract_holds_across_updates():
    """The contract's own matches are shorter than the default batch."""
    spec, game = "lola(batch=16, step=0.5)", random_game()
    assert am.check_policy(spec, [game]) is None
    rescaled = am.StageGame([1e-9 * game.payoffs[0], 1e9 * (game.payoffs[1] + 3)])
    plain, changed = (am.play(it, [spec] * 2, 100).policies[1] for it in (game, rescaled))
    assert changed.me.logits == pytest.approx(plain.me.logits)
    assert np.array_equal(pickle.loads(pickle.dumps(plain)).me.logits, plain.me.logits)


def test_a_large_game_is_refused_before_any_table_is_made(monkeypatch):
    am.play(random_game((20, 20)), ["lola", "uniform"], 201)
    monkeypatch.setattr(_lola.LOLA, "unit_payoffs", None)
    with pytest.raises(am.UnsupportedGameError, match="at most 400 joint actions"):
        am.LOLA(random_game((1, 401)), 0)


@pytest.mark.parametrize(
    "options",
    [
        "form=sos",
        "step=-1",
        "look_ahead=-1",
        "look_ahead=1, form=naive",
        "discount=1",
        "batch=0",
        "retention=2",
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(am.InputError, match=options.partition("=")[0]):
        am.make_policy(f"lola({options})", DILEMMA, 0)
