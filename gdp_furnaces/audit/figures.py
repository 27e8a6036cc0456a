"""A plan's tables, turned into the arrays that the audit's checks work on."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from gdp_furnaces.audit.residuals import Array, Check, listed
from gdp_furnaces.case.chemistry import COMPONENTS, MOLECULES, PRODUCTS
from gdp_furnaces.case.data import Case
from gdp_furnaces.plan import STREAMS, Plan

KG_PER_KMOL = np.array([molecule.kg_per_kmol for molecule in MOLECULES.values()])
PLACE = {name: index for index, name in enumerate(COMPONENTS)}

# A trace is held to the same absolute error as this share of the plant's capacity.
_TRACE_SHARE = 0.01
_MAY_BE_BLANK = ["tmt_c", "conversion_fraction"]  # their own checks know where


class Figures:
    """A plan's figures as arrays in the case's own order, with time steps on the last axis.

    A figure that the plan lacks becomes NaN. The `floor_` attributes are the smallest scales by which a
    residual is divided, so that a trace flow is not held to an impossible relative error.
    """

    def __init__(self, case: Case, plan: Plan) -> None:
        self._steps, self._unit = case.steps, case.settings.time_step
        self._weeks = [case.week_of(step) for step in case.steps]
        self.share = case.step_weeks  # of a week's flow, in one step
        self.names = [furnace.name for furnace in case.furnaces]
        self.steps = [f"{self._unit} {step}" for step in self._steps]
        self.profit_usd = plan.profit_usd
        self._faults: dict[str, float] = {}
        self._furnaces = self._aligned("furnace table", plan.furnaces, self.names)
        self._plant = self._aligned("plant table", plan.plant)
        self._products = self._aligned("product table", plan.products, PRODUCTS)
        self._economics = self._aligned("economics table", plan.economics)
        streams = self._aligned("stream table", plan.streams, STREAMS)
        flows = np.stack([self._grid(streams, f"{name}_t") for name in COMPONENTS], axis=1)
        self.streams = dict(zip(STREAMS, flows, strict=True))  # each component by step, t
        self.outlets = np.stack([self.furnace(f"{name}_out_t") for name in COMPONENTS])
        words = self._furnaces.reindex(columns=["state", "feed"]).to_numpy(dtype=str)
        self.states, self.feeds = words.T.reshape(2, -1, len(self._steps))
        self._feeds = pd.DataFrame()
        if case.feeds:
            held = pd.DataFrame() if plan.feeds is None else plan.feeds
            self._feeds = self._aligned("feed table", held, [feed.name for feed in case.feeds])

        self.floor_stock_t = max(_TRACE_SHARE * sum(furnace.max_load_t for furnace in case.furnaces), 1.0)
        self.floor_t = self.floor_stock_t * self.share
        self.floor_gj = self.floor_t  # duties run at a few GJ a tonne
        dearest = max(
            abs(case.price_usd_per_kg(name, week)) for name in PRODUCTS for week in case.week_numbers
        )
        self.floor_usd = self.floor_t * max(1000 * dearest, 1.0)

    def furnace(self, column: str) -> Array:
        """Return a column of the furnace table, as an array of furnace by step."""
        return self._grid(self._furnaces, column)

    def blank(self, column: str) -> np.ndarray:
        """Return where the furnace table has this column but leaves it empty."""
        return np.isnan(self.furnace(column)) & (column in self._furnaces)

    def product(self, column: str) -> Array:
        """Return a column of the product table, as an array of product by step."""
        return self._grid(self._products, column)

    def feed(self, column: str) -> Array:
        """Return a column of the table of feeds besides ethane, as an array of feed by step."""
        return self._grid(self._feeds, column)

    def plant(self, column: str) -> Array:
        """Return a column of the plant table, by step."""
        return self._grid(self._plant, column)[0]

    def money(self, column: str) -> Array:
        """Return a line of the profit, by step."""
        return self._grid(self._economics, column)[0]

    def of_week(self, value_in: Callable[[int], float | None]) -> Array:
        """Spread a weekly input over the time steps. None becomes NaN."""
        return np.array([value_in(week) for week in self._weeks], dtype=float)

    def completeness(self) -> Check:
        """Check that each table has every row exactly once, and no gaps."""
        return listed("Tables have each row once, and no gaps", self._faults)

    def _aligned(self, name: str, table: pd.DataFrame, rows: Sequence[str] | None = None) -> pd.DataFrame:
        """Put a table's rows in the case's order, and count its surplus rows and its gaps."""
        wanted = self._steps if rows is None else [(row, step) for row in rows for step in self._steps]
        first_at = {key: place for place, key in reversed(list(enumerate(table.index)))}
        places = [first_at.get(key, -1) for key in wanted]
        aligned = table.reset_index(drop=True).reindex(places)
        surplus = len(table) - sum(place >= 0 for place in places)
        gaps = aligned.isna().sum().drop(_MAY_BE_BLANK, errors="ignore").sum()
        self._faults[name] = surplus + int(gaps) + (table.index.names[-1] != self._unit)
        return aligned

    def _grid(self, table: pd.DataFrame, column: str) -> Array:
        if column not in table:
            return np.full(len(table), np.nan).reshape(-1, len(self._steps))
        return pd.to_numeric(table[column], errors="coerce").to_numpy(float).reshape(-1, len(self._steps))
