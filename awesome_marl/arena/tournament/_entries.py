"""From what a user lists to the tournament's labelled games and entrants."""

import contextlib
import functools
import hashlib
import inspect
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from awesome_marl._checks import one_of, whole_number
from awesome_marl._errors import InputError, SolverError, UnsupportedGameError
from awesome_marl._specs import format_spec, parse_spec
from awesome_marl.arena.tournament._fingerprint import (
    Modules,
    fingerprint_of_module,
    fingerprint_of_object,
)
from awesome_marl.arena.tournament._sweeps import expanded
from awesome_marl.games._load import is_game_name, load_game
from awesome_marl.games._stage_game import StageGame
from awesome_marl.learning._learner import Learner
from awesome_marl.seating._adapters import is_adapter, lacks_a_home
from awesome_marl.seating._plugins import Plugin, read_plugin
from awesome_marl.seating._registry import (
    POLICIES,
    check_policy_or_factory,
    is_built_in,
    label_of,
    make_policy,
)
from awesome_marl.seating._viewpoint import warn_of_unknown_seat

_MAX_FAMILY = 10_000


class Entrant(NamedTuple):
    source: str | Plugin | bytes
    """A built-in's spec, a plug-in, or a pickled factory or policy: all can travel to a worker."""
    identity: str
    """Its name and options, and for a file, that file's hash."""
    may_compile: bool = True
    """False unless it is known to be built in, or written with the kit."""
    fingerprint: str = ""
    """Of a user's code and data."""
    modules: tuple[tuple[str, str], ...] = ()
    """The modules that a worker must import for it, each with a digest of its code."""

    @property
    def is_built_in(self) -> bool:
        return isinstance(self.source, str) and is_built_in(self.source)

    def unpacked(self) -> Any:
        return cloudpickle.loads(self.source) if isinstance(self.source, bytes) else self.source


def resolve_games(sources: Any, file_options: Mapping[str, str]) -> dict[str, StageGame]:
    found = []
    for label, source in _labelled("games", sources):
        games = list(_expand(source, file_options))
        for default, game in games:
            chosen = label if len(games) == 1 else f"{label}/{default}"
            found.append((default if label is None else str(chosen), game))
    return _unique("games", found)


def _expand(source: Any, file_options: Mapping[str, str]) -> Iterator[tuple[str, StageGame]]:
    if is_game_name(source) and (settings := expanded(source)):
        for setting in settings:
            yield from _expand(setting, file_options)
    elif is_game_name(source):
        name, options = parse_spec(source)
        variants = [options]
        key = "index" if name == "ordinal_2x2" else "seed"
        if name.startswith(("random_", "ordinal_")) and "count" in options:
            count = whole_number("count", options.pop("count"), 1, _MAX_FAMILY)
            first = whole_number(key, options.get(key, 0))
            variants = [options | {key: number} for number in range(first, first + count)]
        for variant in variants:
            yield format_spec(name, variant), load_game(name, **variant)
    elif not isinstance(source, str | os.PathLike):
        game = load_game(source)
        yield game.name or f"game_{game._digest[:8]}", game
    elif os.path.isdir(folder := os.path.expanduser(source)):  # noqa: PTH111, PTH112
        files = sorted(filter(_may_hold_a_game, Path(folder).iterdir()))
        if not files:
            raise InputError(f"the folder {source} holds no game files")
        yield from ((path.name, load_game(path, **file_options)) for path in files)
    else:
        yield Path(source).name, load_game(source, **file_options)


def _may_hold_a_game(path: Path) -> bool:
    is_other = path.name.startswith((".", "~$", "README")) or path.suffix in (".md", ".py")
    return path.is_file() and not is_other


def resolve_entrants(sources: Any, games: Iterable[StageGame]) -> dict[str, Entrant]:
    found = []
    for label, source in _labelled("policies", sources):
        settings = list(expanded(source).values())
        for setting in settings or [source]:
            default, entrant = _entrant(setting, games)
            chosen = default if label is None else f"{label}/{default}" if settings else label
            found.append((chosen, entrant))
    return _unique("policies", found)


def shipped(source: Any) -> Entrant:
    """A Python object, in a form that can travel to a worker."""
    try:
        pickled = cloudpickle.dumps(source)
    except Exception as error:  # Any object's own pickling code may run.
        raise InputError(f"{label_of(source)} cannot be sent to workers: {error}") from error
    modules: Modules = {}
    made_of = fingerprint_of_object(source, modules), tuple(modules.items())
    return Entrant(pickled, _describe(source), _is_learner(source), *made_of)


def _entrant(source: Any, games: Iterable[StageGame]) -> tuple[str, Entrant]:
    modules: Modules = {}
    if not isinstance(source, str):
        check_policy_or_factory(source)
        entrant = shipped(source)
        if lacks_a_home(source):
            warn_of_unknown_seat(label_of(source))
        return label_of(source), entrant
    if plugin := read_plugin(source):
        parameters = inspect.signature(plugin.load()).parameters
        if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
            for option in plugin.options:
                one_of(f"option of {plugin.name}", option, parameters)
        spec = format_spec(plugin.name, plugin.options)
        module, may_compile = plugin.imported(), _is_learner(plugin.load())
        made_of = fingerprint_of_module(module, modules), tuple(modules.items())
        if plugin.module:
            label = f"{plugin.module}:{spec}"
            return label, Entrant(plugin, label, may_compile, *made_of)
        digest = hashlib.sha256(plugin.source.replace(b"\r\n", b"\n")).hexdigest()
        identity = f"{spec} in a file with hash {digest}"
        return f"{plugin.path.name}:{spec}", Entrant(plugin, identity, may_compile, *made_of)
    if parse_spec(source)[0] == "human":
        raise InputError("a person cannot enter a tournament, whose workers have no terminal")
    for game in games:  # A slip in a name or an option stops the run before it starts.
        with contextlib.suppress(UnsupportedGameError, SolverError):
            make_policy(source, game, 0)
            break
    spec = format_spec(*parse_spec(source))
    return spec, Entrant(spec, spec, parse_spec(source)[0] in POLICIES)


def merged(policies: dict[str, Entrant], opponents: dict[str, Entrant]) -> dict[str, Entrant]:
    for label in policies.keys() & opponents.keys():
        if policies[label][1:] != opponents[label][1:]:
            raise InputError(f"a policy and a different opponent are both called {label!r}")
    return dict(sorted((policies | opponents).items(), key=lambda item: item[0]))


def labels_of(
    names: Iterable[Any], entrants: Mapping[str, Entrant], games: Iterable[StageGame], role: str
) -> list[str]:
    """Each is a label, or a policy as it was listed."""
    labels = []
    for name in [names] if isinstance(names, str) else names:
        if not (isinstance(name, str) and name in entrants):
            with contextlib.suppress(InputError):
                name = _entrant(name, games)[0]
        labels.append(one_of(role, name, entrants))
    return labels


def resolve_lineups(
    lineups: Any, entrants: Mapping[str, Entrant], games: Mapping[str, StageGame]
) -> list[list[str]]:
    is_listed = isinstance(lineups, list | tuple) and len(lineups) > 0
    if not (is_listed and all(isinstance(lineup, list | tuple) for lineup in lineups)):
        raise InputError("lineups must be a list of lists, each with a policy for every seat")
    role = "policy in a lineup"
    found = [tuple(labels_of(lineup, entrants, games.values(), role)) for lineup in lineups]
    for lineup in found:
        if all(game.n_players != len(lineup) for game in games.values()):
            raise InputError(f"no game has {len(lineup)} players, for the lineup {list(lineup)}")
    return list(map(list, sorted(set(found))))


def _is_learner(source: Any) -> bool:
    source = source.func if isinstance(source, functools.partial) else source
    return issubclass(source if isinstance(source, type) else type(source), Learner)


def _describe(source: Any) -> str:
    if isinstance(source, functools.partial):
        plain = (str, int, float, tuple, list)
        options = {k: v for k, v in source.keywords.items() if isinstance(v, plain)}
        for name in ("home", "steps") if is_adapter(source) else ():
            options.pop(name, None)  # Stored identities lack them; the fingerprint has them.
        return format_spec(label_of(source), options)
    return label_of(source)


def _labelled(what: str, sources: Any) -> list[tuple[str | None, Any]]:
    if isinstance(sources, Mapping):
        labelled: list[tuple[str | None, Any]] = [(str(k), v) for k, v in sources.items()]
    elif isinstance(sources, list | tuple):
        # `grid` gives a dict, which may stand among other entries.
        parts = (_labelled(what, it) if isinstance(it, Mapping) else [(None, it)] for it in sources)
        labelled = [entry for part in parts for entry in part]
    else:
        labelled = [(None, sources)]
    if not labelled:
        raise InputError(f"a tournament needs at least one of its {what}")
    return labelled


def _unique(what: str, found: list[tuple[str, Any]]) -> dict[str, Any]:
    """Sorted by label, so that the order given changes nothing."""
    by_label: dict[str, Any] = {}
    for label, item in found:
        label = label.encode(errors="replace").decode()  # A file's name need not be Unicode.
        if label in by_label:
            raise InputError(
                f"two {what} are both called {label!r}; remove or rename one, or pass a dict "
                "from labels in Python"
            )
        by_label[label] = item
    return dict(sorted(by_label.items(), key=lambda item: item[0]))
