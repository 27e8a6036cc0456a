"""Five inputs of the paper's plant, fitted to the published totals of its three runs.

`python -m gdp_furnaces.calibration.calibrate` rewrites examples/calibrated.json, and prints the published
results beside those of the best plans.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import lsq_linear

from gdp_furnaces.case.data import Case, Schedule
from gdp_furnaces.examples.paper_cases import case1, case1_18_weeks, case2
from gdp_furnaces.examples.paper_plant import Scalars, with_scalars
from gdp_furnaces.fitting.correlations.regression import four_figures
from gdp_furnaces.jobs.solve import solve
from gdp_furnaces.report.plan.evidence.published import our_figures
from gdp_furnaces.results.solution import Result

CALIBRATED_FILE = Path(__file__).parents[1] / "examples" / "calibrated.json"
# docs/correlations.md gives the grounds for each range.
LOWEST = Scalars(7300.0, 1.25, 0.6, 0.0143, 0.05)
HIGHEST = Scalars(7900.0, 2.5, 0.95, 0.0185, 1.0)
# The share by which a total may be missed for one unit of misfit. Counts of weeks have no slope to fit.
_SCALES = {
    "profit": 0.001,
    "weekly profit": 0.005,
    "propylene made": 0.05,
    "propane made": 0.05,
    "ethylene unmet": 0.0,
    "ethylene stock summed over weeks": 0.1,
    "ethylene stock after week 1": 0.03,
}
_SMALLEST_SCALE_T = 10.0
_ROUNDS = 3
_PROBE = 0.04  # of each range: wide enough to step over the kinks where a limit starts to bind


def _best(case: Case, scalars: Scalars, schedule: Schedule | None = None) -> Result:
    """Solve a case with these five inputs, at the given schedule if there is one."""
    # Without its events, the case does not hold Table 4.
    trial = replace(with_scalars(case, scalars), events=())
    return solve(trial, schedule=schedule, verify=False, advise=False)


def misfits(results: Sequence[Result]) -> NDArray[np.float64]:
    """Return the error of each result against each published total, in units of that total's scale."""
    errors = []
    for result in results:
        ours = our_figures(result)
        for published in result.case.references:
            if published.quantity in _SCALES:
                error = ours[published.quantity][0] - published.value
                scale = max(_SCALES[published.quantity] * published.value, _SMALLEST_SCALE_T)
                errors.append((min(error, 0.0) if published.qualifier == "over" else error) / scale)
    return np.array(errors)


def _improved(results: Sequence[Result], scalars: Scalars, lowest: Scalars, highest: Scalars) -> Scalars:
    """Take one Gauss-Newton step within the ranges.

    The slopes are taken with the results' schedules fixed.
    """
    now, probes, errors = np.array(scalars), _PROBE * np.subtract(highest, lowest), misfits(results)
    slopes = [
        misfits([_best(result.case, Scalars(*(now + probe).tolist()), result.schedule) for result in results])
        - errors
        for probe in np.diag(probes)
    ]
    step = lsq_linear(np.transpose(slopes), -errors, ((lowest - now) / probes, (highest - now) / probes)).x
    return Scalars(*map(four_figures, now + step * probes))


def calibrate(
    cases: Sequence[Case], lowest: Scalars = LOWEST, highest: Scalars = HIGHEST, rounds: int = _ROUNDS
) -> tuple[Scalars, list[Result]]:
    """Fit the five inputs, starting from the middle of their ranges.

    Return the values whose best plans came closest to the published totals, and those plans.
    """
    scalars = Scalars(*map(four_figures, np.add(lowest, highest) / 2))
    tried = {scalars: [_best(case, scalars) for case in cases]}
    for _ in range(rounds):
        scalars = _improved(tried[scalars], scalars, lowest, highest)
        tried[scalars] = [_best(case, scalars) for case in cases]
    return min(tried.items(), key=lambda trial: float(np.linalg.norm(misfits(trial[1]))))


def main() -> None:
    scalars, results = calibrate([case1(), case2(), case1_18_weeks()])
    text = json.dumps(scalars._asdict(), indent=2)
    CALIBRATED_FILE.write_text(text + "\n", encoding="utf-8")
    print(text)
    for result in results:
        ours, running = our_figures(result), result.plan.furnaces.query("state == 'run'")
        dilution = result.plan.plant["dilution_kg_per_kg"]
        print(f"{result.case.settings.name} ({result.status}): published, ours")
        for published in result.case.references:
            if published.role != "context":
                print(
                    f"  {published.quantity:36}{published.value:12,.0f}{ours[published.quantity][0]:12,.0f}"
                )
        print(f"  mean conversion {running['conversion_fraction'].mean():.1%}")
        print(f"  dilution {dilution.min():.3f} to {dilution.max():.3f}")


if __name__ == "__main__":
    main()
