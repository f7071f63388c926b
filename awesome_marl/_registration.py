"""The ids under which Gymnasium and PettingZoo know the envs."""

import sys

import gymnasium
import pettingzoo
from gymnasium.envs.registration import EnvSpec

ENV_ID = "awesome_marl/RepeatedGame-v0"
_MULTI_AGENT_ID = "awesome_marl/MultiAgentGame-v0"


class _Spec(EnvSpec):
    """Withholds its vector entry point from the calls that Gymnasium would then refuse.

    Given one, `make_vec` rejects `wrappers` and `vector_kwargs` before any code of ours runs, and
    only its frame shows that they were passed. Such calls get a plain `SyncVectorEnv`. So do those
    on the spec of an env from `make`, which may gain wrappers.
    """

    @property
    def vector_entry_point(self) -> str | None:
        caller = sys._getframe(1)
        if caller.f_globals.get("__name__") == EnvSpec.__module__:
            given = caller.f_locals
            extras = given.get("wrappers") or given.get("vector_kwargs") or self.additional_wrappers
            if extras or caller.f_code.co_name == "make":
                return None
        return "awesome_marl.envs._vector:NativeVectorEnv"

    @vector_entry_point.setter
    def vector_entry_point(self, value: object) -> None:
        """The dataclass assigns it."""


def register() -> None:
    gymnasium.registry[ENV_ID] = _Spec(ENV_ID, "awesome_marl.envs._gymnasium:SingleSeatEnv")
    # Gymnasium's checker would warn of a list of rewards.
    gymnasium.registry[_MULTI_AGENT_ID] = EnvSpec(
        _MULTI_AGENT_ID, "awesome_marl.envs._multi_agent:MultiAgentEnv", disable_env_checker=True
    )
    if hasattr(pettingzoo, "register"):  # Older releases have no registry.
        for form, maker in (("aec", "env"), ("parallel", "parallel_env")):
            entry_point = f"awesome_marl.repeated_game_v0:{maker}"
            pettingzoo.register(form, "awesome_marl/repeated_game-v0", entry_point)
