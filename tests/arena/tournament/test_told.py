"""Reports say which entrants were told the payoffs."""

import pytest

import awesome_marl as am
from awesome_marl import kit

pytestmark = pytest.mark.usefixtures("warm_workers")


class Peeking(kit.Learner):
    about = kit.About("peeking", knows="nothing")

    def __init__(self, game, player, seed=None):
        super().__init__(game, player, seed)
        self.begin(strategy=kit.maximin(self.own_payoffs())[0])

    @staticmethod
    def rule(me, actions, reward):
        pass


class Blind:
    def act(self, observation):
        return 0

    def observe(self, observation, reward):
        pass


class Keeping(Blind):
    def __init__(self, game):
        self.game = game


def run(policies, folder):
    result = am.tournament("chicken", policies, out=folder, seeds=1, rounds=20, workers=1)
    return result, (folder / "report.html").read_text()


def test_what_an_entrant_asks_for_decides_and_not_what_it_declares(tmp_path):
    policies = {"nash": "nash", "ucb": "ucb", "peeking": Peeking, "blind": Blind, "keeps": Keeping}
    result, page = run(policies, tmp_path)
    told = {"nash": "yes", "ucb": "no", "peeking": "yes", "blind": "no", "keeps": "unknown"}
    assert result.told_payoffs == am.load_tournament(tmp_path).told_payoffs == told
    assert "Told the payoffs" in page and "do not start equal" in page


def test_an_equal_field_has_no_alert(tmp_path):
    assert "do not start equal" not in run(["q_learning", "ucb"], tmp_path)[1]


class Ranged(Blind):
    def __init__(self, game, player):
        self.low, self.high = game.payoff_bounds[player]


def test_reading_the_payoff_bounds_is_not_being_told(tmp_path):
    result, page = run({"ranged": Ranged, "ucb": "ucb"}, tmp_path)
    assert result.told_payoffs["ranged"] == "no" and "do not start equal" not in page
