"""Describes a scenario's changes in words."""

from gdp_furnaces.case.data import Case, Override
from gdp_furnaces.case.scenarios.changes import parameter_key, parameter_label, target_of
from gdp_furnaces.case.schedules import steps_text


def changes_in_words(case: Case, scenario: str) -> tuple[str, ...]:
    return tuple(_in_words(line) for line in case.scenarios if line.scenario == scenario)


def _in_words(line: Override) -> str:
    words = parameter_label(parameter_key(line.parameter))
    if line.row is not None:
        words = f"{line.row}: {words}"
    if line.factor is not None:
        words += f" times {line.factor:g}"
    elif line.value is not None:
        words += f" = {line.value}" if isinstance(line.value, str) else f" = {line.value:g}"
        if (target := target_of(line.parameter)) and target.field and target.field.unit:
            words += f" {target.field.unit}"
    if line.first_week or line.last_week:
        first = line.first_week or 1
        words += f" in {steps_text(range(first, (line.last_week or first) + 1))}"
    return words
