"""The MILP's rows on the feeds besides ethane, by the week, within which purchases may come at any time.

    stock[w] = stock[w - 1] + bought[w] + cargo[w] - drawn[w]
    sum(least draw of each running furnace) <= drawn[w] <= sum(most draw of each running furnace)

Every plan keeps them, so a proof that there is no plan may rest on them.
"""

import numpy as np
from scipy import sparse

from gdp_furnaces.model.plant.throughput import Throughput
from gdp_furnaces.problem import Problem
from gdp_furnaces.solvers.column_generation.paths import FurnacePath, running_total
from gdp_furnaces.solvers.milp import Milp
from gdp_furnaces.solvers.states import Timetable

_ROUNDING = 1e-9


def add_purchases(
    milp: Milp,
    problem: Problem,
    paths: list[FurnacePath],
    throughputs: list[Throughput],
    penalty: float | None,
) -> None:
    """Add the rows. `throughputs` is by mode, and `penalty` is on each kt that is missed, if any may be."""
    horizon, weeks = problem.horizon, problem.horizon.weeks
    each = sparse.eye_array(weeks)
    weekly = sparse.csr_array(sparse.kron(each, np.full((1, horizon.steps_a_week), horizon.step_weeks)))
    waits = np.array([furnace.stands_by for furnace in problem.furnaces for _ in furnace.modes])
    for feed in problem.bought.values():
        tank = problem.tanks[feed.tank]
        drawn, bought = (
            milp.add_columns(weeks, lower=-np.inf),
            milp.add_columns(weeks, 0.0, feed.least, feed.limit),
        )
        low, high = np.zeros(weeks), np.full(weeks, tank.size[1])
        if tank.closing is not None:
            low[-1] = high[-1] = tank.closing
        stock = milp.add_columns(weeks, 0.0, low, high)
        short, over = (
            milp.add_columns(weeks, penalty or 0.0, upper=np.inf if penalty else 0.0) for _ in range(2)
        )

        arriving = weekly @ feed.cargo.array
        arriving[0] += tank.opening
        change = each - sparse.eye_array(weeks, k=-1)
        milp.add_rows(
            [(change, stock), (-each, bought), (each, drawn), (-each, short), (each, over)],
            arriving,
            arriving,
        )

        least, most = np.array([own[feed.tank] for own in throughputs]).T
        for sign, flows in ((1, np.where(waits, least.clip(max=0), least)), (-1, most)):
            constant, terms = running_total(paths, sign * flows)
            by_week = [(weekly @ matrix, columns) for matrix, columns in terms]
            milp.add_rows([(sign * each, drawn), *by_week], lower=weekly @ constant)


def keeps_purchases(problem: Problem, timetable: Timetable, throughputs: list[Throughput]) -> bool:
    """Return whether one timetable keeps those rows, by carrying the range of each stock forward."""
    horizon, running = problem.horizon, timetable.running_by_mode(problem)
    for feed in problem.bought.values():
        tank = problem.tanks[feed.tank]
        net = feed.cargo.array - np.array([own[feed.tank] for own in throughputs]).T @ running
        most_left, least_left = horizon.step_weeks * net.reshape(2, horizon.weeks, -1).sum(axis=2)
        low = high = tank.opening
        for fall, rise in zip(least_left + feed.least, most_left + feed.limit, strict=True):
            low, high = max(low + fall, 0.0), min(high + rise, tank.size[1])
            if low > high + _ROUNDING:
                return False
        if tank.closing is not None and not low - _ROUNDING <= tank.closing <= high + _ROUNDING:
            return False
    return True
