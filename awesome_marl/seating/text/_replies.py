"""Finding the action that a reply names on its last line."""

import re
import unicodedata
from collections.abc import Sequence

_PAIRED_TAG = re.compile(r"</\w+>|<(\w+)>(?=.{0,200}?</\1>)")
_LATEX_COMMAND = re.compile(r"\\[a-z]+")
_DENIAL = re.compile(r"(?:\b(?:not|never|cannot|avoid)|n['\u2019]t)\W+(?:\w+\W+){0,2}$")
_ALSO_WORDS = ("a", "i")
_MOST_DENIAL_LETTERS = 60


def plain(text: str) -> str:
    """Without case, and without the markup that could pass for part of a word."""
    text = unicodedata.normalize("NFKC", text).casefold()
    text = _LATEX_COMMAND.sub(" ", _PAIRED_TAG.sub(" ", text))
    return " ".join(text.replace("\\_", "_").replace("_", " ").split())


def named_in(reply: str, names: Sequence[str]) -> int | None:
    """The place in `names` of the one that the last line names. None unless that is clear."""
    known = [plain(name) for name in names]
    # Longer names come first, so that "very high" is not also "high". 1 is not part of 1.5.
    choices = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    pattern = re.compile(rf"(?<!\w)(?<!\d[.,])(?<!\w['\u2019])(?:{choices})(?!\w|[.,]\d)")
    for line in map(plain, reversed(reply.splitlines())):
        found = list(pattern.finditer(line))
        if found or re.search(r"\w", line):  # Or it is only markup, such as a code block's end.
            is_clear = len({it[0] for it in found}) == 1 and not any(map(_is_denied, found))
            return known.index(found[0][0]) if is_clear and any(map(_is_meant, found)) else None
    return None


def _is_denied(found: re.Match[str]) -> bool:
    start = max(found.start() - _MOST_DENIAL_LETTERS, 0)
    return bool(_DENIAL.search(found.string, start, found.start()))


def _is_meant(found: re.Match[str]) -> bool:
    """In "a hard choice", the first word is no action."""
    return found[0] not in _ALSO_WORDS or not re.match(r"[ '\u2019]\w", found.string[found.end() :])
