"""The state that a plan hands on to a later one, and the text in which its report carries that state."""

import base64
import json
import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from gdp_furnaces.case.data import WEEK_DAYS, Case, Schedule
from gdp_furnaces.case.fields.feeds import FEED_TABLES
from gdp_furnaces.case.fields.tables import TABLES, entries
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.furnaces import CoilState, ResolvedFurnace
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.results.solution import Result

SHEET = "Carry-over"


class CarriedCoil(NamedTuple):
    """A furnace's state between two weeks. During a decoke it has the coke that the decoke began with."""

    roughness: float
    age_weeks: float  # the heat load's clock
    days_on_stream: float
    decoke_days_left: int
    off_feed: bool  # in the step before
    load_t: float | None = None  # in that step, as a weekly rate. Older reports have none
    conversion: float | None = None
    feed: str | None = None  # of the run under way or about to start, in a plant with several


class CarryOver(NamedTuple):
    """All that `roll` needs of a plan.

    Each list has an entry for the end of each week. Under the cyclic policy there are no lists.
    """

    inputs: dict[str, Any]  # as `inputs_of` gives them
    audited: bool
    profit_usd: float
    schedule: Schedule
    coils: dict[str, list[CarriedCoil]]
    stocks_t: dict[str, list[float]]  # "ethane", and the products
    fresh_feed_t: Sequence[float] = ()  # in the week's last step, as a weekly rate. Older reports have none
    feed_stocks_t: Mapping[str, list[float]] = {}  # of the feeds besides ethane
    feeds: Mapping[str, list[str]] = {}  # each furnace's in every time step, in a plant with several

    def feeds_from(self, step: int, count: int) -> dict[str, list[str]]:
        """Return each furnace's feeds in `count` steps from this one. The last goes on after the plan."""
        return {name: (own[step - 1 :] + own[-1:] * count)[:count] for name, own in self.feeds.items()}

    def as_text(self) -> str:
        """Encode this as text, since a spreadsheet program rounds numbers.

        The compression's checksum reveals any edit.
        """
        return base64.b32encode(zlib.compress(json.dumps(self._asdict()).encode())).decode()

    @classmethod
    def from_text(cls, text: str) -> "CarryOver | None":
        """Decode what `as_text` wrote, or return None if the text was edited or is of another version."""
        try:
            read = cls(**json.loads(zlib.decompress(base64.b32decode(text))))
            return read._replace(
                schedule={name: tuple(starts) for name, starts in read.schedule.items()},
                coils={name: [CarriedCoil(*each) for each in weeks] for name, weeks in read.coils.items()},
            )
        except (ValueError, TypeError, zlib.error):
            return None


def carry_over_of(result: Result) -> CarryOver:
    """Collect a result's inputs, its schedule, and its furnaces and stocks at the end of each week."""
    case, plan = result.case, result.plan
    coils, stocks, feed, feed_stocks = {}, {}, [], {}
    if case.settings.policy == "free" and result.audit.passed:
        furnaces = resolve(case).following(plan.feeds_by_furnace).furnaces
        coils = {furnace.name: list(_coils(case, plan, furnace)) for furnace in furnaces}
        tanks = {p.name: plan.products.loc[p.name, "stock_t"] for p in case.products}
        week_ends = [case.step_of(week * WEEK_DAYS) for week in case.week_numbers]
        tanks["ethane"] = plan.plant["ethane_stock_t"]
        stocks = {tank: levels.loc[week_ends].tolist() for tank, levels in tanks.items()}
        feed = (plan.plant["fresh_feed_t"].loc[week_ends] / case.step_weeks).tolist()
        if plan.feeds is not None:
            feed_stocks = {
                f.name: plan.feeds.loc[f.name, "stock_t"].loc[week_ends].tolist() for f in case.feeds
            }
    return CarryOver(
        inputs_of(case),
        bool(result.audit.passed),
        plan.profit_usd,
        plan.schedule,
        coils,
        stocks,
        feed,
        feed_stocks,
        plan.feeds_by_furnace if case.has_feeds else {},
    )


def inputs_of(case: Case) -> dict[str, Any]:
    """Return a case's inputs as numbers and text, by keys of the form "table|field|row".

    A table whose rows have no names becomes one text, which does not depend on the order of its rows.
    """
    lists = [table for table in TABLES.values() if table.noun and not table.key]
    inputs: dict[str, Any] = {}
    for entry in entries(case, [table for table in TABLES.values() if table not in lists]):
        if (value := entry.value) is not None:
            key = f"{entry.table.name}|{entry.field.name}|{entry.row_name}"
            inputs[key] = float(value) if "number" in entry.field.kind else str(value)
    for table in (each for each in lists if case.has_feeds or each not in FEED_TABLES):
        # Leaving out a blank input of format 3 keeps the text that an older report holds.
        rows = (
            [field.of(row) for field in table.fields_of(row) if field.since < 3 or field.of(row) is not None]
            for row in table.rows(case)
        )
        lines = (",".join(f"{v:.10g}" if isinstance(v, float) else str(v) for v in row) for row in rows)
        inputs[f"{table.name}||"] = ";".join(sorted(lines))
    return inputs


def _coils(case: Case, plan: Plan, furnace: ResolvedFurnace) -> Iterator[CarriedCoil]:
    """Yield the furnace's coil at the end of each week."""
    mode, rows = furnace.mode, list(plan.furnaces.loc[furnace.name].itertuples())
    days, left = case.furnace(furnace.name).days_on_stream, furnace.decoke_steps_left
    if days is None:
        days = furnace.opening.steps_run * case.step_days
    # The plan has the coil as each step opens, so only the last step has to be replayed.
    coils, last = [(row.roughness, row.age_weeks) for row in rows], rows[-1]
    if last.state == "run":
        own = furnace.modes[last.feed]
        load = own.relative(last.load_t / own.size / case.step_weeks / KILO)
        conversion = own.conversion_at(last.severity) if own.table else last.conversion_fraction
        laid = own.coke_laid(load, conversion, furnace.coking_pace(len(rows)))
        _, end = furnace.replay(["run"], [laid], CoilState(mode.coke(last.roughness), last.age_weeks, 0))
        coils.append((mode.roughness(end.coke), end.age))
    else:
        coils.append(coils[-1])
    for step, row in enumerate(rows, start=1):
        roughness, age = coils[step]
        if row.state == "run":
            days += case.step_days
        elif row.state == "cleanup":
            left = (furnace.decoke_length(step) if step in plan.schedule[furnace.name] else left) - 1
        if row.state in ("cleanup", "retube") and not left:
            roughness, age, days = mode.clean_roughness, 0, 0
        if step * case.step_days % WEEK_DAYS == 0:
            days_left = int(left * case.step_days)
            conversion = None if math.isnan(row.conversion_fraction) else row.conversion_fraction
            feed = rows[min(step, len(rows) - 1)].feed if case.has_feeds else None
            operation = row.state != "run", row.load_t / case.step_weeks, conversion, feed
            yield CarriedCoil(float(roughness), float(age), float(days), days_left, *operation)
