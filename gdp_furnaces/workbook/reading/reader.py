"""Reads a workbook into a case, and reports all its faults at once."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from gdp_furnaces.case.data import Case, Override
from gdp_furnaces.case.fields.kinds import Table
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.case.rules.fault import Fault
from gdp_furnaces.case.scenarios.changes import BLANK, scenario_names, with_lines_applied
from gdp_furnaces.errors import InputError
from gdp_furnaces.excel.reading.cells import Findings
from gdp_furnaces.files import user_path
from gdp_furnaces.problem.resolution import is_staggered
from gdp_furnaces.review.checking import faults
from gdp_furnaces.review.doubtful_values import cautions
from gdp_furnaces.workbook.layout import ORIGINS, TMT_LOG
from gdp_furnaces.workbook.origins import read_origins
from gdp_furnaces.workbook.reading.filling import fill_weeks, with_stand_ins
from gdp_furnaces.workbook.reading.locating import located
from gdp_furnaces.workbook.reading.pages import read_pages
from gdp_furnaces.workbook.reading.rows import Record, blank_record
from gdp_furnaces.workbook.reading.sheets import find_sheets
from gdp_furnaces.workbook.reading.tidying import tidy
from gdp_furnaces.workbook.reading.tmt_log import read_tmt_log
from gdp_furnaces.workbook.shown_units import scenario_fields

_MOST_MESSAGES = 200


def read_case(path: Path | str) -> Case:
    """Read a workbook's case. Raises `InputError` with every problem, each with its sheet, cell and cure."""
    return read_workbook(path)[0]


def read_workbook(path: Path | str) -> tuple[Case, tuple[str, ...]]:
    """Read the case in a workbook, and return it with the warnings about it."""
    findings = Findings()
    sheets, _, version = find_sheets(user_path(path), findings)
    records, units = read_pages(sheets, version, findings)
    fill_weeks(records, units, findings)
    tidy(records, units if version > 1 else {}, findings)
    if version < 3:
        _drop_decoke_lengths(records.get("events", []), findings)
    tables = {name: _build(table, records.get(name, [])) for name, table in TABLES.items()}
    case = with_stand_ins(Case(**tables, units=units), records.get("furnaces", []))
    findings.problems += located(faults(case), case, records, version)
    if findings.problems:
        raise InputError(*_capped(findings.problems))
    doubts = [*cautions(case), *(_unconverted(case) if version == 1 else ())]
    findings.warnings += located(doubts, case, records, version)
    case = case if version > 2 else _with_old_handovers(case)
    case = replace(case, tmt_log=read_tmt_log(sheets.get(TMT_LOG), case, findings.warnings))
    return replace(case, origins=read_origins(sheets.get(ORIGINS), case)), _capped(findings.warnings)


def _drop_decoke_lengths(events: list[Record], findings: Findings) -> None:
    """Clear the Amount of each decoke line, which had no effect before format 3."""
    for line in events:
        if (
            line.values["kind"] == "pinned"
            and line.values.get("amount") is not None
            and not line.unread("amount")
        ):
            line.values["amount"] = None
            findings.warnings.append(
                f"{line.addresses['amount']} (Amount): it has no effect in format 2. To give a decoke its "
                "own length, run `gdp-furnaces new NEW.xlsx --from` this workbook, and enter the days there."
            )


def _with_old_handovers(case: Case) -> Case:
    """Give the case the End coke cost that an older format meant, and each scenario that means another."""
    old, lines = _unstaggered(case), []
    for name in scenario_names(case):
        meant = _unstaggered(with_lines_applied(case, name)).settings.coke_value_share
        if meant != with_lines_applied(old, name).settings.coke_value_share:
            value = BLANK if meant is None else meant
            lines.append(Override(scenario=name, parameter="settings.coke_value_share", value=value))
    return replace(old, scenarios=(*old.scenarios, *lines))


def _unstaggered(case: Case) -> Case:
    """Set a blank End coke cost to 1 wherever it now means a staggered handover, as it did not before."""
    return (
        replace(case, settings=replace(case.settings, coke_value_share=1.0)) if is_staggered(case) else case
    )


def _unconverted(case: Case) -> Iterator[Fault]:
    """Warn where a format 1 scenario's value is read in the standard unit, though its input has another."""
    for position, line in enumerate(case.scenarios):
        fields = scenario_fields(case.units, line.parameter)
        if line.value is not None and fields and fields[0].unit != fields[1].unit:
            text = f"it is read in {fields[0].unit}, though {fields[0].label} has another unit on its sheet."
            yield Fault("scenarios", position, "value", text)


def _build(table: Table, records: list[Record]) -> Any:
    if table.noun:
        return tuple(table.build(record.values) for record in records)
    return table.build((records[0] if records else blank_record(table.fields)).values)


def _capped(messages: list[str]) -> tuple[str, ...]:
    more = len(messages) - _MOST_MESSAGES
    return tuple(messages) if more <= 0 else (*messages[:_MOST_MESSAGES], f"And {more:,} more.")
