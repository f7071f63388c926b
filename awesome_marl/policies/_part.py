"""A part: a group of fields in `me`, to which only the functions of its own module write."""

from collections.abc import Mapping

from awesome_marl.kit import State


class Part(State):
    """Its constructor declares each field. A rule sees a state with the same fields.

    In their comments, a *row* is one joint action of the others, or one spread in a count game.
    """

    def __setattr__(self, name: str, value: object) -> None:
        vars(self)[name] = value


def fields_of(parts: Part | Mapping[str, object]) -> dict[str, object]:
    """As `Learner.begin` takes them."""
    named = vars(parts) if isinstance(parts, Part) else parts
    return {name: fields_of(it) if isinstance(it, Part) else it for name, it in named.items()}
