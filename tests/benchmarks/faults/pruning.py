"""A fault in each rule by which the branch and bound gives up schedules. Only a test can tell."""

from tests.benchmarks.faults.fault import within

_PRUNING = "tests/solvers/test_pruning_rules.py"

FAULTS = [
    *within(
        "solvers/branch_and_bound/tree.py",
        _PRUNING,
        ("by bound: a hundred times the gap", "+ self._gap * abs(", "+ (100 * self._gap + 1e-3) * abs("),
        ("by bound: what is given up leaves the bound", "self._pruned = max(self._pruned, bound)", "pass"),
        (
            "by reduced cost: times a million",
            "- self._losses(relaxed)",
            "- 1e6 * self._losses(relaxed)",
        ),
        (
            "by branching: one side is dropped",
            "(0, 1) if split.share < 0.5 else (1, 0)",
            "(0,) if split.share < 0.5 else (1,)",
        ),
    ),
    *within(
        "solvers/branch_and_bound/stretches.py",
        _PRUNING,
        ("by integrality: a mix is taken as whole", "1 - weights) < INTEGRALITY", "1 - weights) < 0.6"),
        (
            "by the rules: every node but the root is refused",
            "return not answer.infeasible",
            "return not answer.infeasible and whole",
        ),
        ("by branching: a count skips a value", "np.ceil(self.count[1])", "np.ceil(self.count[1]) + 1"),
        (
            "by branching: a window bars too much",
            "if self.all[i].skips(*window)]",
            "if not self.all[i].starts_decoke(*window)]",
        ),
    ),
    *within(
        "solvers/branch_and_bound/tree.py",
        _PRUNING,
        ("by infeasibility: a failed node is taken for one", 'if relaxed.outcome == "failed":', "if False:"),
        (
            "by infeasibility: a failed schedule is forgotten",
            "self._unsolved = max(self._unsolved, bound)",
            "pass",
        ),
    ),
    *within(
        "model/calendar/build.py",
        _PRUNING,
        (
            "by pressure: a run is barred at its greatest load",
            "return min(bounds.inlet_pressures(",
            "return max(bounds.inlet_pressures(",
        ),
    ),
]
