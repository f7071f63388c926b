"""Writing a large state once, for `Learner.begin` and for the type checker."""

from awesome_marl.kit import State


class Fields(State):
    """Its constructor declares each field. A rule sees a state with the same fields."""

    def __setattr__(self, name: str, value: object) -> None:
        vars(self)[name] = value

    def as_dict(self) -> dict[str, object]:
        """As `Learner.begin` takes them."""
        fields = vars(self).items()
        return {name: it.as_dict() if isinstance(it, Fields) else it for name, it in fields}
