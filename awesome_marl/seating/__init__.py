"""From names to policies: the registry, plug-ins, adapters and hand-overs."""

import awesome_marl as am
from awesome_marl.seating._axelrod import Axelrod
from awesome_marl.seating._human import Human
from awesome_marl.seating._registry import COLLECTIONS, POLICIES
from awesome_marl.seating._roshambo import Roshambo
from awesome_marl.seating._sb3_learner import SB3

POLICIES.update(
    (policy.about.name, policy)
    for policy in (
        am.Awesome,
        am.FastAwesome,
        am.SafeAwesome,
        am.CuriousAwesome,
        am.CooperativeAwesome,
        am.PatientAwesome,
        am.QLearning,
        am.JointActionLearner,
        am.FictitiousPlay,
        am.RegretMatching,
        am.Exp3,
        am.PHC,
        am.WoLFPHC,
        am.IGA,
        am.WoLFIGA,
        am.LOLA,
        am.MinimaxQ,
        am.NashQ,
        am.OptimalAdaptive,
        am.Calibrated,
        am.ConditionalFictitiousPlay,
        am.GIGA,
        am.GIGAWoLF,
        am.Hedge,
        am.UCB,
        am.MatrixUCB,
        am.HystereticQ,
        am.FMQ,
        am.PPO,
        am.A2C,
        am.DQN,
        am.RMax,
        am.SPlusPlus,
        am.MQubed,
        am.Manipulator,
        am.LittmanStone,
        am.Bully,
        am.MemoryOne,
        am.Stationary,
        am.EventuallyStationary,
        am.Uniform,
        am.Nash,
        am.Maximin,
        am.Cycle,
        am.TitForTat,
        am.GrimTrigger,
    )
)
COLLECTIONS.update((players.about.name, players) for players in (Roshambo, Axelrod, SB3, Human))
