"""What the three skeletons share: the phases, and the tests that end an equilibrium phase.

A skeleton depends on the joint actions alone, so that copies always agree on the phase.
"""

import math

from awesome_marl.kit import Ints
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome.parts import _equilibrium, _ledgers
from awesome_marl.policies.awesome.parts._free_play import FreePlayer

PHASES = ("roll_call", "equilibrium", "free", "announcing", "deal")
ROLL_CALL, EQUILIBRIUM, FREE, ANNOUNCING, DEAL = range(len(PHASES))
"""Only Curious AWESOME announces, and only Cooperative and Patient AWESOME deal."""
FREQUENCY_RISK, SHORTFALL_RISK = 1e-6, 1e-9
FOR_EVER = 2**62
REST_GROWTH = 2
"""After a rejection in round t, play is free until round REST_GROWTH * t."""


class Skeleton(Part):
    def __init__(self, phase: int = ROLL_CALL) -> None:
        self.phase = phase  # Its place in PHASES.
        self.age = 0  # The rounds of this phase so far.
        self.free_until = FOR_EVER if phase == FREE else 0  # The round that ends free play.
        self.restarts = 0  # The roll calls after the first.


class Agent(FreePlayer):
    skeleton: Skeleton
    equilibrium: _equilibrium.Equilibrium
    ledgers: _ledgers.Ledgers


def grow_older(skeleton: Skeleton, rounds: int) -> None:
    skeleton.age += rounds


def begin(me: Agent, phase: int) -> None:
    me.skeleton.phase, me.skeleton.age = phase, 0
    _equilibrium.start_again(me.equilibrium)


def call_the_roll(me: Agent, is_restart: bool) -> None:
    me.skeleton.restarts += is_restart
    begin(me, ROLL_CALL)


def set_free(me: Agent, until: int) -> None:
    begin(me, FREE)
    me.skeleton.free_until = until


def fails_a_test(me: Agent, joint: Ints, risk: float) -> bool:
    """Add an equilibrium round, and test the ledgers and the frequencies."""
    _ledgers.enter(me.ledgers, me, joint)
    return spare(me.ledgers) < 0 or _equilibrium.anyone_strays(
        me.equilibrium, joint, me.sizes, me.skeleton.age, risk
    )


def spare(ledgers: _ledgers.Ledgers) -> float:
    """How much further the lowest ledger may fall."""
    rounds, n_players = ledgers.rounds + 1, len(ledgers.totals)
    tolerated = 0.5 * math.sqrt(rounds * math.log(rounds * (n_players / SHORTFALL_RISK) ** 2))
    return _ledgers.lowest(ledgers) + tolerated
