"""Says what each of a historian's tags measures, from a map on a sheet or from the tag's own name."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.kinds import Field, shown, text
from gdp_furnaces.case.names import did_you_mean, folded, matching, misspelt
from gdp_furnaces.excel.reading.cells import Cell, Findings, Sheet
from gdp_furnaces.fitting.data.data_file import as_text, furnace_named
from gdp_furnaces.fitting.data.quantities import SIGNAL_NAMED, SIGNALS, STOCK, TANKS, TMT, without_pass
from gdp_furnaces.workbook.reading.headers import find_header, split_unit, stated_unit
from gdp_furnaces.workbook.reading.rows import read_rows

COLUMNS = (
    text("tag", "Tag", ""),
    text("furnace", "Furnace", "", default=None),
    text("quantity", "Quantity", ""),
    text("unit", "Unit", "", default=None),
)


class Tag(NamedTuple):
    name: str
    owner: str  # a furnace or a tank; empty if the tag does not say
    field: Field
    unit: str  # as typed


def is_map(sheet: Sheet) -> bool:
    header = find_header(sheet, COLUMNS, Findings())
    return (
        header is not None
        and {"tag", "quantity"} <= header.headings.keys()
        and not _has_values(sheet, header.row)
    )


def _has_values(sheet: Sheet, row: int) -> bool:
    return any(folded(as_text(cell)) == "value" for cell in sheet.rows[row].values())


class Tags:
    def __init__(self, case: Case, maps: Sequence[Sheet], findings: Findings) -> None:
        """A tag means what the first of the maps that lists it says."""
        self._case = case
        self._own_names = {
            key: (owner, field)
            for label, field in SIGNAL_NAMED.items()
            for owner in ("", *(TANKS if field is STOCK else (furnace.name for furnace in case.furnaces)))
            for key in (folded(owner) + label, label + folded(owner))
        }
        self.mapped: dict[str, Tag] = {}
        for sheet in maps:
            self.mapped = self._read(sheet, findings) | self.mapped
        # Punctuation counts only where two tags differ in nothing else.
        alike = Counter(map(folded, self.mapped))
        self._loosely = {folded(name): tag for name, tag in self.mapped.items() if alike[folded(name)] == 1}

    def meaning(self, cell: Cell | None) -> Tag | None:
        """Return what the tag in this cell measures, with any unit that the cell states, or None."""
        whole = as_text(cell).rpartition("\\")[2]  # PI puts the server's name first
        name, unit = (whole, "") if whole.casefold() in self.mapped else split_unit(whole)
        if tag := self.mapped.get(name.casefold()) or self._loosely.get(folded(name)):
            return tag._replace(unit=unit)
        meant = self._named(name)
        if meant is None and unit and (of_pass := self._named(f"{name} {unit}")):  # such as "TMT (pass 2)"
            return Tag(whole, *of_pass, "")
        return Tag(name, *meant, unit) if meant else None

    def _named(self, name: str) -> tuple[str, Field] | None:
        """Return the furnace or tank and the quantity that a name spells out. A TMT's may add its pass."""
        if meant := self._own_names.get(folded(name).removesuffix("pv")):
            return meant
        meant = self._own_names.get(folded(without_pass(name) or "").removesuffix("pv"))
        return meant if meant and meant[1] is TMT else None

    def unit_of(self, tag: Tag) -> str:
        return self.mapped.get(tag.name.casefold(), tag._replace(unit="")).unit

    def _read(self, sheet: Sheet, findings: Findings) -> dict[str, Tag]:
        own = Findings(problems=findings.problems)
        tags: dict[str, Tag] = {}
        above = None
        for record in read_rows(sheet, COLUMNS, own) or ():
            values, at = record.values, record.addresses
            if any(map(record.unread, values)):
                continue
            label, unit = split_unit(values["quantity"])
            owner, field = self._named(label) or ("", None)
            above = values["furnace"] or above  # a furnace may be named once, for the rows below
            if field is None:
                meant = misspelt(label, [signal.label for signal in SIGNALS])
                hint = f' Did you mean "{meant}"?' if meant else ""
                findings.warnings.append(
                    f"{at['quantity']}: {shown(label)} is not a quantity that is read.{hint}"
                )
                continue
            names = TANKS if field is STOCK else [furnace.name for furnace in self._case.furnaces]
            owner = (
                owner
                or (matching(above or "", TANKS) if field is STOCK else furnace_named(self._case, above))
                or ""
            )
            tag = Tag(values["tag"], owner, field, values["unit"] or unit)
            stated_unit(tag.unit, field, at["unit" if values["unit"] else "quantity"], own)
            if not owner:
                findings.problems.append(
                    f"{at.get('furnace', at['tag'])} (Furnace): found {shown(above)}, which is not a "
                    f"{'tank' if field is STOCK else 'furnace'} of the "
                    f"workbook.{did_you_mean(above or '', names)}"
                )
            elif tags.setdefault(tag.name.casefold(), tag) != tag:
                findings.problems.append(
                    f"{at['tag']}: found the tag {shown(tag.name)} again. Delete one of the rows."
                )
        return tags
