"""What Hedge and the GIGAs share: each round, they learn what every action would have earned."""

import numpy as np
from numpy.typing import ArrayLike

from awesome_marl import CountGame, kit
from awesome_marl.kit import GameLike, Ints, Learner, State


class FullInformation(Learner):
    """With `exact`, earnings are against the others' mixed strategies, which it then must see."""

    mixes_on_purpose = True

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None,
        exact: bool,
        initial_strategy: ArrayLike | None,
    ) -> None:
        super().__init__(game, player, seed)
        self.also_observes = ("strategies",) if exact else ()
        self._first = np.full(self.n_actions, 1 / self.n_actions)
        if initial_strategy is not None:
            self._first = self.checked_strategy("initial_strategy", initial_strategy)

    def begin(self, **fields: object) -> None:
        payoffs = self.payoff_rows()
        is_needed = bool(self.also_observes) or not isinstance(self.game, CountGame)
        super().begin(
            strategy=self._first,
            payoffs=payoffs,
            earnings=np.zeros(self.n_actions),
            scratch=np.zeros(len(payoffs) * is_needed),
            is_exact=bool(self.also_observes),
            all_strategies=self.per_player(0.0) if is_needed else np.zeros((0, 0)),
            **fields,
        )


def note_earnings(me: State, actions: Ints) -> None:
    if me.is_exact:
        kit.values_against_rows(me, me.payoffs, me.all_strategies, me.scratch, me.earnings)
    else:
        me.earnings = me.payoffs[kit.others_row(me, actions)]
