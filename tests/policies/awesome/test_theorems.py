"""The paper's Theorems 2 and 3, over many seeds and games."""

import numpy as np
import pytest
from hard_games import hard_game
from scenarios import ends_at_equilibrium, in_step, self_play_games, values_against

import awesome_marl as am


def smallest_visible_loss(game):
    """Line 24's margin after 1e14 rounds of the default schedule: about 1e-5 of the payoff range.
    By 1e15 rounds, the algorithm cannot have told apart two actions that are closer."""
    schedule, rounds, t = am.make_schedule("polynomial", game), 0, 0
    while rounds < 10**14:
        rounds, t = rounds + schedule(t)[2], t + 1
    return game.n_players * max(game.action_counts) * schedule(t)[1] * np.ptp(game.payoffs[0])


@pytest.mark.parametrize("policy", ["awesome", "awesome(schedule=hoeffding)", "fast_awesome"])
@pytest.mark.parametrize("opponent", ["stationary", "eventually_stationary(after=3000)"])
@pytest.mark.parametrize("shape", [(2, 2), (3, 4), (2, 3, 2)], ids=str)
def test_theorem_2_a_best_response_to_eventually_stationary_opponents(policy, opponent, shape):
    for seed in range(16):
        game = am.StageGame(hard_game(shape, ["generic", "ties"][seed % 2], "plain", seed))
        result = am.play(
            game, [policy] + [opponent] * (len(shape) - 1), 10**15, seed, checkpoints=1
        )
        values = values_against(game, 0, result.final_strategies)
        loss = values.max() - values @ result.final_strategies[0]
        assert loss <= (smallest_visible_loss(game) if policy == "awesome" else 1e-9)


def test_theorem_2_it_stops_switching_between_tied_best_responses():
    for seed in range(20):
        result = am.play(
            "rock_paper_scissors", ["awesome", "stationary(strategy=[1/3, 2/3, 0])"], 10**15, seed
        )
        late = result.curves.strategies[0][result.curves.rounds > 10**14]
        assert late[-1][0] == 0
        assert (late == late[-1]).all()


def jumpy(t):
    """The default schedule, after a first epoch that often rejects a mixed equilibrium."""
    return (0.1, 1.0, 20) if t == 0 else am.make_schedule("polynomial", "minority(players=10)")(t)


@pytest.mark.parametrize("seed", range(5))
def test_theorem_3_a_nash_equilibrium_in_self_play(seed):
    restarts = 0
    for game in self_play_games(seed):
        for options in ({}, {"schedule": jumpy}):
            agents = [am.Awesome(game, seat, seed, **options) for seat in range(game.n_players)]
            result = am.play(game, agents, 10**15, checkpoints=10)
            assert ends_at_equilibrium(result) and in_step(result)
            restarts += agents[0].restarts
    assert restarts > 10


def test_theorem_3_play_may_end_at_another_pure_equilibrium():
    endings = set()
    for seed in range(60):
        options = {"equilibrium": [[0.6, 0.4], [0.4, 0.6]], "schedule": jumpy}
        agents = [am.Awesome("battle_of_the_sexes", seat, seed, **options) for seat in (0, 1)]
        result = am.play("battle_of_the_sexes", agents, 10**12, checkpoints=1)
        endings.add(tuple(strategy[0] for strategy in result.final_strategies))
    assert endings == {(0.6, 0.4), (1, 1), (0, 0)}
