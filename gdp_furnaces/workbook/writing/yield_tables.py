"""Writes the Feed yields sheet: a table for each feed and furnace, with a case in each row."""

from itertools import groupby

from xlsxwriter import Workbook

from gdp_furnaces.case.chemistry import MOLECULES
from gdp_furnaces.case.data import Case
from gdp_furnaces.case.feeds.species import FUEL_OIL
from gdp_furnaces.case.fields.feeds import FEED_YIELDS
from gdp_furnaces.excel.writing import style
from gdp_furnaces.workbook.layout import InputPage
from gdp_furnaces.workbook.writing.canvas import CENTRED, HEADER, Canvas, input_look

_SPARE_ROWS = 3  # of an empty sheet


def write_yield_tables(book: Workbook, case: Case, page: InputPage) -> None:
    tables = [list(lines) for _, lines in groupby(case.feed_yields, lambda line: (line.feed, line.furnace))]
    usual = [*(molecule.formula for molecule in MOLECULES.values()), FUEL_OIL]
    species = [list({name: None for line in lines for name in line.mass_fraction}) for lines in tables] or [
        usual
    ]
    fields, share = FEED_YIELDS.fields, FEED_YIELDS.field("mass_fraction")
    widths = [16, 12, 11, 11, *[11] * max(len(usual), *map(len, species))]
    canvas = Canvas(book, page.name, widths, style.AMBER)
    canvas.heading(page.name, f"{page.holds}. {page.advice}")

    row = 2
    for lines, names in zip(tables or [[]], species, strict=True):
        canvas.put_row(row, [*(field.label for field in fields), *names], {**HEADER, **CENTRED})
        for line in (*lines, *[None] * (0 if lines else _SPARE_ROWS)):
            row += 1
            for column, field in enumerate(fields):
                canvas.put(row, column, line and field.of(line), input_look(field))
            for column, name in enumerate(names, start=len(fields)):
                fraction = line.mass_fraction.get(name) if line else None
                percent = None if fraction is None else float(f"{100 * fraction:.14g}")
                canvas.put(row, column, percent, {**input_look(share), "num_format": "0.00"})
        row += 2
    canvas.sheet.freeze_panes(1, 1)
