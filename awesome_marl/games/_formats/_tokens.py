"""A token stream for the formats in which line breaks mean nothing: NFG and GAM."""

import re

import numpy as np

from awesome_marl._errors import InputError, brief
from awesome_marl._types import Floats
from awesome_marl.games._formats._text import parse_number

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[{},"]|[^\s{},"]+', re.DOTALL)


class Tokens:
    def __init__(self, text: str) -> None:
        self._text = text
        self._matches = _TOKEN.finditer(text)
        self._position = 0
        self.next = ""
        """The token that `take` returns next; empty at the end of the file."""
        self.take()

    def take(self) -> str:
        token = self.next
        if match := next(self._matches, None):
            self.next, self._position = match[0], match.start()
        else:
            self.next = ""
        return token

    def skip(self, token: str) -> bool:
        """Take `token` if it comes next."""
        return self.next == token and bool(self.take())

    def expect(self, token: str, purpose: str) -> None:
        if not self.skip(token):
            raise self.unexpected(f"{token!r} {purpose}")

    @property
    def at_string(self) -> bool:
        return len(self.next) > 1 and self.next[0] == '"'

    def string(self, what: str) -> str:
        if not self.at_string:
            raise self.unexpected(f"{what} in quotes")
        return re.sub(r'\\(["\\])', r"\1", self.take()[1:-1])

    def integer(self, what: str, high: int | None = None) -> int:
        is_integer = re.fullmatch("[0-9]{1,100}", self.next)
        if not is_integer or (high is not None and int(self.next) > high):
            raise self.unexpected(what)
        return int(self.take())

    def number(self) -> float:
        if (value := parse_number(self.next)) is None:
            if self.next in ("", "{", "}", ","):
                raise self.unexpected("a payoff")
            raise self.error(f"{brief(self.next)} is not a finite number")
        self.take()
        return value

    def payoffs(self, count: int) -> Floats:
        """The rest of the file, which must be exactly `count` numbers."""
        values = np.empty(count)
        for index in range(count):
            if not self.next:
                raise self.error(f"the file ends after {index:,} of its {count:,} payoffs")
            values[index] = self.number()
        self.finish(f"{count:,} payoffs")
        return values

    def finish(self, after: str) -> None:
        if self.next:
            raise self.unexpected(f"the end of the file after {after}")

    def unexpected(self, wanted: str) -> InputError:
        found = {"": "the end of the file", '"': "a quote that is never closed"}
        return self.error(f"expected {wanted}, but found {found.get(self.next, brief(self.next))}")

    def error(self, message: str) -> InputError:
        line = self._text.count("\n", 0, self._position) + 1
        return InputError(f"line {line}: {message}")
