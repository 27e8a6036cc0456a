"""The variables that the results file lists, and their counterparts in the Pyomo `paper` model."""

from collections.abc import Iterator
from typing import Any

from pyomo.core import ConcreteModel

from gdp_furnaces.case.chemistry import COLUMN_KEYS
from gdp_furnaces.model.paper.cycles import BINARIES

# {name in GAMS: (its sets, its name in Pyomo)}. The file's other variables follow from these.
VARIABLES = {
    **{name: (("h", "t"), name) for name in BINARIES},
    "Rug": (("h", "t"), "roughness"),
    "Ff": (("h", "t"), "feed"),
    "ffj": (("h", "j", "t"), "component_feed"),
    "CONV": (("h", "t"), "conversion"),
    "Pin": (("h", "t"), "inlet_pressure"),
    "Pout": (("h", "t"), "outlet_pressure"),
    "Qf": (("h", "t"), "heat"),
    "out": (("h", "j", "t"), "outlet"),
    "RD": (("t",), "dilution"),
    "Pdem": (("t",), "demethanizer_pressure"),
    "Rl": (("t",), "ethylene_ratio"),
    "Qft": (("t",), "total_heat"),
    "Qb": (("t",), "boiler_fuel"),
    "Fp": (("t",), "fresh_feed"),
    "Fftot": (("t",), "charge"),
    "fftotj": (("j", "t"), "component_charge"),
    "xf": (("j", "t"), "charge_share"),
    "gas": (("j", "t"), "cracked_gas"),
    "loss": (("c", "t"), "leak"),
    "slip": (("c", "t"), "leak"),
    "fsph_in": (("t",), "to_ethane_tank"),
    "fsph_out": (("t",), "from_ethane_tank"),
    "Vsph": (("t",), "stock"),
    "pensph": (("t",), "off_target"),
    "Vp": (("p", "t"), "stock"),
    "pen": (("p", "t"), "off_target"),
    "sp": (("p", "t"), "sold"),
    "deltap": (("p", "t"), "unmet"),
    "burned": (("p", "t"), "burned"),
    "recycled": (("p", "t"), "recycled"),
}


def counterparts(paper: ConcreteModel, name: str) -> Iterator[tuple[tuple[Any, ...], Any]]:
    """Yield each index of a GAMS variable that the Pyomo model has, with the Pyomo variable there."""
    for key, variable in paper.component(VARIABLES[name][1]).items():
        at = key if isinstance(key, tuple) else (key,)
        if name in ("loss", "slip"):
            column, component, week = at
            if component == COLUMN_KEYS[column][name == "slip"]:
                yield (column, week), variable
        elif name in ("Vsph", "pensph"):
            if at[0] == "ethane":
                yield at[1:], variable
        elif name not in ("Vp", "pen") or at[0] != "ethane":
            yield at, variable
