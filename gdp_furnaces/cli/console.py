"""Writing to standard output and standard error.

If the reader leaves early, as `head` does, the command still finishes its work.
"""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from gdp_furnaces.errors import InputError

_READER_LEFT = (errno.EPIPE, errno.EINVAL)  # the second is Windows's


@contextmanager
def console() -> Iterator[None]:
    """Make the standard streams safe to write to while a command runs."""
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:  # closed from the start: the next file opened would take its place
            nowhere = os.open(os.devnull, os.O_RDWR)
            os.set_inheritable(nowhere, True)
            setattr(sys, name, os.fdopen(nowhere, "r" if name == "stdin" else "w"))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name that the console cannot show must not end the run
            stream.reconfigure(errors="backslashreplace")
    try:
        yield
    finally:
        for stream in (sys.stdout, sys.stderr):
            _write(stream, "")  # what others left there, such as --help


def tell(line: str, end: str = "\n") -> None:
    """Write progress, a warning or an error to standard error."""
    _write(sys.stderr, line + end)


def answer(text: str) -> None:
    """Write the command's result to standard output."""
    error = _write(sys.stdout, f"{text}\n")
    if error and error.errno not in _READER_LEFT:
        raise InputError(f"Standard output cannot be written: {error.strerror}. Send it to another place.")


def _write(stream: TextIO, text: str) -> OSError | None:
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        with Path(os.devnull).open("w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())  # or Python's own last flush would fail too
        return error
    return None
