"""A refusal shows the rows and offers only options that work. What is wrapped is unwrapped."""

import json
import re

import pandas as pd
import pytest
from helpers import ROOT, run_cli
from hypothesis import given, settings
from hypothesis import strategies as st

import awesome_marl as am

TABLES = ROOT / "tests/games/tables"
DILEMMA = [[[3, 0], [5, 1]], [[3, 5], [0, 1]]]
LOG = [("C", "C", 2, 4), ("C", "D", 0, 5), ("D", "C", 5, 0), ("D", "D", 1, 1), ("C", "C", 4, 2)]


def refusal(load, source):
    with pytest.raises(am.InputError) as caught:
        load(source)
    return str(caught.value)


def suggestions(message):
    lines = (line for line in message.split("\n") if line.startswith("Pass "))
    return [dict(re.findall(r'(\w+)="([^"]*)"', line)) for line in lines]


def test_a_refusal_shows_the_rows_marks_the_odd_one_and_ends_with_a_form_that_is_read(load):
    rows = [f"r{number},1,2" for number in range(8)] + ["last,1,?"]
    cause, _, *shown = refusal(load, "\n".join([",a,b", *rows])).split("\n")
    assert cause.endswith("line 10, column 3: '?' is not a finite payoff, written like the others")
    assert shown[:2] == ["  line 1:  | a | b", "  line 2: r0 | 1 | 2"]
    assert shown[5] == "> line 10: last | 1 | ?"
    assert load("\n".join(shown[7:])).payoffs.tolist() == DILEMMA and not load.notices


def test_the_command_line_keeps_those_lines_but_no_control_character(tmp_path):
    (tmp_path / "table").write_text("1,2\n3,\x1b[2J")
    run = run_cli("show", tmp_path / "table")
    assert (
        run.returncode == 2 and "\n> line 2: 3 |  [2J\n" in run.stderr and "\x1b" not in run.stderr
    )


def test_a_frame_is_refused_in_the_same_way(load):
    frame = pd.DataFrame({"a": [1, 2], "b": [3, 4], "Total": [4, 6]}, index=["x", "y"])
    message = refusal(load, frame)
    assert "> line 1:  | a | b | Total" in message
    assert suggestions(message) == [{"skip_columns": "Total"}, {"layout": "grid"}]


def test_an_option_that_would_fail_too_is_not_suggested(load):
    assert suggestions(refusal(load, ",5,7\n2,1,0\n4,0,1")) == [{"layout": "labelled_grid"}]
    assert suggestions(refusal(load, ",5,7\n2,1,0\n4,0,?")) == []


def test_two_options_are_suggested_together(load):
    text = "a,b,gain_a,gain_b,games,std\n" + "".join(
        f"{a},{b},{x},{y},9,1\n" for a, b, x, y in LOG[1:]
    )
    assert suggestions(refusal(load, text)) == [{"skip_columns": "games,std"}]


@settings(max_examples=300)
@given(
    st.sampled_from(sorted(it for it in TABLES.iterdir() if it.suffix in (".csv", ".txt", ".md"))),
    st.data(),
)
def test_every_suggestion_reads_the_file(load, path, data):
    text = path.read_text("utf-8")
    at = data.draw(st.integers(0, len(text)))
    text = (
        text[:at]
        + data.draw(st.sampled_from(["", ",", ";", ".000", " ", "x", "\n"]))
        + text[at + 1 :]
    )
    try:
        load(text)
    except am.InputError as error:
        for options in suggestions(str(error)):
            size = "x".join(map(str, load(text, **options).action_counts))
            assert f"read it as {size}" in str(error)


@pytest.mark.parametrize(
    "text",
    [
        "Payoffs\n2x2\n3,3 0,5\n5,0 1,1",
        '2,2,\n"3, 3","0, 5"\n"5, 0","1, 1"',
        "> A quote\n>\n> > | | C | D |\n> > |-|-|-|\n"
        "> > | C | 3 / 3 | 0 / 5 |\n> > | D | 5 / 0 | 1 / 1 |",
        "% Made by a script\n & C & D \\\\\nC & $3, 3$ & $0, 5$ \\\\\nD & $5, 0$ & $1, 1$\n",
        r"$\begin{bmatrix}3&0\\5&1\\\end{bmatrix}$ and $\begin{bmatrix}3&5\\0&1\end{bmatrix}$",
        "a\tb\tpayoff a\tpayoff b\nC\tC\t3 (n=9)\t3 (n=9)\n"
        "C\tD\t0 [N = 9]\t5.00 (9)\nD\tC\t5\t0\nD\tD\t1\t1",
        ";C;D\nC;3 / 3;0 / 5\nD;5 / 0;1 / 1",
        *(
            json.dumps({second: DILEMMA[1], first: DILEMMA[0]})
            for first, second in [
                ("rowPayoffs", "colPayoffs"),
                ("A", "B"),
                ("player_0", "player_1"),
                ("u1", "u2"),
            ]
        ),
    ],
)
def test_an_ordinary_table_with_something_around_it(load, text):
    assert load(text).payoffs.tolist() == DILEMMA


@pytest.mark.parametrize(
    "text",
    [
        "3 2\n3,3 0,5\n5,0 1,1",
        "2 2\n3 0 5\n3 5 0 1 7",
        r"\begin{pmatrix}3&0\end{pmatrix}\begin{pmatrix}5&1\\3&5\\0&1\end{pmatrix}",
        r"\begin{pmatrix}3&0\\5&1\end{pmatrix}" * 3,
        ",C,D\nC,3 / 3,0 / 5\nD,5 / 0,1",
        "3 (3),0 (5)\n5 (0),1 (1)",
        "2.25 (5)1,2\n3,4",
        json.dumps({"game_1": DILEMMA[0], "game_2": DILEMMA[1]}),
        json.dumps({"p1": [[None, 0], [5, 1]], "p2": DILEMMA[1]}),
        json.dumps({"p1": DILEMMA[0], "p3": DILEMMA[1]}),
        json.dumps({"row": [[1, 2, 3], [4, 5, 6]], "col": [[1, 2], [3, 4], [5, 6]]}),
    ],
)
def test_what_only_looks_like_one_is_not_read_as_one(load, text):
    assert "table: " in refusal(load, text)


def test_cells_that_could_all_be_fractions_still_are(load):
    assert load(",L,R\nU,1 / 2,3 / 4\nD,0 / 5,6 / 3").payoffs[0].tolist() == [[0.5, 0.75], [0, 2]]


def test_points_between_thousands_need_the_option(load):
    path = TABLES / "decimal_commas_with_thousands.csv"
    assert load(path, decimal="comma").payoffs[0].tolist() == [[2.5, 8], [-1, 2400]]
    with pytest.raises(am.InputError):
        load("1,5;0.250\n2;3", decimal="comma")


@pytest.mark.parametrize("extra", [{}, {"match": range(5), "seed": [0, 1, 0, 1, 1]}])
def test_a_log_is_averaged_with_a_notice(load, extra):
    frame = pd.DataFrame(LOG, columns=["first", "second", "first reward", "second reward"])
    frame = pd.concat([pd.DataFrame(extra), frame], axis=1)
    for source in (frame, frame.to_csv(index=False)):
        assert load(source).payoffs.tolist() == DILEMMA
        assert "5 rows into 4 joint actions, each with at least 1 and at most 2" in load.notices


def test_a_log_is_not_read_by_a_column_that_only_could_be_an_action(load):
    maps = ["sea", "land", "land", "sea", "land"]
    text = "map,a,b,reward a,reward b\n" + "".join(
        f"{m},{a},{b},{x},{y}\n" for m, (a, b, x, y) in zip(maps, LOG, strict=True)
    )
    assert {"skip_columns": "map"} in suggestions(refusal(load, text))
    assert load(text, skip_columns="map").payoffs.tolist() == DILEMMA


def test_a_log_must_still_have_every_joint_action(load):
    text = "".join(f"{a},{b},{x},{y}\n" for a, b, x, y in [*LOG[:3], *LOG[:2]])
    assert "no row gives the joint action (D, D)" in refusal(load, text)
