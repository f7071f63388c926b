"""How soon the 2003 algorithm settles on a best response, by schedule."""

from common import table

# isort: split
import numpy as np
import scenarios

import awesome_marl as am

SCHEDULES = [
    *(f"polynomial(power={power})" for power in (1, 2, 2.5, 3)),
    *(f"geometric(ratio={ratio})" for ratio in (0.5, 0.1)),
    *(f"hoeffding(ratio={ratio})" for ratio in (0.8, 0.5)),
]
GAMES = 1000
ROUNDS = 10**13


def settling_round(schedule, seed):
    """The round of the last change of strategy, if that was to the best response."""
    game, opponents, losses = scenarios.stationary_problem((3, 3), seed)
    learner = am.Awesome(game, 0, seed, schedule=schedule)
    am.play(game, [learner, *opponents], ROUNDS, seed, checkpoints=1)
    if learner.strategy @ losses > 0:
        return np.inf
    # Rejecting a pure equilibrium for the same action changes nothing.
    unchanged = learner.restarts == 0 and (learner.strategy == learner.equilibrium[0]).all()
    return 0 if unchanged else learner.events[-1].round


def row(schedule):
    rounds = np.array([settling_round(schedule, seed) for seed in range(GAMES)])
    valid = am.check_schedule(schedule, scenarios.RPS).ok
    figures = [np.median(rounds), np.quantile(rounds, 0.9, method="higher")]
    return [f"`{schedule}`", "yes" if valid else "no", *(f"{x:.1e}" for x in figures)]


if __name__ == "__main__":
    table(["Schedule", "Definition 4", "Median", "90th percentile"], *map(row, SCHEDULES))
