"""The units of a temperature."""

import inspect

import pytest

import awesome_marl as am
from awesome_marl.seating import POLICIES


@pytest.mark.parametrize(
    "name", [k for k, it in POLICIES.items() if "temperature" in inspect.signature(it).parameters]
)
def test_a_temperature_can_be_in_the_games_units(name):
    def strategy(options):  # The climbing game's range is 41.
        return am.play("climbing", [f"{name}({options})", "cycle"], 40).final_strategies[0]

    in_game_units = strategy("temperature=8.2, temperature_units=game")
    assert in_game_units == pytest.approx(strategy("temperature=0.2"))
    assert in_game_units != pytest.approx(strategy("temperature=8.2"))
