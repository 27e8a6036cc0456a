"""The audit's own replay of each furnace's states and coke, from the schedule and the operation."""

import math

import numpy as np

from gdp_furnaces.audit.figures import Figures
from gdp_furnaces.audit.residuals import per_row
from gdp_furnaces.audit.run_feeds import RunFeeds
from gdp_furnaces.case.data import Case, EventKind, Furnace, Schedule

WEEK = 7  # days


class ScheduleReplay:
    """What a schedule implies for each furnace in each time step, as arrays of furnace by step.

    `worn` is the coke in a furnace, counted in the days at rated load and usual conversion that would lay it.
    """

    def __init__(self, case: Case, schedule: Schedule, figures: Figures) -> None:
        self.case, self.schedule, furnaces = case, schedule, case.furnaces
        self.cyclic = case.settings.policy == "cyclic"
        self._steps, self.feeds = np.array(case.steps), RunFeeds(case, figures)
        self.decokes = [
            [int(step) for step in sorted(set(schedule.get(f.name, ()))) if step in case.steps]
            for f in furnaces
        ]
        self.lengths = [self._whole_steps(f.cleanup_days, f.cleanup_weeks) or 1 for f in furnaces]
        self.spans = [[self._span(row, start) for start in own] for row, own in enumerate(self.decokes)]
        left = per_row(self._whole_steps(f.cleanup_days_left, f.cleanup_weeks_left) for f in furnaces)
        self.starts = np.array([np.isin(self._steps, starts) for starts in self.decokes])
        self.under_way = self._steps <= left
        self.planned = np.zeros(self.starts.shape, dtype=int)  # how many decokes cover the step
        for planned, spans in zip(self.planned, self.spans, strict=True):
            for span in spans:
                planned[span.start - 1 : span.stop - 1] += 1
        self.cleaning = self.under_way | (self.planned > 0)
        self.retube = self.marked("retube")
        self.outage = self.marked("outage") | self.retube
        self.pace = np.array([self._pace(furnace) for furnace in furnaces])
        in_service = ~(self.cleaning | self.outage)
        may_wait = per_row(f.standby_fuel_share is not None and not self.cyclic for f in furnaces) > 0
        self.standby = in_service & may_wait & (figures.states == "standby")
        self.running = in_service & ~self.standby

        usual = per_row(f.usual_conversion or case.correlations.reference_conversion for f in furnaces)
        self.points = np.where(self.running, self.feeds.points, 0)
        self.conversion = usual + self.points / 100  # that of ethane which is as severe
        self.relative_load = figures.furnace("load_t") / (self.feeds.rated_t * figures.share)
        # As each step opens. The last column is the step after the horizon.
        replays = np.array([self._replay(row, furnace) for row, furnace in enumerate(furnaces)])
        worn, clock, self.steps_run = replays.transpose(2, 0, 1)
        clean = per_row(f.clean_roughness for f in furnaces)
        rate = per_row(f.coking_rate for f in furnaces)
        roughness = clean + rate * worn / WEEK
        self.worn, self.next_worn = worn[:, :-1], worn[:, -1]
        self.roughness, self.next_roughness = roughness[:, :-1], roughness[:, -1]
        self.age = clock[:, :-1] / WEEK

    def marked(self, kind: EventKind) -> np.ndarray:
        """Return the time steps in which the Calendar sheet has this kind of event, for each furnace."""
        case = self.case
        return np.array([np.isin(self._steps, [*case.event_steps(f.name, kind)]) for f in case.furnaces])

    @property
    def paced(self) -> bool:
        """Whether the handover pace applies. Where it does not, the free policy puts a value on coke."""
        settings = self.case.settings
        weekly = not self.cyclic and settings.time_step == "week" and settings.coke_value_share is None
        uneven = any(_cokes_unevenly(f) or f.has_tmt_limit for f in self.case.furnaces)
        return weekly and not (uneven or self.case.has_feeds) and bool((self.pace == 1).all())

    def _span(self, row: int, start: int) -> range:
        """Return the steps of a decoke. A pin that it meets may set its length, as may its run's feed."""
        case = self.case
        pins = [] if self.cyclic else case.events_of(case.furnaces[row].name, "pinned")
        days = [pin.amount for pin in pins if pin.amount and start in case.steps_of(pin)]
        days = days or list(filter(None, [self.feeds.decoke_days[row, start - 1]]))
        return range(start, start + (math.ceil(max(days) / case.step_days) if days else self.lengths[row]))

    def _pace(self, furnace: Furnace) -> np.ndarray:
        """Return, by step, a furnace's own run length over that which its last retube gave it."""
        case, pace = self.case, np.ones(len(self._steps))
        for line in sorted(case.events_of(furnace.name, "retube"), key=lambda line: case.days_of(line)[-1]):
            if line.amount and furnace.run_days:
                pace[self._steps > case.steps_of(line)[-1]] = furnace.run_days / line.amount
        return pace

    def _whole_steps(self, days: int | None, weeks: int) -> int:
        """Return a decoke's length in whole time steps.

        It is 0 under the cyclic policy, which has no such input.
        """
        if self.cyclic:
            return 0
        length = WEEK * weeks if days is None else days
        return math.ceil(length / self.case.step_days)

    def _today(self, furnace: Furnace) -> tuple[float, float, float]:
        """Return a furnace's coke, heat clock and steps already run, as the first time step opens."""
        settings, step = self.case.settings, self.case.step_days
        worn = WEEK * (furnace.start_roughness - furnace.clean_roughness) / furnace.coking_rate
        typed = self.cyclic if settings.heat_clock == "by policy" else settings.heat_clock == "weeks on line"
        clock = WEEK * furnace.weeks_on_line if typed else worn
        on_stream = worn if furnace.days_on_stream is None else furnace.days_on_stream
        # The paper's starting roughness is that of the week before the first.
        lag = WEEK if self.cyclic or (step == WEEK and furnace.days_on_stream is None) else 0
        return worn + lag, clock + lag, math.floor((on_stream + lag) / step + 0.5)

    def _replay(self, row: int, furnace: Furnace) -> list[tuple[float, float, float]]:
        """Return a furnace's state as each step opens, and after the last one.

        A state is the coke and the heat load's clock, both in days, and the number of steps run since the
        last decoke.
        """
        laid = self.case.step_days * self.pace[row] * self.feeds.pace[row]
        if _cokes_unevenly(furnace) and not self.cyclic:
            laid *= np.exp(furnace.coking_per_point * self.points[row])
            laid *= self.relative_load[row] ** furnace.coking_load_power
        goes_on = np.append(self.cleaning[row, 1:] & ~self.starts[row, 1:], False)
        history = [self._today(furnace)]
        cleaned = np.where(self.cleaning[row], ~goes_on, self.retube[row])
        for ends, runs, more in zip(cleaned, self.running[row], laid, strict=True):
            worn, clock, steps_run = history[-1]
            if ends:
                history.append((0, 0, 0))
            elif runs or self.cyclic:
                history.append((worn + more, clock + more, steps_run + 1))
            else:
                history.append(history[-1])
        return history


def _cokes_unevenly(furnace: Furnace) -> bool:
    return bool(furnace.coking_per_point or furnace.coking_load_power)
