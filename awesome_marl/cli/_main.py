"""The entry point: parse, run, and turn errors into one line and an exit status."""

import io
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from typing import Any

from awesome_marl._errors import InputError, describe_failure, printable
from awesome_marl.cli._parser import parse_arguments

FAILURE, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    options = parse_arguments(arguments)
    resume = "; the same command resumes" if options.command == "tournament" else ""
    try:
        from awesome_marl.cli import _commands  # Only now, so that --help stays quick.

        with warnings.catch_warnings():
            warnings.showwarning = _show_notice
            try:
                status = getattr(_commands, f"run_{options.command}")(options)
            except Exception:
                if options.traceback:
                    traceback.print_exc()
                raise
        sys.stdout.flush()
        return status or 0
    except InputError as error:
        # A table's refusal shows its rows, and is the one error with several lines.
        lines = str(error).split("\n") if hasattr(error, "rows") else [str(error)]
        return _stop(lines[0], BAD_INPUT, *lines[1:])
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILURE
    except KeyboardInterrupt:
        return _stop(f"interrupted{resume}", INTERRUPTED)
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
        return _stop(cause + (f" (what finished is stored{resume})" if resume else ""), FAILURE)
    except Exception as error:
        hint = "" if options.traceback else "; --traceback shows more"
        return _stop(describe_failure(error) + hint, FAILURE)


def _stop(message: str, status: int, *more: str) -> int:
    print(*map(printable, [f"awesome-marl: error: {message}", *more]), sep="\n", file=sys.stderr)
    return status


def _show_notice(message: Any, *_: Any, **__: Any) -> None:
    print(f"awesome-marl: notice: {printable(str(message))}", file=sys.stderr)
