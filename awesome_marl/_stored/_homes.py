"""Modules that have moved since a release. Pickles and fingerprints still use their old names."""

import importlib
import sys
from types import ModuleType

_FAMILIES = {
    "learning": "choice equilibrium_option joint rates",
    "seating": "adapters eventually_stationary plugins registry",
    "policies.awesome": "awesome epochs evidence fast_awesome schedules",
    "policies.belief": "fictitious_play",
    "policies.gradient": "iga phc",
    "policies.regret": "exp3 regret_matching",
    "policies.scripted": "cycle grim_trigger stationary tit_for_tat",
    "policies.value": "joint_action_learner minimax_q nash_q q_learning stage_q",
    "arena.match": "curves play result trace",
    "arena.studies": "basins contract population portrait roshambo",
}
_HOMES = {
    f"{'arena' if family.startswith('arena') else 'policies'}._{name}": [f"{family}._{name}"]
    for family, names in _FAMILIES.items()
    for name in names.split()
} | {
    "policies._base": ["learning._learner", "learning._about"],
    "policies._protocol": ["learning._protocol", "learning._briefing"],
}
"""Where the members of each old module are now."""
_RENAMED = {"CompiledPolicy": "Learner", "EpochPolicy": "EpochLearner", "_Fixed": "Fixed"}

FINGERPRINTED_AS = {
    f"awesome_marl.{home}": f"awesome_marl.{old}"
    for old, (home, *_) in _HOMES.items()
    if old.startswith("arena")
}
"""The others had moved before any fingerprint was stored."""


class _MovedModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        if not name.startswith("__"):
            for home in _HOMES[self.__name__.removeprefix("awesome_marl.")]:
                members = vars(importlib.import_module(f"awesome_marl.{home}"))
                if (new_name := _RENAMED.get(name, name)) in members:
                    return members[new_name]
        raise AttributeError(name)


def alias_moved_modules(package: str) -> None:
    """Unpickling imports a package before the old module of it that it names."""
    for old in _HOMES:
        if (name := f"awesome_marl.{old}").startswith(package):
            sys.modules[name] = _MovedModule(name)
