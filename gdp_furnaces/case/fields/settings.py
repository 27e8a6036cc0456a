"""The fields that say how to plan."""

from typing import get_args

from gdp_furnaces.case import data
from gdp_furnaces.case.fields.common import (
    CREWS,
    FROM_BOUNDS,
)
from gdp_furnaces.case.fields.kinds import (
    MAX_FURNACES,
    POSITIVE,
    Field,
    Range,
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
        "cyclic: two cleanups a furnace, at equal peak roughness, as in the paper. free: any number, at "
        "any time",
        get_args(data.Policy),
    ),
    Field("start_date", "Start date", "", "First day of week 1", kind="date", blank="reports show no dates"),
    whole(
        "crew_limit",
        "Crew limit",
        "furnaces",
        "Most furnaces under cleanup in one week",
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
        "cleanups/week",
        "How fast cleanups may fall due after the last week",
        Range(0, MAX_FURNACES),
        blank="the plant's steady pace",
        policy="free",
    ),
    Field(
        "bm1_weeks",
        "Big-M for time",
        "weeks",
        "For the paper formulation",
        POSITIVE,
        "BM1",
        blank=FROM_BOUNDS,
    ),
    Field(
        "bm2_roughness",
        "Big-M for roughness",
        "",
        "For the paper formulation",
        POSITIVE,
        "BM2",
        blank=FROM_BOUNDS,
    ),
    Field(
        "bm3_gj",
        "Big-M for heat load",
        "GJ/week",
        "For the paper formulation",
        POSITIVE,
        "BM3",
        blank=FROM_BOUNDS,
    ),
    Field(
        "bm4_bar",
        "Big-M for pressure",
        "bar",
        "For the paper formulation",
        POSITIVE,
        "BM4",
        blank=FROM_BOUNDS,
    ),
)
