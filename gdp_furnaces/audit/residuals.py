"""How the audit scales a residual, and finds the worst one of a check."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gdp_furnaces.results.checks import AUDIT_TOLERANCE

Array = NDArray[np.float64]

# The smallest scale of a fraction, a pressure or an age, and of a roughness.
UNIT_FLOOR = 1.0
ROUGHNESS_FLOOR = 1e-4


class Check(NamedTuple):
    """The scaled residuals of one check. `axes` holds the labels along each of their dimensions."""

    name: str
    residuals: ArrayLike
    axes: Sequence[Sequence[str]]

    def row(self) -> dict[str, object]:
        """Return the check's row of the audit's table, with its worst residual and where that is."""
        residuals = np.asarray(self.residuals, dtype=float)
        worst, where = 0.0, ""
        if residuals.any():
            at = np.unravel_index(residuals.argmax(), residuals.shape)  # a NaN counts as the largest
            worst = float(residuals[at])
            where = ", ".join(labels[int(index)] for labels, index in zip(self.axes, at, strict=True))
        return {
            "check": self.name,
            "rows": residuals.size,
            "worst_residual": worst,
            "where": where,
            "passed": worst < AUDIT_TOLERANCE,
        }


def listed(name: str, residuals: Mapping[str, float]) -> Check:
    """Make a check from residuals that are named one by one."""
    return Check(name, list(residuals.values()), [list(residuals)])


def mismatch(found: ArrayLike, expected: ArrayLike, floor: ArrayLike) -> Array:
    """Return |found - expected| / max(|expected|, floor)."""
    return np.abs(np.subtract(found, expected)) / np.maximum(np.abs(expected), floor)


def outside(found: ArrayLike, low: ArrayLike, high: ArrayLike, floor: ArrayLike) -> Array:
    """Return how far values lie outside their limits, scaled as in `mismatch`."""
    return mismatch(found, np.clip(found, low, high), floor)


def per_row(values: Iterable[float]) -> Array:
    """Make a column of one value for each furnace or product, which broadcasts over the time steps."""
    return np.array(list(values), dtype=float)[:, np.newaxis]
