"""Says which table stands on which sheet of the input workbook."""

from dataclasses import replace
from typing import NamedTuple

from gdp_furnaces.case.fields.kinds import Field, Table
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.workbook.shorthand import sheet_fields

FORMAT_VERSION = 3
VERSION_LABEL = "Format version"
OVERVIEW = "Overview"
ORIGINS = "Origins"
TMT_LOG, TMT_CHARTS = "TMT log", "TMT charts"  # which `roll` keeps
LISTS = "Lists"  # hidden, for the drop-downs
REMARK_COLUMNS = ("Paper symbol", "Meaning", "Origin as written")  # of a list of parameters


class Parameter(NamedTuple):
    """A line of a sheet that lists parameters."""

    table: Table
    row: str  # empty in a table of one row
    name: str  # the field's name in its table
    field: Field  # as the line shows it


class InputPage(NamedTuple):
    """Describes one input sheet: its tables, its advice to the user, and what its short form shows."""

    name: str
    table_names: tuple[str, ...]
    holds: str
    advice: str
    spare_rows: int = 0
    optional: bool = False
    main: tuple[str, ...] = ()  # the fields that the short form puts first
    folds: bool = False  # whether it hides the others while they are blank
    with_feeds: bool = False  # whether only a plant with several feeds, or with yield tables, has it

    @property
    def tables(self) -> list[Table]:
        return [TABLES[name] for name in self.table_names]

    @property
    def lists_parameters(self) -> bool:
        return not self.tables[0].noun

    @property
    def parameters(self) -> list[Parameter]:
        return [
            Parameter(table, row, field.name, _for_row(field, row) if row else field)
            for table in self.tables
            for row in table.row_names or ("",)
            for field in sheet_fields(table)
            if field.name != table.key
        ]


def _for_row(field: Field, row: str) -> Field:
    unit = {"dilution": "kg/kg", "conversion": "fraction", "outlet pressure": "bar"}.get(row, "")
    return replace(
        field,
        name=f"{row}.{field.name}",
        label=f"{field.label} {row}",
        unit=unit,
        default=None,
        blank="not checked",
    )


def _names(listed: str) -> tuple[str, ...]:
    return tuple(listed.split())


PAGES = (
    InputPage(
        "Plant",
        ("settings", "plant"),
        "The horizon, the crew, feed, fuel, capacities and the ethane tank",
        "The Weeks sheet can change the prices and the feed, crew, compressor and splitter limits for "
        "single weeks.",
        main=_names(
            "name start_date horizon time_step crew_limit feed_price_usd_per_kg fuel_price_usd_per_gj "
            "residue_gas_price_usd_per_gj feed_limit_t compressor_limit_t splitter_limit_t "
            "max_feed_step decoke_weekdays decoke_spacing_days notice_days "
            "ethane_start_t ethane_min_t ethane_max_t ethane_target_t"
        ),
    ),
    InputPage(
        "Furnaces",
        ("furnaces",),
        "Each furnace's coking, limits, heat load and decokes",
        'A row named "all furnaces" fills the blanks of the others. With a Run length, the roughness, '
        "load, conversion and heat inputs may stay blank. "
        "To add a furnace, use a spare row. To remove one, delete its row.",
        spare_rows=6,
        main=_names(
            "name feed_today days_on_stream start_tmt_c run_days rated_load_t usual_conversion clean_tmt_c "
            "max_tmt_c cleanup_days cleanup_days_left cleanup_cost_usd standby_fuel_share max_load_step "
            "max_conversion_step first_day_load tmt_margin_k drum"
        ),
        folds=True,
    ),
    InputPage(
        "Weeks",
        ("weeks",),
        "Demand, and whatever else differs from week to week",
        "Standing values are on Plant and Products. With a Horizon on Plant, only the weeks that differ "
        "need a row; without one, the rows set the horizon.",
        spare_rows=8,
    ),
    InputPage(
        "Calendar",
        ("events",),
        "Fixed decokes, maintenance, ships and crews, by date or by week",
        "decoke (or pinned): one starts in this time, and lasts Amount days if given. forbidden: no decoke "
        "touches it. outage: the furnace takes no feed; turnaround: none does. retube: it returns clean, "
        "with a run length of Amount if given. derate: Amount is its highest load, such as 0.8. ship: Amount "
        "tonnes are lifted, on top of the demand. crew: Amount is the crew limit. own plan, published: a "
        "decoke of a schedule to compare with.",
        spare_rows=12,
        main=_names("furnace kind first_date last_date amount product feed first_week last_week"),
    ),
    InputPage(
        "Products",
        ("products",),
        "Prices, standing demands, tanks and penalties",
        "The Weeks sheet can change a demand or a price for single weeks. Ships are on the Calendar.",
        main=_names(
            "name price_usd_per_kg standing_demand_t start_stock_t min_stock_t max_stock_t surplus "
            "least_delivery_share"
        ),
    ),
    InputPage(
        "Components",
        ("components",),
        "The fresh feed's composition, and heating values",
        "All ten components stay, with 0 for those that the feed lacks.",
    ),
    InputPage(
        "Feeds",
        ("feeds",),
        "The feeds besides ethane, with their prices, limits and tanks",
        "A mixture is a feed with a table of its own. Feed weeks can change a price or a limit. On the "
        "Calendar, the event cargo brings Amount tonnes of a Feed, and the event feed keeps a furnace to "
        "one.",
        spare_rows=4,
        optional=True,
        with_feeds=True,
    ),
    InputPage(
        "Feed weeks",
        ("feed_weeks",),
        "The weeks in which a feed's price or limits differ from those on Feeds",
        "Where two lines give a value for the same week, the one further down holds.",
        spare_rows=12,
        optional=True,
        with_feeds=True,
    ),
    InputPage(
        "Furnace feeds",
        ("furnace_feeds",),
        "The feeds that each furnace can crack",
        "A furnace with no line cracks ethane. One with lines cracks only the feeds listed, and changes feed "
        "only at a decoke. Its Feed today is on Furnaces.",
        spare_rows=12,
        optional=True,
        with_feeds=True,
    ),
    InputPage(
        "Feed yields",
        ("feed_yields",),
        "Each feed's yields in one pass, by severity",
        'Paste tables under one another, in wt% or fractions. Each begins with the label "Feed", and has its '
        "other labels and its species beside that cell or under it. Species go by their usual names or "
        "formulas.",
        optional=True,
        with_feeds=True,
    ),
    InputPage(
        "Scenarios",
        ("scenarios",),
        "What-ifs, for the sweep command",
        "One change a line, as a value or a factor. Weeks or dates can be given for demands, prices, the "
        "plant's limits and events. To take a furnace out, choose outage. To move its next decoke, choose "
        "move decoke by, with the days as Value, or move decoke to, with the new First date.",
        main=_names("scenario parameter row first_date last_date value factor first_week last_week"),
        spare_rows=12,
        optional=True,
    ),
    InputPage(
        "Correlations",
        ("correlations", "fitted_ranges"),
        "Coil pressure drop (f1), and where the correlations hold",
        "Inlet pressure = outlet pressure + drop. Relative load is load over rated load. The fit command "
        "sets these from plant data.",
    ),
    InputPage(
        "Yields",
        ("yields",),
        "By-products of cracking (f2)",
        "Ethylene closes the carbon balance, and hydrogen its own. The reference point is on Correlations.",
    ),
    InputPage(
        "Columns",
        ("columns",),
        "The separation train (f3)",
        "What is lighter than the light key leaves at the top, and the rest at the bottom, but for these "
        "shares. The reference pressure and ratio are on Plant.",
    ),
    InputPage(
        "Published",
        ("references",),
        "Published results, which the report sets beside its own",
        "They bind nothing. Money is in $ and amounts are in t. Delete this sheet when the plant is no "
        "longer the paper's.",
        optional=True,
    ),
)
PAGE_OF = {name: page for page in PAGES for name in page.table_names}
