"""A part: a group of fields in `me`, to which only the functions of its own module write."""

from collections.abc import Mapping


class Part:
    """Its constructor declares each field. A rule sees a state with the same fields.

    In their comments, a *row* is one joint action of the others, or one spread in a count game.
    """


def fields_of(parts: Mapping[str, object]) -> dict[str, object]:
    """As `Learner.begin` takes them."""
    return {name: fields_of(vars(it)) if isinstance(it, Part) else it for name, it in parts.items()}
