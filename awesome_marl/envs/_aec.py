"""The env in PettingZoo's agent-by-agent (AEC) form."""

from typing import SupportsIndex

from pettingzoo.utils.conversions import parallel_to_aec_wrapper

from awesome_marl._errors import InputError
from awesome_marl._types import Count
from awesome_marl.envs._repeated_game import checked_action, parallel_env
from awesome_marl.games._load import GameLike


class RepeatedGameAEC(parallel_to_aec_wrapper):
    """Refuses a bad action at its own turn, where PettingZoo's conversion would store it."""

    def step(self, action: SupportsIndex | None) -> None:
        if not getattr(self, "agents", None):
            raise RuntimeError("the episode is over or has not begun; call reset() first")
        agent = self.agent_selection
        if not self.truncations[agent]:
            checked_action(self, agent, action)
        elif action is not None:
            raise InputError(f"the episode is over for {agent}; its last step takes None")
        super().step(action)


def env(
    game: GameLike = "rock_paper_scissors",
    max_cycles: Count | None = 100,
    *,
    memory: int = 1,
    render_mode: str | None = None,
    own_first: bool = False,
    tremble: float = 0.0,
    reward_noise: float = 0.0,
) -> RepeatedGameAEC:
    """Repeat a game as a PettingZoo AEC env, in which the agents step one by one.

    No agent sees a round until all have moved.

    Parameters
    ----------
    game, max_cycles, memory, render_mode, own_first, tremble, reward_noise
        As for `parallel_env`.

    Examples
    --------
    >>> env = am.env("chicken")
    >>> env.reset()
    >>> env.step(0)
    >>> env.agent_selection
    'player_1'
    """
    return RepeatedGameAEC(
        parallel_env(
            game,
            max_cycles,
            memory=memory,
            render_mode=render_mode,
            own_first=own_first,
            tremble=tremble,
            reward_noise=reward_noise,
        )
    )
