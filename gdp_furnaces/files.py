"""Writing files so that nothing is lost."""

import errno
import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4
from zipfile import BadZipFile, ZipFile

from gdp_furnaces.errors import InputError


def user_path(path: str | Path) -> Path:
    """Return a path with `~` as the home folder, which no shell expands in quotes or on Windows."""
    given = Path(path)
    if not str(given).startswith("~") or (len(given.parts) == 1 and given.name != "~"):
        return given  # "~old.xlsx" is a file's name, which Windows would take for a user's
    # "./~/x" and an unknown user's "~x/y" are folders here, and must stay so if they come this way again.
    return Path(os.path.expanduser(path)).absolute()  # noqa: PTH111


def check_output(
    path: Path, suffixes: Iterable[str], inputs: Iterable[Path] = (), force: bool | None = None
) -> None:
    """Refuse, before any long work, a path that is an input or cannot be written.

    `force` lets another plant's workbook be replaced. It is None where the user has no such option.
    """
    path, allowed, inputs = user_path(path), tuple(suffixes), map(user_path, inputs)
    if path.suffix.lower() not in allowed:
        raise InputError(f"{path}: the output's name must end in {' or '.join(allowed)}.")
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file.")
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path} is an input, and inputs are never overwritten. Choose another name.")
        if not force and _holds_a_plant(path):
            option = "" if force is None else ", or add --force to replace it"
            raise InputError(f"{path} is a plant's workbook. Choose another name{option}.")
        with _folder_beside(path):
            pass
    except OSError as error:
        raise _unwritable(path, error) from None


def save(path: Path, write: Callable[[Path], object]) -> Path:
    """Write through a temporary file. Returns the path used: another one if `path` is open elsewhere."""
    path = user_path(path)
    try:
        with _folder_beside(path) as folder:
            draft = folder / path.name
            write(draft)
            if not _open_in_spreadsheet(path):
                try:
                    return draft.replace(path)
                except PermissionError:  # Windows locks a file that is open
                    pass
            return draft.replace(_free_name(path))
    except OSError as error:
        raise _unwritable(path, error) from None


@contextmanager
def _folder_beside(path: Path) -> Iterator[Path]:
    """Not tempfile's: on Windows, that hangs on a read-only share, and hides its files from other users."""
    folder = path.with_name(f".saving-{uuid4().hex[:8]}")
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _holds_a_plant(path: Path) -> bool:
    """By two sheets that no report has."""
    try:
        with ZipFile(path) as archive, archive.open("xl/workbook.xml") as part:
            sheets = part.read(1 << 20).lower()
    except (OSError, BadZipFile, KeyError):
        return False
    return b'name="overview"' in sheets and b'name="weeks"' in sheets


def _open_in_spreadsheet(path: Path) -> bool:
    locks = (f"~${path.name}", f".~lock.{path.name}#")  # Excel's and LibreOffice's
    return path.exists() and any(os.path.lexists(path.with_name(lock)) for lock in locks)


def _free_name(path: Path) -> Path:
    copy = 2
    while (candidate := path.with_stem(f"{path.stem} ({copy})")).exists():
        copy += 1
    return candidate


def _unwritable(path: Path, error: OSError) -> InputError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):  # nothing is written anywhere else, not even a draft
        full = f"the disk that holds {path.absolute().parent} is full"
        return InputError(f"{path} cannot be written: {full}. Make room there, or choose another place.")
    return InputError(f"{path} cannot be written: {error.strerror or error}. Choose another place.")
