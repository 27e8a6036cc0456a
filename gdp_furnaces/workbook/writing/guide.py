"""Writes the two sheets that explain the others: Overview and Origins."""

from collections.abc import Sequence

from xlsxwriter import Workbook

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.tables import Entry
from gdp_furnaces.excel.writing import style
from gdp_furnaces.workbook.layout import FORMAT_VERSION, ORIGINS, OVERVIEW, PAGE_OF, VERSION_LABEL, InputPage
from gdp_furnaces.workbook.origins import ORIGIN_COLUMNS, USER, covered, fingerprint
from gdp_furnaces.workbook.writing.canvas import HEADER, LABEL, Canvas

ORIGIN_LABELS = {
    "paper": "Printed in Schulz, Bandoni and Diaz, Ind. Eng. Chem. Res. (2006)",
    "derived": "Worked out from the paper or from another stated source",
    "calibrated": "Set with a result in view, such as a published one",
    "assumed": "A plausible value, to replace with your plant's own",
    "fitted": "Fitted to data by the fit command",
    USER: "Yours. Reports label so every value that you add or change, whatever origin stands beside it here",
}
_ORIGINS_HOLD = "Where each value came from"
_STEPS = (
    (
        "1. Edit",
        "Change the yellow cells on the sheets with amber tabs, and save. Inputs under a grey heading, "
        "and the sheets with blue tabs, seldom need changing. Formulas, notes and extra columns or sheets "
        "do no harm.",
    ),
    ("2. Check", "gdp-furnaces check FILE.xlsx names each cell that needs mending."),
    ("3. Solve", "gdp-furnaces solve FILE.xlsx writes the best plan to a report."),
)
_PRINTS_A_LINE = 3000  # keeps a cell within Excel's 32,767 characters


def write_overview(book: Workbook, pages: Sequence[InputPage]) -> None:
    canvas = Canvas(book, OVERVIEW, [18, 100], style.NAVY)
    canvas.heading(
        OVERVIEW,
        "The inputs for planning the decokes of ethylene cracking furnaces. The case is named on Plant.",
    )
    canvas.put_row(1, (VERSION_LABEL, FORMAT_VERSION), {"font_color": style.GREY, "align": "left"})
    sheets = [*((page.name, page.holds) for page in pages), (ORIGINS, _ORIGINS_HOLD)]
    link = canvas.format({**LABEL, "font_color": style.BLUE, "underline": 1})
    row = 3
    for titles, lines in (
        (("Step", "What to do"), _STEPS),
        (("Sheet", "What it holds"), sheets),
        (("Origin", "What it means"), ORIGIN_LABELS.items()),
    ):
        canvas.put_row(row, titles, HEADER)
        for line in lines:
            row += 1
            canvas.put_row(row, line, LABEL)
            if lines is sheets:
                canvas.sheet.write_url(row, 0, f"internal:'{line[0]}'!A1", link, line[0])
        row += 2
    canvas.sheet.fit_to_pages(1, 1)


def write_origins(book: Workbook, case: Case) -> None:
    canvas = Canvas(book, ORIGINS, [15, 36, 18, 90], style.GREY)
    canvas.heading(
        ORIGINS, f'{_ORIGINS_HOLD}, when this workbook was written. Reports label a changed value "{USER}".'
    )
    origin, *hidden = (field.label for field in ORIGIN_COLUMNS)
    canvas.put_row(1, ("Sheet", "Input", "Rows", origin), HEADER)
    canvas.sheet.write_row(1, 4, hidden)
    row = 2
    for key, group in covered(case).items():
        for start in range(0, len(group), _PRINTS_A_LINE):
            canvas.put_row(row, (*_place(case, group), case.origins[key]), LABEL)
            canvas.sheet.write_row(
                row, 4, (key, " ".join(map(fingerprint, group[start : start + _PRINTS_A_LINE])))
            )
            row += 1
    canvas.sheet.set_column(4, 5, None, None, {"hidden": True})
    canvas.sheet.print_area(0, 0, row - 1, 3)
    canvas.sheet.freeze_panes(2, 0)
    canvas.sheet.repeat_rows(1)


def _place(case: Case, group: Sequence[Entry]) -> tuple[str, str, str]:
    table = group[0].table
    labels = ", ".join(dict.fromkeys(entry.field.label for entry in group))
    rows = dict.fromkeys(entry.row_name for entry in group)
    named = (
        ", ".join(rows) if len(rows) <= 3 else "all" if len(rows) == len(table.rows(case)) else "all others"
    )
    return PAGE_OF[table.name].name, labels, named
