"""The data of the indexed model: the workbook's inputs under their own names, and the fixed flowsheet.

Standing values are taken as the user typed them, so that each input stands once in the file. What holds in
each week, with the Calendar's lines, comes from the resolved problem.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple

from gdp_furnaces.case import chemistry
from gdp_furnaces.case.data import Case
from gdp_furnaces.case.fields.kinds import Field
from gdp_furnaces.case.fields.tables import TABLES, entries
from gdp_furnaces.errors import InputError
from gdp_furnaces.model.plant.separation import COLUMN_FEEDS
from gdp_furnaces.problem import Problem, resolve
from gdp_furnaces.problem.data import Profile
from gdp_furnaces.problem.units import KILO

SCALAR_EXPORT = "Leave out --indexed to get the scalar export, which has every formulation and input."


class Datum(NamedTuple):
    """A scalar or a parameter. Its values are keyed by the case's own names and week numbers.

    A "list" and a "table" give every value, and "marks" only those that are 1. A "weekly" parameter is set
    to `standing`, and then to its own value in each week that differs.
    """

    name: str
    text: str
    sets: tuple[str, ...]
    values: Mapping[tuple[Any, ...], float]
    form: Literal["list", "table", "marks", "weekly"] = "list"
    standing: "Datum | None" = None


# The inputs that the file holds as they are typed: {table: (heading, the set of its rows, its fields)}.
_TYPED = {
    "furnaces": (
        "Furnaces",
        ("h",),
        "start_roughness clean_roughness coking_rate max_roughness rated_load_t min_load_t max_load_t "
        "min_conversion max_conversion max_inlet_bar heat_base_gj heat_per_week_gj heat_per_load_gj_per_t "
        "weeks_on_line cleanup_cost_usd",
    ),
    "settings": ("Settings", (), "crew_limit peak_tolerance bm1_weeks bm2_roughness bm3_gj bm4_bar"),
    "plant": (
        "Plant",
        (),
        "feed_price_usd_per_kg feed_limit_t fuel_price_usd_per_gj residue_gas_price_usd_per_gj "
        "furnace_efficiency steam_gj_per_t separation_gj_per_t separation_rise_per_bar min_dilution "
        "max_dilution min_demethanizer_bar max_demethanizer_bar reference_demethanizer_bar "
        "outlet_pressure_bar outlet_rise_per_bar reference_ethylene_ratio acetylene_to_ethylene "
        "ethane_start_t ethane_min_t ethane_max_t ethane_target_t ethane_target_penalty_usd_per_t "
        "ethane_storage_usd_per_t compressor_limit_t splitter_limit_t ethylene_recycle_share",
    ),
    "products": (
        "Products",
        ("p",),
        "price_usd_per_kg unmet_penalty_usd_per_t start_stock_t min_stock_t max_stock_t holding_usd_per_t "
        "target_stock_t target_penalty_usd_per_t",
    ),
    "components": ("Components", ("j",), "feed_mole_fraction heating_value_gj_per_t bm5_t"),
    "correlations": (
        "Coil pressure (f1), and the reference point",
        (),
        "reference_roughness reference_dilution reference_conversion reference_inlet_bar "
        "reference_outlet_bar drop_bar drop_load drop_roughness drop_roughness_squared drop_dilution "
        "drop_conversion drop_outlet propane_conversion propane_to_propylene",
    ),
    "yields": ("By-products (f2)", ("jb",), "selectivity per_conversion per_bar per_dilution per_load"),
    "columns": (
        "Columns (f3)",
        ("c",),
        "light_loss light_loss_per_bar light_loss_per_ratio heavy_slip heavy_slip_per_bar "
        "heavy_slip_per_ratio",
    ),
}
# The inputs that reach the file in another form, or that do not enter the cyclic policy's model.
_SETTLED = {
    "settings": "name policy start_date heat_clock",
    "furnaces": "name cleanup_weeks cleanup_weeks_left cleanup_days cleanup_days_left days_on_stream "
    "run_days start_tmt_c usual_conversion",
    "products": "name surplus",
    "components": "name",
    "yields": "name",
    "columns": "name",
    "weeks": "number demand_t price_usd_per_kg feed_price_usd_per_kg feed_limit_t fuel_price_usd_per_gj "
    "crew_limit compressor_limit_t splitter_limit_t",
    "events": "furnace kind first_week last_week first_date last_date amount product",
}
_NO_PART_OF_THE_MODEL = ("scenarios", "fitted_ranges", "references")
_EVENTS = ("pinned", "forbidden", "outage", "crew", "ship", "own plan", "published")
_NO_LIMIT = -1.0
# What stands for a blank, and its meaning.
_BLANKS = {
    "max_inlet_bar": (0.0, "no limit"),
    "compressor_limit_t": (_NO_LIMIT, "no limit"),
    "splitter_limit_t": (_NO_LIMIT, "no limit"),
    **dict.fromkeys(("bm1_weeks", "bm2_roughness", "bm3_gj", "bm4_bar", "bm5_t"), (0.0, "derived")),
}


def check_covered(case: Case, cure: str = SCALAR_EXPORT) -> None:
    """Refuse a case that the indexed model would not state in full. An input that is new is refused too."""
    if case.settings.policy != "cyclic":
        raise InputError(
            "The indexed GAMS model is the paper's formulation, which has only the cyclic policy, and this "
            f"workbook has the free policy. {cure}"
        )
    lacking = [f'the Calendar\'s "{event.kind}" lines' for event in case.events if event.kind not in _EVENTS]
    lacking += ["the Amount of a pinned decoke" for e in case.events if e.kind == "pinned" and e.amount]
    for entry in entries(case, (t for t in TABLES.values() if t.name not in _NO_PART_OF_THE_MODEL)):
        table, field = entry.table.name, entry.field
        known = f"{_TYPED[table][2] if table in _TYPED else ''} {_SETTLED.get(table, '')}".split()
        idle = field.policy == "free"
        if not (field.name.partition(".")[0] in known or idle or entry.value == field.default):
            lacking.append(f'the input "{field.label}"')
    if lacking:
        listed = ", ".join(dict.fromkeys(lacking))
        raise InputError(f"The indexed GAMS model has no place for {listed}. {cure}")


def inputs_of(case: Case) -> dict[str, list[Datum]]:
    """Return the case's inputs, under their headings."""
    groups = {
        heading: [_typed(case, table, sets, TABLES[table].field(name)) for name in names.split()]
        for table, (heading, sets, names) in _TYPED.items()
    }
    typed = {datum.name: datum for group in groups.values() for datum in group}
    true_age = {(): float(case.settings.heat_clock == "true age")}
    groups["Settings"].append(
        Datum(
            "true_age",
            "1 if the heat load's clock starts at the coke's age, and not at weeks_on_line",
            (),
            true_age,
        )
    )
    for name, way, text in (("burns", "fuel", "burned"), ("recycles", "recycle", "recycled (propane only)")):
        allowed = {(product.name,): float(product.surplus == way) for product in case.products}
        groups["Products"].append(Datum(name, f"1 if its surplus may be {text}", ("p",), allowed))
    problem = resolve(case)
    return groups | {"Weeks": list(_weeks(problem, typed)), "Calendar": list(_calendar(problem))}


def _typed(case: Case, table: str, sets: tuple[str, ...], field: Field) -> Datum:
    blank, meaning = _BLANKS.get(field.name, (0.0, ""))
    values = {}
    for row in TABLES[table].rows(case):
        value = field.of(row)
        if field.name == "target_penalty_usd_per_t" and row.target_stock_t is None:
            value = 0.0  # the file knows a target by its penalty
        values[(row.name,) if sets else ()] = blank if value is None else float(value)
    text = field.label + f" ({field.unit})" * bool(field.unit) + f"; {blank:g} is {meaning}" * bool(meaning)
    return Datum(field.name, text, sets, values)


def _weeks(problem: Problem, typed: Mapping[str, Datum]) -> Iterator[Datum]:
    weeks, markets, train = problem.steps, problem.products.items(), problem.train
    demand = {(week, name): market.demand[week] * KILO for week in weeks for name, market in markets}
    yield Datum("demand_t", "Demand with the cargoes of ships (t in the week)", ("t", "p"), demand, "table")
    prices = {(name, week): market.price[week] / KILO for name, market in markets for week in weeks}
    yield Datum(
        "weekly_price", "Price in the week ($/kg)", ("p", "t"), prices, "weekly", typed["price_usd_per_kg"]
    )

    def weekly(name: str, standing: str, profile: Profile, scale: float = 1.0) -> Datum:
        values = {(t,): profile[t] * scale if math.isfinite(profile[t]) else _NO_LIMIT for t in weeks}
        return Datum(name, f"In the week: {typed[standing].text}", ("t",), values, "weekly", typed[standing])

    yield weekly("weekly_feed_price", "feed_price_usd_per_kg", problem.ethane.price, 1 / KILO)
    yield weekly("weekly_feed_limit", "feed_limit_t", problem.ethane.limit, KILO)
    yield weekly("weekly_fuel_price", "fuel_price_usd_per_gj", train.fuel_price)
    yield weekly("weekly_crew_limit", "crew_limit", problem.crews)
    yield weekly("weekly_compressor_limit", "compressor_limit_t", train.compressor_limit, KILO)
    yield weekly("weekly_splitter_limit", "splitter_limit_t", train.splitter_limit, KILO)


def _calendar(problem: Problem) -> Iterator[Datum]:
    decided = [(furnace.name, furnace.commitments) for furnace in problem.furnaces]
    outages = [(name, week) for name, own in decided for week in sorted(own.outages)]
    pins = [(name, span[0], span[-1]) for name, own in decided for span in own.pins]
    barred = [(name, span[0], span[-1]) for name, own in decided for span in own.forbidden]
    yield _marks("outage", "1 if the furnace takes no feed in the week", "h t", outages)
    yield _marks("pinned", "1 if a decoke falls within these weeks, both included", "h first last", pins)
    yield _marks(
        "forbidden", "1 if no decoke falls within these weeks, both included", "h first last", barred
    )


def flowsheet() -> list[Datum]:
    """Return the chemistry and the layout of the separation train, which no workbook changes."""
    molecules, keys = chemistry.MOLECULES.items(), chemistry.COLUMN_KEYS.items()
    # The C2 splitter's feed is the deethanizer's top, which the file's equations hydrogenate.
    feeds = COLUMN_FEEDS | {"C2 splitter": "deethanizer top"}

    def drawn(streams: Mapping[str, str], end: str) -> list[tuple[str, str]]:
        return [(to, stream.removesuffix(end)) for to, stream in streams.items() if stream.endswith(end)]

    return [
        Datum("carbon_mass", "of an atom (kg/kmol)", (), {(): chemistry.CARBON_KG_PER_KMOL}),
        Datum("hydrogen_mass", "of an atom (kg/kmol)", (), {(): chemistry.HYDROGEN_KG_PER_KMOL}),
        Datum("carbon_atoms", "in a molecule", ("j",), {(j,): one.carbon for j, one in molecules}),
        Datum("hydrogen_atoms", "in a molecule", ("j",), {(j,): one.hydrogen for j, one in molecules}),
        _marks("light_key", "a column's light key", "c j", [(c, pair[0]) for c, pair in keys]),
        _marks("heavy_key", "a column's heavy key", "c j", [(c, pair[1]) for c, pair in keys]),
        _marks(
            "takes_gas", "c takes the cracked gas", "c", [(c,) for c in feeds if feeds[c] == "cracked gas"]
        ),
        _marks("takes_top", "c takes the top product of cc", "c cc", drawn(feeds, " top")),
        _marks("takes_bottom", "c takes the bottom product of cc", "c cc", drawn(feeds, " bottom")),
        _marks("from_top", "p is the top product of c", "p c", drawn(chemistry.PRODUCT_STREAMS, " top")),
        _marks(
            "from_bottom", "p is the bottom product of c", "p c", drawn(chemistry.PRODUCT_STREAMS, " bottom")
        ),
        _marks(
            "main_component",
            "what p counts as, if burned or recycled",
            "p j",
            [*chemistry.MAIN_COMPONENTS.items()],
        ),
    ]


def _marks(name: str, text: str, sets: str, marked: list[Any]) -> Datum:
    return Datum(name, text, tuple(sets.split()), dict.fromkeys(marked, 1.0), "marks")
