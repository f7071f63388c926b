"""AWESOME: Adapt When Everybody is Stationary, Otherwise Move to Equilibrium.

Conitzer and Sandholm, ICML 2003. The numbers in the margin are the lines of the pseudo-code in its
section 3.4. It knows the game and observes the joint actions.
"""

from typing import Any

import cloudpickle
import numpy as np

from awesome_marl import kit
from awesome_marl.kit import About, EquilibriumLike, Floats, GameLike, Ints
from awesome_marl.policies.awesome._epochs import EpochLearner, EpochState, count_round
from awesome_marl.policies.awesome._events import REJECTED, RESTART, SWITCH, log_event
from awesome_marl.policies.awesome._schedules import Schedule, checked_epoch, make_schedule

_LONGEST_EPOCH = 2**62  # It must fit an int64, and no run gets that far.


def _distance(first: Floats, second: Floats) -> float:
    return float(np.abs(first - second).max())


class Awesome(EpochLearner):
    """The algorithm of Conitzer and Sandholm (2003), line by line.

    It plays a precomputed equilibrium until an epoch's action frequencies stray from it. Then it
    adapts to the others, and restarts if they appear to change. It ends at a best response to
    stationary opponents, and at a Nash equilibrium in self-play.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    equilibrium : list of strategies or "welfare", optional
        The Nash equilibrium that it holds. "welfare" takes `welfare_equilibrium(game)`, and the
        default is `nash_equilibrium(game)`.
    schedule : str or callable, default "polynomial"
        The name of a family for `make_schedule`, or a function from the epoch t to `(eps_e, eps_s,
        length)`: the two tests' thresholds, and the number of rounds.
    """

    about = About(
        "awesome",
        source="Conitzer and Sandholm, 2003",
        knows="the game",
        sees="joint actions",
        guarantees="in the limit, without trembles: best response; Nash in self-play",
        counts=True,
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        equilibrium: EquilibriumLike = None,
        schedule: Schedule | str = "polynomial",
    ) -> None:
        super().__init__(game, player, seed, equilibrium)  # 1-2
        self._schedule = schedule if callable(schedule) else make_schedule(schedule, self.game)
        self.begin()

    @staticmethod
    def rule(me: EpochState, actions: Ints, reward: float) -> None:
        me.wants_python = count_round(me, actions)  # 15-16

    @property
    def phase(self) -> str:
        """Either "equilibrium" or "adapting"."""
        return "equilibrium" if self._all_playing_equilibrium else "adapting"

    @property
    def epoch(self) -> int:
        """The epochs completed since the last restart, which the paper calls t."""
        return self._t

    def after_reset(self) -> None:
        self._restart()

    def __getstate__(self) -> dict[str, Any]:
        # Schedules are often lambdas, which plain pickle refuses.
        return super().__getstate__() | {"_schedule": cloudpickle.dumps(self._schedule)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state | {"_schedule": cloudpickle.loads(state["_schedule"])})

    # fmt: off
    def _restart(self) -> None:
        self._previous: list[Floats] = []                                               # 4-5
        self.me.counts[:] = 0                                                           # 6
        self._all_playing_equilibrium = True                                            # 7
        self._all_stationary = True                                                     # 8
        self._just_rejected = False                                                     # 9
        self._t = 0                                                                     # 10
        self.me.strategy[:] = self._equilibrium[self.player]                            # 11
        self._open_epoch()                                                              # 13

    def between_rounds(self) -> None:
        """The end of an epoch."""
        players, phi = range(self.game.n_players), self.me.strategy
        eps_e, eps_s = self._thresholds
        current = self._frequencies()
        strayed = []

        if not self._all_playing_equilibrium:                                           # 17
            if not self._just_rejected:                                                 # 18
                for p in players:                                                       # 19
                    if _distance(current[p], self._previous[p]) > eps_s:                # 20
                        self._all_stationary = False                                    # 21
                        strayed.append(p)
            self._just_rejected = False                                                 # 22
            values = self.action_values(current)
            a = kit.first_best(values, self.me.tie)                                     # 23
            if values[a] > values @ phi + self._switching_margin():                     # 24
                kit.play_purely(a, phi)                                                 # 25
                self._log(SWITCH, a)
        if self._all_playing_equilibrium:                                               # 26
            for p in players:                                                           # 27
                if _distance(current[p], self._equilibrium[p]) > eps_e:                 # 28
                    self._all_playing_equilibrium = False                               # 29
                    kit.play_purely(int(self.me.rng.integers(len(phi))), phi)           # 30
                    self._just_rejected = True                                          # 31
                    self._log(REJECTED, p)
        self._previous = current                                                        # 32-33
        self.me.counts[:] = 0                                                           # 34
        self._t += 1                                                                    # 35

        if self._all_stationary:                                                        # 12
            self._open_epoch()                                                          # 13
        else:
            self.me.restarts += 1
            self._log(RESTART, strayed[0])
            self._restart()                                                             # 3
    # fmt: on

    def _open_epoch(self) -> None:
        eps_e, eps_s, length = checked_epoch(self._schedule, self._t)
        self._thresholds = eps_e, eps_s
        self.me.rounds_left = min(length, _LONGEST_EPOCH)

    def _frequencies(self) -> list[Floats]:
        rows = zip(self.me.counts, self.game.action_counts, strict=True)
        return [counts[:size] / counts.sum() for counts, size in rows]

    def _switching_margin(self) -> float:
        """n |A| eps_s^(t+1) mu, where the payoff range mu is 1 in unit payoffs."""
        _, next_eps_s, _ = checked_epoch(self._schedule, self._t + 1)
        return self.game.n_players * max(self.game.action_counts) * next_eps_s

    def _log(self, kind: int, detail: int) -> None:
        log_event(self.me.log, self.me.rounds, kind, detail)
