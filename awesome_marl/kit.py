"""What a learner is written with.

The built-in learners use this, the package's public names and one another. The AWESOMEs alone also
use private helpers, for count games and for checking schedules.

The functions of the first group are plain Python, and compile into any rule that calls them.
"""

from awesome_marl._checks import distribution, real_number, true_or_false, whole_number
from awesome_marl._types import Floats, Ints, Observation
from awesome_marl.equilibria._maximin import maximin
from awesome_marl.equilibria._measures import joint_distribution, marginal_counts, pure_strategy
from awesome_marl.games._load import GameLike
from awesome_marl.games._stage_game import TIE
from awesome_marl.learning._about import About
from awesome_marl.learning._choice import (
    boltzmann,
    epsilon_greedy,
    exploration_fields,
    explore,
    first_best,
    largest,
    mix_with_uniform,
    play_purely,
    total,
)
from awesome_marl.learning._equilibrium_option import EquilibriumLike, chosen_equilibrium
from awesome_marl.learning._joint import (
    joint_index,
    others_row,
    tally,
    values_against,
    values_against_rows,
)
from awesome_marl.learning._learner import Learner
from awesome_marl.learning._rates import (
    Decay,
    Exponential,
    Rate,
    checked_rate,
    is_exponential,
    rate_at,
)
from awesome_marl.learning._snapshot import snapshot
from awesome_marl.learning._state import State

__all__ = [  # noqa: RUF022 - Grouped by use.
    # In rules.
    "TIE",
    "boltzmann",
    "epsilon_greedy",
    "explore",
    "first_best",
    "is_exponential",
    "joint_index",
    "largest",
    "mix_with_uniform",
    "others_row",
    "play_purely",
    "rate_at",
    "tally",
    "total",
    "values_against",
    "values_against_rows",
    # In constructors and hooks.
    "About",
    "Decay",
    "Exponential",
    "Learner",
    "checked_rate",
    "chosen_equilibrium",
    "distribution",
    "exploration_fields",
    "joint_distribution",
    "marginal_counts",
    "maximin",
    "pure_strategy",
    "real_number",
    "snapshot",
    "true_or_false",
    "whole_number",
    # In annotations.
    "EquilibriumLike",
    "Floats",
    "GameLike",
    "Ints",
    "Observation",
    "Rate",
    "State",
]
