"""Describes a scenario's changes in words."""

from gdp_furnaces.case.data import Case, Override
from gdp_furnaces.case.scenarios.changes import parameter_key, parameter_label, target_of
from gdp_furnaces.case.scenarios.moves import MOVE_TO, MOVES
from gdp_furnaces.case.schedules import steps_text


def changes_in_words(case: Case, scenario: str) -> tuple[str, ...]:
    return tuple(_in_words(line) for line in case.scenarios if line.scenario == scenario)


def _in_words(line: Override) -> str:
    words = parameter_label(parameter_key(line.parameter))
    if words in MOVES:
        return f"{line.row}: {_move_in_words(line, words)}"
    if line.row is not None:
        words = f"{line.row}: {words}"
    if line.factor is not None:
        words += f" times {line.factor:g}"
    elif line.value is not None:
        words += f" = {line.value}" if isinstance(line.value, str) else f" = {line.value:g}"
        target = None if isinstance(line.value, str) else target_of(line.parameter)
        if target and target.field and target.field.unit:
            words += f" {target.field.unit}"
    if line.first_week or line.last_week:
        first = line.first_week or 1
        words += f" in {steps_text(range(first, (line.last_week or first) + 1))}"
    elif line.last_date and line.last_date != line.first_date:
        words += f" from {line.first_date or 'the start'} to {line.last_date}"
    elif line.first_date:
        words += f" on {line.first_date}"
    return words


def _move_in_words(line: Override, kind: str) -> str:
    given = line.first_date or (line.first_week and f"week {line.first_week}")
    if kind == MOVE_TO:
        return f"the nearest decoke moves to {given}"
    days = int(float(line.value or 0))
    which = f"the first decoke from {given} on" if given else "the next decoke"
    return f"{which} comes {abs(days)} day{'s' * (abs(days) > 1)} {'later' if days > 0 else 'sooner'}"
