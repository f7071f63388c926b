"""Which deep-learning frameworks a tournament's entrants use, so that a report can name them."""

import contextlib
import re
import sys
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from awesome_marl.arena.tournament._entries import Entrant

_SB3 = rb"stable_baselines3|sb3_contrib|_sb3_learner|sb3\s*\("
_SIGNS = {
    "torch": rb"(?<![a-z])torch(?![a-z])|" + _SB3,
    "stable-baselines3": _SB3,
    "sb3-contrib": rb"sb3_contrib|sb3\s*\(.*(RecurrentPPO|TRPO|QRDQN)",
}
"""By distribution: what a spec, a pickle or source code that uses it would contain."""


def framework_versions(entrants: Iterable[Entrant]) -> list[str]:
    """Having been imported is no sign, since a program may import one for other work."""
    texts, versions = [text for entrant in entrants for text in _texts(entrant)], []
    for name, sign in _SIGNS.items():
        if any(re.search(sign, text) for text in texts):
            with contextlib.suppress(metadata.PackageNotFoundError):
                versions.append(f"{name} {metadata.version(name)}")
    return versions


def _texts(entrant: Entrant) -> Iterator[bytes]:
    source = entrant.source
    yield entrant.identity.encode(errors="replace")
    if not isinstance(source, str):
        yield source if isinstance(source, bytes) else source.source
    for name, _ in entrant.modules:
        if file := getattr(sys.modules.get(name), "__file__", None):
            with contextlib.suppress(OSError):
                yield Path(file).read_bytes()
