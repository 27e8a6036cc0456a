"""What holds for each furnace in each time step, given the feed that the plan names for its run."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from gdp_furnaces.audit.figures import Figures
from gdp_furnaces.audit.residuals import Array, per_row
from gdp_furnaces.case.data import WEEK_DAYS, Case, Furnace, FurnaceFeed
from gdp_furnaces.case.feeds.lines import feed_today, lines_of, severities, table_of


class RunFeeds:
    """Arrays of furnace by step. Where a plan names a feed that its furnace lacks, today's feed stands in."""

    def __init__(self, case: Case, figures: Figures) -> None:
        self._case = case
        self.today = np.array([[feed_today(case, furnace)] for furnace in case.furnaces])
        named = figures.feeds
        known = [np.isin(own, list(lines_of(case, f))) for f, own in zip(case.furnaces, named, strict=True)]
        self.unknown, self.names = ~np.array(known), np.where(known, named, self.today)

        self.rated_t = self._typed("rated_load_t")
        self.size = self.rated_t / per_row(furnace.rated_load_t for furnace in case.furnaces)
        self.min_load_t, self.max_load_t = (
            self._typed(name, self.size) for name in ("min_load_t", "max_load_t")
        )
        self.heat_per_t, self.decoke_usd = (
            self._typed("heat_per_load_gj_per_t"),
            self._typed("cleanup_cost_usd"),
        )
        self.decoke_days = self._each(lambda furnace, line: line.cleanup_days or 0)  # 0: the furnace's own
        self.pace = self._each(_pace)
        self.tabled = self._each(lambda furnace, line: bool(table_of(case, furnace.name, line.feed))) > 0
        self.min_severity, self.max_severity = self._severity("low"), self._severity("high")
        self.full_conversion = self._severity("whole")  # NaN where the severity is no conversion
        self.severity = np.where(
            self.tabled, figures.furnace("severity"), figures.furnace("conversion_fraction")
        )
        self.points = self.in_points(self.severity)

    def in_points(self, severity: Array) -> Array:
        """Return how many points of conversion a severity is above the usual one."""
        return (severity - self._severity("usual")) / self._severity("per_point")

    def lines(self) -> Iterator[tuple[int, Furnace, FurnaceFeed, np.ndarray]]:
        """Yield each furnace's row with each of its lines, and the steps in which it is on that feed."""
        for row, furnace in enumerate(self._case.furnaces):
            for feed, line in lines_of(self._case, furnace).items():
                yield row, furnace, line, self.names[row] == feed

    def _each(self, figure: Callable[[Furnace, FurnaceFeed], float | None]) -> Array:
        values = np.zeros(self.names.shape)
        for row, furnace, line, steps in self.lines():
            values[row, steps] = math.nan if (value := figure(furnace, line)) is None else value
        return values

    def _typed(self, name: str, scale: Array | float = 1.0) -> Array:
        """Return an input of the lines, with the furnace's own times `scale` for a blank."""
        typed = self._each(lambda furnace, line: getattr(line, name))
        return np.where(
            np.isnan(typed), scale * per_row(getattr(f, name) for f in self._case.furnaces), typed
        )

    def _severity(self, name: str) -> Array:
        return self._each(lambda furnace, line: getattr(severities(self._case, furnace, line), name))


def _pace(furnace: Furnace, line: FurnaceFeed) -> float:
    """Return the furnace's own run length over that on this feed."""
    weeks = (furnace.max_roughness - furnace.clean_roughness) / furnace.coking_rate
    own = furnace.run_days or WEEK_DAYS * weeks
    return own / (line.run_days or own)
