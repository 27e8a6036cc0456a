"""Fits run lengths, clean TMTs and the sensitivities of coking and TMT to the furnaces' TMT histories."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from gdp_furnaces.case.data import Case, Furnace
from gdp_furnaces.fitting.correlations.regression import Estimate
from gdp_furnaces.fitting.data import screening
from gdp_furnaces.fitting.history import runs
from gdp_furnaces.fitting.history.error_model import ErrorModel

# What each one answers to, and the largest standard error that counts as determined.
SENSITIVITIES = {
    "coking_per_point": ("conversion", 0.015),
    "coking_load_power": ("load", 0.3),
    "tmt_per_point_k": ("conversion", 0.5),
    "tmt_per_load_percent_k": ("load", 0.25),
}
_HIGHEST = {"coking_per_point": 1.0, "coking_load_power": 10.0, "runs_per_day": 1.0}
_LEAST_SPREAD = {"conversion": 0.004, "load": 0.012}  # less is an instrument's noise, and no move
_RUN_RESOLUTION = 0.1  # relative
# Readings are averaged over so many days. Noise in load and conversion would otherwise flatten the slopes.
_BLOCK_DAYS, _FEWEST_BLOCKS = 3, 5
_STRAY_DEVIATIONS, _LEAST_STRAY_K = 5.0, 5.0
_ALIKE = 1e-3  # the p-value under which the furnaces get sensitivities of their own

Key = tuple[str, str, int]  # a parameter, its furnace if it is not shared, and its run if it has one


class CokingFit(NamedTuple):
    found: dict[str, Estimate]  # by the furnace's field
    unseen_days: dict[int, float]  # the coke at the first reading of each run whose start is not known
    stray: pd.Series  # by time: the TMTs that were left out of the fit
    runaway: pd.Series  # those of them that stay above the fit until the end, as when one pass cokes faster


def fit_coking(case: Case, tables: Mapping[str, pd.DataFrame]) -> dict[str, CokingFit]:
    """Fit every furnace whose TMTs determine its run length. Each must have a maximum TMT.

    The furnaces share their sensitivities, unless an F-test shows that they differ.
    """
    models = [_Model(case, case.furnace(name), table) for name, table in tables.items()]
    models = [model for model in models if model.usable]
    if not models:
        return {}
    values = _solve(models, _moving(models))[0]
    for model in models:
        model.drop_strays(values)
    found, alike = _fit(models)
    if not alike:
        found = {name: each for model in models for name, each in _fit([model])[0].items()}
    return found


class _Model:
    """Predicts one furnace's TMT from trial parameters, as averages over blocks of days."""

    def __init__(self, case: Case, furnace: Furnace, table: pd.DataFrame) -> None:
        self.case, self.furnace, self.table, self.name = case, furnace, table, furnace.name
        self.stray = self.runaway = pd.Series(False, table.index)
        self._worn = lru_cache(maxsize=4)(self._worn_by_block)
        self._residuals = lru_cache(maxsize=16)(self._residuals_at)
        self._gather()

    def _gather(self) -> None:
        table = self.table
        day = (table.index - table.index[0]) / runs.DAY
        self._read = table.steady & table.tmt_c.notna() & ~self.stray
        self._block = (table.run * 100_000 + day // _BLOCK_DAYS)[self._read]
        columns = table[["run", "fresh", "relative_load", "filled_conversion", "tmt_c"]].assign(day=day)
        blocks = columns[self._read].groupby(self._block)
        self._full = 4 * blocks.size() >= blocks.size().median()
        self.points = blocks.mean()[self._full].assign(furnace=self.name)
        self._unseen = sorted({int(run) for run in self.points.run[self.points.fresh == 0]})
        self._worn.cache_clear()
        self._residuals.cache_clear()

    @property
    def usable(self) -> bool:
        anchored = self.points.fresh.any() or self.furnace.clean_tmt_c is not None
        return anchored and len(self.points) >= _FEWEST_BLOCKS

    def unknowns(self) -> dict[Key, float]:
        """Return the furnace's own parameters with their starting values.

        The clean TMT is among them only if some run is seen from its start.
        """
        own = {("runs_per_day", self.name, 0): 1 / (self.furnace.run_days or 60)}
        if self.points.fresh.any():
            own["clean_tmt_c", self.name, 0] = min(
                self.points.tmt_c.min(), (self.furnace.max_tmt_c or 0) - 20
            )
        return own | {("unseen_days", self.name, run): 0.0 for run in self._unseen}

    def tried(self, values: Mapping[Key, float]) -> Furnace:
        own: dict[str, Any] = {
            name: value for (name, of, _), value in values.items() if of in ("", self.name)
        }
        own.pop("unseen_days", None)
        return replace(self.furnace, run_days=1 / own.pop("runs_per_day"), **own)

    def unseen_days(self, values: Mapping[Key, float]) -> dict[int, float]:
        return {run: values["unseen_days", self.name, run] for run in self._unseen}

    def worn(self, values: Mapping[Key, float]) -> np.ndarray:
        furnace, run = self.tried(values), self.points.run.to_numpy()
        unseen = sum(days * (run == number) for number, days in self.unseen_days(values).items())
        return self._worn(furnace.coking_per_point, furnace.coking_load_power) + unseen

    def residuals(self, values: Mapping[Key, float]) -> np.ndarray:
        """Return the predicted less the measured TMT of each block.

        They are cached, since most of the solver's trials move only another furnace's parameters.
        """
        return self._residuals(
            tuple((key, value) for key, value in values.items() if key[1] in ("", self.name))
        )

    def _residuals_at(self, own: tuple[tuple[Key, float], ...]) -> np.ndarray:
        values = dict(own)
        load, conversion, tmt = (
            self.points[c].to_numpy() for c in ("relative_load", "filled_conversion", "tmt_c")
        )
        return (
            runs.tmt_c(runs.mode_of(self.case, self.tried(values)), self.worn(values), load, conversion) - tmt
        )

    def drop_strays(self, values: Mapping[Key, float]) -> None:
        fitted = runs.fitted_tmt_c(self.case, self.tried(values), self.table, self.unseen_days(values))
        residuals = (self.table.tmt_c - fitted).where(self._read)
        self.stray = screening.far(residuals, _STRAY_DEVIATIONS, _LEAST_STRAY_K)
        hot = residuals.dropna() > 0
        hot_to_the_end = hot[::-1].cummin()[::-1].reindex(self.table.index, fill_value=False)
        if (self.stray & hot_to_the_end).sum() > 1:
            self.runaway = self.stray & hot_to_the_end
        self._gather()

    def _worn_by_block(self, per_point: float, load_power: float) -> np.ndarray:
        furnace = replace(self.furnace, coking_per_point=per_point, coking_load_power=load_power)
        worn = runs.worn_days(runs.mode_of(self.case, furnace), self.table)
        return worn[self._read].groupby(self._block).mean()[self._full].to_numpy()


def _moving(models: list[_Model]) -> list[str]:
    """Return the sensitivities whose cause, load or conversion, varied enough to estimate them."""
    columns = {"conversion": "filled_conversion", "load": "relative_load"}
    spread = {cause: math.sqrt(np.mean([m.points[c].var() for m in models])) for cause, c in columns.items()}
    return [name for name, (cause, _) in SENSITIVITIES.items() if spread[cause] > _LEAST_SPREAD[cause]]


def _solve(models: list[_Model], free: list[str]) -> tuple[dict[Key, float], Any]:
    start = {(name, "", 0): max(getattr(models[0].furnace, name), SENSITIVITIES[name][1]) for name in free}
    start |= {key: value for model in models for key, value in model.unknowns().items()}
    limits = {model.name: (model.furnace.max_tmt_c or 0) - 1 for model in models}
    lowest = [{"unseen_days": -math.inf, "runs_per_day": 1 / 7000}.get(name, 0) for name, _, _ in start]
    highest = [limits[of] if name == "clean_tmt_c" else _HIGHEST.get(name, math.inf) for name, of, _ in start]

    def residuals(x: np.ndarray) -> np.ndarray:
        values = dict(zip(start, x, strict=True))
        return np.concatenate([model.residuals(values) for model in models])

    solution = least_squares(
        residuals, [*start.values()], bounds=(lowest, highest), x_scale="jac", max_nfev=50
    )
    return dict(zip(start, map(float, solution.x), strict=True)), solution


def _fit(models: list[_Model]) -> tuple[dict[str, CokingFit], bool]:
    """Fit these furnaces with shared sensitivities, and tell whether the data are consistent with that."""
    free = _moving(models)
    while True:
        values, solution = _solve(models, free)
        points = [m.points.assign(age=m.worn(values) * values["runs_per_day", m.name, 0]) for m in models]
        drift = ErrorModel(pd.concat(points, ignore_index=True), solution.jac, solution.fun)
        errors = dict(zip(values, map(float, drift.standard_errors()), strict=True))
        if drift.p_value_of_sharing([*range(len(free))]) < _ALIKE:
            return {}, False
        vagueness = {name: errors[name, "", 0] / SENSITIVITIES[name][1] for name in free}
        if max(vagueness.values(), default=0) <= 1:
            break
        free.remove(max(vagueness, key=lambda name: vagueness[name]))
    results = {}
    for model in models:
        found = {key[0]: Estimate(values[key], errors[key]) for key in values if key[1] in ("", model.name)}
        found.pop("unseen_days", None)
        rate, error = found.pop("runs_per_day")
        if error <= _RUN_RESOLUTION * rate:
            found["run_days"] = Estimate(1 / rate, error / rate**2)
            results[model.name] = CokingFit(found, model.unseen_days(values), model.stray, model.runaway)
    return results, True
