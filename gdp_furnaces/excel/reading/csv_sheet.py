"""Reads a CSV file as a sheet, whatever its encoding, delimiter and decimal mark."""

import codecs
import csv
import re
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice
from pathlib import Path

from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading.cells import Cell, Sheet, tidy
from gdp_furnaces.excel.reading.numbers import decimal_mark_of
from gdp_furnaces.excel.reading.opening import MAX_FILE_MB, SHORTEN

MAX_CELLS = 4_000_000

_DELIMITERS = ",;\t|"
_HEAD, _HEAD_LINES = 100_000, 200  # characters and lines that decide the delimiter
_SAMPLE_LINES = 2000  # that decide the decimal mark
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAVE_AS = "Save it as CSV UTF-8 or as an Excel Workbook (.xlsx)."


def read_csv(path: Path) -> Sheet:
    text = _text(path)
    try:
        heads = {d: [*islice(_lines(text[:_HEAD], d), _HEAD_LINES)] for d in _DELIMITERS}
        delimiter = max(heads, key=lambda d: _evidence(heads[d]))
        if text.count(delimiter) + text.count("\n") > MAX_CELLS:
            raise InputError(f"{path} has more cells than the limit of {MAX_CELLS:,}. {SHORTEN}")
        sample = islice(_lines(text, delimiter), _SAMPLE_LINES)
        mark = decimal_mark_of({cell.strip() for line in sample for cell in line})
        typed = _typer(mark or ("." if delimiter == "," else ""))
        rows = (
            {column: cell for column, cell in enumerate(map(typed, line), start=1) if cell != ""}
            for line in _lines(text, delimiter)
        )
        return Sheet(path.name, {number: row for number, row in enumerate(rows, start=1) if row})
    except csv.Error:
        raise InputError(f"{path} is not a CSV file, or has a quote that is not closed. {_SAVE_AS}") from None


def _text(path: Path) -> str:
    try:
        if path.stat().st_size > MAX_FILE_MB * 1e6:
            raise InputError(f"{path} is larger than the limit of {MAX_FILE_MB} MB. {SHORTEN}")
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror or error}. Name a CSV or .xlsx file."
        ) from None
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)]
    wide = ["utf-16-be" if data[:1] == b"\0" else "utf-16-le"] if b"\0" in data[:2] else []
    # A wrong guess of code page can only spoil a name, and that is then reported.
    for encoding in (*marked, *wide, "utf-8", "cp1252", "latin-1"):
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        text = text.replace("\ufeff", "").rstrip("\0\x1a")
        if "\0" not in text:
            return text
    raise InputError(f"{path} is not a text file. {_SAVE_AS}")


def _lines(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = (match[0] for match in _LINE.finditer(text))
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _evidence(lines: list[list[str]]) -> tuple[bool, int]:
    """Score a delimiter by the lines that it splits.

    A decimal comma splits rows of numbers too, but it leaves the true delimiter inside the cells.
    """
    split = [line for line in lines if len(line) > 1]
    clean = [line for line in split if not any(mark in cell for cell in line for mark in _DELIMITERS[1:])]
    return 2 * len(clean) > len(split), len(split)


def _typer(mark: str) -> Callable[[str], Cell]:
    """Return a function that turns a cell into a number if the decimal mark leaves no doubt, else text."""
    group = "," if mark == "." else "."
    whole = rf"-?(0|[1-9][0-9]*|[1-9][0-9]{{0,2}}(\{group}[0-9]{{3}})+)"
    number = re.compile(rf"{whole}(\{mark}[0-9]+)?" if mark else "-?(0|[1-9][0-9]*)")

    @lru_cache(maxsize=1 << 16)  # so that the tags and times which repeat take memory once
    def typed(cell: str) -> Cell:
        text = cell if number.fullmatch(cell) else tidy(cell)
        return float(text.replace(group, "").replace(",", ".")) if number.fullmatch(text) else text

    return typed
