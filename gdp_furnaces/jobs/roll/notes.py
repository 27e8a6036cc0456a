"""Collects the changes, surprises and warnings that a roll reports."""

from dataclasses import dataclass, field

from gdp_furnaces.case.data import Case


@dataclass
class Notes:
    changes: list[str] = field(default_factory=list)
    surprises: list[str] = field(default_factory=list)  # readings that are far from the forecast
    warnings: list[str] = field(default_factory=list)
    unsettled: set[str] = field(default_factory=set)  # the furnaces whose next decoke may have to move
    stock_news: bool = False  # whether a tank is so far off that any decoke may have to move
    origins: dict[str, str] = field(default_factory=dict)  # of the values that it set, as in `Case.origins`


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def when(case: Case, step: int) -> str:
    date = case.date_of(case.first_day_of(step))
    return f"on {date}" if date else f"{'on day' if case.step_days == 1 else 'in week'} {step}"
