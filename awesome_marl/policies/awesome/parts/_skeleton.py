"""What the three skeletons share: the phases, and the tests that end an equilibrium phase.

A skeleton depends on the joint actions alone, so that copies always agree on the phase.
"""

import math

from awesome_marl.kit import Ints
from awesome_marl.policies._part import Part
from awesome_marl.policies.awesome import _events
from awesome_marl.policies.awesome._events import FREE, NOBODY, ROLL_CALL
from awesome_marl.policies.awesome.parts import _equilibrium, _free_play, _ledgers, _log

FREQUENCY_RISK, SHORTFALL_RISK = 1e-6, 1e-9
FOR_EVER = 2**62
REST_GROWTH = 2
"""After a rejection in round t, play is free until round REST_GROWTH * t."""


class Skeleton(Part):
    def __init__(self, phase: int = ROLL_CALL) -> None:
        self.phase = phase  # Its place in `_events.MODES`.
        self.age = 0  # The rounds of this phase so far.
        self.free_until = FOR_EVER if phase == FREE else 0  # The round that ends free play.
        self.restarts = 0  # The roll calls after the first.


class Agent(_free_play.FreePlayer):
    skeleton: Skeleton
    equilibrium: _equilibrium.Equilibrium
    ledgers: _ledgers.Ledgers


def grow_older(skeleton: Skeleton, rounds: int) -> None:
    skeleton.age += rounds


def begin(me: Agent, phase: int, cause: int, detail: int) -> None:
    me.skeleton.phase, me.skeleton.age = phase, 0
    _equilibrium.start_again(me.equilibrium)
    _log.overrule(me.log, cause, detail)


def call_the_roll(me: Agent, is_restart: bool, cause: int) -> None:
    me.skeleton.restarts += is_restart
    begin(me, ROLL_CALL, cause, 0)


def set_free(me: Agent, until: int, cause: int, detail: int) -> None:
    begin(me, FREE, cause, detail)
    me.skeleton.free_until = until


def absentee(called: Ints, joint: Ints) -> int:
    """The first player who did not play as called, or NOBODY."""
    for player in range(len(joint)):
        if joint[player] != called[player]:
            return player
    return NOBODY


def check_the_equilibrium(me: Agent, joint: Ints, risk: float, outsiders_rest: int) -> None:
    """Add an equilibrium round. An action, a ledger or a frequency may end the phase."""
    player, rest = _equilibrium.outsider(me.equilibrium, joint), REST_GROWTH * me.rounds
    if player != NOBODY:
        set_free(me, outsiders_rest, _events.OFF_SUPPORT, player)
        return
    _ledgers.enter(me.ledgers, me, joint)
    if spare(me.ledgers) < 0:
        set_free(me, rest, _events.SHORTFALL, _ledgers.poorest(me.ledgers))
        return
    player = _equilibrium.strayer(me.equilibrium, joint, me.sizes, me.skeleton.age, risk)
    if player != NOBODY:
        set_free(me, rest, _events.REJECTED, player)


def mode(me: Agent) -> int:
    return _free_play.mode(me) if me.skeleton.phase == FREE else me.skeleton.phase


def explain(me: Agent, mode: int) -> None:
    """Log the mode if it is new. A change of phase has given its cause already."""
    if _log.is_news(me.log, mode):
        _free_play.explain(me, mode)
        _log.enter(me.log, me.rounds, mode)


def spare(ledgers: _ledgers.Ledgers) -> float:
    """How much further the lowest ledger may fall."""
    rounds, n_players = ledgers.rounds + 1, len(ledgers.totals)
    tolerated = 0.5 * math.sqrt(rounds * math.log(rounds * (n_players / SHORTFALL_RISK) ** 2))
    return _ledgers.lowest(ledgers) + tolerated
