"""The cells of an .xlsx archive.

Read directly, because one pass must tell a formula with no stored value from a blank, and must be quick
on a sheet that is formatted down to its last row.
"""

import posixpath
import re
import unicodedata
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cache
from string import ascii_uppercase, digits
from xml.etree.ElementTree import Element, XMLParser
from zipfile import ZipFile

from gdp_furnaces.workbook.cells import Cell, Percent, Unusable

MAX_CONTENT_MB = 8  # of one sheet's XML, without its empty cells

_EMPTY_CELL = re.compile(rb'<c r="[^<>]*+(?:(?<=/)>|></c>)')
_EMPTY_ROW = re.compile(rb'<row r="[^<>]*+(?:(?<=/)>|></row>)')
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_LITERALS = re.compile(r'"[^"]*"|\[(?![hms]+\])[^\]]*\]|[\\_*].')  # in a number format
_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}
_BUILT_IN_PERCENTS = (9, 10)
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
_NO_STORED_VALUE = Unusable(
    "a formula with no stored value",
    "Recalculate and save the file in Excel or LibreOffice, or type the value.",
)


class TooLargeError(Exception):
    pass


class Book:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        main = next((part for kind, part in self._links("").values() if kind == "officeDocument"), "")
        book, links = self._xml(main), self._links(main)
        parts = dict(links.values())
        self._sheets = {
            sheet.attrib["name"]: links[link][1]
            for sheet in book.iterfind("{*}sheets/{*}sheet")
            for attribute, link in sheet.items()
            if attribute.endswith("}id")
        }
        strings = self._xml(parts["sharedStrings"]) if "sharedStrings" in parts else ()
        self._strings = [_text(item) for item in strings]
        self._number_formats = _number_formats(self._xml(parts["styles"])) if "styles" in parts else {}
        self._day_zero = (
            datetime(1904, 1, 1) if _flag(book, "workbookPr", "date1904") else datetime(1899, 12, 30)
        )
        # Programs that cannot calculate store 0 for a formula, and ask Excel to calculate on opening.
        self._uncalculated = _flag(book, "calcPr", "fullCalcOnLoad")

    @property
    def sheet_names(self) -> list[str]:
        return list(self._sheets)

    def rows(self, name: str) -> dict[int, dict[int, Cell]]:
        sheet = self._xml(self._sheets[name], f'sheet "{name}"')
        rows: dict[int, dict[int, Cell]] = {}
        number = 0
        for row in sheet.iterfind("{*}sheetData/{*}row"):
            number, column = int(row.get("r", number + 1)), 0
            for cell in row:
                column = _column(cell.get("r", "").rstrip(digits)) or column + 1
                if (value := self._value(cell)) != "":
                    rows.setdefault(number, {})[column] = value
        for merged in sheet.iterfind("{*}mergeCells/{*}mergeCell"):
            _fill_down(rows, merged.attrib["ref"])
        return dict(sorted(rows.items()))

    def _value(self, cell: Element) -> Cell:
        kind = cell.get("t", "n")
        namespace = cell.tag.removesuffix("c")
        stored = cell.findtext(namespace + "v", "")
        if kind == "inlineStr" and (inline := cell.find(namespace + "is")) is not None:
            return _text(inline)
        missing = (not stored and kind != "str") or (stored == "0" and self._uncalculated)
        if missing and cell.find(namespace + "f") is not None:
            return _NO_STORED_VALUE
        if not stored or kind in ("str", "inlineStr"):
            return _tidy(stored)
        if kind == "s":
            return self._strings[int(stored)]
        if kind == "e":
            return Unusable(f"the error {stored}", "Mend the formula, or type the value.")
        if kind == "b":
            return stored in ("1", "true")
        if kind == "d":
            return datetime.fromisoformat(stored if "-" in stored else f"1899-12-30T{stored}")
        number, shown_as = float(stored), self._number_formats.get(int(cell.get("s", 0)), "")
        if shown_as == "date" and 0 <= number < 2_900_000:
            return self._day_zero + timedelta(days=number)
        return Percent(number) if shown_as == "percent" else number

    def _links(self, source: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that a part refers to."""
        folder, name = posixpath.split(source)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self._xml(posixpath.join(folder, "_rels", f"{name}.rels"))
        }

    def _xml(self, part: str, called: str = "the workbook") -> Element:
        kept, size = [], 0
        for piece in self._pieces(part):
            kept.append(_EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", piece)))
            size += len(kept[-1])
            if size > MAX_CONTENT_MB * 1e6:
                raise TooLargeError(f"{called} holds more than the limit of {MAX_CONTENT_MB} MB of content")
        parser = XMLParser()
        parser.feed(b"".join(kept))
        return parser.close()

    def _pieces(self, part: str) -> Iterator[bytes]:
        with self._archive.open(part) as file:
            while piece := file.read(1 << 20):
                yield piece


def _flag(book: Element, tag: str, name: str) -> bool:
    return any(element.get(name) in ("1", "true") for element in book.iterfind(f"{{*}}{tag}"))


def _text(item: Element) -> str:
    runs = (*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t"))
    return _tidy("".join(run.text or "" for run in runs))


def _tidy(text: str) -> str:
    """Without stray spaces and invisible marks, and with each accent in one form."""
    unescaped = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text).encode(errors="replace").decode()
    return " ".join(unicodedata.normalize("NFC", unescaped).translate(_INVISIBLE).split())


def _number_formats(styles: Element) -> dict[int, str]:
    """For each cell style: "date", "percent" or nothing."""
    kinds = {**dict.fromkeys(_BUILT_IN_DATES, "date"), **dict.fromkeys(_BUILT_IN_PERCENTS, "percent")}
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        code = _LITERALS.sub("", custom.get("formatCode", "").lower()).replace("standard", "")
        kinds[int(custom.attrib["numFmtId"])] = (
            "date" if re.search("[dmyhs]", code) else "percent" if "%" in code else ""
        )
    formats = styles.iterfind("{*}cellXfs/{*}xf")
    return {index: kinds.get(int(style.get("numFmtId", 0)), "") for index, style in enumerate(formats)}


@cache
def _column(letters: str) -> int:
    """0 for no letters."""
    return sum(
        26**place * (ascii_uppercase.index(letter) + 1) for place, letter in enumerate(letters[:3][::-1])
    )


def _position(address: str) -> tuple[int, int]:
    letters = address.rstrip(digits)
    return int(address.removeprefix(letters)), _column(letters)


def _fill_down(rows: dict[int, dict[int, Cell]], merged: str) -> None:
    """A cell merged down one column shows its value beside each of those rows."""
    corners = merged.split(":")
    (top, left), (bottom, right) = _position(corners[0]), _position(corners[-1])
    if left == right and left in rows.get(top, {}):
        for number in range(top, min(bottom, top + len(rows)) + 1):
            if number in rows:
                rows[number][left] = rows[top][left]
