import contextlib
import io
import json
import warnings
import zipfile

import numpy as np
import pytest
from helpers import ROOT, payoff_arrays
from hypothesis import given, settings
from hypothesis import strategies as st

import awesome_marl as am

EXAMPLES = sorted(path for path in (ROOT / "envs").iterdir() if path.suffix != ".md")
TWO_BY_THREE = [[[1, 3, 5], [2, 4, 6]], [[-1, -3, -5], [-2, -4, 0.5]]]
FLOATS = st.floats(-1e300, 1e300)


@pytest.fixture(scope="module")
def load(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "misleading.txt"

    def load(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return am.load_game(path, **options)

    return load


def npy(array, save=np.save, **options):
    stream = io.BytesIO()
    save(stream, array, **options)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        'NFG 1 R "t" { "a" "b" } { 2 3 } 1 -1 2 -2 3 -3 4 -4 5 -5 6 1/2',
        'NFG 1 D "a \\"{b}\\"\nc"{"" ""}{{"x" "x"}{"" "" ""}}"note"'
        "+1 -1. 2e+0 -2 3 -3 4 -4 5 -5 6 .5",
        'NFG 1 R "" { "a" "b" } { 2 3 } { {"" 6, 0.5} {"" 1,-1} {"" 2 -2} {"" 3, -3} {"" 4, -4}'
        '{"" 5, -5} } 2 3 4 5 6 1',
        "2\n2 3\n1 2 3 4 5 6\n-1 -2 -3 -4 -5 0.5",
        "2 2 3 1 2 3 4 5 6 -1 -2 -3 -4 -5 0.5",
        "# Actions: 2 3\n[1 1] : [ 1 -1 ]\n[2 1] : [ 2 -2 ]\n[1 2] : [ 3 -3 ]\n[2 2] : [ 4 -4 ]\n"
        "[2 3] : [ 6 5E-1 ]\n[1 3] : [ 5 -5 ]",
        json.dumps(TWO_BY_THREE),
        '{"payoffs": [[[1, 3, 5], [2, 4, 6]], [[-1, -3, -5], [-2, -4, "1/2"]]]}',
        npy(np.array(TWO_BY_THREE)),
        npy(np.asfortranarray(TWO_BY_THREE).astype(">f4")),
        npy(np.array(TWO_BY_THREE), np.savez_compressed),
    ],
)
def test_each_format_is_recognised_and_has_its_axes_right(load, content):
    assert load(content).payoffs.tolist() == TWO_BY_THREE


def test_nfg_labels_and_outcome_zero(load):
    game = load('NFG 1 R "say \\"é\\"" { "a" "b" } { { "u" "d" } { "l" } } { { "o" 1, 2 } } 0 1')
    assert game.payoffs.tolist() == [[[0], [1]], [[0], [2]]]
    assert (game.name, game.action_names) == ('say "é"', (("u", "d"), ("l",)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ('NFG 1 R "" { "a" "b" } { 2 2 }\n1 1 2 2\n3', "line 3: the file ends after 5 of its 8"),
        ('NFG 1 R "" { "a" } { 2 }\n1 2\n3', "line 3: expected the end of the file"),
        ('NFG 1 R "" { "a" } { 2 }\n1 nan', "line 2: expected a finite number.* 'nan'"),
        ('NFG 1 R "" { "a" } { 2 }\n1 1/0', "expected a finite number.* '1/0'"),
        ('NFG 1 R "" { "a" } { 2 }\n1 1e999999999', "expected a finite number.* '1e999999999'"),
        ('NFG 1 R "" { "a" } { 2 } { { "" 1 } } 1 2', "outcome numbers from 0 to 1"),
        ('NFG 1 R "" { "a" "b" } { 2 }', "2 players but strategies for 1"),
        ('NFG 1 R "open { } { 2 }', "never closed"),
        ('NFG 1 R "" { "a" "b" } { 99999999999 99999999999 }', "limit"),
        ('NFG 1 R "[awesome-marl labels v2 x]" { "a" } { 1 } 1', "version 2; upgrade"),
        ('EFG 2 R "" { "a" }', "extensive-form"),
        ("2\n100000 100000\n1 2 3", "limit"),
        ("2\n2 2\n1 2 3", "ends after 3 of its 8"),
        ("# Actions: 100000 100000\n[1 1] : [ 1 1 ]", "limit"),
        ("[99999 99999] : [ 1 1 ]", "limit"),
        ("# Actions: 2 1\n[1 1] : [ 1 1 ]", r"no row gives the joint action \(2, 1\)"),
        ("[1 1] : [ 1 1 ]\n[1 1] : [ 2 2 ]", "line 2.*listed twice"),
        ("[1 1] : [ 1 1 ]\n[2 1] : [ 2 ]", "line 2: 2 actions and 1 payoffs"),
        ('{"version": 3, "payoffs": [[1]]}', "version is 3.*upgrade"),
        ('{"payoffs": [[1]], "payoffs": [[2]]}', "appears twice"),
        ('{"payoffs": [[1, true]]}', r"payoffs\[0\]\[1\] is not a finite number"),
        ('{"payoffs": [[1]]\n', "line 2, column 1"),
        ("[" * 100_000, "invalid JSON"),
        (npy(np.array([{}], dtype=object), allow_pickle=True), "pickles are never loaded"),
        (npy(np.zeros((2, 2, 2)))[:-8], "does not fill"),
        (
            npy(np.zeros((2, 2, 2))).replace(b"(2, 2, 2), }" + b" " * 9, b"(2, 99999, 999999), }"),
            "limit",
        ),
        (b"\x80\x04\x95\x00\x00\x01", "binary"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_faults_are_named(load, content, message):
    with pytest.raises(am.InputError, match=message):
        load(content)


@pytest.mark.parametrize(
    ("start", "row"), [("", "1," * 2299 + "1\n"), ("[[", "1," * 4500)], ids=["csv", "json"]
)
def test_a_file_past_the_limit_is_refused_before_it_is_parsed(load, start, row):
    with pytest.raises(am.InputError, match="more payoffs than the limit"):
        load(start + row * 2300)


@st.composite
def labelled_games(draw):
    payoffs = draw(payoff_arrays(FLOATS))

    def labels(count):
        return draw(st.lists(st.text(max_size=5), min_size=count, max_size=count))

    names = [labels(count) for count in payoffs.shape[1:]]
    return am.StageGame(
        payoffs, name=draw(st.text()), player_names=labels(len(payoffs)), action_names=names
    )


@given(
    game=labelled_games() | payoff_arrays(FLOATS).map(am.StageGame),
    suffix=st.sampled_from(["nfg", "json"]),
)
def test_saving_round_trips_exactly(tmp_path_factory, game, suffix):
    path = tmp_path_factory.getbasetemp() / f"saved.{suffix}"
    am.save_game(game, path)
    assert am.load_game(path) == game


def test_a_refused_save_leaves_the_file_alone(tmp_path):
    path = tmp_path / "game.json"
    path.write_text("precious")
    with pytest.raises(am.InputError):
        am.save_game("no_such_game", path)
    with pytest.raises(am.InputError, match="must end in one of .json, .nfg, .csv, .gam"):
        am.save_game("chicken", tmp_path / "game.xlsx")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["precious"]


@settings(max_examples=1500)
@given(path=st.sampled_from(EXAMPLES), data=st.data())
def test_a_damaged_file_gives_a_game_or_our_error(load, path, data):
    content = bytearray(path.read_bytes())
    for _ in range(data.draw(st.integers(1, 4))):
        start = data.draw(st.integers(0, len(content)))
        junk = st.binary(max_size=4) | st.text('{}[]()",;\t\n -/.e09#\\', max_size=4).map(
            str.encode
        )
        content[start : start + data.draw(st.sampled_from([0, 1, 3, 10, 10_000]))] = data.draw(junk)
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(am.InputError):
        assert np.isfinite(load(bytes(content)).payoffs).all()


def test_a_workbook_with_damaged_xml_gives_our_error(load):
    stream = io.BytesIO()
    with zipfile.ZipFile(ROOT / "envs/pricing.xlsx") as good, zipfile.ZipFile(stream, "w") as bad:
        for name in good.namelist():
            bad.writestr(name, good.read(name)[: -150 if "sheet1" in name else None])
    with pytest.raises(am.InputError, match="workbook is damaged"):
        load(stream.getvalue())


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_the_examples_load_without_a_notice_and_play(path):
    with warnings.catch_warnings(action="error"):
        game = am.load_game(path)
    assert am.play(game, ["awesome"] * game.n_players, 10**12).nash_conv < 1e-8


def test_outside_files(outside_games):
    expected = json.loads((outside_games / "expected_payoffs.json").read_text())
    loaded = {path.name: am.load_game(path) for path in (outside_games / "files").iterdir()}
    for name, payoffs in expected.items():
        np.testing.assert_allclose(loaded[name].payoffs, payoffs, rtol=1e-15, err_msg=name)
