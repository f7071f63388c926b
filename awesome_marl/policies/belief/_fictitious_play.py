"""Fictitious play (Brown, 1951), and its smooth form (Fudenberg and Levine, 1995).

It knows its own payoffs and observes the joint actions.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl import CountGame, kit
from awesome_marl.kit import About, Decay, Floats, GameLike, Ints, Learner, Rate, State


class _FictitiousPlayState(State):
    counts: Floats
    exploration: Decay
    is_boltzmann: bool
    payoffs: Floats
    scratch: Floats
    values: Floats


def _respond(me: _FictitiousPlayState) -> None:
    if not len(me.spread_successors):
        kit.values_against(me.payoffs, me.counts, me.sizes, me.player, me.scratch, me.values)
    kit.explore(
        me.values, me.is_boltzmann, kit.rate_at(me.exploration, me.rounds), me.strategy, me.tie
    )


class FictitiousPlay(Learner):
    """Fictitious play (Brown, 1951).

    It plays a best response to each other player's frequencies so far, and mixes equally over ties.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    temperature : rate, optional
        With this it is smooth: it plays in proportion to `exp(value / temperature)`.
    prior : float, default 0
        The count with which every action starts. At 0, the first round answers uniform beliefs,
        which are then forgotten.
    temperature_units : {"range", "game"}, default "range"
        Whether the temperatures that you give are shares of this seat's payoff range, or in the
        game's own units, as papers usually give them.
    initial_beliefs : list of strategies, optional
        Its first beliefs about each player. They weigh as much as the prior counts, and at least as
        much as one round.
    """

    about = About(
        "fictitious_play",
        source="Brown, 1951",
        knows="own payoffs",
        sees="joint actions",
        guarantees="best response",
        counts=True,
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
        initial_beliefs: Sequence[ArrayLike] | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        temperature = self.unit_temperature(temperature, temperature_units)
        payoffs = self.payoff_rows()
        # A vanishing count gives uniform beliefs, and the first real one rounds it away.
        prior = max(kit.real_number("prior", prior, 0, 1e15), 1e-30)
        counts = self.per_player(prior)
        if initial_beliefs is not None:
            self.require(
                np.iterable(initial_beliefs) and len(initial_beliefs) == len(counts),
                "initial_beliefs to hold a strategy for each player",
            )
            for seat, belief in enumerate(initial_beliefs):
                size = self.game.action_counts[seat]
                chances = kit.distribution("initial_beliefs", belief, size)
                counts[seat, :size] = chances * max(prior * size, 1)
        values, is_counted = np.zeros(self.n_actions), isinstance(self.game, CountGame)
        if is_counted:
            values = self.action_values(counts / counts.sum(axis=1, keepdims=True))
        self.begin(
            payoffs=payoffs,
            counts=counts,
            scratch=np.zeros(0 if is_counted else len(payoffs)),
            values=values,
            **kit.exploration_fields(None, temperature, default=0.0),
        )

    @staticmethod
    def rule(me: _FictitiousPlayState, actions: Ints, reward: float) -> None:
        kit.tally(me.counts, actions)
        if len(me.spread_successors):  # Separate beliefs would take far too long to combine.
            latest, rounds = me.payoffs[kit.others_row(me, actions)], kit.total(me.counts[0])
            for action in range(len(latest)):
                me.values[action] += (latest[action] - me.values[action]) / rounds
        _respond(me)

    @property
    def beliefs(self) -> tuple[Floats, ...]:
        """Each player's frequencies, as it has counted them."""
        rows = zip(self.me.counts, self.game.action_counts, strict=True)
        return tuple(counts[:size] / counts[:size].sum() for counts, size in rows)

    def after_reset(self) -> None:
        _respond(self.me)
