"""Fictitious play (Brown, 1951), and its smooth form (Fudenberg and Levine, 1995).

It knows its own payoffs and observes the joint actions.
"""

import numpy as np

from awesome_marl import kit
from awesome_marl.kit import (
    About,
    GameLike,
    Ints,
    Learner,
    Rate,
    State,
)


def _respond(me: State) -> None:
    kit.values_against(me.payoffs, me.counts, me.sizes, me.player, me.scratch, me.values)
    kit.explore(
        me.values, me.is_boltzmann, kit.rate_at(me.exploration, me.rounds), me.strategy, me.tie
    )


class FictitiousPlay(Learner):
    """Best-responds to each other player's empirical frequencies, mixing equally over ties.

    A `temperature` makes it smooth: a logit response. `prior` is the count that every action
    starts with; at 0, the first round answers uniform beliefs that are then forgotten.
    """

    about = About(
        "fictitious_play",
        source="Brown, 1951",
        knows="own payoffs",
        sees="joint actions",
        guarantees="best response",
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        temperature: Rate | None = None,
        prior: float = 0.0,
        temperature_units: str = "range",
    ) -> None:
        super().__init__(game, player, seed)
        temperature = self.unit_temperature(temperature, temperature_units)
        payoffs = self.own_payoffs()
        # A vanishing count gives uniform beliefs, and the first real one rounds it away.
        prior = max(kit.real_number("prior", prior, 0, 1e15), 1e-30)
        self.begin(
            payoffs=payoffs,
            counts=self.per_player(prior),
            scratch=np.zeros(len(payoffs)),
            values=np.zeros(self.n_actions),
            **kit.exploration_fields(None, temperature, default=0.0),
        )

    @staticmethod
    def rule(me: State, actions: Ints, reward: float) -> None:
        kit.tally(me.counts, actions)
        _respond(me)

    def after_reset(self) -> None:
        _respond(self.me)
