"""Pickled envs' older states. They carry no version, so each migration must be safe to repeat."""

from typing import Any

from awesome_marl._stored._migrations import _is_ours


def upgrade_env(env: Any) -> None:
    """Bring the attributes of an env that was just unpickled up to date."""
    kinds = {it.__name__: it for it in type(env).__mro__ if _is_ours(it)}
    for name, migrate in _MIGRATIONS:
        if name in kinds:
            migrate(env, kinds[name])


def _add_own_first(env: Any, _: type) -> None:
    vars(env).setdefault("own_first", False)


def _add_pools(env: Any, _: type) -> None:
    state = vars(env)
    state.update({"_spares": {}, "drawn": {}} | state, game=env.env.game)
    if "policies" in state:
        state["_policies"] = state.pop("policies")
    if "_sources" in state:
        env._plan_seats(state.pop("_sources"))


_MIGRATIONS = (("History", _add_own_first), ("SeatedWrapper", _add_pools))
