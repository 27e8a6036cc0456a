"""The fields of the feeds besides ethane: their supply, their furnaces and their yield tables."""

from dataclasses import replace
from typing import Any

from gdp_furnaces.case import data
from gdp_furnaces.case.fields.common import DILUTION, USUAL_FEED_T, USUAL_STOCK_T, USUAL_USD_PER_KG, WEEK
from gdp_furnaces.case.fields.furnaces import FURNACES
from gdp_furnaces.case.fields.kinds import ANY, SHARE, Field, Range, table, text, whole

MAX_FEEDS = 20

_PRICE = Field("price_usd_per_kg", "Purchase price", "$/kg", "The price of the feed", usual=USUAL_USD_PER_KG)
_LIMIT = Field(
    "limit_t",
    "Purchase limit",
    "t/week",
    "The most that can be bought in a week, besides cargoes",
    usual=USUAL_FEED_T,
    blank="no limit",
)
_LEAST = Field(
    "least_t",
    "Minimum purchase",
    "t/week",
    "The least that must be bought in a week, besides cargoes",
    usual=USUAL_FEED_T,
    blank="no minimum",
)

FEEDS = table(
    "feeds",
    data.Feed,
    "feed",
    text("name", "Feed", "Any name but ethane. A feed named propane also takes the recycled propane"),
    _PRICE,
    _LIMIT,
    _LEAST,
    Field("max_stock_t", "Feed tank size", "t", "The most in stock", usual=USUAL_STOCK_T, blank="no tank"),
    Field("start_stock_t", "Feed starting stock", "t", "The stock before week 1", blank="empty"),
    Field("end_stock_t", "Feed closing stock", "t", "The stock with which the plan must end", blank="any"),
    Field(
        "dilution",
        "Feed dilution",
        "kg/kg",
        "The steam added to the feed, at which its yield table holds",
        DILUTION,
        blank="the middle of the range on Plant",
    ),
    key="name",
    most=MAX_FEEDS,
)

FEED_WEEKS = table(
    "feed_weeks",
    data.FeedWeek,
    "Feed weeks line",
    text("feed", "Feed", "One of those on the Feeds sheet"),
    whole("first_week", "First week", "", "The first week that it concerns", WEEK),
    whole("last_week", "Last week", "", "The last week that it concerns", WEEK, blank="the first week"),
    *(replace(field, blank="the standing value") for field in (_PRICE, _LIMIT, _LEAST)),
)


def _as_on_furnaces(name: str, meaning: str, blank: str = "the furnace's own") -> Field:
    """Describe an input that replaces one of the furnace's own."""
    changes: dict[str, Any] = {"default": None, "since": 1, "symbol": "", "formerly": ""}
    return replace(FURNACES.field(name), meaning=meaning, blank=blank, **changes)


_SCALED = "the furnace's own share of Rated load"

FURNACE_FEEDS = table(
    "furnace_feeds",
    data.FurnaceFeed,
    "Furnace feeds line",
    text("furnace", "Furnace", "One of the plant's furnaces"),
    text("feed", "Feed", "Ethane, or one of those on the Feeds sheet"),
    _as_on_furnaces("rated_load_t", "The design rate on this feed"),
    _as_on_furnaces("run_days", "The days that a run on this feed lasts, at rated load and usual severity"),
    _as_on_furnaces("cleanup_days", "The length of the decoke that ends a run on this feed"),
    replace(_as_on_furnaces("cleanup_cost_usd", "The cost of that decoke"), usual=None),
    _as_on_furnaces("heat_per_load_gj_per_t", "The heat load that each tonne of this feed adds"),
    _as_on_furnaces("min_load_t", "The lowest load on this feed", _SCALED),
    _as_on_furnaces("max_load_t", "The highest load on this feed", _SCALED),
    Field(
        "min_severity", "Minimum severity", "", "In the table's own measure", ANY, blank="the table's lowest"
    ),
    Field(
        "max_severity", "Maximum severity", "", "In the table's own measure", ANY, blank="the table's highest"
    ),
    Field(
        "usual_severity",
        "Usual severity",
        "",
        "The severity at which Run length and the TMTs hold",
        ANY,
        blank="the middle of the table",
    ),
    Field(
        "severity_per_point",
        "Severity per point",
        "",
        "The change of severity that cokes and heats the tubes as one point of conversion does",
        ANY,
        blank="one point if the severity is a conversion, and otherwise a tenth of the table's range",
    ),
)

FEED_YIELDS = table(
    "feed_yields",
    data.FeedYield,
    "yield case",
    text("feed", "Feed", "One of those on the Feeds sheet, or ethane, to replace its correlations"),
    text("furnace", "Furnace", "The furnace whose own table this is", blank="every furnace without its own"),
    Field("severity", "Severity", "", "In any one measure, such as conversion or outlet temperature", ANY),
    Field(
        "days_on_stream",
        "Days on stream",
        "days",
        "The days since the decoke, at rated load and usual severity",
        Range(0, 7000),
        blank="the yields hold for a whole run",
    ),
    entries=Field(
        "mass_fraction", "Yields", "fraction", "The share of the feed that leaves so, in one pass", SHARE
    ),
)

FEED_TABLES = (FEEDS, FEED_WEEKS, FURNACE_FEEDS, FEED_YIELDS)
