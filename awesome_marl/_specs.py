"""Names with options, such as `q_learning(epsilon=0.05)`. They are parsed, never evaluated."""

import ast
import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from awesome_marl._errors import InputError, brief, suggest

T = TypeVar("T")

MAX_SPEC_LENGTH = 10_000
_COLLECTIONS = ("axelrod", "memory_one", "roshambo", "sb3")
"""Their option `name` may come first and bare, as in `roshambo(greenberg)`."""


def parse_spec(spec: str) -> tuple[str, dict[str, Any]]:
    """Split `name(key=value, ...)` into the name and its options."""
    name, bracket, rest = spec.partition("(")
    if not bracket:
        return name.strip(), {}
    if len(spec) > MAX_SPEC_LENGTH:
        raise InputError(f"{brief(spec)} is longer than {MAX_SPEC_LENGTH:,} characters")
    try:
        call = ast.parse(f"f({rest.strip()}", mode="eval").body
        if isinstance(call, ast.Call) and call.args and name.strip() in _COLLECTIONS:
            call.keywords.insert(0, ast.keyword("name", call.args.pop(0)))
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and not call.args:
            options = {item.arg: _literal(item.value) for item in call.keywords if item.arg}
            if len(options) == len(call.keywords):
                return name.strip(), options
    except (SyntaxError, ValueError, TypeError, ArithmeticError, RecursionError, MemoryError):
        pass
    raise InputError(
        f"cannot read {brief(spec)}: write name(option=value, ...), each option once, "
        "with numbers, fractions, words, quoted strings or lists as values"
    )


def format_spec(name: str, options: Mapping[str, Any]) -> str:
    """The one spelling of a spec, whatever the spacing and order it came in."""
    listed = {key: f"{key}={value!r}" for key, value in sorted(options.items())}
    if name in _COLLECTIONS and str(member := options.get("name", "")).isidentifier():
        listed = {"name": member} | {key: text for key, text in listed.items() if key != "name"}
    return f"{name}({', '.join(listed.values())})" if options else name


def _literal(node: ast.expr) -> Any:
    match node:
        case ast.Name(id=word):
            return word
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return [_literal(item) for item in items]
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return ast.literal_eval(left) / ast.literal_eval(right)
        case ast.Call(func=ast.Name()):
            return ast.unparse(node)  # A nested spec, which the option's owner parses.
    return ast.literal_eval(node)


_known_signature = functools.lru_cache(maxsize=128)(inspect.signature)


def call_with_options(
    name: str, function: Callable[..., T], arguments: tuple[Any, ...], options: Mapping[str, Any]
) -> T:
    """Call `function`, turning an unknown or missing option into a clear error."""
    is_ours = isinstance(function, type) and function.__module__.startswith("awesome_marl.")
    signature = (_known_signature if is_ours else inspect.signature)(function)
    try:
        signature.bind(*arguments, **options)
    except TypeError as error:
        known = list(signature.parameters)[len(arguments) :]
        unknown = [key for key in options if key not in known]
        if unknown:
            hint = suggest(unknown[0], known)
            raise InputError(f"{name} has no option {unknown[0]!r}. {hint}") from None
        raise InputError(f"{name}: {error}") from None
    return function(*arguments, **options)
