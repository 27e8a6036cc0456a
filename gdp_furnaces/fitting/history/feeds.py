"""The feed of each run in a history, and a run length for each feed."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from gdp_furnaces.case.data import Case, Furnace
from gdp_furnaces.case.feeds import lines
from gdp_furnaces.fitting.correlations.regression import Estimate, four_figures
from gdp_furnaces.fitting.data.quantities import MEASUREMENTS, OPERATION
from gdp_furnaces.fitting.history.coking import fit_coking

RunDays = dict[str, dict[str, Estimate]]  # by furnace and feed


def sizes(case: Case, furnace: Furnace, feeds: pd.Series) -> pd.Series:
    """Return the rated load on each of these feeds, as a multiple of the furnace's own."""
    own = lines.lines_of(case, furnace).items()
    rated = {feed: line.rated_load_t or furnace.rated_load_t for feed, line in own}
    return feeds.map(rated).astype(float) / furnace.rated_load_t


def without_other_feeds(case: Case, furnace: Furnace, table: pd.DataFrame, feeds: pd.Series) -> pd.DataFrame:
    """Blank the readings that only the ethane correlations explain, wherever a yield table holds."""
    tabled = [feed for feed in feeds.unique() if lines.table_of(case, furnace.name, feed)]
    names = [field.name for field in (*OPERATION, *MEASUREMENTS)]
    usual = furnace.usual_conversion or case.correlations.reference_conversion
    blanked = table.assign(**table[names].mask(feeds.isin(tabled), axis=0))
    if blanked.conversion.notna().any():  # a gap in it would make those steps count as unsteady
        blanked.loc[feeds.isin(tabled), "conversion"] = usual
    return blanked


def with_run_feeds(case: Case, furnace: Furnace, table: pd.DataFrame, feeds: pd.Series) -> pd.DataFrame:
    """Add to a table from `runs.marked` each run's feed, and the pace at which the workbook has it coke."""
    commonest = feeds[table.on].groupby(table.run).agg(lambda own: own.mode().iloc[0])
    by_run = table.run.map(commonest).fillna(feeds)
    paces = {feed: lines.coking_pace(furnace, line) for feed, line in lines.lines_of(case, furnace).items()}
    return table.assign(feed=by_run, pace=by_run.map(paces).astype(float))


def run_days_by_feed(case: Case, tables: Mapping[str, pd.DataFrame]) -> RunDays:
    """Fit the runs on each feed by themselves, for the furnaces whose history has a feed."""
    named = {name: table for name, table in tables.items() if "feed" in table}
    found: RunDays = {name: {} for name in named}
    for feed in dict.fromkeys(feed for table in named.values() for feed in table.feed.unique()):
        own = {
            name: table.assign(tmt_c=table.tmt_c.where(table.feed == feed), pace=1.0)
            for name, table in named.items()
            if (table.feed == feed).any()
        }
        for name, fit in fit_coking(case, own).items():
            found[name][feed] = fit.found["run_days"]
    return found


def with_paces(case: Case, name: str, table: pd.DataFrame, found: Mapping[str, Estimate]) -> pd.DataFrame:
    """Return a furnace's table with the paces that these run lengths give."""
    if not found:
        return table
    furnace = case.furnace(name)
    following = [
        found[f].value
        for f, line in lines.lines_of(case, furnace).items()
        if f in found and not line.run_days
    ]
    own = next(iter(following), furnace.run_days or next(iter(found.values())).value)
    paces = {feed: own / days.value for feed, days in found.items()}
    return table.assign(pace=table.feed.map(paces).astype(float).fillna(table.pace))


def with_run_days(case: Case, tables: Mapping[str, pd.DataFrame], found: RunDays) -> tuple[Case, list[str]]:
    """Put the run lengths on the lines of a case whose furnaces are fitted, and say what they are."""
    changed, origins, notes = [], dict(case.origins), []
    for place, line in enumerate(case.furnace_feeds, start=1):
        if estimate := found.get(line.furnace, {}).get(line.feed):
            table, own = tables[line.furnace], case.furnace(line.furnace).run_days
            pace = float(table.pace[table.feed == line.feed].iloc[0])
            days = four_figures(own / pace if own else estimate.value)
            notes.append(
                f"On {line.feed}, {line.furnace} has a run length of {days:g} days "
                f"(standard error {estimate.standard_error:.1f})."
            )
            if line.run_days or pace != 1:
                origins[f"furnace_feeds.{place}.run_days"] = "fitted: to the TMTs of its runs on this feed"
                line = replace(line, run_days=days)
        changed.append(line)
    return replace(case, furnace_feeds=tuple(changed), origins=origins), notes
