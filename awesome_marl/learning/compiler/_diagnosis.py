"""Numba's pages of complaint about a rule, as one line about the user's code."""

import linecache
import re
from pathlib import Path
from types import CodeType

from awesome_marl._errors import is_users_file

_PLACE = re.compile(r'File "(.+?)", line ([1-9]\d*)')
_PREAMBLE = re.compile(r"^\s*(\w+Error: )?Failed in \w+ mode pipeline.*\n", re.MULTILINE)


def explain(error: Exception, rule: CodeType) -> str:
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    # The innermost place comes first.
    found = ((file, int(line)) for file, line in _PLACE.findall(text))
    places = [it for it in found if is_users_file(it[0]) or it[0] == rule.co_filename]
    bare_line = re.search(r"\.py \((\d+)\)", text)
    fallback = rule.co_filename, int(bare_line[1]) if bare_line else rule.co_firstlineno
    file, line = places[0] if places else fallback
    source = linecache.getline(file, line).strip()
    quoted = f" (`{source}`)" if source else ""
    return f"{Path(file).name}, line {line}{quoted}: {_cause(text)}"


def _cause(text: str) -> str:
    """The last pipeline to fail before a place is named is the one that met the cause."""
    innermost = _PREAMBLE.split(_PLACE.split(text)[0])[-1].strip()
    if call := re.match(r"No implementation of .*\s+>>> (.*)", innermost):
        if call[1].startswith(("setitem(readonly", "static_setitem(readonly")):
            return "this array is read-only, so change a copy of it"
        return f"Numba cannot compile the call {call[1]}"
    if innermost.startswith("Type of variable '$"):
        return "Numba cannot follow this function, as happens with some uses of `:=`"
    return re.sub(r"State_[0-9a-f]{16}", "me", innermost.partition("\n")[0]).rstrip(":. ")
