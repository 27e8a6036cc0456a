"""Finds the observations that lie far from the trend of the rest."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gdp_furnaces.case.data import Case
from gdp_furnaces.excel.reading.cells import listed
from gdp_furnaces.fitting.correlations.prediction import of_furnace, predict
from gdp_furnaces.fitting.data import screening
from gdp_furnaces.fitting.data.observations import Observations
from gdp_furnaces.fitting.data.quantities import MEASUREMENTS

_DEVIATIONS, _LEAST = 6.75, 0.1  # robust standard deviations; share of the typical reading
_LEAST_ROUGHNESS = 0.25  # in its logarithm


def readings(table: pd.DataFrame) -> pd.DataFrame:
    """Return the measured columns that can be compared with the correlations."""
    names = [
        field.name for field in MEASUREMENTS if field.unit != "fraction" or table.conversion.notna().all()
    ]
    return table[[name for name in names if table[name].any()]]


def far_readings(fitted: Case, table: pd.DataFrame) -> pd.DataFrame:
    """Mark the measurements whose residuals under the fitted correlations are outliers."""
    read = readings(table)
    residuals = predict(fitted, table)[read.columns] - read
    far = {name: screening.far(residuals[name], _DEVIATIONS, _LEAST * read[name].median()) for name in read}
    return pd.DataFrame(far, table.index)


def without_stray_roughness(case: Case, table: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Replace each roughness that is far from its furnace's trend by that trend, and mark those rows."""
    clean, weeks = of_furnace(case, table, "clean_roughness"), table.weeks_on_line
    rates = ((table.roughness - clean) / weeks).where(weeks > 0)
    trend = clean + weeks * rates.groupby(table.furnace).transform("median").clip(lower=0)
    stray = screening.far(np.log(table.roughness / trend), _DEVIATIONS, _LEAST_ROUGHNESS)
    stray &= 10 * stray.sum() <= len(stray)  # more than a few are a simulator's design
    return table.assign(roughness=table.roughness.mask(stray, trend)), stray


def notes(data: Observations, far: pd.DataFrame) -> Iterator[str]:
    if cells := [data.addresses[row][name] for name in far for row in far.index[far[name]]]:
        yield f"{screening.STRAY}: {listed(cells)}. Check them."
