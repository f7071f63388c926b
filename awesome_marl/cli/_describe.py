"""`list NAME`: a game or a policy and its options, read from its signature and docstring."""

import inspect
import re
import sys
import textwrap

from awesome_marl._checks import one_of
from awesome_marl._errors import printable
from awesome_marl._specs import parse_spec
from awesome_marl.games._load import NAMED_GAMES
from awesome_marl.seating._plugins import read_plugin
from awesome_marl.seating._registry import COLLECTIONS, POLICIES

# An entry in NumPy's style, or `name: meaning` as the named games have it.
_ENTRY = re.compile(r"^(\w+(?:, \w+)*)(?:: |(?: : (.*))?\n +)(.*(?:\n +.*)*)\n?", re.MULTILINE)
_SHARED_BY_GAMES = {
    "players": "How many players there are.",
    "actions": "How many actions each player has.",
    "seed": "The same seed gives the same payoffs.",
}


def describe(spec: str) -> None:
    known = NAMED_GAMES | POLICIES | COLLECTIONS
    plugin = read_plugin(spec)
    name = plugin.name if plugin else one_of("game or policy", parse_spec(spec)[0], known)
    make = plugin.load() if plugin else known[name]
    is_game = make in NAMED_GAMES.values()
    options, text = dict(inspect.signature(make).parameters), inspect.cleandoc(make.__doc__ or "")
    if make in COLLECTIONS.values():  # Their modules say whose players they are.
        text = f"{sys.modules[make.__module__].__doc__}\n\n{text}"
    kinds, meanings = {}, dict(_SHARED_BY_GAMES if is_game else {})
    for entry in _ENTRY.finditer(text):
        for key in options.keys() & entry[1].split(", "):
            kinds[key] = re.sub(r", (default .*|optional)$", "", entry[2] or "")
            meanings[key] = " ".join(entry[3].split())
            text = text.replace(entry[0], "")
    lines = [f"{name} is a {'game' if is_game else 'policy'}.", ""]
    if text := re.sub(r"Parameters\n-+\n", "", text).strip():
        lines += [*text.splitlines(), ""]
    for key in () if is_game else ("game", "player", "seat", "seed"):
        options.pop(key, None)
    lines.append("Options, with their defaults:" if options else "It has no options.")
    for key, option in options.items():
        is_required = option.default is option.empty and not str(option).startswith("*")
        kind = ", ".join(filter(None, [kinds.get(key), "required" * is_required]))
        lines.append(f"  {option.replace(annotation=option.empty)}{f'  ({kind})' if kind else ''}")
        lines += [f"      {line}" for line in textwrap.wrap(meanings.get(key, ""), 94)]
    print(*map(printable, lines), sep="\n")
