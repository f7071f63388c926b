"""The plot of a match says what happened in it."""

import lzma
import pickle

import numpy as np
import pytest
from helpers import ROOT

import awesome_marl as am
from awesome_marl.arena.match._story import UNKNOWN_MODE

DILEMMA = "prisoners_dilemma"


def legend_of(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def first_band_at(axes, rounds):
    """The height of the first action's band, in the middle of each of these rounds."""
    levels = np.linspace(0.005, 0.995, 100)
    outline = axes.collections[0].get_paths()[0]
    return np.array(
        [np.mean([outline.contains_point((it + 0.5, y)) for y in levels]) for it in rounds]
    )


def test_it_shows_that_the_roll_call_provoked_the_trigger():
    lineup = ["cooperative_awesome", "grim_trigger"]
    ours, theirs, _, gains, regrets = am.play(DILEMMA, lineup, 20_000).plot().axes
    firsts = am.play(DILEMMA, lineup, 2000, trace=True).trace.actions.argmax(axis=0) + 1
    assert firsts.tolist() == [1004, 1005]
    modes = [f"mode: {it}" for it in ("deal", "roll call", "planning", "steady")]
    assert legend_of(ours) == ["defect, first in round 1,004", "cooperate", *modes]
    assert legend_of(theirs) == ["defect, first in round 1,005", "cooperate"]
    assert gains.lines[0].get_ydata()[[0, -1]].tolist() == [2, 0]
    assert "ignoring the others' reactions" in regrets.get_title("left")


@pytest.mark.parametrize("route", ["compiled", "env"])
@pytest.mark.parametrize(
    "game", ["chicken", am.CountGame(lambda a, n: a * n[0], 3, 2)], ids=["2", "3"]
)
def test_a_band_is_the_share_of_its_own_rounds(game, route):
    lineup, stops = ["exp3"] * am.load_game(game).n_players, [0, 1, 2, 10, 50, 400]
    result = am.play(game, lineup, 400, checkpoints=stops, trace=True, route=route, tremble=0.1)
    for seat, axes in enumerate(result.plot().axes[: len(lineup)]):
        stretches = np.split(result.trace.actions[:, seat] == 0, stops[1:-1])
        for rounds in (np.add(stops[:-1], 1), stops[1:]):
            assert first_band_at(axes, rounds) == pytest.approx(
                [*map(np.mean, stretches)], abs=0.01
            )


@pytest.mark.parametrize("route", ["auto", "compiled", "env"])
def test_a_debut_is_exact_or_left_out(route):
    lineup = ["stationary(strategy=[0.99, 0.01])", "eventually_stationary(policy=nash, after=900)"]
    debuts = am.play(DILEMMA, lineup, 2000, route=route).curves._debuts
    actions = am.play(DILEMMA, lineup, 2000, trace=True).trace.actions
    truth = {(0, 0): 1, (0, 1): actions[:, 0].argmax() + 1, (1, 1): 1}
    assert debuts == ({} if route == "auto" else truth)


def test_a_debut_in_rounds_drawn_at_once_is_not_put_later():
    lineup = ["uniform", "eventually_stationary(policy=uniform, after=1e4)"]
    seated = [am.make_policy(spec, DILEMMA, seat, 0) for seat, spec in enumerate(lineup)]

    def start_reacting(checkpoint):
        seated[1]._current = am.TitForTat(DILEMMA, 1)

    curves = am.play(DILEMMA, seated, 200, checkpoints=[100], callback=start_reacting).curves
    assert curves._debuts == {}


def mode_after(result, rounds):
    return [spell.mode for spell in result.curves._spells[0] if spell.after <= rounds][-1]


@pytest.mark.parametrize("name", ["fast_awesome", "safe_awesome", "patient_awesome"])
def test_the_modes_are_those_of_this_match_though_the_policy_has_played_before(name):
    stepped, whole = (am.play("shapley", [name, "exp3"], 150).policies for _ in range(2))
    result, modes = am.play("shapley", whole, 600, checkpoints=3), []
    for _ in range(600):
        modes.append(getattr(stepped[0], "mode", stepped[0].phase))
        am.play("shapley", stepped, 1)
    assert [mode_after(result, rounds) for rounds in range(600)] == modes
    assert len(set(modes)) > 1


def test_what_the_log_has_lost_between_two_checkpoints_is_not_guessed():
    sparse, dense = (
        am.play("shapley", ["fast_awesome", "exp3"], 10**7, checkpoints=it) for it in (1, 200)
    )
    assert sparse.policies[0]._entries > 256 and mode_after(sparse, 1) == UNKNOWN_MODE
    assert "mode: not logged" in legend_of(sparse.plot().axes[0])
    assert UNKNOWN_MODE not in {spell.mode for spell in dense.curves._spells[0]}


def test_a_reset_by_a_callback_shows():
    agent = am.SafeAwesome(DILEMMA, 0, 0)
    result = am.play(
        DILEMMA, [agent, "nash"], 20, checkpoints=[10], callback=lambda _: agent.reset()
    )
    assert mode_after(result, 9) != "roll_call" == mode_after(result, 10)


def test_a_result_from_an_earlier_release_does_not_guess_what_was_played():
    stored = pickle.loads(
        lzma.decompress((ROOT / "tests/stored/every_policy_v3.pickle.xz").read_bytes())
    )
    axes = pickle.loads(stored["result"]).plot().axes[0]
    assert "not recorded" in axes.texts[0].get_text() and not axes.collections
