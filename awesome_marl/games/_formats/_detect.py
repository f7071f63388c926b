"""Recognising a game file's format from its content."""

import functools
import io
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

from awesome_marl._errors import InputError
from awesome_marl.games._formats._arrays import read_npy, read_npz
from awesome_marl.games._formats._delimited import read_delimited
from awesome_marl.games._formats._gam import looks_like_gam, read_gam
from awesome_marl.games._formats._gamut import looks_like_gamut, read_gamut
from awesome_marl.games._formats._json import read_json
from awesome_marl.games._formats._markup import markup_lines
from awesome_marl.games._formats._nfg import read_nfg
from awesome_marl.games._formats._options import ARRAY_LAYOUTS, Misfit, Notes, ReadOptions
from awesome_marl.games._formats._refusal import read_or_advise
from awesome_marl.games._formats._surroundings import COMMENT, unwrappings
from awesome_marl.games._formats._table import read_table
from awesome_marl.games._formats._text import decode
from awesome_marl.games._formats._xlsx import read_xlsx
from awesome_marl.games._stage_game import StageGame

MAX_FILE_BYTES = 1_000_000_000
_FIXED_FORMATS: dict[str, tuple[Callable[[str], object], Callable[[str], StageGame]]] = {
    "Gambit's NFG": (re.compile(r"\s*NFG\s+[0-9]").match, read_nfg),
    "GAMUT's output": (looks_like_gamut, read_gamut),
    "GameTracer's format": (looks_like_gam, read_gam),
}
_FENCE = re.compile(r"^ *(?:```|~~~)[`~]*\w* *$", re.MULTILINE)
_JSON_UNDER_COMMENTS = re.compile(r'(?:\s*+(?:#|//).*+)++\s*+(?:\{\s*"|\[\s*[\[{])')
_JSON_LATER = re.compile(r'^(?:\{[ \t]*(?:$|")|\[[ \t]*(?:$|\[))', re.MULTILINE)
_YAML = re.compile(
    r"^[ \t]*- +(?:\[|- |\w+:)|^\w+: +[\[{]|^\w+:[ \t]*\n(?:[ \t]*- |[ \t]+\S+:)", re.MULTILINE
)


def read_game_file(path: Path, options: ReadOptions, notices: Notes) -> StageGame:
    try:
        if path.is_dir():
            raise InputError("this is a folder, not a game file")
        _check_bytes(path.stat().st_size)
        with path.open("rb") as file:
            data = file.read() if path.is_file() else file.read(MAX_FILE_BYTES + 1)
        _check_bytes(len(data))
        return read_or_advise(functools.partial(read_game_bytes, data), len(data), options, notices)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def read_game_bytes(data: bytes, options: ReadOptions, notices: Notes) -> StageGame:
    if data.startswith(b"\x93NUMPY"):
        return read_npy(io.BytesIO(data), options, notices)
    if data.startswith(b"PK\x03\x04"):
        return _read_archive(data, options, notices)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or encrypted Excel workbook; save it as xlsx or CSV")
    text = decode(data, options.encoding, notices)
    if "```" in text or "~~~" in text:
        text = _without(_FENCE, text, notices)
    if _JSON_UNDER_COMMENTS.match(text):
        text = _without(COMMENT, text, notices)
    if not text.strip():
        raise InputError("the file is empty")
    if options.layout in (None, *ARRAY_LAYOUTS) and not options.delimiter:
        if re.match(r"\s*EFG\s+[0-9]", text):
            raise InputError("this is an extensive-form game; export it from Gambit as NFG")
        for name, (looks_like, read) in _FIXED_FORMATS.items():
            if looks_like(text):
                notices.how = name
                return read(text)
        if re.match(r"\s*(\{\s*[\"'}]|\[\s*[\[{])", text):
            return read_json(text, options, notices)
    return _read_unwrapped(text, options, notices)


def _read_unwrapped(text: str, options: ReadOptions, notices: Notes) -> StageGame:
    """The first reading that fits. One of a single row waits, since that may be the size line."""
    found, refusal = None, Misfit("the numbers above the table are not its size")
    for bare, size, notice in unwrappings(text):
        try:
            game = _read_table(bare, options, notes := Notes())
        except Misfit as error:  # What was left out was a size if the rest fits further.
            refusal = error if not size or error.line > refusal.line else refusal
            continue
        counts = game.action_counts
        if not found or (size and counts[0] > 1):
            found = (game, notes, notice) if size in ((), counts, counts[:1], counts[1:]) else None
        if found and found[0].action_counts[0] > 1:
            break
    if not found:
        raise refusal
    game, notes, notice = found
    notices.absorb(notes)
    notices.extend(filter(None, [notice]))
    return game


def _read_table(text: str, options: ReadOptions, notices: Notes) -> StageGame:
    if not options.delimiter and (lines := markup_lines(text, notices)) is not None:
        game = read_table(lines, "markup", options, notices)
        notices.how += ", in Markdown or LaTeX"
        return game
    _refuse_other_languages("" if options.delimiter else text[:100_000])
    return read_delimited(text, options, notices)


def _without(pattern: re.Pattern[str], text: str, notes: Notes) -> str:
    for number, line in enumerate(text.split("\n"), 1):
        if pattern.match(line):
            notes.set_aside(number, line)
    return pattern.sub("", text)


def _refuse_other_languages(text: str) -> None:
    if found := _JSON_LATER.search(text):
        start = text.count("\n", 0, len(text) - len(text.lstrip())) + 1
        if (line := text.count("\n", 0, found.start()) + 1) > start:
            raise InputError(f"line {start}: JSON starts on line {line}; delete what is around it")
    if _YAML.search(text):
        raise InputError("this is YAML, which is not read; save it as JSON or as a table")


def _read_archive(data: bytes, options: ReadOptions, notices: Notes) -> StageGame:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        _check_bytes(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return read_xlsx(data, options, notices)
        if names and all(name.endswith(".npy") for name in names):
            return read_npz(archive, options, notices)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"the archive is damaged: {error}") from None
    raise InputError("this archive is neither an xlsx workbook nor a NumPy .npz file")


def _check_bytes(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"the content is larger than the limit of {MAX_FILE_BYTES:,} bytes")
