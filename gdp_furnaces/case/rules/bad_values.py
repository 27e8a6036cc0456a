"""Checks the rules that the model needs a plant to keep. A value of the wrong type breaks only one."""

from collections.abc import Iterator
from datetime import date
from numbers import Integral
from typing import Any

from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import WEEK_DAYS, Case
from gdp_furnaces.case.fields.kinds import LARGEST, MAX_FURNACE_DAYS, Field, Table, shown
from gdp_furnaces.case.fields.tables import TABLES, entries
from gdp_furnaces.case.names import did_you_mean, nearest
from gdp_furnaces.case.rules.bad_calendar import calendar_faults
from gdp_furnaces.case.rules.bad_feeds import feed_faults, feed_range_faults
from gdp_furnaces.case.rules.bad_furnaces import furnace_faults
from gdp_furnaces.case.rules.bad_operating_rules import operating_rule_faults
from gdp_furnaces.case.rules.fault import Fault, fault_at, number

FEED_SUM_TOLERANCE = 1e-4

# In each row, the first may not be above the second.
_ORDERED = {
    "plant": (
        ("min_dilution", "max_dilution"),
        ("min_demethanizer_bar", "max_demethanizer_bar"),
        ("ethane_min_t", "ethane_max_t"),
    ),
    "furnaces": (
        ("clean_roughness", "max_roughness"),
        ("min_load_t", "max_load_t"),
        ("min_conversion", "max_conversion"),
        ("shortest_run_weeks", "longest_run_weeks"),
    ),
    "products": (("min_stock_t", "max_stock_t"),),
    "events": (("first_week", "last_week"),),
    "feed_weeks": (("first_week", "last_week"),),
    "fitted_ranges": (("low", "high"),),
}


def plant_faults(case: Case) -> list[Fault]:
    """Return one fault for each faulty value. The meaning of the scenarios' lines is checked elsewhere."""
    oversize = [
        Fault(name, None, table.fields[0].name, f"found {count:,} rows. The limit is {table.most:,}.")
        for name, table in TABLES.items()
        if (count := len(table.rows(case))) > table.most
    ]
    if oversize:
        return oversize
    found = [
        fault_at(entry, text) for entry in entries(case) if (text := value_fault(entry.field, entry.value))
    ]
    for rule in (
        _row_names,
        _ordered_pairs,
        furnace_faults,
        _time_step,
        _weeks,
        _surplus,
        _feed,
        _pressures,
        calendar_faults,
        operating_rule_faults,
        feed_faults,
    ):
        found += rule(case)
    return first_at_each_place(found or list(feed_range_faults(case)))


def first_at_each_place(found: list[Fault]) -> list[Fault]:
    first: dict[object, Fault] = {}
    for fault in found:
        first.setdefault(fault if fault.position is None else fault[:3], fault)
    return list(first.values())


def value_fault(field: Field, value: Any) -> str | None:
    """Say what is wrong with a value taken alone, or return None if nothing is."""
    if value is None and field.default is None:
        return None
    if field.kind == "text":
        sound = isinstance(value, str) and (
            value in field.choices if field.choices else bool(value.strip()) or not field.required
        )
    elif field.kind == "date":
        sound = isinstance(value, date) and value.year < 9000
    elif field.kind == "number or text" and isinstance(value, str):
        sound = True
    elif abs(number(value)) > LARGEST:
        return (
            f"found {shown(number(value))}, far beyond any plant. Enter {field.accepts}, of a realistic size."
        )
    else:
        sound = field.range.holds(number(value)) and (
            field.kind != "whole number" or isinstance(value, Integral)
        )
    if sound:
        return None
    hint = did_you_mean(value, field.choices) if isinstance(value, str) else ""
    if field.range.high == 1 and 1 < number(value) <= 100:
        hint = f" For {shown(value)} %, that is {value / 100:g}."
    return f"found {shown(value)}. Enter {field.accepts}.{hint}"


def _duplicates(table: Table, names: list[Any]) -> Iterator[Fault]:
    seen = set()
    for position, name in enumerate(names):
        if str(name).casefold() in seen:
            yield Fault(
                table.name,
                position,
                table.key or "",
                f"found {shown(name)} a second time. Give each {table.noun} one row.",
            )
        seen.add(str(name).casefold())


def _row_names(case: Case) -> Iterator[Fault]:
    """Check that no row is named twice, and that a table with fixed rows has them all, in order."""
    for table in TABLES.values():
        if table.key is None:
            continue
        names = [getattr(row, table.key) for row in table.rows(case)]
        yield from _duplicates(table, names)
        if not table.row_names or table.name == "fitted_ranges":
            continue
        if missing := [name for name in table.row_names if name not in names]:
            yield Fault(
                table.name,
                None,
                "name",
                f"found no row for {', '.join(missing)}. Every {table.noun} needs one.",
            )
        elif len(names) == len(table.row_names) and tuple(names) != table.row_names:
            yield Fault(
                table.name, None, "name", f"found another order. List them as {', '.join(table.row_names)}."
            )


def _ordered_pairs(case: Case) -> Iterator[Fault]:
    for name, pairs in _ORDERED.items():
        table = TABLES[name]
        for position, row in enumerate(table.rows(case)):
            for low, high in (map(table.field, pair) for pair in pairs):
                if number(low.of(row)) > number(high.of(row)) and not value_fault(high, high.of(row)):
                    text = (
                        f"found {shown(low.of(row))}, above {high.label} ({shown(high.of(row))}). Lower "
                        "the one or raise the other."
                    )
                    yield Fault(name, position, low.name, text)


def _weeks(case: Case) -> Iterator[Fault]:
    numbers = [week.number for week in case.weeks]
    if not numbers:
        yield Fault(
            "weeks", None, "number", "found no week. Give each week a row, or enter a Horizon on Plant."
        )
    elif len(numbers) == 1 and case.settings.policy == "cyclic":
        yield Fault(
            "weeks",
            None,
            "number",
            "found one week, but the cyclic policy needs two. Add weeks, or choose the free policy.",
        )
    for position, row in enumerate(case.weeks):
        for field in ("demand_t", "price_usd_per_kg"):
            for name in getattr(row, field).keys() - set(PRODUCTS):
                text = f"found {shown(name)}, which is not a product.{did_you_mean(str(name), PRODUCTS)}"
                yield Fault("weeks", position, f"{field}.{nearest(str(name), PRODUCTS)}", text)
    if all(isinstance(week, Integral) for week in numbers):
        for position, (before, week) in enumerate(zip([0, *numbers], numbers, strict=False)):
            if week not in (before, before + 1):
                text = (
                    f"found week {week} where week {before + 1} should come. Number the weeks 1, 2, 3 and "
                    "so on, with no gap."
                )
                yield Fault("weeks", position, "number", text)


def _time_step(case: Case) -> Iterator[Fault]:
    if case.settings.time_step != "day":
        return
    if case.settings.policy == "cyclic":
        text = (
            'found "day", but the cyclic policy plans by the week. Enter "week", or choose the free policy.'
        )
        yield Fault("settings", 0, "time_step", text)
    elif (size := len(case.furnaces) * case.horizon * WEEK_DAYS) > MAX_FURNACE_DAYS:
        text = (
            f'found "day", which makes {size:,} furnace-days. The limit is {MAX_FURNACE_DAYS:,}: enter '
            '"week", or '
            f"plan at most {MAX_FURNACE_DAYS // (len(case.furnaces) * WEEK_DAYS)} weeks."
        )
        yield Fault("settings", 0, "time_step", text)


def _surplus(case: Case) -> Iterator[Fault]:
    for position, product in enumerate(case.products):
        if product.name == "ethylene" and product.surplus in ("fuel", "recycle"):
            text = (
                f'found "{product.surplus}", but only a by-product has a surplus. Enter "none". To make less '
                "ethylene, give the furnaces a Standby fuel."
            )
            yield Fault("products", position, "surplus", text)
        elif product.name != "propane" and product.surplus == "recycle":
            text = 'found "recycle", but only propane can be recycled. Enter "fuel" or "none".'
            yield Fault("products", position, "surplus", text)


def _feed(case: Case) -> Iterator[Fault]:
    total = sum(number(component.feed_mole_fraction) for component in case.components)
    if case.components and abs(total - 1) > FEED_SUM_TOLERANCE:
        yield Fault(
            "components",
            None,
            "feed_mole_fraction",
            f"found shares that sum to {total:.7g}, or {100 * total:.7g} %. Make them sum to 1, or 100 %.",
        )
    for position, component in enumerate(case.components):
        if component.name == "ethane" and component.feed_mole_fraction == 0:
            yield Fault(
                "components",
                position,
                "feed_mole_fraction",
                "found 0, but the furnaces crack ethane. Enter its share.",
            )


def _pressures(case: Case) -> Iterator[Fault]:
    plant = case.plant
    for bar in map(number, (plant.min_demethanizer_bar, plant.max_demethanizer_bar)):
        shift = bar - number(plant.reference_demethanizer_bar)
        for field, at_reference, what in (
            ("outlet_rise_per_bar", number(plant.outlet_pressure_bar), "coil outlet pressure"),
            ("separation_rise_per_bar", 1.0, "separation fuel"),
        ):
            rise = getattr(plant, field)
            if at_reference > 0 >= at_reference + number(rise) * shift and bar > 0:
                text = (
                    f"found {shown(rise)}, which takes the {what} to 0 or below at a demethanizer pressure "
                    f"of {bar:g} bar. Make it smaller, or bring the pressure limits nearer the reference."
                )
                yield Fault("plant", 0, field, text)
