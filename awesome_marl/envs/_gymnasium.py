"""The ways in for single-agent frameworks. Stored envs name this module."""

from typing import TYPE_CHECKING

from awesome_marl._checks import whole_number
from awesome_marl._errors import import_extra
from awesome_marl._types import Count
from awesome_marl.envs._single_seat import SingleSeatEnv as SingleSeatEnv

if TYPE_CHECKING:
    from stable_baselines3.common.vec_env import VecEnv


def sb3_vec_env(num_envs: Count, **options: object) -> "VecEnv":
    """Make many copies of our Gymnasium env, as a Stable-Baselines3 `VecEnv`.

    It plays as a `DummyVecEnv` does. Wrap it in `VecMonitor` for statistics of episodes.

    Parameters
    ----------
    num_envs : int
        The number of copies.
    **options
        Those of the Gymnasium id, such as `game`, `opponents` and `player`.

    Examples
    --------
    >>> am.sb3_vec_env(4, opponents="q_learning").reset().shape
    (4, 8)
    """
    import_extra("stable_baselines3", "sb3")
    from awesome_marl.envs._sb3 import Sb3VecEnv

    return Sb3VecEnv(whole_number("num_envs", num_envs, 1), **options)
