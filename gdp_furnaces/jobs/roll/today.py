"""Sets the opening state of the furnaces and the tanks, as the last plan forecast it or as it was read."""

import math
from collections.abc import Mapping
from dataclasses import replace

from gdp_furnaces.case.data import WEEK_DAYS, Case, Event, Furnace
from gdp_furnaces.case.derived_inputs import derived, followers
from gdp_furnaces.case.feeds import lines
from gdp_furnaces.fitting.history.runs import mode_today
from gdp_furnaces.fitting.history.state import FurnaceState
from gdp_furnaces.fitting.today.readings import Readings
from gdp_furnaces.jobs.roll.notes import Notes, counted
from gdp_furnaces.problem.modes import Mode
from gdp_furnaces.problem.resolution import ethane_mode
from gdp_furnaces.results.carry_over import CarriedCoil
from gdp_furnaces.workbook.shown_units import as_shown

_FAR_COKE = 0.05  # of a full run
_FAR_STOCK = 0.1  # of the tank's room between its limits
_LOW_STOCK = 0.1  # of the forecast
_TRIP_DAYS = 7  # where the readings do not say
FORECAST, READ = "derived: the last plan's forecast", "user: a reading"
_STATE = ["days_on_stream", "start_tmt_c", "start_roughness", "weeks_on_line"]
_STATE += ["cleanup_weeks_left", "cleanup_days_left", "feed_today"]


def as_forecast(
    case: Case, coils: Mapping[str, CarriedCoil], stocks: Mapping[str, float], notes: Notes
) -> Case:
    # The solver keeps a limit only to its tolerance.
    limits = _tank_limits(case)
    within = {
        tank: next((float(limit) for limit in limits[tank] if abs(stock - limit) < 1e-4), stock)
        for tank, stock in stocks.items()
    }
    return _started(case, coils, within, FORECAST, notes)


def with_feed_stocks(case: Case, stocks: Mapping[str, float], notes: Notes) -> Case:
    """Start the tanks of the feeds besides ethane at these stocks."""
    feeds = list(case.feeds)
    for place, feed in enumerate(case.feeds):
        if feed.max_stock_t and feed.name in stocks:
            feeds[place] = replace(feed, start_stock_t=min(max(stocks[feed.name], 0.0), feed.max_stock_t))
            notes.origins[f"feeds.{feed.name}.start_stock_t"] = FORECAST
    return replace(case, feeds=tuple(feeds))


def as_read(
    case: Case,
    coils: Mapping[str, CarriedCoil],
    stocks: Mapping[str, float],
    read: Readings,
    weeks: int,
    notes: Notes,
) -> tuple[Case, list[str]]:
    """Start the case from the readings, and name the furnaces that were decoked ahead of the plan.

    `coils` and `stocks` are the last plan's forecast.
    """
    measured, outages, early = {}, [], []
    for name, state in read.furnaces.items():
        furnace, coil = case.furnace(name), coils[name]
        feed, forecast_feed = read.feeds.get(name), lines.feed_today(case, furnace)
        if feed not in (None, forecast_feed):
            notes.surprises.append(f"{name} is on {feed}, against a forecast of {forecast_feed}.")
            notes.unsettled.add(name)
            furnace = replace(furnace, feed_today=feed)
        mode = mode_today(case, furnace)
        decoke_days = lines.decoke_days(furnace, lines.lines_of(case, furnace)[mode.feed])
        measured[name] = now = _measured(mode, decoke_days, coil, state, weeks)._replace(feed=feed)
        outages += _outage(case, name, coil, now, state, notes)
        if surprise := _surprise(case, mode, coil, now, state.worn_days is not None):
            notes.surprises.append(f"{name} {surprise}.")
            notes.unsettled.add(name)
            new_run = now.days_on_stream <= weeks * WEEK_DAYS and _is_new_run(now.days_on_stream, coil, weeks)
            if new_run and not coil.decoke_days_left:
                early.append(name)
    for tank, stock in read.stocks_t.items():
        (low, high), expected = _tank_limits(case)[tank], stocks[tank]
        far = abs(stock - expected) > _FAR_STOCK * (high - low) or not low <= stock <= high
        short = expected >= 1 and stock <= (1 - _LOW_STOCK) * expected + 1e-6  # an empty tank is never short
        if far or short:
            notes.surprises.append(_stock_surprise(case, tank, stock, expected))
        notes.stock_news |= far
    for place, event in enumerate(outages, start=len(case.events) + 1):
        notes.origins |= {f"events.{place}.{name}": READ for name, value in vars(event).items() if value}
    case = replace(case, events=(*case.events, *outages))
    return _started(case, measured, read.stocks_t, READ, notes), early


def _stock_key(tank: str) -> str:
    return "plant.ethane_start_t" if tank == "ethane" else "products.start_stock_t"


def _stock_surprise(case: Case, tank: str, stock: float, forecast: float) -> str:
    low, high = _tank_limits(case)[tank]
    now, expected, least, most = (as_shown(case, _stock_key(tank), t) for t in (stock, forecast, low, high))
    outside = "" if low <= stock <= high else f", and is outside its limits of {least.split()[0]} to {most}"
    return f"The {tank} stock is {now}, against a forecast of {expected}{outside}."


def _started(
    case: Case, coils: Mapping[str, CarriedCoil], stocks: Mapping[str, float], origin: str, notes: Notes
) -> Case:
    furnaces = tuple(_furnace(case, f, coils[f.name]) if f.name in coils else f for f in case.furnaces)
    for furnace in (furnace for furnace in furnaces if furnace.name in coils):
        set_here = (name for name in _STATE if getattr(furnace, name) or name == "days_on_stream")
        notes.origins |= {f"furnaces.{furnace.name}.{name}": origin for name in set_here}
    for tank in stocks:
        key = "plant.ethane_start_t" if tank == "ethane" else f"products.{tank}.start_stock_t"
        notes.origins[key] = origin
    return replace(
        case,
        furnaces=furnaces,
        plant=replace(case.plant, ethane_start_t=stocks.get("ethane", case.plant.ethane_start_t)),
        products=tuple(replace(p, start_stock_t=stocks.get(p.name, p.start_stock_t)) for p in case.products),
    )


def _furnace(case: Case, old: Furnace, coil: CarriedCoil) -> Furnace:
    """Return the furnace with this opening state.

    Days on stream is always set, since without it a weekly plan ages the furnace before it starts.
    """
    left = coil.decoke_days_left
    in_weeks = left % WEEK_DAYS == 0 and (old.cleanup_days is None or left > old.cleanup_days)
    typed_clock = case.settings.heat_clock == "weeks on line"
    new = replace(
        old,
        feed_today=coil.feed or old.feed_today,
        days_on_stream=coil.days_on_stream,
        start_roughness=max(coil.roughness, old.clean_roughness),
        start_tmt_c=None,
        weeks_on_line=max(coil.age_weeks, 0.0) if typed_clock else old.weeks_on_line,
        cleanup_weeks_left=left // WEEK_DAYS if in_weeks else 0,
        cleanup_days_left=None if in_weeks else left or None,
    )
    # Where a plant's own words say the same, the workbook's roughness stays blank.
    if old.has_tmt_limit and "start_roughness" in followers(case, old):
        tmt = _tmt_c(ethane_mode(case, old), new.start_roughness)
        return derived(case, replace(new, start_tmt_c=float(f"{tmt:.15g}")), ["start_roughness"])
    by_days = derived(case, new, ["start_roughness"])
    return by_days if math.isclose(by_days.start_roughness, new.start_roughness, rel_tol=1e-12) else new


def _tmt_c(mode: Mode, roughness: float) -> float:
    return mode.tmt_c(mode.coke(roughness), 1.0, mode.usual_conversion)


def _is_new_run(days_on_stream: float, forecast: CarriedCoil, weeks: int) -> bool:
    """Tell whether the days on stream are fewer than standby in all the rolled weeks could explain."""
    return days_on_stream < forecast.days_on_stream - weeks * WEEK_DAYS


def _measured(
    mode: Mode, decoke_days: int, coil: CarriedCoil, state: FurnaceState, weeks: int
) -> CarriedCoil:
    """Return the furnace's opening state as read, with the forecast for what the reading does not give."""
    if state.state == "decoking":
        whole = max(decoke_days, coil.decoke_days_left)
        left = (coil.decoke_days_left or whole) if state.days_out is None else math.ceil(state.days_out)
        return CarriedCoil(mode.clean_roughness, 0.0, 0.0, min(left, whole), True)
    forecast, worn = WEEK_DAYS * mode.coke(coil.roughness), state.worn_days
    days = coil.days_on_stream if state.days_on_stream is None else state.days_on_stream
    new_run = _is_new_run(days, coil, weeks)
    if worn is None:
        worn = mode.pace * days if new_run else max(forecast + mode.pace * (days - coil.days_on_stream), 0)
    elif state.days_on_stream is None and coil.decoke_days_left:  # it is over, or was never begun
        days, new_run = worn / mode.pace, True
    age = worn / WEEK_DAYS if new_run else coil.age_weeks + (worn - forecast) / WEEK_DAYS
    # A furnace that is only known to be off feed may well be in its decoke.
    unknown = state.state == "down" and state.days_out != 0
    return CarriedCoil(
        mode.roughness(worn / WEEK_DAYS), age, days, coil.decoke_days_left * unknown, coil.off_feed
    )


def _surprise(case: Case, mode: Mode, forecast: CarriedCoil, now: CarriedCoil, coke_read: bool) -> str | None:
    """Describe how a reading departs from the forecast, in the terms that were read, or return None."""
    was, left = forecast.decoke_days_left, now.decoke_days_left
    if was or left:
        if case.steps_in(was) == case.steps_in(left):
            return None
        return f"has {counted(left, 'day')} of a decoke left, against a forecast of {was}"
    coke, expected = mode.coke(now.roughness), mode.coke(forecast.roughness)
    far = abs(coke - expected) > _FAR_COKE * mode.run_weeks
    if far and coke_read:
        if mode.tmt:
            tmt, expected_tmt = (_tmt_c(mode, coil.roughness) for coil in (now, forecast))
            now_at, expected_at = (as_shown(case, "furnaces.max_tmt_c", c) for c in (tmt, expected_tmt))
            return f"is at {now_at} at rated load, against a forecast of {expected_at}"
        return (
            f"has the coke of {WEEK_DAYS * coke:.0f} days, against a forecast of {WEEK_DAYS * expected:.0f}"
        )
    days, expected_days = now.days_on_stream, forecast.days_on_stream
    if far or abs(days - expected_days) > WEEK_DAYS:
        return f"has been {days:.0f} days on stream, against a forecast of {expected_days:.0f}"
    return None


def _outage(
    case: Case, name: str, forecast: CarriedCoil, now: CarriedCoil, state: FurnaceState, notes: Notes
) -> list[Event]:
    """Return an outage for the days out that neither a decoke nor the Calendar already covers."""
    out = case.event_steps(name, "outage") | case.event_steps(name, "retube")
    if state.state == "running" and 1 in out and forecast.off_feed:
        notes.warnings.append(f"{name} is running, but the Calendar still has it out. Shorten that line.")
    assumed = state.state == "down" and state.days_out is None and not now.decoke_days_left and 1 not in out
    days = _TRIP_DAYS if assumed else math.ceil(state.days_out or 0)
    if out.issuperset(case.steps[case.steps_in(now.decoke_days_left) : case.steps_in(days)]):
        return []
    if case.settings.start_date:  # dates may pass the horizon, and so last through later rounds
        event = Event(furnace=name, kind="outage", first_date=case.date_of(1), last_date=case.date_of(days))
    else:
        last = min(math.ceil(days / WEEK_DAYS), case.horizon)
        event = Event(furnace=name, kind="outage", first_week=1, last_week=last)
    guess = " The readings give no Days out, so that length is assumed." * assumed
    length = counted(len(case.days_of(event)), "day")
    notes.surprises.append(f"{name} is down, so the Calendar has it out for the first {length}.{guess}")
    notes.unsettled.add(name)
    return [event]


def _tank_limits(case: Case) -> dict[str, tuple[float, float]]:
    products = {p.name: (p.min_stock_t, p.max_stock_t) for p in case.products}
    return products | {"ethane": (case.plant.ethane_min_t, case.plant.ethane_max_t)}
