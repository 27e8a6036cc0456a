"""An ethane cracking coil in plug flow: kinetics, energy balance and pressure drop.

The kinetics are Sundaram and Froment's (1977) and the coil is the industrial one of Froment and
co-workers, both as others have transcribed them. Nothing here is tuned. Every function takes one
operating point or arrays of them. Inside, units are kmol, kJ, K, Pa, m and s.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.integrate import solve_ivp

Array = NDArray[np.float64]

GAS_CONSTANT = 8.314462
BAR = 1e5
ATM_BAR = 1.01325
SECONDS_A_WEEK = 7 * 24 * 3600

LENGTH_M = 95.0
BORE_M = 0.108
BENDS, BEND_RADIUS_M = 9, 0.178
INLET_K = 953.15
ETHANE_KMOL_PER_S = 0.02087
VISCOSITY_PA_S = 3e-5  # assumed; friction in a rough coil hardly depends on it
FEED_K, STEAM_K = 298.15, 433.15  # assumed, on entering the convection section

# The published run, in a smooth coil, and what was measured at its outlet.
TEST_DILUTION, TEST_INLET_BAR = 0.4, 2.99 * ATM_BAR
MEASURED_CONVERSION, MEASURED_OUTLET_C = 0.5987, 835.0

# kg/kmol, heat of formation in kJ/mol, and Cp = a + b t + c t^2 + d t^3 in J/(mol K), t = T / 1000 K.
# From the tables of the `chemicals` package.
_SPECIES = {
    "hydrogen": (2.016, 0.0, 28.876, 0.699, -0.711, 1.336),
    "methane": (16.043, -74.534, 20.353, 42.982, 28.728, -19.054),
    "acetylene": (26.038, 228.32, 21.636, 97.072, -74.698, 23.700),
    "ethylene": (28.054, 52.56, 2.438, 157.991, -85.385, 18.842),
    "ethane": (30.070, -83.78, 4.500, 179.230, -68.060, 7.071),
    "propylene": (42.081, 20.37, 2.909, 238.966, -121.040, 23.694),
    "propane": (44.097, -104.39, -4.924, 306.505, -159.761, 32.824),
    "butadiene": (54.092, 110.0, -18.247, 412.280, -309.099, 88.389),
    "steam": (18.015, -241.822, 32.297, 0.539, 12.945, -4.478),
}
# What reacts, what forms, the species to which the rate is proportional, A, and E in kJ/mol.
_REACTIONS = (
    ("ethane", "ethylene hydrogen", "ethane", 4.652e13, 273.02),
    ("ethylene hydrogen", "ethane", "ethylene hydrogen", 8.75e8, 136.87),
    ("ethane ethane", "propane methane", "ethane", 3.850e11, 273.19),
    ("propylene", "acetylene methane", "propylene", 9.814e8, 154.58),
    ("acetylene methane", "propylene", "acetylene methane", 5.87e4, 29.48),
    ("acetylene ethylene", "butadiene", "acetylene ethylene", 1.026e12, 172.75),
    ("ethylene ethane", "propylene methane", "ethylene ethane", 7.083e13, 253.01),
)


def _counts(position: int) -> Array:
    """Count each species in one column of `_REACTIONS`, as an array of reaction by species."""
    return np.array([[str(row[position]).split().count(name) for name in _SPECIES] for row in _REACTIONS])


_TABLE = np.array(list(_SPECIES.values()))
_MASS, _FORMATION, _CP = _TABLE[:, 0], _TABLE[:, 1], _TABLE[:, 2:]
_STOICHIOMETRY, _ORDERS = _counts(1) - _counts(0), _counts(2)
_FACTOR, _ACTIVATION = np.array([row[3:] for row in _REACTIONS]).T
_ETHANE, _STEAM = (list(_SPECIES).index(name) for name in ("ethane", "steam"))
_AREA_M2 = np.pi * BORE_M**2 / 4
_BEND_LOSS_PER_M = BENDS * 1.05 * (0.051 + 0.19 * BORE_M / BEND_RADIUS_M) / LENGTH_M

COIL_LOAD_T = float(ETHANE_KMOL_PER_S * _MASS[_ETHANE] * SECONDS_A_WEEK / 1000)


@dataclass(frozen=True)
class CoilOutcome:
    """What the coil does, with a value for each operating point."""

    conversion: Array
    inlet_bar: Array
    outlet_bar: Array
    outlet_c: Array
    heat_gj_per_t: Array  # absorbed per tonne of ethane, preheating included
    yields: dict[str, Array]  # kg per kg of ethane fed


def friction_factor(relative_roughness: Array, reynolds: Array) -> Array:
    """Return Darcy's friction factor, by iterating Colebrook's equation."""
    inverse_root = np.full_like(reynolds, 7.0)
    for _ in range(20):
        inverse_root = -2 * np.log10(relative_roughness / 3.7 + 2.51 * inverse_root / reynolds)
    return inverse_root**-2


def _enthalpy(kelvin: Array) -> Array:
    """Return each species' enthalpy in kJ/kmol, as an array of point by species."""
    powers = np.arange(1, 5)
    rise = ((kelvin[:, None] / 1000) ** powers - 0.29815**powers) / powers
    return 1000 * (_FORMATION + rise @ _CP.T)


def fire(
    load: ArrayLike, roughness_m: ArrayLike, dilution: ArrayLike, inlet_bar: ArrayLike, firing: ArrayLike
) -> CoilOutcome:
    """Integrate the coil from its inlet to its outlet.

    Load and firing are relative to the published run's.
    """
    points = np.broadcast_arrays(*map(np.atleast_1d, (load, roughness_m, dilution, inlet_bar, firing)))
    load, roughness_m, dilution, inlet_bar, firing = (np.asarray(x, dtype=float) for x in points)
    ethane = load * ETHANE_KMOL_PER_S
    feed = np.zeros((load.size, len(_SPECIES)))  # kmol per kmol of ethane fed
    feed[:, _ETHANE] = 1.0
    feed[:, _STEAM] = dilution * _MASS[_ETHANE] / _MASS[_STEAM]
    mass_flux = ethane * (feed @ _MASS) / _AREA_M2
    friction = friction_factor(roughness_m / BORE_M, mass_flux * BORE_M / VISCOSITY_PA_S)
    heads_per_m = friction / BORE_M + _BEND_LOSS_PER_M
    momentum = mass_flux * ethane * 1000 * GAS_CONSTANT / _AREA_M2 / BAR**2

    def slopes(z: float, flat: Array) -> Array:
        state = flat.reshape(load.size, -1)
        moles, kelvin = state[:, :-2], state[:, -2]
        # Floors here and on `subsonic` keep a trial inlet pressure that is too low from diverging.
        bar_squared = np.maximum(state[:, -1], 0.25)
        total = moles.sum(axis=1)
        density = np.sqrt(bar_squared) * BAR / (1000 * GAS_CONSTANT * kelvin)
        concentration = moles * (density / total)[:, None]
        constants = _FACTOR * np.exp(-1000 * _ACTIVATION / (GAS_CONSTANT * kelvin[:, None]))
        rates = constants * np.prod(concentration[:, None, :] ** _ORDERS, axis=2)
        formed = rates @ _STOICHIOMETRY * (_AREA_M2 / ethane)[:, None]

        x = z / LENGTH_M
        absorbed = firing * (96 - 85.91 * x + 42.955 * x**2) * np.pi * BORE_M / ethane
        heat_capacity = (moles * ((kelvin[:, None] / 1000) ** np.arange(4) @ _CP.T)).sum(axis=1)
        warming = (absorbed - (formed * _enthalpy(kelvin)).sum(axis=1)) / heat_capacity

        expansion = formed.sum(axis=1) * kelvin + total * warming
        subsonic = np.maximum(1 - momentum * total * kelvin / bar_squared, 0.5)
        falling = momentum * (heads_per_m * total * kelvin + 2 * expansion) / subsonic
        return np.column_stack([formed, warming, -falling]).ravel()

    start = np.column_stack([feed, np.full(load.size, INLET_K), inlet_bar**2])
    path = solve_ivp(slopes, (0, LENGTH_M), start.ravel(), rtol=1e-7, atol=1e-9, t_eval=[LENGTH_M])
    end = path.y.reshape(start.shape)
    moles, kelvin = end[:, :-2], end[:, -2]
    cold = _enthalpy(np.array([FEED_K, STEAM_K]))
    absorbed = (moles * _enthalpy(kelvin)).sum(axis=1) - cold[0, _ETHANE] - feed[:, _STEAM] * cold[1, _STEAM]
    return CoilOutcome(
        conversion=1 - moles[:, _ETHANE],
        inlet_bar=inlet_bar,
        outlet_bar=np.sign(end[:, -1]) * np.sqrt(np.abs(end[:, -1])),
        outlet_c=kelvin - 273.15,
        heat_gj_per_t=absorbed / _MASS[_ETHANE] / 1000,
        yields=dict(zip(_SPECIES, (moles * _MASS / _MASS[_ETHANE]).T, strict=True)),
    )


def operate(
    load: ArrayLike, roughness_m: ArrayLike, dilution: ArrayLike, conversion: ArrayLike, outlet_bar: ArrayLike
) -> CoilOutcome:
    """Find the firing and inlet pressure that give this conversion and outlet pressure."""
    points = np.broadcast_arrays(*map(np.atleast_1d, (load, roughness_m, dilution, conversion, outlet_bar)))
    load, roughness_m, dilution, conversion, outlet_bar = (np.asarray(x, dtype=float) for x in points)
    inlet_squared, firing = outlet_bar**2 + 30 * load**2, load * conversion / 0.63
    for _ in range(60):
        outcome = fire(load, roughness_m, dilution, np.sqrt(inlet_squared), firing)
        pressure_short = outlet_bar**2 - outcome.outlet_bar * np.abs(outcome.outlet_bar)
        conversion_short = conversion - outcome.conversion
        if max(np.abs(pressure_short).max(), np.abs(conversion_short).max()) < 1e-6:
            return outcome
        # Friction takes a nearly fixed amount off the squared pressure, and conversion follows the firing.
        inlet_squared = inlet_squared + 0.8 * pressure_short
        firing = firing + 1.3 * load * conversion_short
    raise ArithmeticError("The coil cannot reach this conversion and outlet pressure.")


def published_run() -> CoilOutcome:
    """Simulate the run that Froment and co-workers measured."""
    return fire(1.0, 0.0, TEST_DILUTION, TEST_INLET_BAR, 1.0)
