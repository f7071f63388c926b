"""Strategies for 2x2 games that depend on the last round alone. The first action is "cooperate"."""

from collections.abc import Sequence

import numpy as np

from awesome_marl import InputError, kit
from awesome_marl.kit import About, Floats, GameLike, Ints, State
from awesome_marl.policies.scripted._script import Script

_NAMES = ("win_stay_lose_shift", "generous_tit_for_tat", "extortion")


class _MemoryOneState(State):
    cooperation: Floats


class MemoryOne(Script):
    """A strategy that reacts to the last round (Nowak and Sigmund, 1993; Press and Dyson, 2012).

    The first action counts as cooperating, C, and the second as defecting, D.

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    name : {"win_stay_lose_shift", "generous_tit_for_tat", "extortion"}, optional
        The default is the first. The other two are worked out from a dilemma's payoffs.
    probabilities : list of four floats, optional
        In place of a name: its chances of C after CC, CD, DC and DD, with its own action first.
    first : float, default 1
        Its chance of C in the first round.
    factor : float, default 2
        With "extortion", its gain over mutual defection is this many times its opponent's. Gains
        are shares of each player's payoff range.
    """

    about = About(
        "memory_one",
        source="Nowak and Sigmund, 1993; Press and Dyson, 2012",
        knows="the game",
        sees="joint actions",
        games="two players with two actions each",
    )

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        name: str | None = None,
        probabilities: Sequence[float] | Floats | None = None,
        first: float = 1.0,
        factor: float = 2.0,
    ) -> None:
        super().__init__(game, player, seed)
        if probabilities is None:
            probabilities = self._named(name or _NAMES[0], kit.real_number("factor", factor, 1))
        elif name is not None or np.shape(probabilities) != (4,):
            raise InputError("give either a name, or four probabilities: after CC, CD, DC and DD")
        checked = [kit.real_number("each of probabilities", it, 0, 1) for it in probabilities]
        first = kit.real_number("first", first, 0, 1)
        self.begin(cooperation=np.reshape(checked, (2, 2)), strategy=[first, 1 - first])

    @staticmethod
    def rule(me: _MemoryOneState, actions: Ints, reward: float) -> None:
        me.strategy[0] = me.cooperation[actions[me.player], actions[1 - me.player]]
        me.strategy[1] = 1 - me.strategy[0]

    def _named(self, name: str, factor: float) -> Floats:
        if name not in _NAMES:
            raise InputError(f"name must be one of {', '.join(_NAMES)}, not {name!r:.60}")
        if name == "win_stay_lose_shift":
            return np.array([1.0, 0.0, 0.0, 1.0])
        unit = self.unit_payoffs()
        ours, theirs = (
            unit[seat].T if self.player else unit[seat] for seat in (self.player, 1 - self.player)
        )
        self.require(
            all(it[1, 0] > it[0, 0] > it[1, 1] > it[0, 1] for it in (ours, theirs.T)),
            f"a prisoner's dilemma for {name}",
        )
        (reward, sucker), (temptation, punishment) = ours
        if name == "generous_tit_for_tat":
            patient = 1 - (temptation - reward) / (reward - sucker)
            forgiveness = max(min(patient, (reward - punishment) / (temptation - punishment)), 0)
            return np.array([1, forgiveness, 1, forgiveness])
        surplus = ((ours - punishment) - factor * (theirs - theirs[1, 1])).ravel()
        self.require(surplus[0] <= kit.TIE, "a larger factor")
        # Half the largest multiple that leaves probabilities.
        return np.clip([1, 1, 0, 0] + surplus / (2 * np.abs(surplus).max()), 0, 1)
