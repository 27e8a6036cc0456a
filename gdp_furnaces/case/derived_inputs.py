"""The inputs that follow from what a plant knows, for a furnace that has a run length."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

from gdp_furnaces.case.data import WEEK_DAYS, Case, Furnace
from gdp_furnaces.case.feeds.lines import feed_today, lines_of
from gdp_furnaces.case.fields.furnaces import FURNACES
from gdp_furnaces.case.rules.fault import number

ROUGHNESS = ("clean_roughness", "coking_rate", "start_roughness", "max_roughness")

# All assumed. The paper's clean coil, and one with 1.3 times its pressure drop.
CLEAN_ROUGHNESS, END_OF_RUN_ROUGHNESS = 0.000642, 0.002
TURNDOWN, OVERLOAD = 0.7, 1.05  # of the rated load
CONVERSION_SPAN = 0.05  # either side of the usual
# The heat load of a furnace of 49 t/h. Another's is in proportion.
_TYPICAL_LOAD_T, _HEAT_BASE_GJ, _HEAT_PER_WEEK_GJ, _HEAT_GJ_PER_T = 8232.0, 5000.0, 150.0, 6.2


def derived(case: Case, furnace: Furnace, names: Collection[str] = ROUGHNESS) -> Furnace:
    """Return the furnace with these inputs derived afresh. One that cannot be derived keeps its value."""
    for name in (name for name in _RULES if name in names):
        if (value := _value(case, furnace, name)) is not None:
            changes: dict[str, Any] = {name: value}
            furnace = replace(furnace, **changes)
    return furnace


def followers(case: Case, furnace: Furnace) -> list[str]:
    """Return the inputs that are just as they would be derived, so that a workbook leaves them blank."""
    values = {name: _value(case, furnace, name) for name in _RULES}
    return [name for name, value in values.items() if value is not None and value == getattr(furnace, name)]


def least_tmt_rise(case: Case, furnace: Furnace) -> float:
    """Return how many K the TMT is above that at rated load and usual conversion, when fully eased off."""
    points = 100 * (_sound(furnace, "min_conversion") - _usual(case, furnace))
    percent = 100 * (_sound(furnace, "min_load_t") / _sound(furnace, "rated_load_t") - 1)
    return _sound(furnace, "tmt_per_point_k") * points + _sound(furnace, "tmt_per_load_percent_k") * percent


def _value(case: Case, furnace: Furnace, name: str) -> float | None:
    value = math.nan if furnace.run_days is None else _RULES[name][1](case, furnace)
    return None if math.isnan(value) else float(f"{value:.14g}")  # the digits that a workbook keeps


def _sound(furnace: Furnace, name: str) -> float:
    """Return an input as a number, or NaN if it is blank or faulty, so that nothing follows from it."""
    value = number(getattr(furnace, name))
    return value if FURNACES.field(name).range.holds(value) else math.nan


def _usual(case: Case, furnace: Furnace) -> float:
    if furnace.usual_conversion is None:
        return number(case.correlations.reference_conversion)
    return _sound(furnace, "usual_conversion")


def _run_share(furnace: Furnace, kelvin: float) -> float:
    """Return the share of a run in which coke raises the TMT by so much."""
    headroom = _sound(furnace, "max_tmt_c") - _sound(furnace, "clean_tmt_c")
    return kelvin / headroom if headroom > 0 else math.nan


def _worn_by_tmt(furnace: Furnace) -> float:
    """Return the coke that today's TMT shows, in days at the furnace's own run length."""
    share = _run_share(furnace, _sound(furnace, "start_tmt_c") - _sound(furnace, "clean_tmt_c"))
    return 0.0 if share < 0 else share * _sound(furnace, "run_days")


def _days_by_tmt(case: Case, furnace: Furnace) -> float:
    return _worn_by_tmt(furnace) / _pace_today(case, furnace)


def _pace_today(case: Case, furnace: Furnace) -> float:
    """Return how many of the furnace's own days of coke a day on today's feed lays."""
    line = lines_of(case, furnace).get(feed_today(case, furnace))
    days = number(line and line.run_days)
    return _sound(furnace, "run_days") / days if days > 0 else 1.0


def _roughness_after(furnace: Furnace, days: float) -> float:
    return _sound(furnace, "clean_roughness") + _sound(furnace, "coking_rate") * days / WEEK_DAYS


def _coking_rate(case: Case, furnace: Furnace) -> float:
    return (END_OF_RUN_ROUGHNESS - CLEAN_ROUGHNESS) * WEEK_DAYS / _sound(furnace, "run_days")


def _start_roughness(case: Case, furnace: Furnace) -> float:
    if furnace.start_tmt_c is not None:
        return _roughness_after(furnace, _worn_by_tmt(furnace))
    return _roughness_after(furnace, _sound(furnace, "days_on_stream") * _pace_today(case, furnace))


def _max_roughness(case: Case, furnace: Furnace) -> float:
    run_days = _sound(furnace, "run_days")
    if not (furnace.has_tmt_limit and case.settings.policy == "free"):
        return _roughness_after(furnace, run_days)
    # Well past where the TMT stops a furnace that is eased off.
    longest = run_days * (1 - _run_share(furnace, least_tmt_rise(case, furnace)))
    return max(_roughness_after(furnace, 1.1 * longest), 2 * END_OF_RUN_ROUGHNESS)


def _of_rated(share: float) -> Callable[[Case, Furnace], float]:
    return lambda case, furnace: share * _sound(furnace, "rated_load_t")


# What each follows from, in words and as a rule. A rule may use those above it.
_RULES: dict[str, tuple[str, Callable[[Case, Furnace], float]]] = {
    "min_load_t": (f"{100 * TURNDOWN:g} % of Rated load", _of_rated(TURNDOWN)),
    "max_load_t": (f"{100 * OVERLOAD:g} % of Rated load", _of_rated(OVERLOAD)),
    "min_conversion": (
        f"{100 * CONVERSION_SPAN:g} points below the usual",
        lambda case, furnace: _usual(case, furnace) - CONVERSION_SPAN,
    ),
    "max_conversion": (
        f"{100 * CONVERSION_SPAN:g} points above the usual",
        lambda case, furnace: _usual(case, furnace) + CONVERSION_SPAN,
    ),
    "heat_base_gj": ("in proportion to Rated load", _of_rated(_HEAT_BASE_GJ / _TYPICAL_LOAD_T)),
    "heat_per_week_gj": ("in proportion to Rated load", _of_rated(_HEAT_PER_WEEK_GJ / _TYPICAL_LOAD_T)),
    "heat_per_load_gj_per_t": (f"{_HEAT_GJ_PER_T:g} GJ/t", lambda case, furnace: _HEAT_GJ_PER_T),
    "days_on_stream": ("from Today's TMT", _days_by_tmt),
    "clean_roughness": (f"{CLEAN_ROUGHNESS:g}", lambda case, furnace: CLEAN_ROUGHNESS),
    "coking_rate": (f"a run takes it from {CLEAN_ROUGHNESS:g} to {END_OF_RUN_ROUGHNESS:g}", _coking_rate),
    "start_roughness": ("from Today's TMT, or else Days on stream", _start_roughness),
    "max_roughness": ("that after Run length, or out of reach if there is a TMT limit", _max_roughness),
}
FOLLOWS = {name: words for name, (words, _) in _RULES.items()}
