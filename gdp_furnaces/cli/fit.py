"""The `fit` command, which writes a new workbook with the correlations refitted to the user's data."""

import json
import math
from argparse import Namespace
from datetime import date

from xlsxwriter import Workbook

from gdp_furnaces.cli.reply import CommandReply, saved_as, table
from gdp_furnaces.files import check_output
from gdp_furnaces.fitting.fit import fit
from gdp_furnaces.fitting.fit_sheets import write_fit
from gdp_furnaces.fitting.fit_units import tmt_unit, today_in_workbook_units
from gdp_furnaces.workbook.reading.reader import read_workbook
from gdp_furnaces.workbook.tags_sheet import map_in, write_tags
from gdp_furnaces.workbook.writing.writer import write_case


def _shown(number: float | None, style: str) -> str:
    return "-" if number is None or math.isnan(number) else format(number, style)


def run(args: Namespace) -> CommandReply:
    case, warnings = read_workbook(args.workbook)
    check_output(args.output, [".xlsx"], [args.workbook, args.data], args.force)
    result, maps = fit(case, args.data, args.workbook), map_in(args.workbook)

    def extra_sheets(book: Workbook) -> None:
        write_tags(book, maps)
        write_fit(book, result)

    path = write_case(result.case, args.output, extra_sheets)

    rows = [["Quantity", "Rows", "RMS error before", "RMS error after", "Worst after"]]
    for quantity, _, count, *errors in result.errors.itertuples(index=False):
        rows.append([quantity, f"{count:,}", *(_shown(error, ".2%") for error in errors)])
    lines, history = [table(rows)], result.history
    if history:
        clean = f"Clean TMT, {tmt_unit(case).removeprefix('°')}"
        rows = [["Furnace", "State", "Run length, days", "Standard error", clean, "Days on stream"]]
        for row in today_in_workbook_units(case, history.today).itertuples():
            numbers = row.run_days, row.run_days_standard_error, row.clean_tmt_c, row.days_on_stream
            rows.append([row.furnace, row.state, *(_shown(number, ".1f") for number in numbers)])
        lines += ["", table(rows)]
    lines.append(f"Coefficients refitted: {len(result.coefficients)}.")
    if result.undetermined:
        lines.append("Left alone, as the data do not determine them:")
        lines += (f"- {line}" for line in result.left_alone)
    sheets = "Fit, Runs and Parity" if history else "Fit and Parity"
    lines.append(f"Wrote {path}. Its sheets {sheets} show the details.")
    data = {
        "workbook": str(path),
        "errors": json.loads(result.errors.to_json(orient="records")),
        "coefficients": json.loads(result.coefficients.to_json(orient="records", double_precision=15)),
        "undetermined": result.undetermined,
    }
    if history:
        runs = history.runs.map(lambda value: str(value) if isinstance(value, date) else value)
        data |= {
            "history_end": history.end.isoformat(),
            "furnaces": json.loads(history.today.to_json(orient="records")),
            "runs": json.loads(runs.to_json(orient="records")),
        }
    return CommandReply(data, "\n".join(lines), (*warnings, *result.notes, *saved_as(args.output, path)))
