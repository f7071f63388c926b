"""Finding the action that a reply names on its last line."""

import re
import unicodedata
from collections.abc import Sequence

_PAIRED_TAG = re.compile(r"</\w+>|<(\w+)>(?=.{0,200}?</\1>)")
_LATEX_COMMAND = re.compile(r"\\[a-z]+")
_LEAD_IN = re.compile(
    r"(?:[:=]|\b(?:i|is|be|will|ll|s|shall|should|choose|play|pick|select|take|with|to|so|action"
    r"|option|move|answer|choice))\W*$"
)
_DOUBT = re.compile(
    r"n['\u2019]t\b|\b(?:not|never|cannot|refuse|avoids?|than|instead|if|unless|whether|might|could"
    r"|they|their|them|he|she|opponent|other|player|you)\b"
)
_CLAUSE_END = re.compile(r"[,;:.!]|\b(?:so|therefore)\b")
_ALSO_WORDS = ("a", "i")
_MOST_LETTERS_BEFORE = 200


def plain(text: str) -> str:
    """Without case, and without the markup that could pass for part of a word."""
    text = unicodedata.normalize("NFKC", text).casefold()
    text = _LATEX_COMMAND.sub(" ", _PAIRED_TAG.sub(" ", text))
    return " ".join(text.replace("\\_", "_").replace("_", " ").split())


def named_in(reply: str, names: Sequence[str]) -> int | None:
    """The place in `names` of the one that the last line names. None unless that is clear."""
    known = [plain(name) for name in names]
    # Longer names come first, so that "very high" is not also "high". 1 is not in 1.5 or -1.
    choices = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    pattern = re.compile(
        rf"(?<!\w)(?<!\d[.,])(?!(?<=-)\d)(?<!\w['\u2019])(?:{choices})(?!\w|[.,]\d)"
    )
    for line in map(plain, reversed(reply.splitlines())):
        found = list(pattern.finditer(line))
        if found or re.search(r"\w", line):  # Or it is only markup, such as a code block's end.
            is_clear = len({it[0] for it in found}) == 1 and not any(map(_is_doubtful, found))
            return known.index(found[0][0]) if is_clear and any(map(_is_meant, found)) else None
    return None


def _before(found: re.Match[str]) -> str:
    return found.string[max(found.start() - _MOST_LETTERS_BEFORE, 0) : found.start()]


def _is_doubtful(found: re.Match[str]) -> bool:
    """Whether it is denied, supposed, asked about or said of somebody else."""
    is_asked = re.match(r"\W*\?", found.string[found.end() :])
    return bool(is_asked or _DOUBT.search(_CLAUSE_END.split(_before(found))[-1]))


def _is_meant(found: re.Match[str]) -> bool:
    """It stands by itself, or after words such as "I choose". "A hard choice" names no action."""
    goes_on = re.match(r"[ '\u2019](?!is my\b|it is\b)\w", found.string[found.end() :])
    stands_alone = not (goes_on or re.search(r"\w", _CLAUSE_END.split(_before(found))[-1]))
    return stands_alone or bool(
        _LEAD_IN.search(_before(found)) and not (goes_on and found[0] in _ALSO_WORDS)
    )
