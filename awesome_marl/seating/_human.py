"""A person at the terminal, as a policy."""

from awesome_marl._errors import InputError, printable
from awesome_marl._types import Observation
from awesome_marl.games._load import GameLike
from awesome_marl.games._stage_game import action_named
from awesome_marl.learning._about import About
from awesome_marl.learning._policy_base import SeatedPolicy


class Human(SeatedPolicy):
    """Asks for each action. At the end of the input, or on "quit", it raises `EOFError`."""

    about = About("human", knows="the game", sees="joint actions, own reward", counts=True)

    def __init__(self, game: GameLike, player: int, seed: int | None = None) -> None:
        super().__init__(game, player, seed)
        self._start()

    def _start(self) -> None:
        self._rounds, self._total = 0, 0.0

    def act(self, observation: Observation) -> int:
        names = self.game.action_names[self.player]
        if not self._rounds:
            you = printable(self.game.player_names[self.player])
            print(f"{self.game}\nYou are {you}. Type an action's name or its start, or quit.")
        while True:
            answer = input(f"Round {self._rounds + 1}, {printable(' / '.join(names))}: ").strip()
            begun = [name for name in names if name.casefold().startswith(answer.casefold())]
            try:
                is_short = answer and len(begun) == 1
                return action_named(self.game, self.player, begun[0] if is_short else answer)
            except InputError as error:
                if answer.casefold() in ("q", "quit"):
                    raise EOFError("the player quit") from None
                print(printable(str(error)))

    def observe(self, observation: Observation, reward: float) -> None:
        if (actions := self._layout.decode(observation)) is None:
            return
        self._rounds, self._total = self._rounds + 1, self._total + reward
        moves = ", ".join(
            f"{self.game.player_names[seat]} played {self.game.action_names[seat][action]}"
            for seat, action in enumerate(actions)
        )
        print(printable(f"  {moves}. You earned {reward:g}, and have {self._total:g} in all."))
