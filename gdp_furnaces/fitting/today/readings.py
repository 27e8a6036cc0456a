"""Reads the plant's state on a given day, from a historian's export or from a small typed table."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pandas as pd

from gdp_furnaces.case.data import WEEK_DAYS, Case
from gdp_furnaces.files import user_path
from gdp_furnaces.fitting.data import data_file
from gdp_furnaces.fitting.historian.reading import History, read_history
from gdp_furnaces.fitting.history import runs
from gdp_furnaces.fitting.history.state import FurnaceState, old_reading, state_at_end
from gdp_furnaces.fitting.today.hand_table import read_hand_table


@dataclass(frozen=True)
class Readings:
    """The furnaces' states and the tanks' stocks. A furnace or a tank that was not read is absent."""

    furnaces: Mapping[str, FurnaceState]
    stocks_t: Mapping[str, float]  # "ethane", and the products
    notes: tuple[str, ...]
    without_tmt: Collection[str] = ()  # the furnaces whose history has no TMT in its last week
    # From a history: the rated days that each step added to the run under way, by its time before today.
    laid_days: Mapping[str, pd.Series] = field(default_factory=dict, compare=False)
    feeds: Mapping[str, str] = field(default_factory=dict)  # from a history: those of the running furnaces

    def worn_by_tmt(self, furnace: str) -> float | None:
        """Return a running furnace's coke in days, if a TMT gave it."""
        state = self.furnaces.get(furnace)
        read = state is not None and state.state == "running" and furnace not in self.without_tmt
        return state.worn_days if state and read else None

    def laid_since(self, furnace: str, days: int) -> float | None:
        """Return the rated days that the run gained in the last `days`, if a history covers them."""
        laid, span = self.laid_days.get(furnace), days * runs.DAY
        return None if laid is None or laid.index[0] < span else float(laid[laid.index <= span].sum())


def read_readings(
    case: Case,
    path: Path | str,
    as_of: date | None = None,
    tags: Path | str | None = None,
    planned_off: Collection[str] = (),
) -> Readings:
    """Read the state at the start of the day `as_of`, or else at the history's end. Raises `InputError`.

    `tags` is a workbook whose sheet Tags, if it has one, says what a historian's tags measure.
    `planned_off` are the furnaces that the plan has off feed. A history cannot show why they are.
    """
    path = user_path(path)
    sheets = data_file.open_data(path)
    history = read_history(case, path, sheets, user_path(tags) if tags else None, as_of)
    if history:
        return _of_history(case, history, as_of, planned_off)
    return Readings(*read_hand_table(case, path, sheets, as_of))


def _of_history(case: Case, history: History, as_of: date | None, planned_off: Collection[str]) -> Readings:
    notes, states, without_tmt, laid = [*history.notes], {}, [], {}
    today = pd.Timestamp(as_of) if as_of else history.end
    for name, table in history.furnaces.items():
        if name in planned_off and not table.on.iloc[-1]:
            notes.append(f"{name} is off feed, as planned, so its coke is taken to be as the plan said.")
            continue
        # The last reading holds until today.
        grid = pd.date_range(table.index[0], today, freq=table.index.freq, inclusive="left", unit="s")
        lasting = table.filter(["on", "relative_load", "filled_conversion", "run", "fresh", "feed", "pace"])
        held = lasting.reindex(grid, method="ffill")
        whole = table.reindex(grid).assign(**held, steady=table.steady.reindex(grid, fill_value=False))
        states[name] = state = state_at_end(case, case.furnace(name), whole, notes)
        this_run = whole.run == whole.run.iloc[-1]
        mode = runs.mode_of(case, case.furnace(name))
        laid[name] = runs.laid_days(mode, whole).where(this_run, 0.0).set_axis(today - grid)
        recent = this_run & whole.steady & (today - grid <= WEEK_DAYS * runs.DAY)
        if whole.tmt_c[recent].isna().all():
            without_tmt.append(name)
        # An export that opens on standby seems to show a run's start, but the TMT gives the older coke away.
        pace = whole.pace.iloc[-1] if "pace" in whole else 1.0
        if (
            not table.on.iloc[0]
            and (state.worn_days or 0) / pace > 2 * (state.days_on_stream or 0) + WEEK_DAYS
        ):
            states[name] = state._replace(days_on_stream=None)
    feeds = {n: t.feed.iloc[-1] for n, t in history.furnaces.items() if "feed" in t and t.on.iloc[-1]}
    read = {tank: stock for tank, stock in history.stocks.items() if len(stock)}
    notes += filter(None, (old_reading(f"the {tank} stock", stock, today) for tank, stock in read.items()))
    stocks = {tank: float(stock.iloc[-1]) for tank, stock in read.items()}
    return Readings(states, stocks, tuple(notes), without_tmt, laid, feeds)
