"""Opening what earlier releases pickled: modules that have moved, and policies' older states."""

import importlib
import sys
from types import ModuleType
from typing import Any

import numpy as np

PICKLE_VERSION = 4

_FAMILIES = {
    "learning": "choice equilibrium_option joint rates",
    "seating": "adapters eventually_stationary plugins registry",
    "policies.awesome": "awesome epochs evidence fast_awesome schedules",
    "policies.belief": "fictitious_play",
    "policies.gradient": "iga phc",
    "policies.regret": "exp3 regret_matching",
    "policies.scripted": "cycle grim_trigger stationary tit_for_tat",
    "policies.value": "joint_action_learner minimax_q nash_q q_learning stage_q",
}
_MOVED = {
    name: [f"{family}._{name}"] for family, names in _FAMILIES.items() for name in names.split()
} | {
    "base": ["learning._learner", "learning._about"],
    "protocol": ["learning._protocol", "learning._briefing"],
}
_RENAMED = {"CompiledPolicy": "Learner", "EpochPolicy": "EpochLearner", "_Fixed": "Fixed"}
_NOW_INTEGERS = {"beliefs", "carried", "counts", "log", "marks", "moved", "numbers", "sequence"}


class _MovedModule(ModuleType):
    def __getattr__(self, name: str) -> object:
        if not name.startswith("__"):
            for home in _MOVED[self.__name__.rpartition("._")[2]]:
                members = vars(importlib.import_module(f"awesome_marl.{home}"))
                if (new_name := _RENAMED.get(name, name)) in members:
                    return members[new_name]
        raise AttributeError(name)


def alias_moved_modules() -> None:
    for name in _MOVED:
        old = f"awesome_marl.policies._{name}"
        sys.modules[old] = _MovedModule(old)


def upgraded(policy: Any, state: dict[str, Any], version: int) -> dict[str, Any]:
    """A pickled policy's attributes, as today's classes keep them."""
    if version == 1:
        state["n_actions"] = state.pop("_n_actions")
        if "_arrays" in state:
            _upgrade_learner_from_1(policy, state)
    if version < 3 and hasattr(policy, "_solver_fields"):  # Minimax-Q and Nash-Q.
        policy.player = state["player"]
        added = policy._solver_fields(state["game"].action_counts, 0.0)
        state.update(_me=state["_me"] | added, _initial=state["_initial"] | added)
    if version < 4:
        _upgrade_teacher_from_3(policy, state)
    return state


def _upgrade_teacher_from_3(policy: Any, state: dict[str, Any]) -> None:
    """It goes on with the aims that it had, and takes the corrected ones when it is reset."""
    kinds = {
        cls.__name__: cls
        for cls in type(policy).__mro__
        if cls.__module__.startswith("awesome_marl.")
    }
    if "SPlusPlus" in kinds:
        fresh = kinds["SPlusPlus"](state["game"], state["player"])
        corrected = ["aspiration", "is_eligible", "records", "uses"]
    elif "Manipulator" in kinds:
        fresh = kinds["Manipulator"](state["game"], state["player"])
        corrected = ["promise", "strategy", "target", "total"]
        me = state["_me"]  # It kept only its recent rewards, so their mean stands in for the rest.
        total = me["recent_total"] * max(1.0, me["rounds"] / len(me["rewards"]))
        state["_me"] = me | {"total": total}
    else:
        return
    state["_initial"] = state["_initial"] | {name: fresh._initial[name] for name in corrected}


def _upgrade_learner_from_1(policy: Any, state: dict[str, Any]) -> None:
    """Version 1 held every array as floats, and had no `me.rng`."""
    integers = _NOW_INTEGERS | {"visits"}
    if any(cls.__name__ == "FictitiousPlay" for cls in type(policy).__mro__):
        integers -= {"counts"}  # They include a prior.

    def typed(name: str, value: Any) -> Any:
        if name in integers:
            return value.astype(np.int64)
        return bool(value) if name == "is_boltzmann" else value

    live, initial = (
        {
            name: typed(name, v)
            for name, v in state.pop(key).items()
            if name not in ("player", "sizes")
        }
        for key in ("_arrays", "_initial")
    )
    del initial["rounds"]
    if "visits" in live:  # Q-learning did not count its rounds.
        live["rounds"] = int(live["visits"].sum())
    stream = np.random.SeedSequence(state["_seed"], spawn_key=(state["player"], 1))
    live["rng"] = state.pop("_action_rng", np.random.default_rng(stream))
    state.update(_me=live, _initial=initial)
