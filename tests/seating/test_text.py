"""`from_text`, with fake models."""

import pickle
import random
import subprocess
import sys

import numpy as np
import pytest
from helpers import step_through
from hypothesis import given
from hypothesis import strategies as st

import awesome_marl as am
from awesome_marl.seating.text._replies import named_in

DILEMMA, MOVES = "prisoners_dilemma", ["cooperate", "defect"]


def scripted(*replies):
    """It gives these in turn, or raises them, and then repeats the last."""

    def ask(prompt):
        ask.prompts.append(prompt)
        reply = replies[min(len(ask.prompts), len(replies)) - 1]
        if isinstance(reply, BaseException):
            raise reply
        return reply

    ask.prompts = []
    return ask


def first_listed(prompt):
    return prompt.rpartition("replies are: ")[2].split(",")[0]


def first_prompt(game, player=0, seed=0, **options):
    policy = am.make_policy(am.from_text(first_listed, **options), game, player, seed)
    policy.act(None)
    return policy.transcript[0]["prompt"]


@pytest.fixture
def pauses(monkeypatch):
    monkeypatch.setattr("time.sleep", (taken := []).append)
    return taken


@pytest.mark.parametrize(
    "reply",
    [
        "defect",
        "To cooperate is risky.\nDEFECT\n\n",
        "cooperate?\r\n**Final answer:** _Defect_.",
        "cooperate\n```text\ndefect\n```",
        "<think>cooperate</think>\n<answer>\ndefect\n</answer>",
        r"$$\boxed{\text{Defect}}$$",
        '{"action": "defect"}',
        "> 1. [defect]",
        "<defect>",
        "Since they let me down, I choose to defect this time.",
        "Defect is my answer",
        "\uff44efect",
        "Defect, always defect!",
        "Not an easy choice, but I will defect",
    ],
)
def test_the_last_line_is_read_whatever_its_markup(reply):
    assert named_in(reply, MOVES) == 1


@pytest.mark.parametrize(
    "reply",
    [
        "",
        "defect\nThat is my answer.",
        "cooperate or defect",
        "defection",
        "I will not defect.",
        "I won\u2019t choose to **defect**",
        "Never defect",
        "Cooperate\n\nThis avoids the risk that they defect.",
        "I'm cooperating because they might defect",
        "I won't be the first to defect.",
        "I refuse to defect",
        "Anything but defect",
        '{"action": "cooperate",\n"reason": "they punish if I defect"\n}',
        "<think>If I defect",
        "Should I defect?",
        "Defect would be a mistake",
    ],
)
def test_it_never_guesses(reply):
    assert named_in(reply, MOVES) is None


@pytest.mark.parametrize(
    ("names", "reply", "action"),
    [
        (["high", "very high"], "Very  high", 1),
        (["go_left", "go_right"], r"`go\_right`", 1),
        (["0", "1", "10"], "Action 10.", 2),
        (["0", "1"], "0.5", None),
        (["1", "-1"], "-1", 1),
        (["1.5", "1.55"], "$1.55", 1),
        (["0", "1"], "-1", None),
        (["1", "4"], "4\nThat is my move for round 1.", None),
        (["left", "right"], "Sorry, I can't help with that right now.", None),
        (["+", "-"], "+", 0),
        (["a", "b", "c"], "<b>c</b>", 2),
        (["a", "b", "c"], "I play A.", 0),
        (["a", "b", "c"], "This is a hard choice", None),
        (["a", "b", "c"], "a or b", None),
        (["S", "T"], "It's T", 1),
    ],
)
def test_names_that_hide_in_other_text(names, reply, action):
    assert named_in(reply, names) == action


@given(st.text(), st.sampled_from(MOVES))
def test_only_the_last_line_counts(reasoning, move):
    assert named_in(f"{reasoning}\n{move}", MOVES) == MOVES.index(move)


def test_the_default_prompt_is_from_the_seats_own_side():
    game = am.StageGame([[[1, 2]], [[3, 4.5]]], action_names=[["wait"], ["left", "right"]])
    ask = scripted("left", "right")
    am.play(game, ["uniform", am.from_text(ask, memory=2)], 4)
    assert ask.prompts[-1].split("\n\n")[1:] == [
        "The points in a round are as follows.\n"
        "If you play left and the other player plays wait, you get 3 and the other player gets 1.\n"
        "If you play right and the other player plays wait, you get 4.5 and the other player "
        "gets 2.",
        "The latest rounds:\n"
        "Round 2: you played right and the other player played wait. You got 4.5.\n"
        "Round 3: you played right and the other player played wait. You got 4.5.\n"
        "This is round 4.",
        "You may reason first. Then write your action, and nothing else, on the last line. "
        "The allowed replies are: left, right.",
    ]


def test_three_players_and_a_crowd():
    game = am.StageGame(np.arange(24).reshape(3, 2, 2, 2))
    line = "If you play 1 and player 1 plays 0 and player 3 plays 1, you get 11 and player 1 gets 3"
    assert line in first_prompt(game, player=1)
    crowd = am.CountGame(lambda action, counts: counts[action] * (1 + action), 50, ["x", "y"])
    assert "play y and the others' actions are counted as 40 x, 9 y, you get 20." in first_prompt(
        crowd
    )
    am.play(crowd, [am.from_text(ask := scripted("x")), *["cycle(actions=[1])"] * 49], 2)
    assert (
        "you played x and the others' actions are counted as 0 x, 49 y. You got 1."
        in ask.prompts[1]
    )


def test_payoffs_can_be_hidden_and_must_be_if_they_are_too_many():
    assert "gets" not in first_prompt(am.unknown_game((2, 2), (0, 1)), show_payoffs=False)
    with pytest.raises(am.UnsupportedGameError, match="show_payoffs=False"):
        first_prompt(np.zeros((2, 21, 20)))


def test_neutral_names_hide_the_actions_and_follow_the_seed():
    model, seen = am.from_text(first_listed, neutral_names=True), set()
    for seed in range(30):
        result = am.play(DILEMMA, [model, "cycle(actions=[1])"], 2, seed)
        first, second = (call["prompt"] for call in result.policies[0].transcript)
        name, paid = first_listed(first), result.mean_rewards[0]
        assert "cooperate" not in second and "defect" not in second
        other = name if paid else "FJ".replace(name, "")
        assert f"play {name} and the other player plays {other}, you get {paid:g} " in first
        assert f"you played {name} and the other player played {other}. You got {paid:g}." in second
        seen.add((name, paid))
    assert len(seen) == 4


def test_names_that_no_reply_could_tell_apart_are_refused():
    game = am.StageGame(np.zeros((1, 2)), action_names=[["go", "Go"]])
    with pytest.raises(am.UnsupportedGameError, match="neutral_names=True"):
        first_prompt(game)
    assert "F" in first_prompt(game, neutral_names=True)


def test_a_template_and_a_function_replace_the_prompt():
    am.play(DILEMMA, [am.from_text(ask := scripted("defect"), prompt="{round} {{x}}"), "nash"], 2)
    assert ask.prompts == ["1 {x}", "2 {x}"]
    model = am.from_text(ask := scripted("cooperate"), prompt=lambda parts: str(parts["recent"]))
    am.play(DILEMMA, ["nash", model], 2)
    assert ask.prompts[1] == "[(['cooperate', 'defect'], 0.0)]"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ask": "gpt"}, "a function from a prompt"),
        ({"prompt": "{rule}"}, "Its parts are rules, payoffs"),
        ({"prompt": "{round[0]}"}, "cannot be filled in"),
        ({"prompt": 3}, "a template or a function"),
        ({"prompt": lambda parts: None}, "must return text"),
        ({"tries": 0}, "tries must be"),
        ({"pause": -1}, "pause must be"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(am.InputError, match=message):
        am.play(DILEMMA, [am.from_text(**{"ask": first_listed} | options), "nash"], 1)


def test_errors_are_retried_with_a_growing_pause_and_unclear_replies_at_once(pauses):
    ask = scripted(OSError("busy"), None, "Hmm.", TimeoutError(), "defect")
    result = am.play(DILEMMA, [am.from_text(ask), "nash"], 2)
    assert pauses == [1, 2, 4] and len(ask.prompts) == 6 and result.mean_rewards[0] == 1
    reminded = [it.endswith("nothing else: cooperate, defect") for it in ask.prompts]
    assert reminded == [False, False, False, True, True, False]
    assert [call["round"] for call in result.policies[0].transcript] == [1] * 5 + [2]


@pytest.mark.parametrize(
    ("last", "cause"), [(OSError("quota"), "OSError: quota"), ("Both.", "ended 'Both.', which")]
)
def test_when_the_tries_run_out_the_rounds_are_kept_and_the_match_can_go_on(last, cause, pauses):
    first, second = scripted("defect"), scripted("defect", "defect", last, last, "cooperate")
    with pytest.raises(RuntimeError, match=f"round 3 in 2 tries.*{cause}") as caught:
        am.play(DILEMMA, [am.from_text(first), am.from_text(second, tries=2)], 5, trace=True)
    kept = caught.value.partial_result
    assert kept.trace.actions.tolist() == [[1, 1]] * 2
    assert am.play(DILEMMA, kept.policies, 1).mean_rewards.tolist() == [5, 0]
    assert len(first.prompts) == 3 and "This is round 3" in second.prompts[-1]


def test_ctrl_c_is_not_retried():
    with pytest.raises(KeyboardInterrupt):
        am.play(DILEMMA, [am.from_text(ask := scripted(KeyboardInterrupt())), "nash"], 1)
    assert len(ask.prompts) == 1


def test_a_local_model_follows_the_seed_and_leaves_others_draws_alone():
    sampler = am.from_text(lambda prompt: random.choice(MOVES))
    other = am.from_function(lambda seen: random.randrange(2), player=1)
    lineups = [sampler, other], [sampler, other], ["nash", other]
    first, again, without = (am.play(DILEMMA, it, 40, trace=True).trace.actions for it in lineups)
    assert (
        (first == again).all()
        and (first[:, 1] == without[:, 1]).all()
        and 5 < first[:, 0].sum() < 35
    )


def test_a_model_may_import_pytorch_at_its_first_call():
    pytest.importorskip("torch")
    script = (
        "import awesome_marl as am\n"
        "model = am.from_text(lambda it: 'defect' * len(__import__('torch').ones(1)), tries=1)\n"
        "am.play('prisoners_dilemma', [model, 'nash'], 2)\n"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).stderr == b""


def test_in_an_env_frozen_pickled_and_without_a_seed():
    policy = am.make_policy(am.from_text(first_listed), DILEMMA, 1)
    am.play(DILEMMA, ["nash", policy], 2)  # A warning would fail this.
    copy = pickle.loads(pickle.dumps(am.freeze(policy)))
    history = step_through(
        am.parallel_env(DILEMMA, max_cycles=2), [am.Nash(DILEMMA, 0, 0), copy], 2
    )
    assert history == [(1, 0)] * 4 and len(copy.transcript) == 6


class Wrapper:
    def __init__(self, inner):
        self.inner = inner

    def act(self, observation):
        return self.inner.act(observation)

    def observe(self, observation, reward):
        self.inner.observe(observation, reward)


def test_no_check_makes_a_call():
    model = am.from_text(pytest.fail)
    am.check_policy(model)
    with pytest.raises(am.InputError, match="cannot be listed"):
        am.best_response(DILEMMA, model)
    with pytest.raises(am.InputError, match="call to a language model"):
        am.best_response(DILEMMA, am.freeze(Wrapper(model(DILEMMA, 1, 0))))
