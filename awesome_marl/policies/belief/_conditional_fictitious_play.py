"""Conditional smooth fictitious play (Fudenberg and Levine, 1999; Cahn, 2000).

It knows its own payoffs and observes the joint actions.
"""

import math

import numpy as np

from awesome_marl import InputError, kit
from awesome_marl.kit import About, Floats, GameLike, Ints, Learner
from awesome_marl.policies._part import Part, fields_of
from awesome_marl.policies.belief._markov import stationary_distribution

_FORMS = ("fixed_point", "cahn", "last_round")
_FIXED_POINT, _CAHN, _LAST_ROUND = range(3)
_TEMPERATURE = 0.02


class _ConditionalState(Part):
    def __init__(
        self, payoffs: Floats, categories: int, form: str, temperature: object, inertia: float
    ) -> None:
        size = payoffs.shape[1]
        self.payoffs = payoffs
        self.means = np.zeros((categories, size))
        self.visits = np.zeros(categories, dtype=np.int64)
        self.responses: Floats = np.full((categories, size), 1 / size)
        self.moves = np.zeros((size, size) if form == "fixed_point" else (0, 0))
        self.category = 0
        self.form = _FORMS.index(form)
        self.temperature = kit.real_number("temperature", temperature, 0, ends="()")
        self.inertia = kit.real_number("inertia", inertia, 1)


class ConditionalFictitiousPlay(Learner):
    """Conditional smooth fictitious play (Fudenberg and Levine, 1999; Cahn, 2000).

    It sorts the rounds into categories. For each, it keeps a response in proportion to `exp(mean
    payoff / temperature)`.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    temperature : float, optional
        The default is 0.02 of the payoff range.
    form : {"fixed_point", "cahn", "last_round"}, default "fixed_point"
        With "fixed_point", a round's category is the action played, and the strategy is the one
        that the responses leave unchanged. With "cahn", it leaves its last action by that action's
        response, divided by `inertia`. With "last_round", the category is the previous joint
        action, which does not lead to correlated equilibria.
    inertia : float, default 10
        It applies to the form "cahn".
    temperature_units : {"range", "game"}, default "range"
        Whether the temperatures that you give are shares of this seat's payoff range, or in the
        game's own units, as papers usually give them.
    """

    about = About(
        "conditional_fictitious_play",
        source="Fudenberg and Levine, 1999; Cahn, 2000",
        knows="own payoffs",
        sees="joint actions",
        guarantees="nearly correlated equilibria in self-play",
        counts=True,
    )

    mixes_on_purpose = True

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        temperature: float | None = None,
        form: str = "fixed_point",
        inertia: float = 10.0,
        temperature_units: str = "range",
    ) -> None:
        super().__init__(game, player, seed)
        given = self.unit_temperature(temperature, temperature_units)
        if form not in _FORMS:
            raise InputError(f"form must be one of {', '.join(_FORMS)}, not {form!r:.60}")
        size = self.n_actions
        # One more for the first round, which has no previous one.
        categories = math.prod(self.game.action_counts) + 1 if form == "last_round" else size
        self.require(categories * size <= 10**7, "at most ten million mean payoffs")
        chosen = _TEMPERATURE if given is None else given
        state = _ConditionalState(self.payoff_rows(), categories, form, chosen, inertia)
        self.begin(**fields_of(state))

    @staticmethod
    def rule(me: _ConditionalState, actions: Ints, reward: float) -> None:
        played, payoffs = actions[me.player], me.payoffs[kit.others_row(me, actions)]
        category = me.category if me.form == _LAST_ROUND else played
        me.visits[category] += 1
        means, response = me.means[category], me.responses[category]
        for action in range(len(means)):
            means[action] += (payoffs[action] - means[action]) / me.visits[category]
        kit.boltzmann(means, me.temperature, response)

        if me.form == _LAST_ROUND:
            me.category = 1 + kit.joint_index(actions, me.sizes, -1)
            me.strategy = me.responses[me.category]
        elif me.form == _CAHN:
            for action in range(len(response)):
                me.strategy[action] = response[action] / me.inertia
            me.strategy[played] += 1 - 1 / me.inertia
        else:
            for source in range(len(response)):
                for target in range(len(response)):
                    me.moves[source, target] = max(me.responses[source, target], 1e-100)
            stationary_distribution(me.moves, me.strategy)

    def frozen_strategies(self, explore: bool) -> Floats:
        return self.me.responses if self.me.form == _LAST_ROUND else self.strategy
