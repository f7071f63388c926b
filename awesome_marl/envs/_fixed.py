"""Parts of an env that must not be changed behind its back."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from awesome_marl.learning._protocol import Policy

T = TypeVar("T")


class Fixed(Generic[T]):
    """An attribute that is assigned once. Its env has built on it, and would ignore a new value."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, env: object, value: T) -> None:
        if vars(env).setdefault(self._name, value) is not value:
            raise AttributeError(f"an env's {self._name} is fixed when it is made; make a new env")

    if TYPE_CHECKING:  # Without it, reading is as quick as for any attribute.

        def __get__(self, env: object, owner: type) -> T: ...


def refuse_change(*_: Any, **__: Any) -> Any:
    raise TypeError("this env's seats cannot be changed that way; make a new env")


class Seats(dict[str, Policy]):
    """The live policies by agent. `replace` is told of an assignment, and returns what to seat."""

    def __init__(
        self, policies: Mapping[str, Policy], replace: Callable[[str, Any], Policy] = refuse_change
    ) -> None:
        super().__init__(policies)
        self._replace = replace

    def __setitem__(self, agent: str, policy: Policy) -> None:
        super().__setitem__(agent, self._replace(agent, policy))

    def update(self, *given: Any, **named: Any) -> None:
        for agent, policy in dict(*given, **named).items():
            self[agent] = policy

    __delitem__ = __ior__ = setdefault = pop = popitem = clear = refuse_change

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


class FixedList(list[T]):
    __setitem__ = __delitem__ = __iadd__ = __imul__ = refuse_change
    append = extend = insert = remove = pop = clear = reverse = sort = refuse_change

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)
