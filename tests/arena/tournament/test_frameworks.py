"""A report names the deep-learning frameworks that its entrants used, and no others."""

import pytest

import awesome_marl as am
from awesome_marl.arena.tournament._entries import resolve_entrants
from awesome_marl.arena.tournament._provenance import provenance

sb3 = pytest.importorskip("stable_baselines3")


def frameworks(policy):
    entrants = resolve_entrants([policy], [am.load_game("chicken")])
    named = {it.split()[0] for it in provenance(entrants, {})["versions"]}
    return named & {"torch", "stable-baselines3", "sb3-contrib"}


def test_having_imported_one_is_not_using_it():
    assert frameworks("q_learning") == frameworks(am.QLearning) == set()


def test_each_way_of_seating_stable_baselines():
    made = am.make_policy("sb3(A2C)", "chicken", 0, seed=0)
    nested = "eventually_stationary(policy=sb3(A2C), after=5)"
    for policy in ("sb3(A2C)", nested, am.from_sb3(sb3.A2C), made, am.from_sb3(made.model)):
        assert frameworks(policy) == {"torch", "stable-baselines3"}


def test_a_plug_in_that_imports_pytorch(tmp_path):
    (tmp_path / "mine.py").write_text("import torch\nclass Mine: pass\n")
    assert frameworks(f"{tmp_path / 'mine.py'}:Mine") == {"torch"}
