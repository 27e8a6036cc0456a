"""Reads the log of TMT readings that `roll` keeps in a workbook."""

from gdp_furnaces.case.data import Case, TmtRecord
from gdp_furnaces.case.fields.kinds import Field, Range, text, whole
from gdp_furnaces.case.rules.bad_values import value_fault
from gdp_furnaces.excel.reading.cells import Findings, Sheet
from gdp_furnaces.workbook.layout import TMT_LOG
from gdp_furnaces.workbook.reading.rows import read_rows

_TMT = Range(0, 2000, above=True)
_FIELDS = (  # in the order of `TmtRecord`
    text("furnace", "Furnace", ""),
    whole("week", "Week", "", "", Range(1)),
    Field("day", "Date", kind="date", default=None),
    whole("run", "Run", "", "", Range(1)),
    Field("days_on_stream", "Days on stream", "days"),
    Field("rated_days", "Rated days", "days"),
    Field("read_c", "TMT read", "°C", range=_TMT, default=None),
    Field("forecast_c", "TMT forecast", "°C", range=_TMT, default=None),
)


def read_tmt_log(sheet: Sheet | None, case: Case, warnings: list[str]) -> tuple[TmtRecord, ...]:
    """Return the log's sound rows. No plan depends on them, so a faulty one gets a warning, not a refusal."""
    findings, log = Findings(), []
    names = {furnace.name for furnace in case.furnaces}
    for record in (read_rows(sheet, _FIELDS, findings) if sheet else None) or ():
        if any(map(record.unread, record.values)):
            continue
        faults = [
            f"{record.addresses[field.name]} ({field.label}): {fault}"
            for field in _FIELDS
            if (fault := value_fault(field, record.values[field.name]))
        ]
        if record.values["furnace"] not in names:
            faults.append(f'{TMT_LOG}: found rows of "{record.values["furnace"]}", which is not on Furnaces.')
        findings.problems += faults
        if not faults:
            log.append(TmtRecord(**record.values))
    warnings += (
        f"{problem} Until then, `roll` does without." for problem in dict.fromkeys(findings.problems)
    )
    return tuple(sorted(log, key=lambda each: (each.week, each.run)))
