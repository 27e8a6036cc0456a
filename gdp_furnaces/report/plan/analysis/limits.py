"""The plant's limits: how near the plan comes to each, and which of them bind in its first week."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from gdp_furnaces.case.data import Case
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.report.units import unit_of
from gdp_furnaces.report.words import NOTICEABLE_T
from gdp_furnaces.results.solution import Result

_NEAR_K, _NEAR_BAR = 0.05, 1e-4
_LOAD = " maximum load"


class Capacity(NamedTuple):
    """The use of one of the plant's capacities in each time step.

    A step with no limit has NaN as its limit.
    """

    name: str
    kind: str  # of unit
    column: str  # of the plan's plant table
    used: pd.Series
    limit: pd.Series

    @property
    def full(self) -> pd.Series:
        """Whether the capacity is at its limit, in each time step."""
        return self.used > self.limit - NOTICEABLE_T


def capacities(case: Case, plan: Plan) -> Iterator[Capacity]:
    """Yield the fresh feed, the compressor and the C2 splitter, if the plant limits them."""
    for name, kind, column, weekly in (
        ("Fresh feed", "feed", "fresh_feed_t", case.feed_limit_t),
        ("Compressor", "compressor", "compressor_t", case.compressor_limit_t),
        ("C2 splitter", "splitter", "splitter_t", case.splitter_limit_t),
    ):
        limit = pd.Series([weekly(case.week_of(step)) for step in case.steps], plan.plant.index, float)
        if limit.notna().any():
            yield Capacity(name, kind, column, plan.plant[column], limit * case.step_weeks)


def tmt_limits(case: Case) -> dict[str, float]:
    """Return the highest TMT that the plan may reach, which is the maximum less any margin, by furnace."""
    return {f.name: f.mode.tmt.limit_c for f in resolve(case).furnaces if f.mode.tmt}


def binding_this_week(result: Result) -> Iterator[tuple[str, str]]:
    """Yield each limit that binds in the first week, with a sentence about it.

    The plant's limits come first, with the most valuable at the top. The furnaces' limits follow.
    """
    case, plan, worth = result.case, result.plan, unit_of(result.case, "worth")
    last = case.step_of(7)
    priced: dict[str, float] = {}
    if result.advice is not None:
        binding = result.advice.marginal_values.query("binds_in_week_1 == True")
        priced = dict(binding.set_index("limit")["dual_usd_per_t"].sort_values(ascending=False))
    full = {f"{each.name} limit": each for each in capacities(case, plan) if each.full.loc[:last].any()}
    for name in {**priced, **full}:
        said = []
        if each := full.get(name):
            reached = each.limit[each.full].iloc[0]
            said.append(f"Reached, at {unit_of(case, each.kind).text(reached)}.")
            if each.kind == "feed" and case.feeds:
                said.append("It limits ethane alone.")
        if name in priced:
            said.append(f"More is worth {worth.text(priced[name])}, on average where it binds.")
        if not name.endswith(_LOAD):
            yield name, " ".join(said)
    if not full:
        met = plan.products.loc["ethylene", "unmet_t"].loc[:last].sum() < NOTICEABLE_T
        room = "No limit on feed or separation is reached"
        yield ("Demand", f"Ethylene demand is met. {room}.") if met else ("Furnaces", f"{room}.")

    week = plan.furnaces[plan.furnaces.index.get_level_values(1) <= last]
    peaks = week[["tmt_c", "inlet_bar"]].groupby(level="furnace").max()
    hot = [name for name, limit in tmt_limits(case).items() if peaks["tmt_c"][name] > limit - _NEAR_K]
    problem, choked, loaded = resolve(case), [], []
    for furnace in case.furnaces:
        name = furnace.name
        if furnace.max_inlet_bar and peaks["inlet_bar"][name] > furnace.max_inlet_bar - _NEAR_BAR:
            choked.append(name)
        most = {feed: KILO * m.load[1] * m.size for feed, m in problem.furnace(name).modes.items()}
        steps = week.loc[name]
        if (steps["load_t"] > steps["feed"].map(most) * case.step_weeks - NOTICEABLE_T).any():
            loaded.append(name)
    for limit, names in (("TMT", hot), ("Coil inlet pressure", choked), ("Maximum load", loaded)):
        if names:
            dearest = max(priced.get(name + _LOAD, 0) for name in names) if names is loaded else 0
            more = f" More is worth up to {worth.text(dearest)}." if dearest else ""
            yield limit, f"Reached by {', '.join(names)}.{more}"
