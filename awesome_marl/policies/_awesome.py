"""AWESOME: Adapt When Everybody is Stationary, Otherwise Move to Equilibrium.

Conitzer and Sandholm, ICML 2003. The numbers in the margin are the lines of the pseudo-code in its
section 3.4. It knows the game and observes the joint actions.
"""

from typing import Any

import cloudpickle
import numpy as np

from awesome_marl._types import Floats, Ints
from awesome_marl.equilibria._measures import action_values, joint_distribution
from awesome_marl.games._stage_game import TIE
from awesome_marl.policies._base import About
from awesome_marl.policies._choice import first_best, play_purely
from awesome_marl.policies._compiled import State, compiled
from awesome_marl.policies._epochs import (
    REJECTED,
    RESTART,
    SWITCH,
    EpochPolicy,
    count_round,
    log_event,
)
from awesome_marl.policies._schedules import Schedule, checked_epoch, make_schedule

_LONGEST_EPOCH = 2**62  # It must fit an int64, and no run gets that far.


@compiled
def _update(me: State, actions: Ints, reward: float, shown: Floats) -> bool:
    return count_round(me, actions)  # 15-16


def _distance(first: Floats, second: Floats) -> float:
    return float(np.abs(first - second).max())


class Awesome(EpochPolicy):
    """The 2003 algorithm, exactly.

    `equilibrium` is a profile, "welfare", or None for `nash_equilibrium(game)`. `schedule` is the
    name of a family, or any callable from the epoch t to `(eps_e, eps_s, length)`.
    """

    _about = About("the game", "joint actions", "best response; Nash in self-play")
    _rule = _update

    def __init__(
        self,
        game: Any,
        player: int,
        seed: int | None = None,
        *,
        equilibrium: Any = None,
        schedule: Schedule | str = "polynomial",
    ) -> None:
        super().__init__(game, player, seed, equilibrium)  # 1-2
        self._schedule = schedule if callable(schedule) else make_schedule(schedule, self.game)
        self._begin()

    @property
    def phase(self) -> str:
        return "equilibrium" if self._all_playing_equilibrium else "adapting"

    @property
    def epoch(self) -> int:
        """The paper's t: the epochs completed since the last restart."""
        return self._t

    def _start(self) -> None:
        super()._start()
        self._restart()

    def _reseed(self, seed: int) -> None:
        super()._reseed(seed)
        self._action_rng = self._generator(stream=1)

    def __getstate__(self) -> dict[str, Any]:
        # Schedules are often lambdas, which plain pickle refuses.
        return super().__getstate__() | {"_schedule": cloudpickle.dumps(self._schedule)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state | {"_schedule": cloudpickle.loads(state["_schedule"])})

    # fmt: off
    def _restart(self) -> None:
        self._previous: list[Floats] = []                                               # 4-5
        self._arrays["counts"][:] = 0                                                   # 6
        self._all_playing_equilibrium = True                                            # 7
        self._all_stationary = True                                                     # 8
        self._just_rejected = False                                                     # 9
        self._t = 0                                                                     # 10
        self._strategy[:] = self._equilibrium[self.player]                              # 11
        self._open_epoch()                                                              # 13

    def _attend(self) -> None:
        """The end of an epoch."""
        players, phi = range(self.game.n_players), self._strategy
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
            values = self._values_against(current)
            a = first_best(values, TIE)                                                 # 23
            if values[a] > values @ phi + self._switching_margin():                     # 24
                play_purely(a, phi)                                                     # 25
                self._log(SWITCH, a)
        if self._all_playing_equilibrium:                                               # 26
            for p in players:                                                           # 27
                if _distance(current[p], self._equilibrium[p]) > eps_e:                 # 28
                    self._all_playing_equilibrium = False                               # 29
                    play_purely(int(self._action_rng.integers(len(phi))), phi)          # 30
                    self._just_rejected = True                                          # 31
                    self._log(REJECTED, p)
        self._previous = current                                                        # 32-33
        self._arrays["counts"][:] = 0                                                   # 34
        self._t += 1                                                                    # 35

        if self._all_stationary:                                                        # 12
            self._open_epoch()                                                          # 13
        else:
            self._me["restarts"] += 1
            self._log(RESTART, strayed[0])
            self._restart()                                                             # 3
    # fmt: on

    def _open_epoch(self) -> None:
        eps_e, eps_s, length = checked_epoch(self._schedule, self._t)
        self._thresholds = eps_e, eps_s
        self._me["rounds_left"] = min(length, _LONGEST_EPOCH)

    def _frequencies(self) -> list[Floats]:
        rows = zip(self._arrays["counts"], self.game.action_counts, strict=True)
        return [counts[:size] / counts.sum() for counts, size in rows]

    def _values_against(self, frequencies: list[Floats]) -> Floats:
        """The paper's V for each action, in unit payoffs."""
        return action_values(self.game._unit, self.player, joint_distribution(frequencies))

    def _switching_margin(self) -> float:
        """n |A| eps_s^(t+1) mu, where the payoff range mu is 1 in unit payoffs."""
        _, next_eps_s, _ = checked_epoch(self._schedule, self._t + 1)
        return self.game.n_players * max(self.game.action_counts) * next_eps_s

    def _log(self, kind: int, detail: int) -> None:
        log_event(self._arrays["log"], self._me["rounds"], kind, detail)
