"""Turns a history into a case with fitted coking and today's state, and into daily observations."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from gdp_furnaces.case import derived_inputs
from gdp_furnaces.case.data import WEEK_DAYS, Case, Furnace
from gdp_furnaces.excel.reading.cells import listed
from gdp_furnaces.fitting.correlations.refits import CoefficientKey, Refit
from gdp_furnaces.fitting.correlations.regression import Estimate, four_figures
from gdp_furnaces.fitting.data import screening
from gdp_furnaces.fitting.data.observations import Observations
from gdp_furnaces.fitting.data.quantities import MEASUREMENTS, OPERATION
from gdp_furnaces.fitting.historian.reading import History
from gdp_furnaces.fitting.history import feeds, runs
from gdp_furnaces.fitting.history.coking import CokingFit, fit_coking
from gdp_furnaces.fitting.history.state import FurnaceState, state_at_end

_UNDETERMINED = (
    "the TMTs determine no run length. That takes weeks of readings, with a decoke among them or else a "
    "Clean TMT and a Maximum TMT in the workbook"
)
_NO_LIMIT = (
    "the workbook has no Maximum TMT, so the one at which the runs ended is used. Check it, since the run "
    "length depends on it"
)


class HistoryFit(NamedTuple):
    """The result of fitting a history, with these three tables.

    runs, a row a run: furnace, first_date, last_date, days_on_stream, worn_days, start_seen, end_seen.
    today, a row a furnace: furnace, state, run_days, run_days_standard_error, clean_tmt_c, max_tmt_c,
        days_on_stream, worn_days, start_tmt_c.
    tmt, a row a furnace and day: furnace, date, run, and the TMT as measured, before and after the fit.
    """

    case: Case
    found: Refit
    observations: Observations  # a row a furnace and day
    end: pd.Timestamp
    runs: pd.DataFrame
    today: pd.DataFrame
    tmt: pd.DataFrame


def fit_history(case: Case, history: History) -> HistoryFit:
    """Fit the coking mode, then work out each furnace's runs and its state at the history's end."""
    notes, left_out = [*history.notes], screening.LeftOut()
    limited = replace(case, furnaces=tuple(_limited(f, history.furnaces.get(f.name)) for f in case.furnaces))
    tables = {name: t for name, t in history.furnaces.items() if limited.furnace(name).max_tmt_c is not None}
    by_feed = feeds.run_days_by_feed(limited, tables)
    tables |= {name: feeds.with_paces(case, name, tables[name], days) for name, days in by_feed.items()}
    coking = fit_coking(limited, tables)
    found: Refit = {}
    furnaces = {f.name: f for f in case.furnaces}
    today, all_runs, tmt, days = [], [], [], []
    for name, table in {**history.furnaces, **tables}.items():
        old = new = case.furnace(name)
        unseen: Mapping[int, float] = {}
        if own := coking.get(name):
            # TMTs that end above the fit still set today's state, since to ignore them would be unsafe.
            stray, unseen = own.stray & ~own.runaway, own.unseen_days
            strays = (f"{name}'s TMT at {time:%Y-%m-%d %H:%M}" for time in table.index[stray])
            left_out.add(screening.STRAY, strays, int(stray.sum()))
            table = table.assign(tmt_c=table.tmt_c.mask(stray))
            if own.runaway.any():
                notes.append(
                    f"{name}'s TMT has been above its fitted trend since {own.runaway.idxmax():%Y-%m-%d}. "
                    "Today's TMT follows the readings, but this run may end sooner than the plan expects."
                )
            values: dict[str, Any] = {field: _rounded(field, each.value) for field, each in own.found.items()}
            new = _following(case, old, replace(limited.furnace(name), **values))
            found |= {CoefficientKey("furnaces", name, field): each for field, each in own.found.items()}
            if old.max_tmt_c is None:
                found[CoefficientKey("furnaces", name, "max_tmt_c")] = Estimate(new.max_tmt_c or 0, math.nan)
            tmt.append(_daily_tmt(case, old, new, table, own))
        state = state_at_end(case, new, table, notes)
        if "feed" in table:
            new = replace(new, feed_today=table.feed.iloc[-1])
        if new.run_days is not None:
            new = _following(case, old, _as_today(case, new, state))
        worn = runs.worn_days(runs.mode_of(case, new), table) + runs.unseen(table, unseen)
        furnaces[name] = new
        today.append(_today(new, state, own))
        all_runs.append(pd.DataFrame(_runs(case, new, table, worn)))
        days.append(_daily(new, table, worn, own is not None))
    fitted, lengths = feeds.with_run_days(replace(case, furnaces=tuple(furnaces.values())), tables, by_feed)
    notes += [*lengths, *left_out.notes(), *_notes(case, fitted, history, coking)]
    frames = (
        pd.concat(all_runs, ignore_index=True),
        pd.DataFrame(today),
        pd.concat(tmt, ignore_index=True) if tmt else pd.DataFrame(),
    )
    return HistoryFit(fitted, found, _observations(days, notes), history.end, *frames)


def _rounded(field: str, value: float) -> float:
    return round(value, 1) if field == "clean_tmt_c" else four_figures(round(value, 6))


def _limited(furnace: Furnace, table: pd.DataFrame | None) -> Furnace:
    """Return the furnace with a maximum TMT: the workbook's, or else the one at which its runs ended."""
    if table is None or furnace.max_tmt_c is not None:
        return furnace
    ended = table[table.steady & table.tmt_c.notna() & (table.run < table.run.iloc[-1])]
    days = ended.tmt_c.groupby([ended.run, ended.index.date]).median()
    limit = days.groupby(level=0).tail(WEEK_DAYS).groupby(level=0).max().median()
    return furnace if math.isnan(limit) else replace(furnace, max_tmt_c=float(round(limit)))


def _following(case: Case, old: Furnace, new: Furnace) -> Furnace:
    """Derive again the roughness inputs that were derived before, or all four after a first run length."""
    names = (
        derived_inputs.ROUGHNESS
        if old.run_days is None
        else (*derived_inputs.followers(case, old), "start_roughness")
    )
    return derived_inputs.derived(case, new, [name for name in names if name in derived_inputs.ROUGHNESS])


def _as_today(case: Case, furnace: Furnace, state: FurnaceState) -> Furnace:
    """Return the furnace with its days on stream, TMT and any decoke under way set from `state`."""
    if state.worn_days is None:
        return furnace
    mode = runs.mode_of(case, furnace)
    decoking = state.state == "decoking" and case.settings.policy == "free"
    return replace(
        furnace,
        days_on_stream=round(state.worn_days if state.days_on_stream is None else state.days_on_stream, 1),
        start_tmt_c=round(runs.tmt_c(mode, state.worn_days, 1.0, mode.usual_conversion), 1)
        if furnace.has_tmt_limit
        else None,
        cleanup_days_left=math.ceil(state.days_out or 0) if decoking else None,
        cleanup_weeks_left=0,
    )


def _today(furnace: Furnace, state: FurnaceState, own: CokingFit | None) -> dict[str, Any]:
    return {
        "furnace": furnace.name,
        "state": state.state,
        "run_days": furnace.run_days,
        "run_days_standard_error": own.found["run_days"].standard_error if own else None,
        "clean_tmt_c": furnace.clean_tmt_c,
        "max_tmt_c": furnace.max_tmt_c,
        "days_on_stream": state.days_on_stream,
        "worn_days": state.worn_days,
        "start_tmt_c": None if state.worn_days is None else furnace.start_tmt_c,
    }


def _runs(case: Case, furnace: Furnace, table: pd.DataFrame, worn: pd.Series) -> Iterator[dict[str, Any]]:
    after = worn + runs.laid_days(runs.mode_of(case, furnace), table)
    for number, run in table[table.on].groupby("run"):
        yield {
            "furnace": furnace.name,
            "first_date": run.index[0].date(),
            "last_date": run.index[-1].date(),
            "days_on_stream": len(run) * runs.step_days(table),
            "worn_days": after[run.index[-1]],
            "start_seen": bool(run.fresh.iloc[0]),
            "end_seen": bool(number < table.run.iloc[-1]),
        }


def _daily_tmt(case: Case, old: Furnace, new: Furnace, table: pd.DataFrame, own: CokingFit) -> pd.DataFrame:
    before, after = (
        runs.fitted_tmt_c(case, furnace, table, own.unseen_days) if furnace.has_tmt_limit else math.nan
        for furnace in (old, new)
    )
    read = table.assign(measured=table.tmt_c, before=before, after=after)[table.steady].dropna(
        subset=["measured", "after"]
    )
    means = read[["measured", "before", "after"]].groupby([read.index.date, read.run]).mean()
    return means.rename_axis(["date", "run"]).reset_index().assign(furnace=new.name)


def _daily(furnace: Furnace, table: pd.DataFrame, worn: pd.Series, by_tmt: bool) -> pd.DataFrame:
    """Return the daily means as observations. They include the roughness if the TMT has given the coke."""
    weeks = worn.clip(lower=0) / WEEK_DAYS
    roughness = furnace.clean_roughness + furnace.coking_rate * weeks if by_tmt else math.nan
    names = ["load_t", *(field.name for field in (*OPERATION, *MEASUREMENTS))]
    read = table[names].assign(weeks_on_line=weeks, roughness=roughness)[table.steady & weeks.notna()]
    return read.groupby(read.index.date).mean().assign(furnace=furnace.name)


def _observations(days: list[pd.DataFrame], notes: list[str]) -> Observations:
    table = pd.concat(days)
    table = table.dropna(subset=[field.name for field in OPERATION if table[field.name].notna().any()])
    places = [
        {field.name: f"{name}'s {field.label.lower()} on {day}" for field in MEASUREMENTS}
        for day, name in table.furnace.items()
    ]
    return Observations(table.reset_index(drop=True), [*places], tuple(notes))


def _notes(case: Case, fitted: Case, history: History, coking: Mapping[str, CokingFit]) -> Iterator[str]:
    said: dict[str, list[str]] = defaultdict(list)
    for name, table in history.furnaces.items():
        old = case.furnace(name)
        if not table.on.any():
            said["never on feed in this history"].append(name)
        elif name not in coking and table.tmt_c.notna().any():
            said[_UNDETERMINED].append(name)
        elif name in coking:
            if table.conversion.isna().all():
                said["no conversion is read, so the usual one is assumed"].append(name)
            if old.max_tmt_c is None:
                said[_NO_LIMIT].append(name)
            if old.run_days is None:
                said["the roughness inputs now follow from the run length"].append(name)
    yield from (f"{listed(names, 12)}: {text}." for text, names in said.items())
    start = case.settings.start_date
    if fitted != case and start and abs(history.end - pd.Timestamp(start)) > runs.DAY:
        yield (
            f"The furnaces' state is that of {history.end:%Y-%m-%d}, where the history ends, but the plan "
            f"starts on {start}. Change the Start date, or enter that day's state."
        )
