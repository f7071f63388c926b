"""A compiled rule means what its Python means, or raises at the user's line."""

import contextlib
import math
import re
from types import SimpleNamespace

import numba
import numpy as np
import pytest
from helpers import learner

import awesome_marl as am
from awesome_marl.learning._state import fields_of
from awesome_marl.learning.compiler._binding import interpreting

FIELDS = {
    "pair": [1.0, 2.0],
    "four": [1.0, 2.0, 3.0, 4.0],
    "square": [[1.0, 2.0], [3.0, 4.0]],
    "counts": [2, 0],
    "zero": 0,
    "flag": True,
    "x": 0.0,
}


@numba.njit("int64(int64)")
def whole(number):
    return number


@numba.njit(locals={"kept": numba.float32})
def single(number):
    kept = number
    return kept + 0.0


def branching(lines):
    """One rule, and so one compile, that runs the line numbered by `me.case`."""
    cases = "".join(f"\n    if me.case == {at}: {line}" for at, line in enumerate(lines))
    names = {"np": np, "math": math, "whole": whole, "single": single, "POWER": -2}
    exec(compile(f"def rule(me, actions, reward):{cases}", "mine.py", "exec"), names)
    return SimpleNamespace(lines=list(lines), rule=names["rule"])


def state_after(cases, line, is_compiled):
    policy = learner(cases.rule, case=cases.lines.index(line), **FIELDS)("chicken", 0, seed=0)
    with contextlib.nullcontext() if is_compiled else interpreting(), np.errstate(all="ignore"):
        am.play("chicken", [policy, "uniform"], 3, checkpoints=1)
    return {name: np.ravel(value).tolist() for name, value in fields_of(policy.me).items()}


SOUND = branching(
    [
        "me.x = me.rounds ** -1",
        "me.x = me.rounds ** POWER",
        "me.square += me.square.T",
        "me.four[1:] += me.four[:-1]",
        "me.square[:, 0] += me.square[:, 1]",
        "me.square -= me.square[0]",
        "np.add(me.four[::-1], me.four, me.four)",
        "me.four[:] = me.four[::-1]",
        "me.pair.flat[1] = me.square.T.flat[1]",
        "me.x = whole(2.5 * me.rounds)",
        "me.x = single(0.1)",
        "me.x = me.pair[0] / me.counts[1]",
        "me.square[:, me.pair > 1] = 9",
    ]
)


@pytest.mark.parametrize("line", SOUND.lines)
def test_it_does_what_python_does(line):
    compiled, plain = (state_after(SOUND, line, is_compiled) for is_compiled in (True, False))
    changed = [name for name in FIELDS if plain[name] != np.ravel(FIELDS[name]).tolist()]
    assert changed and [compiled[name] for name in FIELDS] == [plain[name] for name in FIELDS]


FAULTS = {
    "me.four += me.pair": "shapes",
    "me.pair += me.four": "shapes",
    "me.pair *= me.square": "shapes",
    "np.add(me.four, me.four, me.pair)": "shapes",
    "np.clip(me.four, 0.0, 1.0, me.pair)": "shapes",
    "me.pair.flat[2] = 7": "out of bounds",
    "me.x = me.pair.flat[-1]": "out of bounds",
    "me.pair[me.four > 0] = 7": "mask",
    "me.square[:, me.four > 0] = 7": "mask",
    "me.x = me.rounds // me.zero": "division by zero",
    "me.x = me.counts[0] % me.counts[1]": "division by zero",
    "me.counts //= me.counts": "division by zero",
    "me.x = 1 / me.zero": "division by zero",
    "me.x = divmod(3, me.zero)[0]": "division by zero",
    "me.x = me.zero ** -1": "negative power",
    "me.x = 2 ** -me.rounds": "negative integer power",
    "me.x = 1 / 2 ** (me.rounds + 70)": "64-bit",
    "me.x = 2**62 * (me.rounds + 1)": "64-bit",
    "me.x = 1 << (me.rounds + 63)": "64-bit",
    "me.x = math.log(me.zero)": "math.log",
    "me.x = math.sqrt(-me.rounds)": "math.sqrt",
    "me.zero = int(me.x / me.x)": "NaN",
    "me.flag = ~me.flag": "write `not`",
}
FAULTY = branching(FAULTS)


@pytest.mark.parametrize("line", FAULTS)
def test_it_raises_at_the_line_where_numba_would_go_on(line):
    place = f"mine.py, line {FAULTY.lines.index(line) + 2}: "
    with pytest.raises(Exception, match=f"^{place}.*{re.escape(FAULTS[line])}"):
        state_after(FAULTY, line, is_compiled=True)


def test_an_array_of_indices_is_checked():
    cases = branching(["me.pair[me.counts] = 7", "me.x = me.pair[me.counts][0]"])
    for line in cases.lines:
        with pytest.raises(IndexError):
            state_after(cases, line, is_compiled=True)


def through_a_closure():
    import numpy

    def rule(me, actions, reward):
        me.x = numpy.random.random()  # noqa: NPY002

    return rule


def through_an_alias(me, actions, reward):
    library = np
    me.x = library.random.random()


@pytest.mark.parametrize("rule", [through_a_closure(), through_an_alias])
def test_no_route_leads_to_a_global_generator(rule):
    with pytest.raises(am.InputError, match=r"test_meaning.py, line \d+.*Draw from me.rng"):
        am.play("chicken", [learner(rule, x=0.0), "uniform"], 1)


def adds_flags(me, actions, reward):
    wins = me.pair > 0
    me.x = wins[0] + wins[1]  # NumPy's sum of two flags is a flag.
    me.strategy = me.strategy[::-1].copy()


def forgets_me(me, actions, reward):
    me.pair[0] += reward
    strategy = me.pair / me.pair.sum()  # noqa: F841


def test_check_policy_compares_a_rule_with_its_python():
    with pytest.raises(am.InputError, match=r"round 1, me.x holds 2.0 when compiled, and 1.0 in"):
        am.check_policy(learner(adds_flags, **FIELDS), ["chicken"])


def test_check_policy_warns_of_a_strategy_that_never_moves():
    with pytest.warns(UserWarning, match="never moved.*me.strategy"):
        am.check_policy(learner(forgets_me, **FIELDS), ["chicken"])
