"""A token stream for the formats in which line breaks mean nothing: NFG and GAM."""

import math
import re
from collections.abc import Callable

import numpy as np

from awesome_marl._errors import InputError, brief
from awesome_marl._types import Floats
from awesome_marl.games._formats._text import parse_number

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[{},"]|[^\s{},"]+|\Z', re.DOTALL)


class Tokens:
    def __init__(self, text: str) -> None:
        self._matches = _TOKEN.finditer(text.rstrip())
        self.next = ""
        """The token that `take` returns next; empty at the end of the file."""
        self.take()

    def take(self) -> str:
        token, self._match = self.next, next(self._matches)
        self.next = self._match[0]
        return token

    def skip(self, token: str) -> bool:
        """Take `token` if it comes next."""
        return self.next == token and bool(self.take())

    def expect(self, token: str, purpose: str) -> None:
        if not self.skip(token):
            raise self.unexpected(f"{token!r} {purpose}")

    def string(self, what: str) -> str:
        if not self.next.startswith('"') or self.next == '"':
            raise self.unexpected(f"{what} in quotes")
        return re.sub(r'\\(["\\])', r"\1", self.take()[1:-1])

    def integer(self, what: str, high: float = math.inf) -> int:
        if not re.fullmatch("[0-9]{1,100}", self.next) or int(self.next) > high:
            raise self.unexpected(what)
        return int(self.take())

    def number(self) -> float:
        if (value := parse_number(self.next)) is None:
            raise self.unexpected("a finite number as a payoff")
        self.take()
        return value

    def rest(self, count: int, what: str, read: Callable[[], float]) -> Floats:
        """The rest of the file, which must be exactly `count` numbers that `read` takes."""
        values = np.empty(count)
        for index in range(count):
            if not self.next:
                raise self.error(f"the file ends after {index:,} of its {count:,} {what}")
            values[index] = read()
        if self.next:
            raise self.unexpected(f"the end of the file after {count:,} {what}")
        return values

    def unexpected(self, wanted: str) -> InputError:
        found = {"": "the end of the file", '"': "a quote that is never closed"}
        return self.error(f"expected {wanted}, but found {found.get(self.next, brief(self.next))}")

    def error(self, message: str) -> InputError:
        line = self._match.string.count("\n", 0, self._match.start()) + 1
        return InputError(f"line {line}: {message}")
