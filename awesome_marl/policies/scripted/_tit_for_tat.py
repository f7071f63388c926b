"""Tit for tat (Rapoport, in Axelrod, 1980). It observes the opponent's action."""

from awesome_marl import kit
from awesome_marl.kit import About, GameLike, Ints, State
from awesome_marl.policies.scripted._script import Script


class TitForTat(Script):
    """Plays whatever its opponent played last (Rapoport, in Axelrod, 1980).

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    first : int, default 0
        Its action in the first round.
    """

    about = About(
        "tit_for_tat",
        source="Rapoport, in Axelrod, 1980",
        sees="joint actions",
        games="two players with equally many actions",
    )

    def __init__(
        self, game: GameLike, player: int, seed: int | None = None, *, first: int = 0
    ) -> None:
        super().__init__(game, player, seed)
        self.begin(strategy=kit.pure_strategy(self.checked_action("first", first), self.n_actions))

    @staticmethod
    def rule(me: State, actions: Ints, reward: float) -> None:
        kit.play_purely(actions[1 - me.player], me.strategy)
