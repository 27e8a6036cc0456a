"""Opens a workbook file, or says why it cannot be opened."""

import zipfile
from collections.abc import Callable
from pathlib import Path

from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading.cells import Sheet
from gdp_furnaces.excel.reading.slimming import MAX_CONTENT_MB, TooLargeError

MAX_FILE_MB = 100
MAX_UNPACKED_MB = 1000
SHORTEN = "Export fewer tags or a shorter period, or average it by day."

_OLD_OFFICE = bytes.fromhex("d0cf11e0a1b11ae1")  # the container of .xls files, and of encrypted .xlsx files
_SAVE_AS = "Open it in Excel or LibreOffice and save it as an Excel Workbook (.xlsx)."


def open_sheets(
    path: Path,
    wanted: Callable[[str], bool] = lambda name: True,
    most_mb: float = MAX_CONTENT_MB,
    in_all: bool = False,
) -> list[Sheet]:
    """Return the sheets of an .xlsx or .xlsm file. Those that are not wanted come back empty.

    `most_mb` is the limit of each sheet's content or, with `in_all`, of the whole file's.
    """
    from gdp_furnaces.excel.reading.xlsx import read_sheets  # openpyxl is slow to import

    try:
        _check_file(path)
        with zipfile.ZipFile(path) as archive:
            _check_archive(path, archive)
            if in_all and (size := _unpacked_mb(archive)) > most_mb:
                raise InputError(
                    f"{path} unpacks to {size:,.0f} MB, above the limit of {most_mb:,} MB. {SHORTEN}"
                )
            return read_sheets(archive, wanted, most_mb)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name and the folder.") from None
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"{path} cannot be read: {reason}. Save a copy, and use that.") from None
    except TooLargeError as error:
        raise InputError(f"{path}: {error}. Move what is not input to another workbook.") from None
    except Exception as error:  # openpyxl meets damage with errors of every type
        raise InputError(f"{path} is damaged, or is not a workbook. {_SAVE_AS}") from error


def _check_file(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name the workbook in it.")
    size = path.stat().st_size
    if size > MAX_FILE_MB * 1e6:
        raise TooLargeError(f"the file has {size / 1e6:,.0f} MB, above the limit of {MAX_FILE_MB} MB")
    if size == 0:
        raise InputError(f"{path} is empty. Save the workbook again.")
    with path.open("rb") as file:
        if file.read(len(_OLD_OFFICE)) != _OLD_OFFICE:
            return
        if "EncryptedPackage".encode("utf-16-le") in file.read():
            raise InputError(f"{path} is encrypted. Save a copy without a password or a protection label.")
    raise InputError(f"{path} is in the old .xls format. {_SAVE_AS}")


def _unpacked_mb(archive: zipfile.ZipFile) -> float:
    return sum(part.file_size for part in archive.infolist()) / 1e6


def _check_archive(path: Path, archive: zipfile.ZipFile) -> None:
    if (size := _unpacked_mb(archive)) > MAX_UNPACKED_MB:
        raise TooLargeError(f"it unpacks to {size:,.0f} MB, above the limit of {MAX_UNPACKED_MB:,} MB")
    for part, kind in (("content.xml", "an OpenDocument file"), ("xl/workbook.bin", "a binary workbook")):
        if part in archive.namelist():
            raise InputError(f"{path} is {kind}. {_SAVE_AS}")
