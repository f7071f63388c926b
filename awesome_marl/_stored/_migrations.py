"""The older states of pickled policies and envs, and the one table of migrations from them."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from awesome_marl._stored._layouts import into_parts, out_of_parts

PICKLE_VERSION = 4
UNVERSIONED = 0
"""Envs carry no version, so their migrations always run, and must be safe to repeat."""

_NOW_INTEGERS = {"beliefs", "carried", "counts", "log", "marks", "moved", "numbers", "sequence"}


class _Migration(NamedTuple):
    last_version: int
    """The last that needs it."""
    kind: str
    """The class of ours whose instances do."""
    forward: Callable[[Any, type], None]
    backward: Callable[[dict[str, Any], type], None] | None = None
    """For a pickled state. One that moves or renames fields needs this, for `as_fingerprinted`."""


def upgrade(stored: Any, version: int) -> None:
    """Bring the attributes of something that was just unpickled up to today's version."""
    for migration, kind in _migrations_of(stored):
        if version <= migration.last_version:
            migration.forward(stored, kind)


def as_fingerprinted(policy: Any, version: int) -> dict[str, Any]:
    """A policy's state in the layout that fingerprints use, which is that of an old `version`.

    So its private layout can change, and results that were stored for it are still found.
    """
    state = policy.__getstate__() | {"_pickle_version": version}
    for migration, kind in reversed(list(_migrations_of(policy))):
        if migration.backward and version <= migration.last_version:
            migration.backward(state, kind)
    if "_me" in state and "tie" not in state["_initial"]:  # It follows from the game.
        del state["_me"]["tie"]
    return state


def _migrations_of(stored: object) -> Iterator[tuple[_Migration, type]]:
    ours = (it for it in type(stored).__mro__ if it.__module__.startswith("awesome_marl."))
    kinds = {kind.__name__: kind for kind in ours}
    return ((it, kinds[it.kind]) for it in _MIGRATIONS if it.kind in kinds)


def _publish_n_actions(policy: Any, _: type) -> None:
    vars(policy)["n_actions"] = vars(policy).pop("_n_actions")


def _type_the_arrays(policy: Any, _: type) -> None:
    """Version 1 held every array as floats, and had no `me.rng`."""
    state, integers = vars(policy), _NOW_INTEGERS | {"visits"}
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


def _add_solver_fields(policy: Any, _: type) -> None:
    added = policy._solver_fields(policy.game.action_counts, 0.0)
    policy._me, policy._initial = policy._me | added, policy._initial | added


def _drop_solver_fields(state: dict[str, Any], _: type) -> None:
    added = () if state["_me"]["lag"] else ("lag", "is_stale", "solved_at", "solver", "matrix")
    for name in ("_me", "_initial"):
        state[name] = {key: value for key, value in state[name].items() if key not in added}


def _correct_the_start(policy: Any, kind: type, *names: str) -> None:
    """It goes on with the aims that it had, and takes the corrected ones when it is reset."""
    fresh = kind(policy.game, policy.player)._initial
    policy._initial = policy._initial | {name: fresh[name] for name in names}


def _correct_s_plus_plus(policy: Any, kind: type) -> None:
    _correct_the_start(policy, kind, "aspiration", "is_eligible", "records", "uses")


def _correct_manipulator(policy: Any, kind: type) -> None:
    _correct_the_start(policy, kind, "promise", "strategy", "target", "total")
    me = policy._me  # It kept only its recent rewards, so their mean stands in for the rest.
    me["total"] = me["recent_total"] * max(1.0, me["rounds"] / len(me["rewards"]))


def _restore_first_values(policy: Any, _: type) -> None:
    """In a count game, play overwrote the values that fictitious play starts from."""
    if not len(policy._initial["scratch"]):
        counts = policy._initial["counts"]
        policy._initial["values"] = policy.action_values(counts / counts.sum(axis=1, keepdims=True))


def _add_marks(policy: Any, _: type) -> None:
    for model in (policy._me["model"], policy._initial["model"]):
        model.update(marked_scores=np.zeros(2), marked_counts=np.zeros((2, len(model["recent"]))))


def _add_widths(policy: Any, _: type) -> None:
    for estimates in (policy._me["estimates"], policy._initial["estimates"]):
        estimates.update(variance=0.0, widths=np.zeros(len(estimates["means"])))
        if estimates["is_noisy"]:  # Both are then measured in the next round.
            estimates["all_due"] = 0


def _add_log(policy: Any, _: type) -> None:
    policy._me["log"], policy._initial["log"] = policy._new_logs()


def _drop_log(state: dict[str, Any], _: type) -> None:
    for name in ("_me", "_initial"):
        state[name] = {key: value for key, value in state[name].items() if key != "log"}


def _add_own_first(env: Any, _: type) -> None:
    vars(env).setdefault("own_first", False)


def _add_pools(env: Any, _: type) -> None:
    state = vars(env)
    state.update({"_spares": {}, "drawn": {}} | state, game=env.env.game)
    if "policies" in state:
        state["_policies"] = state.pop("policies")
    if "_sources" in state:
        env._plan_seats(state.pop("_sources"))


_MIGRATIONS = (
    _Migration(UNVERSIONED, "History", _add_own_first),
    _Migration(UNVERSIONED, "SeatedWrapper", _add_pools),
    _Migration(1, "SeatedPolicy", _publish_n_actions),
    _Migration(1, "Learner", _type_the_arrays),
    _Migration(2, "MinimaxQ", _add_solver_fields, _drop_solver_fields),
    _Migration(2, "NashQ", _add_solver_fields, _drop_solver_fields),
    _Migration(3, "SPlusPlus", _correct_s_plus_plus),
    _Migration(3, "Manipulator", _correct_manipulator),
    _Migration(3, "FictitiousPlay", _restore_first_values),
    _Migration(3, "SafeAwesome", into_parts, out_of_parts),
    _Migration(3, "CuriousAwesome", into_parts, out_of_parts),
    _Migration(3, "CuriousAwesome", _add_widths),
    _Migration(3, "CooperativeAwesome", into_parts, out_of_parts),
    _Migration(3, "CooperativeAwesome", _add_marks),
    _Migration(3, "SkeletonLearner", _add_log, _drop_log),
)
