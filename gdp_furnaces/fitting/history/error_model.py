"""Computes the standard errors of a least-squares fit whose residuals drift, and differ from run to run.

Each furnace's residuals are the sum of four: white noise, a drift that fades exponentially in time, and each
run's own offset and slope. Their sizes are found by restricted maximum likelihood.
"""

import numpy as np
import pandas as pd
from scipy import linalg, optimize, stats

_LEAST_NOISE = 1e-3
# The logarithms of the three variances over the white noise's, and of the drift's time in days.
_START, _BOUNDS = np.log([1.0, 0.3, 0.3, 10.0]), np.log([(1e-3, 1e3)] * 3 + [(1.0, 200.0)])


class ErrorModel:
    def __init__(self, points: pd.DataFrame, jacobian: np.ndarray, residuals: np.ndarray) -> None:
        """Fit the variances. `points` has the columns furnace, run, day and age, as a share of a run."""
        self._jacobian, self._residuals = jacobian, residuals
        self._rows = [*points.groupby("furnace").indices.values()]
        self._shapes = []
        for rows in self._rows:
            run, day, age = (points[name].to_numpy(float)[rows] for name in ("run", "day", "age"))
            same = np.equal.outer(run, run)
            self._shapes.append((abs(np.subtract.outer(day, day)), same, same * np.outer(age, age)))
        self._basis = linalg.orth(jacobian / np.maximum(linalg.norm(jacobian, axis=0), 1e-300), rcond=1e-7)
        self._spare = len(residuals) - self._basis.shape[1]
        best = optimize.minimize(
            self._negative_log_likelihood, _START, bounds=_BOUNDS, options={"ftol": 1e-5}
        )
        self._factors = self._factorised(best.x)

    def standard_errors(self) -> np.ndarray:
        """Return each parameter's standard error, which is infinite if the parameter is not identifiable."""
        if self._spare < 3:
            return np.full(self._jacobian.shape[1], np.inf)
        white = self._whitened(self._factors, self._basis)
        rest = self._rest(white)
        noise = max(rest @ rest / self._spare, _LEAST_NOISE**2)
        sizes = np.maximum(linalg.norm(self._jacobian, axis=0), 1e-300)
        weights = linalg.pinv(self._jacobian / sizes, rtol=1e-7)
        seen = np.isclose(np.einsum("ij,ji->i", weights, self._jacobian / sizes), 1, atol=1e-4)
        # A furnace whose instruments are noisier than the rest counts as it is.
        variance = sum(
            max(noise, np.mean(rest[rows] ** 2)) * ((weights[:, rows] @ factor) ** 2).sum(axis=1)
            for rows, factor in zip(self._rows, self._factors, strict=True)
        )
        return np.where(seen, np.sqrt(variance) / sizes, np.inf)

    def p_value_of_sharing(self, shared: list[int]) -> float:
        """Return the p-value of an F-test that these parameters are the same in every furnace."""
        whole = np.arange(len(self._residuals))
        own = [self._jacobian[:, shared] * np.isin(whole, rows)[:, None] for rows in self._rows[1:]]
        more = sum(each.shape[1] for each in own)
        if not more or self._spare <= more:
            return 1.0
        alike, apart = (
            linalg.norm(self._rest(self._whitened(self._factors, columns))) ** 2
            + self._spare * _LEAST_NOISE**2
            for columns in (self._basis, np.hstack([self._basis, *own]))
        )
        return float(stats.f.sf((alike / apart - 1) * (self._spare - more) / more, more, self._spare - more))

    def _factorised(self, logarithms: np.ndarray) -> list[np.ndarray]:
        drift, offset, slope, days = np.exp(logarithms)
        return [
            np.linalg.cholesky(
                np.eye(len(same)) + drift * np.exp(-apart / days) + offset * same + slope * ages
            )
            for apart, same, ages in self._shapes
        ]

    def _whitened(self, factors: list[np.ndarray], columns: np.ndarray) -> np.ndarray:
        """Decorrelate these columns, and the residuals as a last column, by the Cholesky factors."""
        white = np.column_stack([columns, self._residuals])
        for rows, factor in zip(self._rows, factors, strict=True):
            white[rows] = linalg.solve_triangular(factor, white[rows], lower=True)
        return white

    @staticmethod
    def _rest(white: np.ndarray) -> np.ndarray:
        """Return the part of the last column that a regression on the other columns leaves unexplained."""
        return white[:, -1] - white[:, :-1] @ np.linalg.lstsq(white[:, :-1], white[:, -1])[0]

    def _negative_log_likelihood(self, logarithms: np.ndarray) -> float:
        factors = self._factorised(logarithms)
        white = self._whitened(factors, self._basis)
        sizes = np.log(abs(np.diag(np.linalg.qr(white, mode="r"))) + 1e-12)
        return (
            sum(np.log(np.diag(factor)).sum() for factor in factors)
            + sizes[:-1].sum()
            + self._spare * sizes[-1]
        )
