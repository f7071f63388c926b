"""Any alpha is taken as given, against closed forms and a solution to 60 digits."""

import decimal
import itertools
import math
from decimal import Decimal

import numpy as np
import pytest
from pytest import approx

import awesome_marl as am
from awesome_marl.evolution import _rare_events

DILEMMA = am.load_game("prisoners_dilemma").payoffs


def precise_masses(payoffs, population, alpha, single):
    """Each chance from its definition. A mass is the sum over the trees that lead to its state."""
    table = np.vectorize(Decimal, otypes=[object])(np.asarray(payoffs, dtype=float))
    states = list(np.ndindex(table.shape[1 : 2 if single else None]))

    def chance(old, new):
        movers = [seat for seat in range(len(old)) if old[seat] != new[seat]]
        if len(movers) != 1:
            return 0
        total, losses = 1, 0
        for k in range(1, population):
            if single:
                of_old = table[0, *old, *new] * k + table[0, *old, *old] * (population - 1 - k)
                of_new = table[0, *new, *new] * (k - 1) + table[0, *new, *old] * (population - k)
                losses += (of_old - of_new) / (population - 1)
            else:
                losses += table[movers[0], *old] - table[movers[0], *new]
            total += (Decimal(alpha) * losses).exp()
        return 1 / total

    def leads_to(root, arrows):
        places = list(arrows)
        for _ in arrows:
            places = [arrows.get(place, root) for place in places]
        return set(places) == {root}

    with decimal.localcontext(prec=60, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN):
        chances = {pair: chance(*pair) for pair in itertools.product(states, repeat=2)}
        masses = []
        for root in states:
            rest = [state for state in states if state != root]
            ways = [[new for new in states if chances[old, new]] for old in rest]
            trees = (dict(zip(rest, way, strict=True)) for way in itertools.product(*ways))
            rooted = (tree for tree in trees if leads_to(root, tree))
            masses.append(sum(math.prod(map(chances.get, tree.items())) for tree in rooted))
        return [float(mass / sum(masses)) for mass in masses]


@pytest.mark.parametrize("single", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_alpha_rank_is_right_where_large_and_tiny_differences_both_count(seed, single):
    rng, shape = np.random.default_rng(seed), (2, 4, 4) if single else (2, 2, 3)
    coarse = rng.integers(3, size=shape)
    payoffs = coarse + rng.integers(3, size=shape) * 2.0**-30
    if single:
        payoffs[1], coarse[1] = payoffs[0].T, coarse[0].T
    for alpha in (0, 0.5, 2.0**29, 1e13):
        ours = am.alpha_rank(payoffs, 6, alpha, single_population=single).ravel()
        assert ours == approx(precise_masses(payoffs, 6, alpha, single), abs=1e-5)
    limit = am.alpha_rank(coarse * 0.1 + 0.7, 6, single_population=single).ravel()
    assert limit == approx(precise_masses(coarse, 6, 1e4, single), abs=1e-12)


def test_a_small_gain_counts_beside_large_payoffs():
    totals = [[[600, 0], [600.02, 200]], [[600, 600.02], [0, 200]]]
    assert am.fixation(totals, 10_000, 1000)[0][0, 0, 1] == approx(-math.expm1(-20), abs=1e-12)
    money = [[[5000, 5000], [5001, 5001], [0, 0]], [[0, 0]] * 3]
    assert am.fixation(money, 100_000, 1)[0][0, 0, 1] == approx(-math.expm1(-1))
    table = np.array([[600] * 3, [600.001] * 3, [0] * 3])
    single = am.fixation([table, table.T], 1000, 1000, single_population=True)
    assert single[0, 1] == approx(-math.expm1(-1))


@pytest.mark.parametrize("scale", [1e-300, 1e7, 1e20, 3e307])
def test_one_players_units_do_not_weaken_the_others_selection(scale):
    game = am.StageGame([DILEMMA[0] * scale, DILEMMA[1]])
    assert am.fixation(game, 50, 1)[1][1, 0, 1] == approx(math.expm1(-1) / math.expm1(-50))
    assert am.alpha_rank(game).tolist() == [[0, 0], [0, 1]]
    assert am.alpha_rank(game.payoffs[:, ::-1, ::-1]).tolist() == [[1, 0], [0, 0]]


@pytest.mark.parametrize(("population", "gap"), [(50, 1e-6), (10_000, 1e-4), (100_000, 1e-12)])
def test_the_default_is_the_limit(population, gap):
    """Every step of the one cycle of better replies is certain."""
    cycle = [[[1, 0], [0, gap]], [[0, 1], [1, 0]]]
    assert am.alpha_rank(cycle, population).ravel() == approx([0.25] * 4)


@pytest.mark.parametrize("population", [2, 51, 1000])
def test_rounding_breaks_no_tie_in_the_limit(population):
    table = np.diag([0.1 + 0.2, 0.3])
    assert am.alpha_rank([table, table], population).diagonal() == approx([0.5, 0.5])
    assert am.alpha_rank([table, table], population, single_population=True) == approx([0.5, 0.5])
    level = np.array([[0.1 + 0.2] * 2, [0.3] * 2])
    assert am.alpha_rank([level, level.T], population) == approx(0.25)
    assert am.alpha_rank([level, level.T], population, single_population=True) == approx(0.5)


def test_a_large_game_is_compiled_and_ranked_alike(monkeypatch):
    game = am.StageGame(np.random.default_rng(0).integers(9, size=(2, 5, 6)))
    expected = [am.alpha_rank(game, alpha=alpha) for alpha in (0.1, None)]
    monkeypatch.setattr(_rare_events, "_MOST_UNCOMPILED_STATES", 0)
    for alpha, masses in zip((0.1, None), expected, strict=True):
        assert am.alpha_rank(game, alpha=alpha) == approx(masses, abs=1e-12)
