"""What a language model is told of its game."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from awesome_marl._errors import UnsupportedGameError, printable
from awesome_marl.games._count_game import CountGame
from awesome_marl.games._stage_game import StageGame
from awesome_marl.seating.text._replies import plain

DEFAULT_PROMPT = "{rules}\n\n{payoffs}\n\n{history}\n\n{replies}"
MOST_PAYOFF_LINES = 400
_NEUTRAL_LETTERS = "FJKQXZBGHLNPVW"
"""None is a word, or suggests cooperating, defecting or an order."""

Round = tuple[tuple[int, ...], float]
"""A joint action, and what it paid this seat."""


class Wording:
    """One seat's words for a game. With `rng`, actions get neutral names in a shuffled order."""

    def __init__(
        self, game: StageGame, player: int, show_payoffs: bool, rng: np.random.Generator | None
    ) -> None:
        self._player, self._is_a_crowd = player, isinstance(game, CountGame)
        # Players whose actions are called the same go on sharing their names.
        renamed = {names: _renamed(names, rng) for names in dict.fromkeys(game.action_names)}
        self._names = [renamed[names][0] for names in game.action_names]
        self._orders = [renamed[names][1] for names in game.action_names]
        self.names = self._names[player]
        """This seat's, by action."""
        if len(set(map(plain, self.names)) - {""}) < len(self.names):
            raise UnsupportedGameError(
                "a reply could not tell these actions' names apart; pass neutral_names=True"
            )
        self._others = [seat for seat in range(game.n_players) if seat != player]
        self._payoffs = "You are not told the payoffs. You see your own points after each round."
        if show_payoffs:
            self._payoffs = self._table_of(game)

    def parts(self, played: int, recent: Sequence[Round]) -> dict[str, Any]:
        """For the prompt of the round after so many. docs/language-models.md lists them."""
        allowed = [self.names[action] for action in self._orders[self._player]]
        count = len(self._others)
        company = "one other player" if count == 1 else f"{count} other players"
        lines = [
            f"Round {number}: you played {self.names[joint[self._player]]}"
            f"{self._what_they_did(joint, 'played')}. You got {_number(reward)}."
            for number, (joint, reward) in enumerate(recent, played - len(recent) + 1)
        ]
        return {
            "rules": f"You are playing a repeated game with {company}. In each round, all players "
            "choose an action at the same time, and then see what was played. Your aim is to get "
            "as many points as you can over all rounds.",
            "payoffs": self._payoffs,
            "history": "\n".join(
                [*["The latest rounds:"] * bool(lines), *lines, f"This is round {played + 1}."]
            ),
            "replies": "You may reason first. Then write your action, and nothing else, on the "
            f"last line. The allowed replies are: {', '.join(allowed)}.",
            "round": played + 1,
            "actions": allowed,
            "recent": [(self._named(joint), reward) for joint, reward in recent],
        }

    def _named(self, joint: Sequence[int]) -> list[str]:
        """Our own action comes first."""
        return [self._names[seat][joint[seat]] for seat in (self._player, *self._others)]

    def _what_they_did(self, joint: Sequence[int], verb: str) -> str:
        if self._is_a_crowd:
            counts = np.bincount(np.delete(joint, self._player), minlength=len(self.names))
            return self._what_the_crowd_did(counts.tolist())
        return "".join(
            f" and {self._called(seat)} {verb} {self._names[seat][joint[seat]]}"
            for seat in self._others
        )

    def _what_the_crowd_did(self, counts: Sequence[int]) -> str:
        spread = (f"{counts[action]} {self.names[action]}" for action in self._orders[0])
        return f" and the others' actions are counted as {', '.join(spread)}"

    def _called(self, seat: int) -> str:
        return "the other player" if len(self._others) == 1 else f"player {seat + 1}"

    def _table_of(self, game: StageGame) -> str:
        lines = list(itertools.islice(self._payoff_lines(game), MOST_PAYOFF_LINES + 1))
        if len(lines) > MOST_PAYOFF_LINES:
            raise UnsupportedGameError(
                f"this game's payoffs would take over {MOST_PAYOFF_LINES} lines of every prompt; "
                "pass show_payoffs=False"
            )
        heading = "The points in a round" + " are random, and on average" * (game.noise is not None)
        return "\n".join([f"{heading} are as follows.", *lines])

    def _payoff_lines(self, game: StageGame) -> Iterator[str]:
        for own in self._orders[self._player]:
            start = f"If you play {self.names[own]}"
            if isinstance(game, CountGame):
                order = np.lexsort(game._spreads[:, self._orders[0]].T)
                for counts, paid in zip(game._spreads[order], game._rows[order, own], strict=True):
                    yield f"{start}{self._what_the_crowd_did(counts)}, you get {_number(paid)}."
                continue
            orders = [[own] if it == self._player else o for it, o in enumerate(self._orders)]
            for joint in itertools.product(*orders):
                paid = game._paid(joint)
                theirs = (
                    f" and {self._called(it)} gets {_number(paid[it])}" for it in self._others
                )
                yield (
                    f"{start}{self._what_they_did(joint, 'plays')}, "
                    f"you get {_number(paid[self._player])}{''.join(theirs)}."
                )


def _renamed(names: Sequence[str], rng: np.random.Generator | None) -> tuple[list[str], list[int]]:
    """What to call each action, and the order in which to list them."""
    if rng is None:
        return [printable(name).strip() for name in names], list(range(len(names)))
    places = (
        divmod(place, len(_NEUTRAL_LETTERS)) for place in rng.permutation(len(names)).tolist()
    )
    neutral = [_NEUTRAL_LETTERS[letter] + (str(lap + 1) if lap else "") for lap, letter in places]
    return neutral, rng.permutation(len(names)).tolist()


def _number(value: float) -> str:
    return f"{value:z.10g}"
