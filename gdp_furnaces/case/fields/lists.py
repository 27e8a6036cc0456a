"""The fields of the lists that may be empty: the Calendar, the scenarios and published results."""

from typing import get_args, get_type_hints

from gdp_furnaces.case import data
from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.fields.common import WEEK
from gdp_furnaces.case.fields.kinds import ANY, Field, since, table, text, whole

# What a plant calls some of the events.
PLANT_WORDS = {"decoke": "pinned", "turnaround": "outage"}

FEED_EVENTS = ("feed", "cargo")  # these name a feed

EVENTS = table(
    "events",
    data.Event,
    "Calendar line",
    text("furnace", "Furnace", "One of the plant's furnaces, or all"),
    text("kind", "Event", "What holds in this time", get_args(data.EventKind)),
    whole("first_week", "First week", "", "The first week that it concerns", WEEK, blank="First date serves"),
    whole(
        "last_week",
        "Last week",
        "",
        "The last week that it concerns",
        WEEK,
        default=None,
        blank="the first week",
    ),
    *since(
        2,
        Field(
            "first_date",
            "First date",
            "",
            "The first day that it concerns",
            kind="date",
            blank="First week serves",
        ),
        Field(
            "last_date", "Last date", "", "The last day that it concerns", kind="date", blank="the first date"
        ),
        Field(
            "amount",
            "Amount",
            "",
            "A cargo in t, the number of crews, a decoke's own length in days, the run length in days "
            "after a retube, or a derated furnace's highest load as a share of Rated load",
            blank="a decoke or a retube keeps the furnace's own figure",
        ),
        text("product", "Product", "What a ship lifts", PRODUCTS),
    ),
    text("feed", "Feed", "What a cargo holds, or what the furnace is to crack", since=3, with_feeds=True),
)

SCENARIOS = table(
    "scenarios",
    data.Override,
    "scenario line",
    text("scenario", "Scenario", "Lines with the same name make one scenario"),
    text(
        "parameter",
        "Parameter",
        "An input, by its label in this workbook, an event such as outage or ship, or a move of one decoke",
    ),
    text("row", "Applies to", "A furnace, product or other row", blank="every row"),
    whole("first_week", "First week", "", "The week in which the change starts", WEEK, blank="week 1"),
    whole(
        "last_week",
        "Last week",
        "",
        "The week in which the change ends",
        WEEK,
        blank="the first week if given, else the last week",
    ),
    Field(
        "value",
        "Value",
        "",
        'The new value, in the unit that the input has on its own sheet. The word "blank" clears the input',
        ANY,
        kind="number or text",
        blank="use the factor",
    ),
    Field("factor", "Factor", "", "Multiplies the value in force", blank="use the value"),
    *since(
        3,
        Field(
            "first_date",
            "First date",
            "",
            "The day on which the change starts",
            kind="date",
            blank="First week serves",
        ),
        Field(
            "last_date",
            "Last date",
            "",
            "The day on which the change ends",
            kind="date",
            blank="the first date",
        ),
    ),
)

_REFERENCE = get_type_hints(data.Reference)

REFERENCES = table(
    "references",
    data.Reference,
    "published result",
    text("quantity", "Quantity", "Money is in $ and amounts are in t", get_args(data.Quantity)),
    text("qualifier", "Qualifier", "How exactly it is stated", get_args(_REFERENCE["qualifier"])),
    Field("value", "Value", "", "The value as it was published", ANY),
    text(
        "role",
        "Role",
        "calibrated: an input was set to match it; predicted: none was",
        get_args(_REFERENCE["role"]),
    ),
    text("source", "Source", "Where the result is printed"),
)
