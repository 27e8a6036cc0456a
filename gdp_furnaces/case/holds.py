"""A furnace's hold, which is its frozen days and its notice days together."""

from dataclasses import replace
from typing import Any, NamedTuple

from gdp_furnaces.case.data import Case

EASED_BY_SOLVE = "derived: eased for this plan alone"  # the origin of an eased hold; `roll` uses it too


class Hold(NamedTuple):
    """How firmly one furnace is held to the user's plan."""

    frozen_days: int
    notice_days: int


def is_held(case: Case) -> bool:
    """Return whether any furnace has frozen days or notice days."""
    return any(any(hold_of(case, furnace.name)) for furnace in case.furnaces)


def unheld(case: Case) -> Case:
    """Return the case with no frozen days and no notice days."""
    for furnace in case.furnaces:
        case = with_hold(case, furnace.name, Hold(0, 0))
    return case


def as_asked(case: Case) -> Case:
    """Return a result's case without the holds that were eased for that one plan."""
    origins = {key: origin for key, origin in case.origins.items() if origin != EASED_BY_SOLVE}
    furnaces = []
    for furnace in case.furnaces:
        eased = (
            field
            for field in Hold._fields
            if case.origins.get(_origin_key(furnace.name, field)) == EASED_BY_SOLVE
        )
        blanks: dict[str, Any] = dict.fromkeys(eased)
        furnaces.append(replace(furnace, **blanks))
    return replace(case, furnaces=tuple(furnaces), origins=origins)


def _origin_key(name: str, field: str) -> str:
    return f"furnaces.{name}.{field}"


def hold_of(case: Case, name: str) -> Hold:
    return Hold(case.frozen_days_of(name), case.notice_days_of(name))


def with_hold(case: Case, name: str, hold: Hold) -> Case:
    """Return the case with another hold on one furnace, for one plan alone."""
    old = hold_of(case, name)._asdict()
    changes: dict[str, Any] = {field: days for field, days in hold._asdict().items() if days != old[field]}
    furnaces = tuple(replace(each, **changes) if each.name == name else each for each in case.furnaces)
    origins = {_origin_key(name, field): EASED_BY_SOLVE for field in changes}
    return replace(case, furnaces=furnaces, origins={**case.origins, **origins})
