"""Turning a file's bytes into text, and its text into numbers."""

import contextlib
import math
import re
from unicodedata import normalize

from awesome_marl._errors import InputError
from awesome_marl.games._formats._options import how_to_pass

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_ENCODINGS_WITH_MARKS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
_DASHES = "\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d"
_SIGNS = str.maketrans(dict.fromkeys(_DASHES, "-") | {"\u2044": "/", "\u200b": None})
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
# A no-break space before three digits separates thousands, and not two payoffs.
_ODD_SPACE = re.compile(r"(?<![0-9])[^\S\x00-\x7f]|[^\S\x00-\x7f](?![0-9]{3})")
_ODD_BRACKETS = re.compile(
    r"[\uff08\uff3b\u27e8\u3008]([^a-zA-Z\n]{3,80}?)[\uff09\uff3d\u27e9\u3009]"
)
_PLUS_MINUS = re.compile(r"(?<=[0-9%]) ?(?:±|\+/-|\\pm) ?(?=[0-9.])")
_FRACTION = re.compile(r"([+-]?[0-9]{1,1000}) ?/ ?([0-9]{1,1000})")


def decode(data: bytes, encoding: str | None, notices: list[str]) -> str:
    """Decode `data`, with every line ending as a newline."""
    guessed = encoding or _detect_encoding(data)
    try:
        text = data.decode(guessed)
    except LookupError:
        raise InputError(f"unknown encoding {guessed!r}") from None
    except UnicodeError as error:
        if encoding or guessed != "utf-8":
            raise InputError(f"the file is not valid {guessed}: {error}") from None
        text = data.decode("cp1252", errors="replace")
        notices.append(
            "not UTF-8, so read as Windows-1252; if labels look wrong, name the code page, "
            f"as in {how_to_pass('encoding', 'cp1251')}"
        )
    if "\0" in text:
        raise InputError("the file is binary, in no format that holds a game")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _detect_encoding(data: bytes) -> str:
    for encoding in _ENCODINGS_WITH_MARKS:
        if data.startswith("\ufeff".encode(encoding)):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def made_alike(text: str) -> str:
    """With one kind of space, of bracket around numbers, and of plus-or-minus sign."""
    if not text.isascii():
        text = _ODD_SPACE.sub(" ", normalize("NFC", text))
        text = _ODD_BRACKETS.sub(lambda inside: f"({normalize('NFKC', inside[1])})", text)
    return _PLUS_MINUS.sub("±", text) if "±" in text or "+/-" in text or "\\" in text else text


def plain_signs(text: str) -> str:
    """Replace typographic minus signs and fraction slashes."""
    return text if text.isascii() else text.translate(_SIGNS)


def parse_number(token: str) -> float | None:
    """The finite value of a decimal or a fraction, or None for anything else."""
    token = plain_signs(token)
    if _DECIMAL.fullmatch(token) and math.isfinite(value := float(token)):
        return value
    if fraction := _FRACTION.fullmatch(token):
        with contextlib.suppress(ArithmeticError):
            return int(fraction[1]) / int(fraction[2])
    return None
