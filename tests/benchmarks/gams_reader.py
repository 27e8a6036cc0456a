"""An outside reader's check of the indexed GAMS model: `python -m tests.benchmarks.gams_reader`.

It needs `pip install discopt==0.8.0`, and prints the table of docs/gams.md.
"""

import math
import operator
import re
import sys
import warnings
from itertools import product

import casadi
from discopt.modeling import core
from discopt.modeling.gams_parser import _Parser, _tokenize, parse_gams

from gdp_furnaces import solve
from gdp_furnaces.examples.catalogue import EXAMPLES
from gdp_furnaces.gams.model_file import indexed_text
from tests.gams.interpreter import Interpreter
from tests.gams.parity import TOLERANCE, Parity, odd_plant, planted_faults, violation

OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
}
POINTS = (1, 2, 3)


class DiscoptReading:
    """The rows as discopt builds them, from the whole file as it is written."""

    def __init__(self, text):
        with warnings.catch_warnings(record=True) as skipped:
            warnings.simplefilter("always")
            self.model = parse_gams(text)
            parser = _Parser(_tokenize(text))
            parser.parse()
        solve_line = text[: text.index("\nSolve ")].count("\n") + 2
        lines = [int(re.search(r"at line (\d+)", str(each.message))[1]) for each in skipped]
        assert min(lines) > solve_line, "discopt skipped a statement of the model"
        self.sets = {name: each.elements for name, each in parser.sets.items()}
        self.domains = {name: each.domain for name, each in parser.variables.items()}
        self.binaries = sum(x.size for x in self.model._variables if x.var_type is core.VarType.BINARY)

    def rows(self, levels):
        rows = {}
        for row in self.model._constraints:
            name, _, labels = row.name.rstrip("]").partition("[")
            sense = {"==": "e", "<=": "l", ">=": "g"}[row.sense]
            at = tuple(labels.split(".")) if labels else ()
            rows[name.lower(), at] = sense, self.value(row.body, levels) - row.rhs
        # discopt makes the objective of the row that defines the profit, if that row is an equality.
        rows.setdefault(("objective", ()), ("e", self.objective(levels) - levels["profit"][()]))
        return rows

    def objective(self, levels):
        assert self.model._objective.sense is core.ObjectiveSense.MAXIMIZE
        return self.value(self.model._objective.expression, levels)

    def value(self, term, levels):
        if isinstance(term, core.Constant):
            return float(term.value)
        if isinstance(term, core.Variable):
            return levels[term.name.lower()][()]
        if isinstance(term, core.IndexExpression):
            places = term.index if isinstance(term.index, tuple) else (term.index,)
            at = tuple(
                self.sets[s][place] for s, place in zip(self.domains[term.base.name], places, strict=True)
            )
            return levels.get(term.base.name.lower(), {}).get(at, 0.0)
        if isinstance(term, core.BinaryOp):
            return OPERATORS[term.op](self.value(term.left, levels), self.value(term.right, levels))
        if isinstance(term, core.UnaryOp):
            return {"neg": operator.neg}[term.op](self.value(term.operand, levels))
        return getattr(math, term.func_name)(*(self.value(each, levels) for each in term.args))


def check(name, case):
    text, parity = indexed_text(case), Parity(case)
    reading, result = DiscoptReading(text), solve(case, verify=False, advise=False)
    levels = parity.at_plan(result.plan)
    rows = reading.rows(levels)
    broken = max(violation(*row) for row in rows.values())
    profit = abs(reading.objective(levels) * 1000 / result.profit_usd - 1)
    worst = max(max(parity.differences(reading, parity.at_random(seed)).values()) for seed in POINTS)
    print(
        f"| {name} | {len(text) / 1000:.1f} | {reading.binaries:,} | {len(rows):,} | {broken:.0e} "
        f"| {profit:.0e} | {worst:.0e} |"
    )
    whole = reading.binaries == 8 * len(case.furnaces) * case.horizon
    return whole and broken <= 1e-6 and profit <= 1e-6 and worst <= TOLERANCE


def relaxation_usd(text):
    """Solve the file's own rows within its own bounds, from its own starting levels, as DICOPT first does."""
    gams, levels = Interpreter(text), {}
    keys = [(name, at) for name in gams.variables for at in product(*map(gams.sets.get, gams.domains[name]))]
    start = [gams.data[f"{name}.l"][at] for name, at in keys]
    low, high = zip(*(gams.bounds(*key) for key in keys), strict=True)
    x = casadi.SX.sym("x", len(keys))
    for place, (name, at) in enumerate(keys):
        levels.setdefault(name, {})[at] = x[place]
    gams.scope |= {"exp": casadi.exp, "log": casadi.log}
    senses, rows = zip(*(row for key, row in gams.rows(levels).items() if key[0] in gams.solved), strict=True)
    options = {"print_level": 0, "sb": "yes", "mu_strategy": "adaptive", "bound_relax_factor": 1e-11}
    nlp = {"x": x, "f": -levels["profit"][()], "g": casadi.vertcat(*rows)}
    ipopt = casadi.nlpsol("relaxation", "ipopt", nlp, {"print_time": False, "ipopt": options})
    below, above = (
        [end * math.inf if each == sense else 0 for each in senses] for sense, end in (("l", -1), ("g", 1))
    )
    found = ipopt(x0=start, lbx=low, ubx=high, lbg=below, ubg=above)
    return -1000 * float(found["f"]) if ipopt.stats()["success"] else math.nan


def main():
    print("| Plant | kB | Binaries | Rows | Worst row at our plan | Error in the profit | Worst difference |")
    plants = {name: EXAMPLES[name]() for name in ("case1", "case2")} | {"odd plant": odd_plant(5, 11)}
    passed = [check(name, case) for name, case in plants.items()]

    relaxation = relaxation_usd(indexed_text(plants["case1"]))
    print(f"\nFrom the file's starting levels, case 1's relaxation is solved to {relaxation:,.0f} $.")
    passed.append(math.isfinite(relaxation))

    parity = Parity(odd_plant(2, 4))
    text = indexed_text(parity.case)
    assert not parity.unlike(DiscoptReading(text))
    faults = list(planted_faults(text))
    missed = [name for name, faulty in faults if parity.unlike(DiscoptReading(faulty)) != [name]]
    equations = {name for name, _ in faults}
    assert equations == {name for name, _ in DiscoptReading(text).rows(parity.levels())}
    print(f"\n{len(faults) - len(missed)} of {len(faults)} faults in {len(equations)} equations were caught.")
    print(*(f"Missed: {name}" for name in missed), sep="\n")
    return 0 if all(passed) and not missed else 1


if __name__ == "__main__":
    sys.setrecursionlimit(10_000)  # discopt nests a sum's terms
    sys.exit(main())
