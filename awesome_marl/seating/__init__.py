"""From names to policies: the registry, plug-ins, adapters and hand-overs."""

from awesome_marl.policies.awesome._awesome import Awesome
from awesome_marl.policies.awesome._fast_awesome import FastAwesome
from awesome_marl.policies.awesome.cooperative._cooperative_awesome import CooperativeAwesome
from awesome_marl.policies.awesome.curious._curious_awesome import CuriousAwesome
from awesome_marl.policies.awesome.safe._safe_awesome import SafeAwesome
from awesome_marl.policies.belief._calibrated import Calibrated
from awesome_marl.policies.belief._conditional_fictitious_play import ConditionalFictitiousPlay
from awesome_marl.policies.belief._fictitious_play import FictitiousPlay
from awesome_marl.policies.belief._r_max import RMax
from awesome_marl.policies.gradient._giga import GIGA, GIGAWoLF
from awesome_marl.policies.gradient._iga import IGA, WoLFIGA
from awesome_marl.policies.gradient._phc import PHC, WoLFPHC
from awesome_marl.policies.regret._exp3 import Exp3
from awesome_marl.policies.regret._hedge import Hedge
from awesome_marl.policies.regret._regret_matching import RegretMatching
from awesome_marl.policies.scripted._bully import Bully
from awesome_marl.policies.scripted._cycle import Cycle
from awesome_marl.policies.scripted._grim_trigger import GrimTrigger
from awesome_marl.policies.scripted._littman_stone import LittmanStone
from awesome_marl.policies.scripted._memory_one import MemoryOne
from awesome_marl.policies.scripted._stationary import Maximin, Nash, Stationary, Uniform
from awesome_marl.policies.scripted._tit_for_tat import TitForTat
from awesome_marl.policies.teaching._manipulator import Manipulator
from awesome_marl.policies.teaching._s_plus_plus import SPlusPlus
from awesome_marl.policies.value._fmq import FMQ
from awesome_marl.policies.value._hysteretic_q import HystereticQ
from awesome_marl.policies.value._joint_action_learner import JointActionLearner
from awesome_marl.policies.value._m_qubed import MQubed
from awesome_marl.policies.value._matrix_ucb import MatrixUCB
from awesome_marl.policies.value._minimax_q import MinimaxQ
from awesome_marl.policies.value._nash_q import NashQ
from awesome_marl.policies.value._optimal_adaptive import OptimalAdaptive
from awesome_marl.policies.value._q_learning import QLearning
from awesome_marl.policies.value._ucb import UCB
from awesome_marl.seating._axelrod import Axelrod
from awesome_marl.seating._eventually_stationary import EventuallyStationary
from awesome_marl.seating._human import Human
from awesome_marl.seating._registry import COLLECTIONS, POLICIES
from awesome_marl.seating._roshambo import Roshambo

POLICIES.update(
    (policy.about.name, policy)
    for policy in (
        Awesome,
        FastAwesome,
        SafeAwesome,
        CuriousAwesome,
        CooperativeAwesome,
        QLearning,
        JointActionLearner,
        FictitiousPlay,
        RegretMatching,
        Exp3,
        PHC,
        WoLFPHC,
        IGA,
        WoLFIGA,
        MinimaxQ,
        NashQ,
        OptimalAdaptive,
        Calibrated,
        ConditionalFictitiousPlay,
        GIGA,
        GIGAWoLF,
        Hedge,
        UCB,
        MatrixUCB,
        HystereticQ,
        FMQ,
        RMax,
        SPlusPlus,
        MQubed,
        Manipulator,
        LittmanStone,
        Bully,
        MemoryOne,
        Stationary,
        EventuallyStationary,
        Uniform,
        Nash,
        Maximin,
        Cycle,
        TitForTat,
        GrimTrigger,
    )
)
COLLECTIONS.update((players.about.name, players) for players in (Roshambo, Axelrod, Human))
