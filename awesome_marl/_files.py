"""Writing files so that a failure never leaves half of one, and two writers never meet."""

import contextlib
import os
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once it is fully written."""
    scratch = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


@contextlib.contextmanager
def probe_file(folder: Path) -> Iterator[BinaryIO]:
    """A new file, for a moment. `tempfile` would retry a protected folder on Windows for hours."""
    path = folder / f".{uuid.uuid4().hex}.probe"
    try:
        with path.open("xb") as file:
            yield file
    finally:
        with contextlib.suppress(OSError):
            path.unlink()


def can_lock(folder: Path) -> bool:
    """Some network file systems cannot, which filelock may report as the lock being held."""
    if sys.platform == "win32":
        return True
    import fcntl

    with probe_file(folder) as probe:
        try:
            fcntl.flock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return False
    return True


def as_text(cell: str) -> str:
    """For a CSV file. A leading apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
