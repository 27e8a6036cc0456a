"""Cuts a workbook's parts down to what holds values, before openpyxl reads them.

openpyxl takes time over every formatted cell, and refuses a whole file for one font, print title or
drop-down that it does not know.
"""

import re
from zipfile import ZipFile

MAX_CONTENT_MB = 8  # of one part, without its empty cells

# One that is followed by a cell or a row without an address stays, since that one counts from it.
_EMPTY_CELL = re.compile(rb'<c r="[^<>]*+(?:(?<=/)>|></c>)(?=\s*(?:<c r=|</row>))')
_EMPTY_ROW = re.compile(rb'<row r="[^<>]*+(?:(?<=/)>|></row>)(?=\s*(?:<row r=|</sheetData>))')
_CELL_FORMAT = re.compile(rb"(?s)<((?:\w+:)?xf)\b([^<>]*?)(?:/>|>.*?</\1>)")
_FORMAT_NUMBER = re.compile(rb"""numFmtId=["']([0-9]+)""")
_ROOT = re.compile(rb"<((?:\w+:)?)(\w+)[^<>]*>")
_EAST_ASIAN_DATES = (*range(27, 37), *range(50, 59))
_STRICT_NAMESPACE = re.compile(rb"purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument)/")


class TooLargeError(Exception):
    pass


def stored_name(archive: ZipFile, part: str) -> str | None:
    """Find a part in the archive as Excel does, ignoring capitals and the direction of slashes."""
    names = (name for name in archive.namelist() if name.replace("\\", "/").lower() == part.lower())
    return next(names, None)


def unpacked(
    archive: ZipFile, part: str, called: str = "the workbook", most_mb: float = MAX_CONTENT_MB
) -> bytes:
    """Return a part's XML without its empty cells and rows, and with Strict namespaces made the usual."""
    kept, size = [], 0
    with archive.open(stored_name(archive, part) or part) as file:
        while piece := file.read(1 << 20):
            kept.append(_EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", piece)))
            size += len(kept[-1])
            if size > most_mb * 1e6:
                raise TooLargeError(f"{called} holds more than the limit of {most_mb} MB of content")
    return _STRICT_NAMESPACE.sub(rb"schemas.openxmlformats.org/\1/2006/", b"".join(kept))


def only(xml: bytes, *sections: bytes) -> bytes:
    """Return the XML with only these sections. A truncated part is unchanged, for openpyxl to refuse."""
    root = _ROOT.search(xml)
    if root is None or not xml.rstrip().endswith(end := b"</%s%s>" % root.groups()):
        return xml
    found = (re.search(rb"(?s)<(%s%s)\b(?:[^<>]*/>|.*</\1>)" % (root[1], name), xml) for name in sections)
    return xml[: root.end()] + b"".join(section[0] for section in found if section) + end


def number_formats_only(styles: bytes) -> bytes:
    """Return only the number formats of the styles, with the two kinds that openpyxl misreads mended."""

    def bare(look: re.Match[bytes]) -> bytes:
        number = int(found[1]) if (found := _FORMAT_NUMBER.search(look[2])) else 0
        return b'<%s numFmtId="%d"/>' % (look[1], 14 if number in _EAST_ASIAN_DATES else number)

    kept = _CELL_FORMAT.sub(bare, only(styles, b"numFmts", b"cellXfs"))
    return kept.replace(b'formatCode="Standard"', b'formatCode="General"')
