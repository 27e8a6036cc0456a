"""The result of `sweep`."""

from collections.abc import Mapping
from dataclasses import dataclass

from gdp_furnaces.case.data import Case
from gdp_furnaces.results.solution import Result


@dataclass(frozen=True)
class Outcome:
    """What one scenario of a sweep gave: a result, or else the problem that prevented one."""

    scenario: str
    changes: tuple[str, ...]  # in words
    result: Result | None = None
    problem: str | None = None
    infeasible: bool = False  # the problem is that no plan keeps the plant's limits
    kept_usd: float | None = None  # the profit if the base plan's decokes are kept, but for those it moves
    why_not_kept: str | None = None


@dataclass(frozen=True)
class Sweep:
    """The outcomes of a workbook's scenarios. The first, "Base", is the workbook as it stands."""

    case: Case
    outcomes: Mapping[str, Outcome]

    def __repr__(self) -> str:
        lines = [f"Sweep for {self.case.settings.name}"]
        for name, outcome in self.outcomes.items():
            result = outcome.result
            found = f"profit {result.profit_usd:,.2f} $; {result.status}" if result else outcome.problem
            lines.append(f"  {name}: {found}")
        return "\n".join(lines)
