"""The rules of the architecture that can be read from the source, and proof that each can fail."""

import ast
import functools
import importlib.util

import pytest
from helpers import ROOT

PACKAGE = "awesome_marl"
AWESOMES = tuple(
    f"policies.awesome.{it}" for it in ("parts", "safe", "curious", "cooperative", "patient")
)
FORBIDDEN = {
    ("policies",): ("learning.compiler", "learning.engine"),
    ("learning", "envs", "arena.match"): ("policies",),
}
"""Modules in the first folders import nothing from the second."""
MAY_PREFETCH = "learning.engine._memory learning.compiler._primitives learning.compiler._lowering"
"""The one module that uses it, and the two that define it."""


@functools.cache
def source():
    """Each module's syntax tree, by its name within the package."""
    paths = sorted((ROOT / PACKAGE).rglob("*.py"))
    names = (".".join(path.relative_to(ROOT / PACKAGE).with_suffix("").parts) for path in paths)
    return {name: ast.parse(path.read_bytes()) for name, path in zip(names, paths, strict=True)}


def is_within(name, folders):
    return any(f"{name}.".startswith(f"{folder}.") for folder in folders)


def imported(module, node):
    """What a statement imports, by full names within the package."""
    if isinstance(node, ast.Import):
        names = [alias.name for alias in node.names]
    elif isinstance(node, ast.ImportFrom):
        folder = f"{PACKAGE}.{module}".rpartition(".")[0]
        origin = importlib.util.resolve_name("." * node.level + (node.module or ""), folder)
        names = [f"{origin}.{alias.name}" for alias in node.names]
    else:
        names = []
    return [name.removeprefix(f"{PACKAGE}.") for name in names if is_within(name, [PACKAGE])]


def last_name(node):
    """`Guard`, of `Guard`, `_guard.Guard` or an import of it."""
    return getattr(node, "id", None) or getattr(node, "attr", None) or getattr(node, "name", None)


def crossings(trees):
    found = []
    for module, tree in trees.items():
        banned = [it for users in FORBIDDEN if is_within(module, users) for it in FORBIDDEN[users]]
        may_prefetch = module in MAY_PREFETCH.split()
        for node in ast.walk(tree):
            is_crossing = any(is_within(name, banned) for name in imported(module, node))
            if is_crossing or (last_name(node) == "prefetch" and not may_prefetch):
                found.append(f"{module}:{node.lineno}")
    return found


class Parts:
    """Which module defines each part, and which fields of states and of parts hold parts."""

    def __init__(self, trees):
        classes = [
            (module, node)
            for module, tree in trees.items()
            for node in ast.walk(tree)
            if isinstance(node, ast.ClassDef)
        ]
        parts = [(module, it) for module, it in classes if "Part" in map(last_name, it.bases)]
        self.homes = {part.name: module for module, part in parts}
        assert len(self.homes) == len(parts), "two parts have one name"
        self.fields = {}
        for node in (node for _, owner in classes for node in ast.walk(owner)):
            if isinstance(node, ast.AnnAssign):
                field, kind = last_name(node.target), self.named_in(node.annotation)
            elif isinstance(node, ast.Assign) and isinstance(node.value, ast.Call):
                field, kind = getattr(node.targets[0], "attr", None), self.named_in(node.value.func)
            else:
                continue
            if field and kind:
                assert self.fields.setdefault(field, kind) == kind, f"{field} names two parts"

    def named_in(self, annotation):
        names = map(last_name, ast.walk(annotation)) if annotation else ()
        return next((name for name in names if name in self.homes), None)

    def kind(self, node, kinds):
        """The part that an expression is, if any. `kinds` has those of the local names."""
        if isinstance(node, ast.Attribute):
            return self.fields.get(node.attr)
        return kinds.get(node.id) if isinstance(node, ast.Name) else None

    def owner(self, node, kinds, owners):
        """The part of which an expression is a field or an item. `owners` has the local names'."""
        if isinstance(node, ast.Subscript):
            return self.owner(node.value, kinds, owners)
        if isinstance(node, ast.Attribute):
            return self.kind(node.value, kinds) or self.owner(node.value, kinds, owners)
        return owners.get(node.id) if isinstance(node, ast.Name) else None

    def written_by(self, function):
        """Each line that assigns to a field, with the part. It follows local names for either."""
        nodes = list(ast.walk(function))
        kinds = {it.arg: self.named_in(it.annotation) for it in nodes if isinstance(it, ast.arg)}
        owners = {}
        for name, value in aliases(nodes):
            kinds[name] = kinds.get(name) or self.kind(value, kinds)
            owners[name] = owners.get(name) or self.owner(value, kinds, owners)
        for node in nodes:
            is_target = isinstance(getattr(node, "ctx", None), ast.Store)
            if is_target and not isinstance(node, ast.Name):
                yield node.lineno, self.owner(node, kinds, owners)


def aliases(nodes):
    for node in nodes:
        for target in node.targets if isinstance(node, ast.Assign) else ():
            pairs = [(target, node.value)]
            if isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple):
                pairs = zip(target.elts, node.value.elts, strict=False)
            yield from ((name.id, value) for name, value in pairs if isinstance(name, ast.Name))


def foreign_writes(trees):
    trees = {module: tree for module, tree in trees.items() if is_within(module, AWESOMES)}
    parts = Parts(trees)
    return [
        f"{module}:{line} writes to {part}"
        for module, tree in trees.items()
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef)
        for line, part in parts.written_by(function)
        if part and parts.homes[part] != module
    ]


def test_no_folder_reaches_where_it_should_not():
    assert all(
        any(is_within(module, [folder]) for module in source())
        for users, banned in FORBIDDEN.items()
        for folder in users + banned
    )
    assert crossings(source()) == []


def test_a_parts_fields_are_written_only_by_its_own_module():
    assert foreign_writes(source()) == []


@pytest.mark.parametrize(
    ("module", "code"),
    [
        ("policies.value._new", "from awesome_marl.learning.compiler._binding import BoundRule"),
        ("policies.value._new", "from awesome_marl.learning import engine"),
        ("policies.value.__init__", "from ...learning.engine import _round"),
        ("learning._new", "import awesome_marl.policies.value"),
        ("envs._new", "def late(): from awesome_marl import policies"),
        ("arena.match._new", "from awesome_marl.policies.awesome._awesome import Awesome"),
        ("learning.engine._new", "_primitives.prefetch(0)"),
        ("games._new", "from awesome_marl.learning.engine._memory import prefetch as fetch"),
    ],
)
def test_a_crossing_is_found(module, code):
    assert crossings({module: ast.parse(code)}) == [f"{module}:1"]


@pytest.mark.parametrize(
    ("code", "part"),
    [
        ("def f(me): me.guard.ledger = 0", "Guard"),
        ("def f(me): me.skeleton.age += 1", "Skeleton"),
        ("def f(me): me.plan, me.ledgers.totals[0] = 0, 0", "Ledgers"),
        ("def f(me): me.steering.bettors.rounds = 0", "Bettors"),
        ("def f(me): me.selection.top.scores[0][1] *= 2", "Layer"),
        ("def f(it: _guard.Guard): it.rounds += 1", "Guard"),
        ("def f(it: Table): it.payoffs[0, 0] = 1", "Table"),
        ("def f(me): it, age = me.talk, 0; it.passes = age", "Talk"),
        ("def f(me): row = me.model.counts[0]; row[1] = 0", "Model"),
    ],
)
def test_a_foreign_write_is_found(code, part):
    module = "policies.awesome.safe._new"
    assert f"{module}:1 writes to {part}" in foreign_writes(source() | {module: ast.parse(code)})
