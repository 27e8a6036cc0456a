"""Adds a round to the log of TMT readings, in which each reading stands beside its forecast."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from gdp_furnaces.case.data import WEEK_DAYS, Case, Furnace, Schedule, TmtRecord
from gdp_furnaces.fitting.today.readings import Readings
from gdp_furnaces.jobs.roll.today import FORECAST, READ
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.modes import Mode
from gdp_furnaces.problem.resolution import ethane_mode
from gdp_furnaces.results.carry_over import CarriedCoil

KEPT_WEEKS = 26


@dataclass(frozen=True)
class Round:
    """The weeks that a roll passes over."""

    case: Case  # as they began
    schedule: Schedule  # the plan's
    weeks: int
    forecast: Mapping[str, CarriedCoil]  # for their end
    read: Readings | None

    @property
    def days(self) -> int:
        return self.weeks * WEEK_DAYS

    def retubes(self, furnace: ResolvedFurnace) -> bool:
        return any(self.case.first_day_of(step) <= self.days for step in furnace.commitments.retubes)

    def cleans(self, furnace: ResolvedFurnace) -> bool:
        """Tell whether the plan has the furnace begin a new run in these weeks."""
        started = any(self.case.first_day_of(step) <= self.days for step in self.schedule[furnace.name])
        decoked = started or furnace.decoke_steps_left > 0
        return self.retubes(furnace) or (decoked and not self.forecast[furnace.name].decoke_days_left)


def logged(later: Case, passed: Round) -> Case:
    """Return the next case with a new record for each furnace that has a TMT limit.

    The log begins with the first TMT that is read, or typed as Today's TMT.
    """
    case, log = passed.case, []
    week = max((each.week for each in case.tmt_log), default=1)
    for furnace in resolve(case).furnaces:
        if furnace.mode.tmt:
            own = _up_to_the_start(case, furnace, week)
            new = _next_record(own[-1], furnace, later, passed)
            log += [new] if passed.retubes(furnace) else [*own, new]  # new coils coke at their own rate
    if not case.tmt_log and all(each.read_c is None for each in log):
        return later
    return replace(later, tmt_log=tuple(each for each in log if each.week > week + passed.weeks - KEPT_WEEKS))


def _up_to_the_start(case: Case, furnace: ResolvedFurnace, week: int) -> list[TmtRecord]:
    """Return the furnace's records, of which the last is its state as the workbook opens."""
    own, typed = [each for each in case.tmt_log if each.furnace == furnace.name], case.furnace(furnace.name)
    days = typed.days_on_stream
    if days is None:
        days = furnace.opening.steps_run * case.step_days
    if not (own and own[-1].week == week and abs(own[-1].days_on_stream - days) < 0.5):
        # The log does not lead up to this state, so its earlier records cannot share a line with later ones.
        run = max((each.run for each in own), default=0) + 1
        rated_days = days * furnace.modes[furnace.feed_today].pace
        expected = _tmt_c(furnace.mode, furnace.opening.coke) if typed.start_tmt_c is None else None
        own.append(TmtRecord(furnace.name, week, case.date_of(1), run, days, rated_days, None, expected))
    if _has_typed_tmt(case, typed):
        own[-1] = replace(own[-1], read_c=typed.start_tmt_c)
    return own


def _has_typed_tmt(case: Case, furnace: Furnace) -> bool:
    origin = case.origins.get(f"furnaces.{furnace.name}.start_tmt_c")
    return furnace.start_tmt_c is not None and origin not in (FORECAST, READ)


def _next_record(last: TmtRecord, furnace: ResolvedFurnace, later: Case, passed: Round) -> TmtRecord:
    name, forecast = furnace.name, passed.forecast[furnace.name]
    mode = ethane_mode(later, later.furnace(name))  # a retube may have changed its run length
    days = later.furnace(name).days_on_stream or 0.0
    new_run = days < last.days_on_stream or (passed.cleans(furnace) and days <= passed.days)
    days_run = days if new_run else min(days - last.days_on_stream, passed.days)
    # An export gives no severity for a yield table, so with several feeds the plan's coking stands.
    has_feeds = any(line.furnace == name for line in later.furnace_feeds)
    laid = passed.read.laid_since(name, passed.days) if passed.read and not has_feeds else None
    if laid is None:
        laid = days_run * _planned_pace(last, furnace, mode, passed)
    worn = passed.read.worn_by_tmt(name) if passed.read else None
    return TmtRecord(
        furnace=name,
        week=last.week + passed.weeks,
        day=later.date_of(1),
        run=last.run + new_run,
        days_on_stream=days,
        rated_days=laid if new_run else last.rated_days + laid,
        read_c=None if worn is None else _tmt_c(mode, worn / WEEK_DAYS),
        forecast_c=None if forecast.decoke_days_left else _tmt_c(mode, mode.coke(forecast.roughness)),
    )


def _planned_pace(last: TmtRecord, furnace: ResolvedFurnace, mode: Mode, passed: Round) -> float:
    """Return the rated days that the plan's loads and conversions add in one day on stream."""
    forecast = passed.forecast[furnace.name]
    coke, days = mode.coke(forecast.roughness), forecast.days_on_stream
    if not passed.cleans(furnace):
        coke, days = coke - furnace.opening.coke, days - last.days_on_stream
    return WEEK_DAYS * coke / days if days >= 1 else 1.0


def _tmt_c(mode: Mode, coke: float) -> float:
    return float(mode.tmt_c(coke, 1.0, mode.usual_conversion))
