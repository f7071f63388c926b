import inspect
import json
import os
import re
import signal
import subprocess
import sys
import warnings

import numpy as np
import pytest
from helpers import COMMAND, ROOT, run_cli

from awesome_marl.cli._main import main
from awesome_marl.games._load import NAMED_GAMES
from awesome_marl.seating._registry import COLLECTIONS, POLICIES


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def cli(*arguments):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("default", UserWarning)  # As a user's Python has it.
                status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return cli


def test_play_prints_a_table_and_draws(cli, tmp_path):
    status, out, _ = cli(
        "play", "prisoners_dilemma", "awesome", "tit_for_tat", "--rounds", "1e2", "--plot", "a.png"
    )
    assert status == 0
    assert out.split("\n")[4].split() == ["player_0", "awesome", "1.04", "0", "0", "defect:", "1"]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_play_prints_json(cli):
    _, out, _ = cli("play", "matching_pennies_3p", *["awesome"] * 3, "--rounds", "1e9", "--json")
    result = json.loads(out)
    assert result["rounds"] == 10**9 and result["final_strategies"] == [[0.5, 0.5]] * 3
    assert np.abs(result["mean_rewards"]).max() < 1e-3


def test_json_stays_valid_with_a_chatty_plugin_that_shows_no_strategy(cli, tmp_path):
    (tmp_path / "a.py").write_text(
        "class A:\n def act(s, o): print(1); return 0\n def observe(s, o, r): ..."
    )
    result = json.loads(cli("play", "chicken", "a.py:A", "nash", "--rounds", 3, "--json")[1])
    assert result["final_strategies"][0] is None and result["nash_conv"] is None


def test_solve(cli, tmp_path):
    (tmp_path / "g.csv").write_text("3,-1\n-2,1")
    status, out, err = cli("solve", "g.csv", "--json")
    assert status == 0 and "notice: g.csv: a 2x2 grid of single numbers" in err
    assert json.loads(out)["payoffs"] == pytest.approx([1 / 7, -1 / 7])
    _, out, err = cli("solve", "g.csv", "--single-numbers", "common", "--welfare")
    assert "Welfare 6: the highest of any equilibrium" in out and not err


def test_list_and_the_docs_table_agree(cli):
    out, docs = cli("list")[1], (ROOT / "docs/policies.md").read_text()
    assert {line.split()[0] for line in out.split("\n") if line} >= {*NAMED_GAMES, *POLICIES}
    assert "opponent's mixed strategy" in next(
        line for line in out.split("\n") if line.startswith("iga")
    )
    for name, policy in POLICIES.items():
        assert f"| `{name}` | {' | '.join(policy.about[2:5])} |" in docs


def test_the_list_leaves_out_the_meanings_of_options(cli):
    line = next(line for line in cli("list")[1].split("\n") if line.startswith("penalty"))
    assert line.endswith("mixing them up pays k.")


@pytest.mark.parametrize("name", [*NAMED_GAMES, *POLICIES, *COLLECTIONS])
def test_list_gives_every_option_a_default_and_a_meaning(cli, name):
    make = (NAMED_GAMES | POLICIES | COLLECTIONS)[name]
    options = list(inspect.signature(make).parameters.values())[0 if name in NAMED_GAMES else 3 :]
    status, out, _ = cli("list", name)
    about, _, listed = out.partition("Options, with their defaults:")
    assert status == 0 and make.__doc__.split("\n")[0] in about
    assert "Parameters" not in out and "As for `make_policy`" not in out
    assert ("It has no options." in out) == (not options)
    entries = re.split(r"\n  (?=\S)", listed)[1:]
    for option, entry in zip(options, entries, strict=True):
        default = "" if option.default is option.empty else f"={option.default!r}"
        assert entry.lstrip("*").startswith(option.name + default)
        if name in (*COLLECTIONS, "stochastic_climbing"):  # These explain their options in prose.
            assert option.name in about
        else:
            assert re.search(r"\n      \S", entry)


def test_list_puts_each_meaning_under_its_option(cli):
    out = cli("list", "q_learning(epsilon=0.1)")[1]
    assert "\n  memory=0  (int)\n      How many past joint actions make the state.\n" in out
    assert "\n  cost=1.0\n      The cost of making a unit.\n" in cli("list", "cournot")[1]
    assert "\n  name  (required)\n" in cli("list", "roshambo")[1]


def test_list_describes_a_plug_in(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "class Mine:\n"
        '    """Mine \\x1b[2J.\n\n    Note: it is slow.\n\n    step: Its pace.\n    """\n'
        "    def __init__(self, game, player, seed, depth, step=0.5): ...\n"
        "class Bare(Mine):\n"
        "    def __init__(self): ...\n"
    )
    assert cli("list", "mine.py:Mine")[1] == (
        "Mine is a policy.\n\nMine  [2J.\n\nNote: it is slow.\n\nOptions, with their defaults:\n"
        "  depth  (required)\n  step=0.5\n      Its pace.\n"
    )
    assert cli("list", "mine.py:Bare")[1] == "Bare is a policy.\n\nIt has no options.\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plya", "Did you mean 'play'"),
        ("list q_lerning", "Did you mean 'q_learning'"),
        ("list bertrnd", "Did you mean 'bertrand'"),
        ("list missing.py:Mine", "cannot read the policy"),
        ("play rock_paper_sissors awesome awesome", "Did you mean 'rock_paper_scissors'"),
        ("play shapley awsome awesome", "Did you mean 'awesome'"),
        ("play shapley awesome", "needs 2 policies"),
        ("play shapley iga iga", "two actions each"),
        ("play shapley nash nash --rounds 1.5", "not a whole number"),
        ("play shapley nash nash --rounds 1e999999999", "not a whole number"),
        ("play shapley nash nash --rounds 1e20", "rounds must be"),
        ("play shapley nash nash --plot a.docx", "must end in"),
        ("play shapley nash nash --plot missing/a.png", "no folder missing"),
        ("solve .", "is a folder"),
        ("report .", "holds no tournament"),
        ("tournament --games shapley --policies nash --out x --workers 0", "workers must be"),
    ],
)
def test_bad_input_gets_one_clear_line(cli, line, message, tmp_path):
    status, out, err = cli(*line.split())
    assert (status, out) == (2, "") and message in err
    assert not list(tmp_path.iterdir())


def test_a_tournament_with_failures_says_so(cli, tmp_path):
    (tmp_path / "a.py").write_text("class A:\n def act(s, o): return 9\n def observe(s, o, r): ...")
    line = "tournament --games shapley --policies a.py:A iga nash --out run --no-report"
    status, out, err = cli(*line.split(), "--seeds", 1, "--rounds", 9)
    assert status == 1 and "matches failed" in err
    assert "illegal action 9" in out and "IGA needs two players" in out


def test_help_imports_nothing_heavy():
    imported = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    assert "tournament" in imported.stdout and "numpy" in imported.stderr
    assert not [
        name
        for name in ("numba", "scipy", "matplotlib", "torch")
        if f" {name}\n" in imported.stderr
    ]


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_a_long_match_shows_progress_in_a_terminal_and_obeys_ctrl_c():
    import termios

    terminal, child_end = os.openpty()
    termios.tcsetwinsize(child_end, (24, 100))
    command = [*COMMAND, "play", "shapley", "q_learning", "exp3", "--rounds", "1e14"]
    with subprocess.Popen(command, stderr=child_end) as match:
        os.close(child_end)
        shown = b""
        while shown.count(b"rounds/s") < 5:
            shown += os.read(terminal, 1000)
        match.send_signal(signal.SIGINT)
        while b"interrupted" not in shown:
            shown += os.read(terminal, 1000)
        assert match.wait(60) == 130 and b"Traceback" not in shown
    os.close(terminal)
    assert run_cli(*command[3:-1], "10").stderr == ""
