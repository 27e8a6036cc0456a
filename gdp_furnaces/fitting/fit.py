"""Refits a case's correlations and coking laws to a plant's or a simulator's data."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from gdp_furnaces.case.data import Case, FittedRange
from gdp_furnaces.case.fields.tables import TABLES, Entry, entries
from gdp_furnaces.errors import InputError
from gdp_furnaces.files import user_path
from gdp_furnaces.fitting.correlations import forms, outliers, refits, regression
from gdp_furnaces.fitting.correlations.prediction import conditions, predict
from gdp_furnaces.fitting.correlations.refits import CoefficientKey, Refit
from gdp_furnaces.fitting.data.data_file import open_data
from gdp_furnaces.fitting.data.observations import Observations, read_observations
from gdp_furnaces.fitting.data.quantities import MEASUREMENTS, TMT
from gdp_furnaces.fitting.historian.reading import read_history
from gdp_furnaces.fitting.history.coking import SENSITIVITIES
from gdp_furnaces.fitting.history.history_fit import HistoryFit, fit_history
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.schedules.rules import stretches
from gdp_furnaces.review.checking import check_case, faults
from gdp_furnaces.review.doubtful_values import cautions
from gdp_furnaces.startup import one_thread

# The slopes of f1 and f2 on each variable.
_SLOPES = {
    "relative load": ("drop_load", "per_load"),
    "roughness": ("drop_roughness",),
    "dilution": ("drop_dilution", "per_dilution"),
    "conversion": ("drop_conversion", "per_conversion"),
    "outlet pressure": ("drop_outlet",),
}
_COEFFICIENTS = {
    *(slope for slopes in _SLOPES.values() for slope in slopes),
    *regression.HEAT_COEFFICIENTS,
    *("drop_bar", "drop_roughness_squared", "coking_rate", "selectivity", "per_bar"),
}
_POOR_FIT, _OTHER_UNIT = 0.05, 0.5


@dataclass(frozen=True)
class Fit:
    """A refitted case with its errors, each a share of the mean reading at the rows that were fitted.

    errors, a row a quantity: quantity, unit, rows, rms_before_fraction, rms_after_fraction,
        worst_after_fraction.
    coefficients, a row for each that was refitted: coefficient, of, unit, before, after, standard_error.
    parity, for each quantity: furnace, measured, before, after.
    """

    case: Case
    errors: pd.DataFrame
    coefficients: pd.DataFrame
    undetermined: Mapping[str, tuple[str, ...]]  # each coefficient, with its furnaces or by-products
    parity: Mapping[str, pd.DataFrame]
    notes: tuple[str, ...]
    history: HistoryFit | None = None  # where the data are a history: its runs, and today's state

    @property
    def left_alone(self) -> list[str]:
        """List the coefficients that the data do not determine, each with its furnaces or by-products."""
        return [f"{label}: {', '.join(rows)}" if rows else label for label, rows in self.undetermined.items()]


@one_thread()
def fit(case: Case, data_path: Path | str, tags: Path | str | None = None) -> Fit:
    """Refit to the observations or the history in a CSV file or a workbook.

    `tags` is a workbook whose sheet Tags, if it has one, says what a historian's tags measure.
    Raises `InputError` if the data cannot be used.
    """
    check_case(case)
    path = user_path(data_path)
    data, history_fit = _read(case, path, user_path(tags) if tags else None)
    start = history_fit.case if history_fit else case
    table, wild = outliers.without_stray_roughness(start, data.table)
    steps = refits.STEPS[1:] if history_fit else refits.STEPS  # a history's roughness is worked out, not read
    fitted, found = _refit(start, table, steps)
    # A stray reading pulls the fit, and can make sound ones look far from it: so they are judged twice.
    read, far = table, pd.DataFrame()
    for _ in range(2):
        before, far = far, outliers.far_readings(fitted, read)
        if far.equals(before) or not (far.any(axis=None) or before.any(axis=None)):
            break
        table = read.assign(**read[far.columns].mask(far))
        fitted, found = _refit(start, table, steps)
    found |= history_fit.found if history_fit else {}
    if not found:
        raise InputError(
            f"{path} determines no coefficient. It needs at least {regression.FEWEST_ROWS} rows with an "
            "inlet pressure, a heat load, or a yield and its conversion; or a history of feed and TMT.",
            *(data.notes if history_fit else ()),
        )
    fitted = _labelled(case, fitted, found, table, path.name)
    broken = [fault.sentence(fitted) for fault in faults(fitted)]
    broken += _no_ethylene(fitted, table)
    if broken:
        raise InputError(f"{path} gives coefficients that cannot be used. Check its columns' units.", *broken)

    parity = _parity(case, fitted, table)
    if history_fit and len(history_fit.tmt):
        parity = {TMT.label: history_fit.tmt[["furnace", "measured", "before", "after"]], **parity}
    errors = _errors(parity)
    strays = outliers.notes(data, far.assign(roughness=wild))
    notes = (*data.notes, *strays, *_error_notes(errors), *_case_notes(case, fitted))
    undetermined = _undetermined(case, found, history_fit)
    return Fit(fitted, errors, _coefficients(case, fitted, found), undetermined, parity, notes, history_fit)


def _read(case: Case, path: Path, tags: Path | None) -> tuple[Observations, HistoryFit | None]:
    """Read the file as a historian's export and fit its runs, or else read it as observations."""
    sheets = open_data(path)
    history = read_history(case, path, sheets, tags)
    if history is None:
        return read_observations(case, path, sheets), None
    if not history.furnaces:
        raise InputError(f"{path} has no furnace's feed. Add its tag: see docs/fitting.md.", *history.notes)
    history_fit = fit_history(case, history)
    return history_fit.observations, history_fit


def _key_of(entry: Entry) -> CoefficientKey:
    return CoefficientKey(entry.table.name, entry.row_name, entry.field.name)


def _refit(case: Case, table: pd.DataFrame, steps: Sequence[Callable[..., Refit]]) -> tuple[Case, Refit]:
    """Apply each refitting step to the case that the previous one gave, and collect the estimates."""
    found: Refit = {}
    for step in steps if len(table) else ():
        refit = step(case, table)
        found |= refit
        for (name, row, field), (value, _) in refit.items():
            # Rounding the starting roughness would change the age, and could lose an admissible schedule.
            exact = field == "start_roughness"
            change = {field: float(f"{value:.9g}") if exact else regression.four_figures(value)}
            held = getattr(case, name)
            new: Any
            if row:
                new = tuple(replace(each, **change) if each.name == row else each for each in held)
            else:
                new = replace(held, **change)
            case = replace(case, **{name: new})
    return case, found


def _labelled(case: Case, fitted: Case, found: Refit, table: pd.DataFrame, source: str) -> Case:
    """Label the changed inputs as fitted, and move the fitted ranges to those of the data."""
    origin = f"fitted: to {source}"
    origins = {".".join(filter(None, place)): origin for place in found}
    for key in origins:
        if key.endswith("start_roughness"):
            origins[key] = "fitted: the same age as before, at the new coking rate"
    furnaces = [TABLES["furnaces"]]
    for old, new in zip(entries(case, furnaces), entries(fitted, furnaces), strict=True):
        if new.value not in (old.value, None):  # today's state, and what follows from a run length
            origins.setdefault(".".join(_key_of(new)), origin)
    ranges = {span.name: span for span in fitted.fitted_ranges}
    at, moved = conditions(fitted, table), {place.field for place in found}
    for name, column in forms.RANGE_COLUMNS.items():
        if moved.intersection(_SLOPES[name]):
            low, high = (regression.four_figures(end) for end in (at[column].min(), at[column].max()))
            if name in ranges and not moved.issuperset(_SLOPES[name]):  # the other slope keeps its old range
                low, high = max(low, ranges[name].low), min(high, ranges[name].high)
            if low > high:
                continue
            ranges[name] = FittedRange(name=name, low=low, high=high)
            origins |= {f"fitted_ranges.{name}.{end}": origin for end in ("low", "high")}
    in_order = tuple(ranges[name] for name in forms.RANGE_COLUMNS if name in ranges)
    return replace(fitted, fitted_ranges=in_order, origins={**fitted.origins, **origins})


def _no_ethylene(fitted: Case, table: pd.DataFrame) -> Iterator[str]:
    if not (predict(fitted, table)[["ethylene", "hydrogen"]] > 0).all(axis=None):
        yield "The by-products would leave no carbon for ethylene, or no hydrogen."


def _parity(case: Case, fitted: Case, table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    readings, before, after = outliers.readings(table), predict(case, table), predict(fitted, table)
    return {
        f.label: pd.DataFrame(
            {
                "furnace": table.furnace,
                "measured": readings[f.name],
                "before": before[f.name],
                "after": after[f.name],
            }
        ).dropna()
        for f in MEASUREMENTS
        if f.name in readings
    }


def _errors(parity: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    units = {field.label: field.unit for field in (TMT, *MEASUREMENTS)}
    rows = []
    for quantity, points in parity.items():
        before, after = (
            (points[when] - points.measured) / points.measured.mean() for when in ("before", "after")
        )
        rms = (math.sqrt((residuals**2).mean()) for residuals in (before, after))
        rows.append((quantity, units[quantity], len(points), *rms, after.abs().max()))
    columns = [
        "quantity",
        "unit",
        "rows",
        "rms_before_fraction",
        "rms_after_fraction",
        "worst_after_fraction",
    ]
    return pd.DataFrame(rows, columns=columns)


def _coefficients(case: Case, fitted: Case, found: Refit) -> pd.DataFrame:
    tables = [TABLES[name] for name in ("correlations", "yields", "furnaces")]
    rows = [
        (
            old.field.label,
            old.row_name,
            old.field.unit,
            old.value,
            new.value,
            found[_key_of(old)].standard_error,
        )
        for old, new in zip(entries(case, tables), entries(fitted, tables), strict=True)
        if _key_of(old) in found
    ]
    return pd.DataFrame(rows, columns=["coefficient", "of", "unit", "before", "after", "standard_error"])


def _undetermined(case: Case, found: Refit, history_fit: HistoryFit | None) -> dict[str, tuple[str, ...]]:
    """List the coefficients that were not estimated. A history is judged only on what it measures."""
    rows, wanted = defaultdict(list), _COEFFICIENTS
    if history_fit:
        measured = not outliers.readings(history_fit.observations.table).columns.empty
        wanted = {*SENSITIVITIES, "run_days", "clean_tmt_c", *(_COEFFICIENTS if measured else ())}
    for entry in entries(case):
        follows = entry.field.name == "coking_rate" and _key_of(entry)._replace(field="run_days") in found
        if entry.field.name in wanted and _key_of(entry) not in found and not follows:
            rows[entry.field.label].append(entry.row_name)
    return {label: tuple(filter(None, names)) for label, names in rows.items()}


def _error_notes(errors: pd.DataFrame) -> Iterator[str]:
    for row in errors.itertuples():
        if row.rms_after_fraction > _POOR_FIT:
            yield f"{row.quantity} fits poorly, with an error of {row.rms_after_fraction:.0%}. See its chart."
        elif row.rms_before_fraction > _OTHER_UNIT:
            yield f"{row.quantity} is far from the workbook's. Check its unit, read as {row.unit}."


def _case_notes(case: Case, fitted: Case) -> Iterator[str]:
    """Warn of any infeasibility or doubtful value that the new coefficients introduce."""
    before, after = resolve(case), resolve(fitted)
    for old, new in zip(before.furnaces, after.furnaces, strict=True) if after.listable else ():
        if not stretches(after, new, {}) and stretches(before, old, {}):
            yield (
                f"At its new coking rate, {new.name} has no schedule that keeps its rules. "
                "Run `gdp-furnaces check` on the new workbook to see what to change."
            )
    known = {caution[:3] for caution in cautions(case)}
    yield from (caution.sentence(fitted) for caution in cautions(fitted) if caution[:3] not in known)
