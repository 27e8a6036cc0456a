"""The fields that say how to plan."""

from typing import get_args

from gdp_furnaces.case import data
from gdp_furnaces.case.fields.common import (
    CREWS,
    DAYS,
    FROM_BOUNDS,
)
from gdp_furnaces.case.fields.kinds import (
    MAX_FURNACES,
    POSITIVE,
    SHARE,
    Field,
    Range,
    since,
    table,
    text,
    whole,
)

SETTINGS = table(
    "settings",
    data.Settings,
    "",
    text("name", "Case name", "The title of the reports"),
    text(
        "policy",
        "Policy",
        "cyclic: two decokes a furnace, at equal peak roughness, as in the paper. free: any number, at "
        "any time",
        get_args(data.Policy),
    ),
    Field("start_date", "Start date", "", "First day of week 1", kind="date", blank="reports show no dates"),
    whole(
        "crew_limit",
        "Crew limit",
        "furnaces",
        "The most furnaces that may be decoked at once",
        CREWS,
        symbol="eq. 29",
    ),
    Field(
        "peak_tolerance",
        "Peak tolerance",
        "",
        "How far a furnace's two peak roughnesses may differ",
        symbol="eqs. 21-22",
        usual=(1e-6, 0.1),
        policy="cyclic",
    ),
    text(
        "heat_clock",
        "Heat clock",
        "The age that heat load starts from: the furnace's true age, or its weeks on line. by policy: "
        "weeks on line if cyclic, true age if free",
        get_args(data.HeatClock),
    ),
    Field(
        "handover_pace",
        "Handover pace",
        "decokes/week",
        "How fast decokes may fall due after the last week",
        Range(0, MAX_FURNACES),
        blank="the plant's steady pace",
        policy="free",
    ),
    Field(
        "bm1_weeks",
        "Big-M for time",
        "weeks",
        "A constant that only the paper's formulation uses",
        POSITIVE,
        "BM1",
        blank=FROM_BOUNDS,
    ),
    Field(
        "bm2_roughness",
        "Big-M for roughness",
        "",
        "A constant that only the paper's formulation uses",
        POSITIVE,
        "BM2",
        blank=FROM_BOUNDS,
    ),
    Field(
        "bm3_gj",
        "Big-M for heat load",
        "GJ/week",
        "A constant that only the paper's formulation uses",
        POSITIVE,
        "BM3",
        blank=FROM_BOUNDS,
    ),
    Field(
        "bm4_bar",
        "Big-M for pressure",
        "bar",
        "A constant that only the paper's formulation uses",
        POSITIVE,
        "BM4",
        blank=FROM_BOUNDS,
    ),
    *since(
        2,
        text(
            "time_step",
            "Time step",
            "Whether the plan goes by the week or by the day",
            get_args(data.TimeStep),
            policy="free",
        ),
        Field(
            "stock_value_share",
            "End stock value",
            "fraction",
            "The share of the last week's price at which each tank's gain or loss over the horizon is valued",
            SHARE,
            blank="stocks have no value at the end",
        ),
    ),
    *since(
        2,
        Field(
            "coke_value_share",
            "End coke cost",
            "",
            "What a full run's coke, left at the end, costs as a multiple of Decoke cost",
            Range(0, 1000),
            blank="1, with a charge on furnaces that end bunched; but by the week, on ethane alone, with "
            "steady coking and no TMT limit, Handover pace applies instead",
        ),
        Field(
            "move_cost_usd",
            "Cost of moving a decoke",
            "$",
            "The charge for each decoke of the Calendar's own plan that is not kept. It is "
            "no part of the profit",
        ),
        whole(
            "frozen_days",
            "Frozen days",
            "days",
            "The days from today in which decokes start as in the own plan",
            DAYS,
        ),
        policy="free",
    ),
    *since(
        3,
        whole(
            "notice_days",
            "Notice days",
            "days",
            "The days from today in which no decoke starts that the Calendar does not have, unless a limit "
            "forces it",
            DAYS,
            blank="none",
        ),
        text(
            "decoke_weekdays",
            "Decoke weekdays",
            "The days on which a decoke may start, such as Mon-Thu or Mon, Wed",
            blank="any day",
            daily=True,
        ),
        whole(
            "decoke_spacing_days",
            "Decoke spacing",
            "days",
            "The free days between one decoke's end and the next one's start, on the same drum. Furnaces "
            "with no Decoke drum then share one",
            DAYS,
            blank="none",
        ),
        Field(
            "steadiness_share",
            "Steadiness allowance",
            "fraction",
            "The most of its profit that a plan may give up to hold its settings still and to spread a "
            "shortfall evenly",
            Range(0, 0.05),
            blank="0.01 % with any operating rule, and otherwise 0",
            daily=True,
        ),
        policy="free",
    ),
)
