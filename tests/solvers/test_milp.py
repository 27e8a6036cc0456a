"""HiGHS answers the same whatever ran before it, and none of its refusals passes unseen."""

import highspy
import numpy as np
import pytest
from scipy import sparse

from gdp_furnaces.solvers import milp
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.milp import Highs, HighsError, solve_milp
from gdp_furnaces.solvers.nlp.program import Bounds

ERROR = highspy.HighsStatus.kError


def knapsack(room=5.0, weight=2.0, **options):
    bounds = Bounds(np.zeros(3), np.ones(3), np.array([-np.inf]), np.array([room]))
    weights = sparse.csr_array([[weight, 3.0, 4.0]])
    return solve_milp(-np.array([3.0, 4.0, 6.0]), weights, bounds, np.ones(3, bool), Clock(), **options)


def somebody_elses_solve(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVar(0, 1)
    return highs.run()


def test_solves_with_other_thread_counts_work_before_and_after_ours():
    highspy.Highs.resetGlobalScheduler(True)  # an earlier test may have called HiGHS through Pyomo
    for threads in (3, 2, 1):
        assert somebody_elses_solve(threads) == highspy.HighsStatus.kOk
        assert knapsack().x == pytest.approx([1, 1, 0])


def test_an_infeasible_problem_is_told_from_a_refused_one():
    assert knapsack(room=-1.0).infeasible
    with pytest.raises(HighsError, match="passModel"):
        knapsack(weight=1e30)


@pytest.mark.parametrize("option", [{"no_such_option": 1}, {"mip_rel_gap": -1.0}])
def test_a_refused_option_is_an_error(option):
    with pytest.raises(HighsError, match=next(iter(option))):
        knapsack(**option)


def test_an_older_highspy_does_without_the_option_that_it_lacks(monkeypatch):
    newer = "mip_allow_cut_separation_at_nodes"

    class Older(highspy.Highs):
        def getOptionType(self, name):
            return (ERROR, None) if name == newer else super().getOptionType(name)

        def setOptionValue(self, name, setting):
            return ERROR if name == newer else super().setOptionValue(name, setting)

    monkeypatch.setattr(highspy, "Highs", Older)
    assert knapsack(**{newer: False}).x == pytest.approx([1, 1, 0])


def test_a_run_that_breaks_down_is_tried_once_more_and_then_is_an_error(monkeypatch):
    breakdowns = [ERROR]

    class Shaky(highspy.Highs):
        def run(self):
            return breakdowns.pop() if breakdowns else super().run()

    monkeypatch.setattr(highspy, "Highs", Shaky)
    assert knapsack().x == pytest.approx([1, 1, 0])
    breakdowns += [ERROR, ERROR]
    with pytest.raises(HighsError, match="says nothing about"):
        knapsack()


def test_one_object_takes_columns_and_solves_again_with_each_clocks_own_time():
    highs = Highs(presolve="off")
    highs.addRow(1.0, 1.0, 0, [], [])
    for cost in (3.0, 2.0, 1.0):
        highs.addCol(cost, 0.0, np.inf, 1, [0], [1.0])
        assert highs.run(Clock(0)) == "limit"
        assert highs.run(Clock(100)) == "optimal"
        assert highs.getSolution().row_dual == pytest.approx([cost])
    assert highs.point() == pytest.approx([0, 0, 1])
    with pytest.raises(HighsError, match="addCol"):
        highs.addCol(1.0, 0.0, 1.0, 1, [7], [1.0])


def test_ctrl_c_stops_a_large_lp_which_can_then_go_on(monkeypatch):
    class PressedSoon(Clock):
        looks = 0

        @property
        def stop(self):
            self.looks += 1
            return "interrupted" if self.looks > 1 else None

    monkeypatch.setattr(milp, "_LARGE_LP", 100)
    rows, ones = sparse.random_array((250, 250), density=0.2, random_state=0, format="csr"), np.ones(250)
    highs = Highs()
    highs.addCols(250, -ones, 0 * ones, ones, 0, [], [], [])
    highs.addRows(250, 0 * ones, ones, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    assert highs.run(PressedSoon()) == "limit"
    assert highs.run(Clock()) == "optimal"
