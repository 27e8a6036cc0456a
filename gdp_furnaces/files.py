"""Writing files so that nothing is lost."""

import os
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from gdp_furnaces.errors import InputError


def check_output(path: Path, suffixes: Iterable[str], inputs: Iterable[Path] = ()) -> None:
    """Refuse, before any long work, a path that is an input or cannot be written."""
    allowed = tuple(suffixes)
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path}: the output's name must end in {' or '.join(allowed)}.")
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file.")
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path} is an input, and inputs are never overwritten. Choose another name.")
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=path.parent):
            pass
    except OSError as error:
        raise _unwritable(path, error) from None


def save(path: Path, write: Callable[[Path], object]) -> Path:
    """Write through a temporary file. Returns the path used: another one if `path` is open elsewhere."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".saving-") as folder:
            draft = Path(folder) / path.name
            write(draft)
            if not _open_in_spreadsheet(path):
                try:
                    return draft.replace(path)
                except PermissionError:  # Windows locks a file that is open
                    pass
            return draft.replace(_free_name(path))
    except OSError as error:
        raise _unwritable(path, error) from None


def _open_in_spreadsheet(path: Path) -> bool:
    locks = (f"~${path.name}", f".~lock.{path.name}#")  # Excel's and LibreOffice's
    return path.exists() and any(os.path.lexists(path.with_name(lock)) for lock in locks)


def _free_name(path: Path) -> Path:
    copy = 2
    while (candidate := path.with_stem(f"{path.stem} ({copy})")).exists():
        copy += 1
    return candidate


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path} cannot be written: {error.strerror or error}. Choose another place.")
