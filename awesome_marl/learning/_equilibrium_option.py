"""The `equilibrium=` option, shared by the policies that hold one."""

from typing import Literal, TypeAlias

from awesome_marl._checks import one_of
from awesome_marl._errors import InputError, UnsupportedGameError
from awesome_marl._types import Floats, ProfileLike
from awesome_marl.equilibria._measures import TOLERANCE, checked_profile, unit_gains
from awesome_marl.equilibria._nash import nash_equilibrium
from awesome_marl.equilibria._welfare import welfare_equilibrium
from awesome_marl.games._stage_game import StageGame

EquilibriumLike: TypeAlias = ProfileLike | Literal["welfare"] | None


def chosen_equilibrium(game: StageGame, equilibrium: EquilibriumLike) -> tuple[Floats, ...]:
    """The profile that an `equilibrium` option stands for.

    Parameters
    ----------
    game : StageGame
        The game.
    equilibrium : list of strategies, "welfare" or None
        As for `Awesome`. A given profile is checked.
    """
    if equilibrium is None:
        return nash_equilibrium(game)
    if isinstance(equilibrium, str):
        one_of("equilibrium", equilibrium, ["welfare"])
        return welfare_equilibrium(game).profile
    try:
        profile = checked_profile("equilibrium", equilibrium, game)
    except InputError as error:  # It may suit another game of a tournament.
        raise UnsupportedGameError(str(error)) from None
    gains = unit_gains(game, profile)
    if gains.max() > TOLERANCE:
        raise UnsupportedGameError(
            f"equilibrium is not a Nash equilibrium: player {gains.argmax()} gains "
            f"{gains.max():.3g} of its payoff range by deviating (the limit is {TOLERANCE:g})"
        )
    return profile
