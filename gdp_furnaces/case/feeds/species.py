"""Lumps the species of a yield table into the plant's components and fuel oil. A lump keeps its mass."""

import re
from collections.abc import Mapping
from functools import lru_cache

from gdp_furnaces.case.chemistry import COMPONENTS
from gdp_furnaces.case.names import folded

FUEL_OIL = "fuel oil"  # leaves with the quench, before the compressor
LUMPS = (*COMPONENTS, FUEL_OIL)
WATER = "water"  # no lump: yields are taken on a dry basis

_NAMES = {
    "hydrogen": "H2",
    "methane": "C1, fuel gas, tail gas, residue gas, CO, CO2, H2S, carbon monoxide, carbon dioxide, "
    "hydrogen sulfide, hydrogen sulphide, acid gas",
    "ethylene": "ethene, C2=",
    "acetylene": "ethyne",
    "ethane": "",
    "propylene": "propene, C3=, MAPD, MA, PD, methylacetylene, propyne, propadiene, allene",
    "propane": "",
    "butylene": "butene, butadiene, BD, vinylacetylene, butyne, ethylacetylene, C4=, C4 olefin",
    "butane": "C4, other C4, mixed C4, crude C4, C4 paraffin, raffinate, methylpropane",
    "pentane": "pygas, gasoline, pyrolysis gasoline, RPG, BTX, aromatic, non-aromatic, benzene, toluene, "
    "xylene, ethylbenzene, styrene, indene, isoprene, pentene, pentadiene, piperylene, CPD, "
    "cyclopentadiene, cyclopentene, cyclopentane, hexane, hexene, cyclohexane, heptane, octane, nonane",
    FUEL_OIL: "PFO, PGO, pyrolysis fuel oil, pyrolysis gas oil, pyoil, tar, heavies, naphthalene, biphenyl, "
    "anthracene, phenanthrene",
    WATER: "H2O, steam",
}
_FORMULA = re.compile(r"c([0-9]*)h([0-9]+)")
# By the atoms of carbon and of hydrogen. The other species up to C4 do not leave a furnace.
_LIGHT = {
    (1, 4): "methane",
    (2, 2): "acetylene",
    (2, 4): "ethylene",
    (2, 6): "ethane",
    (3, 4): "propylene",
    (3, 6): "propylene",
    (3, 8): "propane",
    (4, 10): "butane",
    **{(4, hydrogen): "butylene" for hydrogen in (4, 6, 8)},
}
_CUT = re.compile(r"(?:other)?c([0-9]{1,2})(?:(?:to)?c[0-9]+|plus|cut|(?:non)?aromatic|na|pona)?")
# What tells isomers apart, as in "trans-2-butene", "1,3-C4H6" or "iC4H10".
_ISOMER = re.compile(r"(?:cis|trans|iso|ortho|meta|para|normal|methyl|[0-9]+|[nictomp])")
_UNIT = re.compile(r"(?i)[ ,]*[(\[]?\b(?:wt|mass|weight)\b[ .]*(?:%|frac\w*)?[)\]]?$|[ ,]*[(\[]?%[)\]]?$")
_FIRST_GASOLINE, _FIRST_OIL = 5, 10  # carbon atoms


def _key(name: str) -> str:
    """Return a name without its case, punctuation and unit. A closing "=" marks an olefin, and is kept."""
    bare = _UNIT.sub("", name.strip())
    return folded(bare) + "=" * bare.endswith("=")


_KNOWN = {_key(name): lump for lump, names in _NAMES.items() for name in (lump, *names.split(", ")) if name}


@lru_cache(maxsize=4096)
def lump_of(species: str) -> str | None:
    """Return the lump of a species, by its usual name or its formula, or None if it is not known."""
    # A label may give both, as in "Ethylene (C2H4)".
    for label in (species, *re.split(r"[()\[\]]", species)):
        key = _key(label)
        while key:
            if lump := _lump(key) or _lump(key.removesuffix("s")):
                return lump
            prefix = _ISOMER.match(key)
            key = key[prefix.end() :] if prefix else ""
    return None


def _lump(key: str) -> str | None:
    if key in _KNOWN:
        return _KNOWN[key]
    match = _FORMULA.fullmatch(key) or _CUT.fullmatch(key)
    if not match:
        return None
    carbon = int(match[1] or 1)
    if carbon >= _FIRST_GASOLINE:
        return FUEL_OIL if carbon >= _FIRST_OIL else "pentane"
    return _LIGHT.get((carbon, int(match[2]))) if match.re is _FORMULA else None


def lumped(mass_fraction: Mapping[str, float]) -> dict[str, float]:
    """Return one line of a valid table by lump, dry and scaled to add up to exactly 1."""
    shares = dict.fromkeys(LUMPS, 0.0)
    for species, share in mass_fraction.items():
        if (lump := lump_of(species)) in shares and lump:
            shares[lump] += share
    total = sum(shares.values())
    return {lump: share / total for lump, share in shares.items()}
