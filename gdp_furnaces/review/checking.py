"""Checks whether a case is valid, however it was made: in Excel, in Python or by a scenario."""

from gdp_furnaces.case.data import Case
from gdp_furnaces.case.rules.bad_values import first_at_each_place, plant_faults
from gdp_furnaces.case.rules.fault import Fault
from gdp_furnaces.case.scenarios.changes import line_faults, outcome_faults, scenario_names
from gdp_furnaces.errors import InputError
from gdp_furnaces.review.doubtful_values import cautions

MAX_SCENARIOS = 500


def faults(case: Case) -> list[Fault]:
    found = plant_faults(case)
    names = scenario_names(case)
    if len(names) > MAX_SCENARIOS:
        text = (
            f"found {len(names):,} scenarios. The limit is {MAX_SCENARIOS}: split them over several "
            "workbooks."
        )
        return [*found, Fault("scenarios", None, "scenario", text)]
    found += (fault for position in range(len(case.scenarios)) for fault in line_faults(case, position))
    return first_at_each_place(found) or [fault for name in names for fault in outcome_faults(case, name)]


def check_case(case: Case) -> None:
    if found := faults(case):
        raise InputError(*(fault.sentence(case) for fault in found))


def warnings_of(case: Case, from_workbook: tuple[str, ...] | None) -> tuple[str, ...]:
    """Return the case's warnings, preferring those read from its workbook, which name their cells."""
    return tuple(each.sentence(case) for each in cautions(case)) if from_workbook is None else from_workbook
