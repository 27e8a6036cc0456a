"""The paper's three runs, each with its published results."""

from collections.abc import Mapping
from dataclasses import replace

from gdp_furnaces.case.data import Case, Event, Reference
from gdp_furnaces.examples.paper_plant import paper_plant

_CASE1_DEMAND_T = [5600.0 if week in (11, 12, 15, 16) else 6160.0 for week in range(1, 17)]
_CASE2_SHIPS_T = {3: 17920.0, 6: 17920.0, 10: 21000.0, 13: 17920.0, 16: 17920.0}

# Table 4, for H1 to H8.
_CASE1_DECOKES = ((5, 11), (5, 14), (3, 12), (2, 9), (2, 11), (1, 10), (4, 10), (4, 13))
_CASE2_DECOKES = ((6, 13), (3, 10), (3, 12), (4, 13), (1, 9), (1, 10), (5, 12), (2, 9))

# Section 4, for eight furnaces and 16 weeks.
PUBLISHED_SIZE = {"continuous variables": 5841, "binary variables": 1024, "constraints": 12347}

_SOURCE = "Schulz, Bandoni and Diaz (2006), section 4"


def _results(*rows: tuple) -> tuple[Reference, ...]:
    """Make published results from rows of a quantity, its value, a qualifier and any remark.

    None of them counts as a prediction, since the inputs were calibrated with them in view.
    """
    return tuple(
        Reference(
            quantity=quantity,
            value=value,
            role="context" if quantity in ("major iterations", "CPU seconds") else "calibrated",
            qualifier=qualifier,
            source=": ".join([_SOURCE, *remark]),
        )
        for quantity, value, qualifier, *remark in rows
    )


_CASE1_RESULTS = _results(
    ("profit", 23_686_667.66, "equal to"),
    ("weekly profit", 1_480_416.0, "equal to"),
    ("propylene made", 1890.0, "equal to"),
    ("propane made", 447.0, "equal to"),
    ("ethylene unmet", 0.0, "equal to"),
    ("weeks short of propane", 0.0, "equal to"),
    ("ethylene stock summed over weeks", 20_000.0, "about"),
    ("weeks with fresh feed at its limit", 11.0, "over", "all but four weeks of lower demand"),
    ("major iterations", 4.0, "equal to", "DICOPT"),
    ("CPU seconds", 4472.0, "equal to", "DICOPT on a Pentium IV"),
)
_CASE2_RESULTS = _results(
    ("profit", 23_545_000.0, "about", "0.6 % below case 1"),
    ("propylene made", 1716.0, "equal to"),
    ("propane made", 433.0, "equal to"),
    ("ethylene unmet", 0.0, "equal to"),
    ("weeks short of propane", 3.0, "equal to", "the last three"),
    ("ethylene stock summed over weeks", 120_000.0, "over"),
    ("ethylene stock after week 1", 7800.0, "about", "with two furnaces down"),
    ("major iterations", 3.0, "equal to", "DICOPT"),
    ("CPU seconds", 5756.0, "equal to", "DICOPT on a Pentium IV"),
)
_LONGER_RESULTS = _results(("weekly profit", 1_464_545.0, "equal to"))


def _published(
    case: Case,
    results: tuple[Reference, ...],
    decokes: tuple[tuple[int, int], ...] = (),
    origins: Mapping[str, str] | None = None,
) -> Case:
    events = tuple(
        Event(furnace=furnace.name, kind="published", first_week=week, last_week=week)
        for furnace, weeks in zip(case.furnaces, decokes, strict=False)
        for week in weeks
    )
    labels = {**case.origins, "weeks.demand_t.ethylene": "paper: section 4", **(origins or {})}
    labels |= dict.fromkeys(("events.first_week", "events.last_week"), "paper: Table 4")
    labels["references.value"] = "paper: section 4"
    return replace(case, events=events, references=results, origins=labels)


def case1() -> Case:
    """Return the paper's first case, in which the demand for ethylene is nearly steady."""
    case = paper_plant("Case 1: steady demand", _CASE1_DEMAND_T)
    return _published(case, _CASE1_RESULTS, _CASE1_DECOKES)


def case2() -> Case:
    """Return the paper's second case, in which five ships lift most of the ethylene."""
    demand = [_CASE2_SHIPS_T.get(week, 280.0) for week in range(1, 17)]
    return _published(paper_plant("Case 2: ship arrivals", demand), _CASE2_RESULTS, _CASE2_DECOKES)


def case1_18_weeks() -> Case:
    """Return the paper's first case with two more weeks."""
    case = paper_plant("Case 1 over 18 weeks", [*_CASE1_DEMAND_T, 5600.0, 5600.0])
    origin = "calibrated: by trial, to the 18-week profit; as in weeks 15 and 16"
    added = {f"weeks.{week}.demand_t.ethylene": origin for week in (17, 18)}
    return _published(case, _LONGER_RESULTS, origins=added)
