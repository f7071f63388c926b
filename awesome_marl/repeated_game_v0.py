"""The env under PettingZoo's module convention."""

from awesome_marl.envs._aec import env
from awesome_marl.envs._repeated_game import parallel_env

raw_env = env

__all__ = ["env", "parallel_env", "raw_env"]
