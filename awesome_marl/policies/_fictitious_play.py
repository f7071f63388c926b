"""Fictitious play (Brown, 1951), and its smooth form (Fudenberg and Levine, 1995).

It knows its own payoffs and observes the joint actions.
"""

from typing import Any

import numpy as np

from awesome_marl._checks import real_number
from awesome_marl._types import Floats, Ints
from awesome_marl.policies._base import About, CompiledPolicy
from awesome_marl.policies._choice import (
    exploration_fields,
    explore,
)
from awesome_marl.policies._compiled import State, compiled, compiled_inline, matrix, vector
from awesome_marl.policies._joint import tally, values_against
from awesome_marl.policies._rates import Rate, rate_at


@compiled
def _update(me: State, actions: Ints, reward: float, shown: Floats) -> bool:
    tally(matrix(me.counts), actions)
    me.rounds += 1
    _respond(me)
    return False


@compiled_inline
def _respond(me: State) -> None:
    values, payoffs = vector(me.values), matrix(me.payoffs)
    values_against(
        payoffs, matrix(me.counts), vector(me.sizes), me.player, vector(me.scratch), values
    )
    explore(values, me.is_boltzmann, rate_at(me.exploration, me.rounds), vector(me.strategy))


class FictitiousPlay(CompiledPolicy):
    """Best-responds to each other player's empirical frequencies, mixing equally over ties.

    A `temperature` makes it smooth: a logit response. `prior` is the count that every action
    starts with; at 0, the first round answers uniform beliefs that are then forgotten.
    """

    _about = About("own payoffs", "joint actions", "best response")
    _rule = _update

    def __init__(
        self,
        game: Any,
        player: int,
        seed: int | None = None,
        *,
        temperature: Rate | None = None,
        prior: float = 0.0,
    ) -> None:
        super().__init__(game, player, seed)
        payoffs = self._own_payoffs()
        # A vanishing count gives uniform beliefs, and the first real one rounds it away.
        prior = max(real_number("prior", prior, 0, 1e15), 1e-30)
        self._begin(
            payoffs=payoffs,
            counts=self._per_player([prior] * self.game.n_players),
            scratch=np.zeros(len(payoffs)),
            values=np.zeros(self._n_actions),
            **exploration_fields(None, temperature, default=0.0),
        )

    def _start(self) -> None:
        super()._start()
        _respond(self._me)
