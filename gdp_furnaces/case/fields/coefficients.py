"""The fields of the three correlations: coil pressure (f1), yields (f2) and separation (f3)."""

from typing import get_args, get_type_hints

from gdp_furnaces.case import data
from gdp_furnaces.case.chemistry import BYPRODUCTS, COLUMN_KEYS
from gdp_furnaces.case.fields.common import DILUTION, PRESSURE, USUAL_COIL_BAR, USUAL_ROUGHNESS
from gdp_furnaces.case.fields.kinds import INNER_SHARE, POSITIVE, SHARE, Field, Range, table, text

_EXPONENT = Range(-50, 50)
_BELOW_ONE = Range(0, 1, below=True)
_CENTRE = "The point that the correlations are written around"

CORRELATIONS = table(
    "correlations",
    data.Correlations,
    "",
    Field("reference_roughness", "Reference roughness", "", _CENTRE, POSITIVE, usual=USUAL_ROUGHNESS),
    Field("reference_dilution", "Reference dilution", "kg/kg", _CENTRE, DILUTION),
    Field("reference_conversion", "Reference conversion", "fraction", _CENTRE, INNER_SHARE),
    Field("reference_inlet_bar", "Reference inlet pressure", "bar", _CENTRE, PRESSURE, usual=USUAL_COIL_BAR),
    Field(
        "reference_outlet_bar", "Reference outlet pressure", "bar", _CENTRE, PRESSURE, usual=USUAL_COIL_BAR
    ),
    Field(
        "drop_bar",
        "Pressure drop",
        "bar",
        "The pressure drop over the coil, at rated load and the reference point",
        PRESSURE,
        "f1",
        usual=(0.02, 50.0),
    ),
    Field(
        "drop_load",
        "Drop per load",
        "",
        "Slope of ln(drop / relative load) in relative load",
        _EXPONENT,
        "f1",
    ),
    Field(
        "drop_roughness",
        "Drop per roughness",
        "",
        "Slope of ln(drop) in ln(roughness / reference)",
        _EXPONENT,
        "f1",
    ),
    Field(
        "drop_roughness_squared",
        "Drop per roughness squared",
        "",
        "Slope of ln(drop) in the square of ln(roughness / reference)",
        _EXPONENT,
        "f1",
    ),
    Field("drop_dilution", "Drop per dilution", "", "Slope of ln(drop) in dilution", _EXPONENT, "f1"),
    Field("drop_conversion", "Drop per conversion", "", "Slope of ln(drop) in conversion", _EXPONENT, "f1"),
    Field(
        "drop_outlet",
        "Drop per outlet pressure",
        "1/bar",
        "Slope of ln(drop) in coil outlet pressure",
        _EXPONENT,
        "f1",
    ),
    Field(
        "propane_conversion",
        "Propane conversion",
        "fraction",
        "Share of the feed's propane that cracks",
        SHARE,
        "f2",
    ),
    Field(
        "propane_to_propylene",
        "Propane to propylene",
        "fraction",
        "The share of the cracked propane that gives propylene and hydrogen; the rest "
        "gives ethylene and methane",
        SHARE,
        "f2",
    ),
)

FITTED_RANGES = table(
    "fitted_ranges",
    data.FittedRange,
    "fitted range of",
    text(
        "name",
        "Variable",
        "A variable of the correlations",
        get_args(get_type_hints(data.FittedRange)["name"]),
    ),
    Field("low", "Lowest fitted", "", "Where the correlations' data began; a limit below it gets a warning"),
    Field(
        "high", "Highest fitted", "", "Where the correlations' data ended; a limit above it gets a warning"
    ),
    key="name",
)

YIELDS = table(
    "yields",
    data.Yield,
    "by-product",
    text("name", "By-product", "Ethylene and hydrogen close the balances", BYPRODUCTS),
    Field(
        "selectivity",
        "Selectivity",
        "kg/kg",
        "The mass made from a kg of converted ethane, at the reference point",
        _BELOW_ONE,
        "f2",
    ),
    Field(
        "per_conversion",
        "Selectivity per conversion",
        "",
        "Slope of ln(selectivity) in conversion",
        _EXPONENT,
        "f2",
    ),
    Field(
        "per_bar",
        "Selectivity per bar",
        "1/bar",
        "Slope of ln(selectivity) in coil inlet pressure",
        _EXPONENT,
        "f2",
    ),
    Field(
        "per_dilution",
        "Selectivity per dilution",
        "",
        "Slope of ln(selectivity) in dilution",
        _EXPONENT,
        "f2",
    ),
    Field(
        "per_load", "Selectivity per load", "", "Slope of ln(selectivity) in relative load", _EXPONENT, "f2"
    ),
    key="name",
)

_PER_BAR = "Slope of that share's log odds in demethanizer pressure"
_PER_RATIO = "Slope of that share's log odds in the ethylene/ethane ratio"

COLUMNS = table(
    "columns",
    data.Column,
    "column",
    text("name", "Column", "A column of the separation train", tuple(COLUMN_KEYS)),
    Field(
        "light_loss",
        "Light key loss",
        "fraction",
        "Share of the light key that leaves at the bottom",
        _BELOW_ONE,
        "f3",
    ),
    Field("light_loss_per_bar", "Loss per bar", "1/bar", _PER_BAR, _EXPONENT, "f3"),
    Field("light_loss_per_ratio", "Loss per ratio", "", _PER_RATIO, _EXPONENT, "f3"),
    Field(
        "heavy_slip",
        "Heavy key slip",
        "fraction",
        "Share of the heavy key that leaves at the top",
        _BELOW_ONE,
        "f3",
    ),
    Field("heavy_slip_per_bar", "Slip per bar", "1/bar", _PER_BAR, _EXPONENT, "f3"),
    Field("heavy_slip_per_ratio", "Slip per ratio", "", _PER_RATIO, _EXPONENT, "f3"),
    key="name",
)
