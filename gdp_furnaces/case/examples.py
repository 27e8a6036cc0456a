"""The cases that `new` offers."""

from collections.abc import Callable
from dataclasses import replace

from gdp_furnaces.case.data import Case, Event
from gdp_furnaces.case.paper_plant import paper_plant

_CASE1_DEMAND_T = [5600.0 if week in (11, 12, 15, 16) else 6160.0 for week in range(1, 17)]
_CASE2_SHIPS_T = {3: 17920.0, 6: 17920.0, 10: 21000.0, 13: 17920.0, 16: 17920.0}

# Table 4, for H1 to H8.
_CASE1_CLEANUPS = ((5, 11), (5, 14), (3, 12), (2, 9), (2, 11), (1, 10), (4, 10), (4, 13))
_CASE2_CLEANUPS = ((6, 13), (3, 10), (3, 12), (4, 13), (1, 9), (1, 10), (5, 12), (2, 9))


def _with_published(case: Case, cleanups: tuple[tuple[int, int], ...]) -> Case:
    events = tuple(
        Event(furnace=furnace.name, kind="published", first_week=week, last_week=week)
        for furnace, weeks in zip(case.furnaces, cleanups, strict=True)
        for week in weeks
    )
    return replace(case, events=events)


def case1() -> Case:
    return _with_published(paper_plant("Case 1: steady demand", _CASE1_DEMAND_T), _CASE1_CLEANUPS)


def case2() -> Case:
    demand = [_CASE2_SHIPS_T.get(week, 280.0) for week in range(1, 17)]
    return _with_published(paper_plant("Case 2: ship arrivals", demand), _CASE2_CLEANUPS)


EXAMPLES: dict[str, Callable[[], Case]] = {"case1": case1, "case2": case2}
