"""Estimates each furnace's run length from its few weekly TMT readings.

At rated load and usual conversion, the TMT of a run rises in a straight line:

    TMT - Clean TMT = level[run] + slope x rated days,    slope = (Maximum TMT - Clean TMT) / Run length

The slope and the levels are fitted by weighted least squares. Two priors enter as further rows: the slope is
roughly the workbook's, and a run began at the Clean TMT. The second counts for less the more of the run
passed before the log began, since the loads of those days are not known.

`fit` does more with a historian's thousands of readings. With a handful, the sensitivities cannot be fitted,
and the work lies in telling a drift from a stray reading.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gdp_furnaces.case.data import Case, Furnace, TmtRecord

FEWEST_READINGS = 3
_MOST_READINGS = 13  # more would average out more noise, but follow a slow change later
# Standard deviations, all assumed.
_NOISE_K = 1.5  # of a reading, until the plant's own readings show it
_CLEAN_K = 3.0  # of the TMT at which a run begins
_UNSEEN_SHARE = 0.1  # of the coke that was laid before the log began
_SLOPE_SHARE = 0.3  # of the workbook's slope
# Leaving something out must lower chi-squared by this. Less would find strays in plain noise.
_PENALTY = 12.0
_PRIOR_PENALTY = 6.0  # the same for a run's unseen start, which is the weakest of the evidence
# A drift is reported once it exceeds both. Less would change the run length every week.
_LEAST_DRIFT_SHARE, _LEAST_DRIFT_ERRORS = 0.03, 1.5
_MOST_BY_ONE_READING = 2.0  # standard errors of a drift. Less would slow the learning from few readings
_LARGEST_FACTOR = 2.0  # by which one round may change a run length


class Trend(NamedTuple):
    """What a furnace's readings say of its run length."""

    run_days: float
    standard_error_days: float
    readings: int  # how many it rests on
    drifts: bool  # whether it differs from the workbook's, even with any one reading left out
    stray: TmtRecord | None  # a reading that was left out


class _Choice(NamedTuple):
    """The readings that a fit rests on, and the runs that it takes to have begun at the Clean TMT."""

    readings: list[TmtRecord]
    unseen_days: dict[int, float]  # of each such run, at its first record
    stray: TmtRecord | None = None


class _Line(NamedTuple):
    pace: float  # the slope as a multiple of the workbook's
    standard_error: float
    chi_squared: float


def trends(case: Case) -> dict[str, Trend]:
    """Return the trend of each furnace that has a TMT limit and enough readings in the case's log."""
    logs = {f: [each for each in case.tmt_log if each.furnace == f.name] for f in case.furnaces}
    logs = {
        furnace: log
        for furnace, log in logs.items()
        if furnace.has_tmt_limit and sum(each.read_c is not None for each in log) >= FEWEST_READINGS
    }
    noise = _NOISE_K
    for _ in range(2):  # the noise decides what is a stray, and the other readings give the noise
        choices = {furnace: _best_choice(furnace, log, noise) for furnace, log in logs.items()}
        noise = _pooled_noise(choices)
    return {furnace.name: _trend(furnace, choice, noise) for furnace, choice in choices.items()}


def _best_choice(furnace: Furnace, log: Sequence[TmtRecord], noise: float) -> _Choice:
    """Choose what to leave out, by the least chi-squared plus a penalty for each omission.

    One reading may be a stray. And the coking may have changed at some time, so that all before it goes.
    """
    readings = [each for each in log if each.read_c is not None][-_MOST_READINGS:]
    unseen = {each.run: each.rated_days for each in reversed(log)}
    histories = [(0.0, _Choice(readings, unseen))]
    for start in range(len(readings) - FEWEST_READINGS + 1):
        later_runs = {run: days for run, days in unseen.items() if run > readings[start].run}
        # A reading that fits would have added about 1 to chi-squared.
        penalty = _PENALTY + start if start else _PRIOR_PENALTY
        histories.append((penalty, _Choice(readings[start:], later_runs)))
    choices = [
        (penalty + _PENALTY, whole._replace(readings=_without(whole.readings, stray), stray=stray))
        for penalty, whole in histories
        for stray in whole.readings
    ]
    return min(histories + choices, key=lambda each: each[0] + _fit(furnace, each[1], noise).chi_squared)[1]


def _without(readings: Sequence[TmtRecord], gone: TmtRecord) -> list[TmtRecord]:
    return [each for each in readings if each is not gone]


def _fit(furnace: Furnace, choice: _Choice, noise: float) -> _Line:
    assert furnace.run_days and furnace.max_tmt_c and furnace.clean_tmt_c
    slope = (furnace.max_tmt_c - furnace.clean_tmt_c) / furnace.run_days
    runs = sorted({each.run for each in choice.readings})
    # Each row is: the factor of the pace, the run whose level it holds, the value, and its deviation.
    rows: list[tuple[float, int | None, float, float]] = [(1.0, None, 1.0, _SLOPE_SHARE)]
    for each in choice.readings:
        rows.append((slope * each.rated_days, each.run, (each.read_c or 0) - furnace.clean_tmt_c, noise))
    for run in choice.unseen_days.keys() & runs:
        rows.append((0.0, run, 0.0, math.hypot(_CLEAN_K, _UNSEEN_SHARE * slope * choice.unseen_days[run])))
    deviations = np.array([row[3] for row in rows])
    matrix = np.array([[row[0], *(row[1] == run for run in runs)] for row in rows]) / deviations[:, None]
    values = np.array([row[2] for row in rows]) / deviations
    inverse = np.linalg.pinv(matrix)
    solution = inverse @ values
    misses = matrix @ solution - values
    return _Line(float(solution[0]), float(np.linalg.norm(inverse[0])), float(misses @ misses))


def _pooled_noise(choices: dict[Furnace, _Choice]) -> float:
    """Return the scatter of all furnaces' readings about their own lines.

    The assumed noise enters with the weight of half a reading.
    """
    squares, freedom, tiny = _NOISE_K**2 / 2, 0.5, 1e-3  # so tiny a noise leaves the priors no weight
    for furnace, choice in choices.items():
        squares += _fit(furnace, choice, tiny).chi_squared * tiny**2
        freedom += max(len(choice.readings) - len({each.run for each in choice.readings}) - 1, 0)
    return math.sqrt(squares / freedom)


def _trend(furnace: Furnace, choice: _Choice, noise: float) -> Trend:
    """Fit the chosen readings, and refit without each in turn, so that no single one can make a drift."""
    line, readings = _fit(furnace, choice, noise), choice.readings
    size, sign = abs(line.pace - 1), math.copysign(1, line.pace - 1)
    refits = (_fit(furnace, choice._replace(readings=_without(readings, gone)), noise) for gone in readings)
    smallest = min(sign * (refit.pace - 1) for refit in refits)
    drifts = size > _LEAST_DRIFT_ERRORS * line.standard_error and smallest > _LEAST_DRIFT_SHARE
    size = min(size, max(smallest, 0) + _MOST_BY_ONE_READING * line.standard_error)
    pace = min(max(1 + sign * size, 1 / _LARGEST_FACTOR), _LARGEST_FACTOR)
    days = (furnace.run_days or 0) / pace
    enough = len(readings) >= FEWEST_READINGS
    return Trend(days, days * line.standard_error / pace, len(readings), drifts and enough, choice.stray)
