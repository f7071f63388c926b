from . import kit as kit
from . import repeated_game_v0 as repeated_game_v0
from ._errors import InputError as InputError
from ._errors import SolverError as SolverError
from ._errors import UnsupportedGameError as UnsupportedGameError
from .arena._contract import check_policy as check_policy
from .arena._play import play as play
from .arena._result import MatchResult as MatchResult
from .arena.report._page import report as report
from .arena.tournament._config import read_config as read_config
from .arena.tournament._result import load_tournament as load_tournament
from .arena.tournament._run import tournament as tournament
from .arena.tournament._sweeps import grid as grid
from .envs._aec import env as env
from .envs._batched import BatchedEnv as BatchedEnv
from .envs._gymnasium import sb3_vec_env as sb3_vec_env
from .envs._joint_actions import JointActionWrapper as JointActionWrapper
from .envs._recover import game_from_env as game_from_env
from .envs._repeated_game import parallel_env as parallel_env
from .envs._seated import SeatedWrapper as SeatedWrapper
from .equilibria._enumeration import nash_equilibria as nash_equilibria
from .equilibria._measures import nash_conv as nash_conv
from .equilibria._nash import nash_equilibrium as nash_equilibrium
from .equilibria._repeated import repeated_equilibrium as repeated_equilibrium
from .equilibria._welfare import welfare_equilibrium as welfare_equilibrium
from .games._load import load_game as load_game
from .games._load import save_game as save_game
from .games._stage_game import StageGame as StageGame
from .games._unknown import unknown_game as unknown_game
from .learning._protocol import Policy as Policy
from .learning._rates import Decay as Decay
from .learning._rates import Exponential as Exponential
from .policies.awesome._awesome import Awesome as Awesome
from .policies.awesome._fast_awesome import FastAwesome as FastAwesome
from .policies.awesome._schedules import check_schedule as check_schedule
from .policies.awesome._schedules import make_schedule as make_schedule
from .policies.awesome.cooperative._cooperative_awesome import (
    CooperativeAwesome as CooperativeAwesome,
)
from .policies.awesome.curious._curious_awesome import CuriousAwesome as CuriousAwesome
from .policies.awesome.safe._safe_awesome import SafeAwesome as SafeAwesome
from .policies.belief._calibrated import Calibrated as Calibrated
from .policies.belief._conditional_fictitious_play import (
    ConditionalFictitiousPlay as ConditionalFictitiousPlay,
)
from .policies.belief._fictitious_play import FictitiousPlay as FictitiousPlay
from .policies.belief._r_max import RMax as RMax
from .policies.gradient._giga import GIGA as GIGA
from .policies.gradient._giga import GIGAWoLF as GIGAWoLF
from .policies.gradient._iga import IGA as IGA
from .policies.gradient._iga import WoLFIGA as WoLFIGA
from .policies.gradient._phc import PHC as PHC
from .policies.gradient._phc import WoLFPHC as WoLFPHC
from .policies.regret._exp3 import Exp3 as Exp3
from .policies.regret._hedge import Hedge as Hedge
from .policies.regret._regret_matching import RegretMatching as RegretMatching
from .policies.scripted._bully import Bully as Bully
from .policies.scripted._cycle import Cycle as Cycle
from .policies.scripted._grim_trigger import GrimTrigger as GrimTrigger
from .policies.scripted._littman_stone import LittmanStone as LittmanStone
from .policies.scripted._memory_one import MemoryOne as MemoryOne
from .policies.scripted._stationary import Maximin as Maximin
from .policies.scripted._stationary import Nash as Nash
from .policies.scripted._stationary import Stationary as Stationary
from .policies.scripted._stationary import Uniform as Uniform
from .policies.scripted._tit_for_tat import TitForTat as TitForTat
from .policies.teaching._manipulator import Manipulator as Manipulator
from .policies.teaching._s_plus_plus import SPlusPlus as SPlusPlus
from .policies.value._fmq import FMQ as FMQ
from .policies.value._hysteretic_q import HystereticQ as HystereticQ
from .policies.value._joint_action_learner import JointActionLearner as JointActionLearner
from .policies.value._m_qubed import MQubed as MQubed
from .policies.value._matrix_ucb import MatrixUCB as MatrixUCB
from .policies.value._minimax_q import MinimaxQ as MinimaxQ
from .policies.value._nash_q import NashQ as NashQ
from .policies.value._optimal_adaptive import OptimalAdaptive as OptimalAdaptive
from .policies.value._q_learning import QLearning as QLearning
from .policies.value._ucb import UCB as UCB
from .seating._adapters import from_function as from_function
from .seating._adapters import from_openspiel as from_openspiel
from .seating._adapters import from_sb3 as from_sb3
from .seating._eventually_stationary import EventuallyStationary as EventuallyStationary
from .seating._frozen import freeze as freeze
from .seating._registry import make_policy as make_policy

__version__: str
