"""The smooth law that stands for a yield table, since an NLP cannot take the table's kinks.

    yield[lump] = sum over (i, j) of coefficient[i, j][lump] * x^i * u^j

    x = the severity, scaled to run from -1 to 1 over the table
    u = (1 - exp(-d / decay_days)) / (1 - exp(-last_day / decay_days)), which runs from 0 to 1
    d = the days on stream, which stop counting a little after the table's last day

The coefficients are a least-squares fit, with the lowest powers that follow the table. All lumps are fitted
with the same terms, so the yields add up to 1 everywhere, as the table's lines do.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gdp_furnaces.case.data import FeedYield
from gdp_furnaces.case.feeds.species import LUMPS, lumped

Array = NDArray[np.float64]
Powers = tuple[tuple[int, int], ...]

CLOSE = 0.002  # a law that misses its table by more than this mass fraction gets a warning
HELD_AT, ROUNDED_OVER = 1.1, 0.02  # times the last day: where d stops, and how gently

_CLOSE_ENOUGH = 5e-4  # the rounding of a table in tenths of a percent. More terms would only follow that
_MOST_POWERS = 4, 3  # of x and of u. Higher ones follow a kink more closely, and swing between the lines
_STRAIGHT = 1000.0  # a decay time, in last days, at which u is a straight line


@dataclass(frozen=True)
class YieldLaw:
    """The law of one table."""

    severities: tuple[float, float]  # the table's lowest and highest
    last_day: float  # 0 if the table has no days on stream
    decay_days: float
    powers: Powers
    coefficients: tuple[tuple[float, ...], ...] = ()  # by pair of powers, and by lump
    miss: float = 0.0  # its largest distance from the table, as a mass fraction

    def terms(self, severity: Any, days: Any, exp: Any = np.exp) -> list[Any]:
        """Return x^i u^j for each pair of powers. With its `exp`, this takes any kind of number."""
        low, high = self.severities
        x = (severity - (low + high) / 2) * (2 / (high - low)) if high > low else 1.0
        u = 1.0
        if any(j for _, j in self.powers):
            stop, width = HELD_AT * self.last_day, ROUNDED_OVER * self.last_day
            counted = (days + stop - ((days - stop) ** 2 + width**2) ** 0.5) / 2
            whole = -float(np.expm1(-self.last_day / self.decay_days))
            u = (1 - exp(counted * (-1 / self.decay_days))) / whole
        return [_power(x, i) * _power(u, j) for i, j in self.powers]

    def at(self, severity: Array, days: Array) -> Array:
        """Return the yields, by point and lump."""
        return _basis(self, severity, days) @ np.array(self.coefficients)

    def mean_day(self, step_days: float) -> float:
        """Return how far into a time step u has its mean over that step. It is about half way."""
        share = step_days / self.decay_days
        return float(-self.decay_days * np.log(-np.expm1(-share) / share))


def _power(base: Any, power: int) -> Any:
    return 1.0 if power == 0 else base if power == 1 else base**power


def _basis(law: YieldLaw, severity: Array, days: Array) -> Array:
    return np.column_stack([np.broadcast_to(term, severity.shape) for term in law.terms(severity, days)])


def table_points(lines: Sequence[FeedYield]) -> Array:
    """Return a table's severity, days on stream and lumps, with a row for each line."""
    rows = [(line.severity, line.days_on_stream or 0, *lumped(line.mass_fraction).values()) for line in lines]
    return np.array(rows, dtype=float)


def fitted_law(lines: Sequence[FeedYield]) -> YieldLaw:
    """Return the law of one valid table."""
    return _fit(table_points(lines).tobytes())


@lru_cache(maxsize=256)
def _fit(packed: bytes) -> YieldLaw:
    points = np.frombuffer(packed).reshape(-1, 2 + len(LUMPS))
    severity, days = points[:, 0], points[:, 1]
    last_day = float(days.max()) if np.ptp(days) else 0.0
    span = float(severity.min()), float(severity.max())
    laws = []
    for powers in _choices(np.unique(severity).size, np.unique(days).size):
        law = YieldLaw(span, last_day, _STRAIGHT * max(last_day, 1), powers)
        if np.linalg.matrix_rank(_basis(law, severity, days), tol=1e-4) == len(powers):
            laws.append(_with_best_decay(law, points))
            if laws[-1].miss <= _CLOSE_ENOUGH:
                break
    least = min(law.miss for law in laws)
    return _never_negative(next(law for law in laws if law.miss <= 1.05 * least), points)


def _choices(severities: int, days: int) -> Iterator[Powers]:
    """Yield the sets of powers to try, the smallest first. Each comes with and without its cross terms."""
    found = set()
    for most_i, most_j in product(*map(range, np.minimum((severities, days), np.add(_MOST_POWERS, 1)))):
        crossed = tuple(product(range(most_i + 1), range(most_j + 1)))
        found |= {crossed, tuple((i, j) for i, j in crossed if not (i and j))}
    yield from sorted(found, key=lambda powers: (len(powers), powers))


def _least_squares(law: YieldLaw, points: Array) -> YieldLaw:
    basis = _basis(law, points[:, 0], points[:, 1])
    coefficients = np.linalg.lstsq(basis, points[:, 2:])[0]
    coefficients[np.abs(coefficients) < 1e-13] = 0
    miss = float(np.abs(basis @ coefficients - points[:, 2:]).max())
    return replace(law, coefficients=tuple(map(tuple, coefficients.tolist())), miss=miss)


def _with_best_decay(law: YieldLaw, points: Array) -> YieldLaw:
    """Fit the law as a straight line in days, or else with the best decay time of ever finer grids."""
    best = _least_squares(law, points)
    if best.miss <= _CLOSE_ENOUGH or not any(j for _, j in law.powers):
        return best
    centre, reach = law.last_day, 64.0
    for _ in range(6):
        times = centre * reach ** np.linspace(-1, 1, 9)
        tried = (_least_squares(replace(law, decay_days=float(time)), points) for time in times)
        nearest = min(tried, key=lambda each: each.miss)
        centre, reach = nearest.decay_days, reach**0.25
    return min(best, nearest, key=lambda each: each.miss)


def _never_negative(law: YieldLaw, points: Array) -> YieldLaw:
    """Lift each trace that would dip below 0 somewhere, at the expense of the largest lump."""
    grid = np.meshgrid(np.linspace(*law.severities, 201), np.linspace(0, 2 * law.last_day, 81))
    least = law.at(*(axis.ravel() for axis in grid)).min(axis=0)
    lift = np.where(least < 0, 1e-7 - 1.05 * least, 0)
    lift[least.argmax()] -= lift.sum()
    constants, *others = law.coefficients
    law = replace(law, coefficients=(tuple((constants + lift).tolist()), *others))
    return replace(law, miss=float(np.abs(law.at(points[:, 0], points[:, 1]) - points[:, 2:]).max()))
