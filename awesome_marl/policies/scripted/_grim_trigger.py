"""The grim trigger (Friedman, 1971). It observes the others' actions."""

from awesome_marl import kit
from awesome_marl.kit import About, GameLike, Ints, State
from awesome_marl.policies.scripted._script import Script


class _GrimTriggerState(State):
    cooperate: int
    punish: int


class GrimTrigger(Script):
    """Cooperates until another player does not, and then punishes for ever (Friedman, 1971).

    Parameters
    ----------
    game, player, seed
        As for `make_policy`.
    cooperate : int, default 0
        The action that counts as cooperating, for every player.
    punish : int, optional
        The default is its last action.
    """

    about = About("grim_trigger", source="Friedman, 1971", sees="joint actions", counts=True)

    def __init__(
        self,
        game: GameLike,
        player: int,
        seed: int | None = None,
        *,
        cooperate: int = 0,
        punish: int | None = None,
    ) -> None:
        super().__init__(game, player, seed)
        cooperate = self.checked_action("cooperate", cooperate)
        self.begin(
            strategy=kit.pure_strategy(cooperate, self.n_actions),
            cooperate=cooperate,
            punish=self.checked_action("punish", self.n_actions - 1 if punish is None else punish),
        )

    @staticmethod
    def rule(me: _GrimTriggerState, actions: Ints, reward: float) -> None:
        for player in range(len(actions)):
            if player != me.player and actions[player] != me.cooperate:
                kit.play_purely(me.punish, me.strategy)
