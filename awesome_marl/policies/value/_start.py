"""Starting a Boltzmann learner at a given strategy."""

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl import InputError, kit
from awesome_marl.kit import Floats, Learner, Rate

_LEAST_CHANCE = 1e-12


def log_chances(learner: Learner, initial_strategy: ArrayLike) -> Floats:
    """The logarithm of each probability, shifted so that the strategy's own mean of them is 0."""
    strategy = learner.checked_strategy("initial_strategy", initial_strategy)
    logarithms = np.log(np.maximum(strategy, _LEAST_CHANCE))
    return logarithms - strategy @ logarithms


def starting_at(
    learner: Learner, initial_strategy: ArrayLike | None, values: Floats, temperature: Rate | None
) -> dict[str, Floats]:
    """The fields `values` and `strategy`. The strategy's mean value is that of `values`."""
    if initial_strategy is None:
        return {"values": values}
    if temperature is None:
        raise InputError("an initial_strategy needs a temperature: epsilon-greedy play cannot mix")
    first = kit.rate_at(kit.checked_rate("temperature", temperature, np.inf), 0)
    spread = first * log_chances(learner, initial_strategy)
    return {
        "values": values.mean(axis=-1, keepdims=True) + spread,
        "strategy": learner.checked_strategy("initial_strategy", initial_strategy),
    }
