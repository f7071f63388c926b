"""Machine code on disk, in files named by a digest of all that went into them.

A file is never out of date, only unused. Failing to read or write one costs a compile, no more.
"""

import contextlib
import hashlib
import os
from collections.abc import Iterator
from pathlib import Path

import platformdirs

from awesome_marl._files import can_lock, probe_file, replacing

_KEPT_FILES = 500
_LONGEST_WAIT = 120


def read(key: str) -> bytes | None:
    for folder in _folders():
        with contextlib.suppress(OSError):
            content = (folder / f"{key}.rule").read_bytes()
            if content[:32] == hashlib.sha256(content[32:]).digest():
                with contextlib.suppress(OSError):
                    os.utime(folder / f"{key}.rule")
                return content[32:]
    return None


def write(key: str, content: bytes) -> None:
    if folder := _writable_folder():
        with contextlib.suppress(OSError):
            with replacing(folder / f"{key}.rule") as scratch:
                scratch.write_bytes(hashlib.sha256(content).digest() + content)
            by_use = sorted(folder.glob("*.rule"), key=os.path.getmtime)
            for unused in by_use[:-_KEPT_FILES]:
                unused.unlink()
                unused.with_suffix(".lock").unlink(missing_ok=True)


@contextlib.contextmanager
def turn_to_compile(key: str) -> Iterator[None]:
    """Wait while another process compiles the same thing. Writes are safe without this."""
    import filelock

    with contextlib.ExitStack() as held:
        if (folder := _writable_folder()) and can_lock(folder):
            with contextlib.suppress(OSError):
                held.enter_context(filelock.FileLock(folder / f"{key}.lock", _LONGEST_WAIT))
        yield


def _folders() -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen) / "awesome_marl"]
    return [Path(__file__).parent / "__pycache__", platformdirs.user_cache_path("awesome_marl")]


def _writable_folder() -> Path | None:
    for folder in _folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            with probe_file(folder):
                return folder
    return None
