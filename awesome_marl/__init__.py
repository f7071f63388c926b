"""Repeated normal-form games as PettingZoo envs, with AWESOME and the learners it is compared with.

The names in `__all__` are the whole public interface. They load on first use, which keeps
`import awesome_marl` and the command line quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

import gymnasium
import pettingzoo

__version__ = "0.1.0"

_HOMES = {
    "_errors": ["InputError", "SolverError", "UnsupportedGameError"],
    "games._stage_game": ["StageGame"],
    "games._load": ["load_game", "save_game"],
    "equilibria._measures": ["nash_conv"],
    "equilibria._nash": ["nash_equilibrium"],
    "equilibria._welfare": ["welfare_equilibrium"],
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names}

def __getattr__(name: str) -> Any:
    if name not in _HOME_OF: raise AttributeError(name)
    return getattr(importlib.import_module(f"{__name__}.{_HOME_OF[name]}"), name)
