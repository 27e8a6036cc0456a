"""The verification of a plan against the paper's own formulation, and against Pyomo's big-M and hull."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from pyomo.core import ConcreteModel

from gdp_furnaces.audit import audit_plan
from gdp_furnaces.audit.evidence import OBJECTIVE, evidence
from gdp_furnaces.case.data import Case
from gdp_furnaces.jobs.stages.reformulations import Binaries, Bound, PlanOutline, relaxation_bound
from gdp_furnaces.jobs.stages.relaxations import Reformulated, Relaxations
from gdp_furnaces.model.extraction import Levels, read_plan
from gdp_furnaces.model.paper.big_m import big_ms, smallest_valid, too_small
from gdp_furnaces.model.paper.build import build_paper
from gdp_furnaces.model.paper.levels import put_plan
from gdp_furnaces.model.paper.rows import numbered
from gdp_furnaces.model.sizes import size
from gdp_furnaces.plan import Plan
from gdp_furnaces.problem import Problem, resolve
from gdp_furnaces.results.checks import (
    AUDIT_TOLERANCE,
    REFORMULATIONS,
    AtSchedule,
    Verification,
    agreeing_weeks,
)
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp.one_off import binaries_for, solve_once, with_binaries
from gdp_furnaces.solvers.nlp.program import Program
from gdp_furnaces.solvers.transfer import solve_near

_SECONDS = 120.0


def check_equations(paper: ConcreteModel, problem: Problem, plan: Plan) -> pd.DataFrame:
    """Return each equation's worst residual at the plan, in kt, TJ, bar, weeks or roughness x 1,000."""
    put_plan(paper, problem, plan)
    return equation_residuals(paper)


def equation_residuals(paper: ConcreteModel) -> pd.DataFrame:
    """Return the worst residual of each of eqs. 1-60, at the levels that the model holds."""
    families: dict[int, list] = {}
    for number, rows, meaning in numbered(paper):
        families.setdefault(number, []).append((rows, meaning))
    table, levels = [], Levels()
    for number, family in sorted(families.items()):
        rows = [row for component, _ in family for row in component.values()]
        residuals = np.array([_residual(row, levels) for row in rows] or [0.0])
        worst = int(np.argmax(residuals))  # NaN counts as the worst
        # The part named by its number alone, if there is one, gives the meaning.
        meaning = min(family, key=lambda part: len(part[0].local_name))[1]
        table.append(
            {
                "equation": number,
                "meaning": meaning,
                "rows": len(rows),
                "worst_residual": residuals[worst],
                "where": _where(rows[worst]) if residuals[worst] else "",
                "passed": bool(residuals[worst] <= AUDIT_TOLERANCE),
            }
        )
    return pd.DataFrame(table)


def _residual(row: ConcreteModel, levels: Levels) -> float:
    low, body, high = row.to_bounded_expression(evaluate_bounds=True)
    try:
        level = levels(body)
    except (ValueError, ArithmeticError, TypeError):  # a plan outside a correlation's domain
        return np.nan
    beyond = 0.0 if low is None else low - level, 0.0 if high is None else level - high
    return level if math.isnan(level) else max(0.0, *beyond)


def _where(row: ConcreteModel) -> str:
    index = row.index() if isinstance(row.index(), tuple) else (row.index(),)
    *names, last = index
    return ", ".join([*map(str, names), f"week {last}" if isinstance(last, int) else last])


def verify_plan(case: Case, plan: Plan, relaxations: Relaxations, interrupted: bool) -> Verification:
    """Check a plan against the paper's equations, and solve `paper`, `bigm` and `hull` at its schedule."""
    clock, problem = Clock(_SECONDS), replace(resolve(case), extension=relaxations.extension)
    clock.interrupted = interrupted
    outline = PlanOutline.of(plan)
    with clock.catching_ctrl_c():
        relaxations.start_solving(outline)
        paper = build_paper(problem, {})
        program = Program(paper)  # before the plan is put in, so that its start is neutral
        equations = check_equations(paper, problem, plan)
        # An M that refuses the plan would hide what else the two formulations disagree on.
        raised = _raised_ms(problem, equations)
        valid = build_paper(problem, {}, raised) if raised else paper
        valid_program = Program(valid) if raised else program
        alone, notes = _paper_alone(valid, valid_program, problem, plan, clock)
        binaries = _paper_binaries(valid, valid_program, plan, clock)
        bound = (None, clock.stop) if clock.stop else relaxation_bound(program, clock)

        others = relaxations.results(outline, clock)  # late, since it may have to wait
        for other in (each.at_schedule.plan for each in others.values()):
            # A better local optimum is adopted by way of the paper's formulation, which verifies it.
            if other and _gain(alone or plan, other) > 0 and audit_plan(case, other).passed:
                alone = _paper_alone(valid, valid_program, problem, other, clock)[0] or alone

        found = Verification(
            equations,
            alone,
            relaxations_usd={"paper": bound[0]},
            notes=(*too_small(problem), *notes, *_missing_bound("paper", bound)),
            ethylene_bm5_t=big_ms(problem)["BM5 ethylene"],
            sizes={"paper": size(paper)},
            at_schedule={"paper": AtSchedule(alone.profit_usd, _table(binaries))}
            if alone and binaries
            else {},
        )
        return _judged(case, plan, _with_reformulations(found, others))


def _paper_binaries(paper: ConcreteModel, program: Program, plan: Plan, clock: Clock) -> Binaries | None:
    """Return the values of z and y that the paper's own constraints give for the plan's schedule."""
    point = binaries_for(paper, program, plan.schedule, clock)
    if point is None:
        return None
    program.load(point)
    symbols = ("z1", "z2", "z3", "y1", "y2", "y3")
    return {at: {name: round(paper.component(name)[at].value) for name in symbols} for at in paper.y3}


def _table(binaries: Binaries) -> pd.DataFrame:
    index = pd.MultiIndex.from_tuples(binaries, names=("furnace", "week"))
    return pd.DataFrame(list(binaries.values()), index=index)


def _missing_bound(name: str, bound: Bound) -> list[str]:
    usd, why = bound
    return [f"No relaxation bound for {name}: {why}."] if usd is None else []


def _with_reformulations(found: Verification, others: Mapping[str, Reformulated]) -> Verification:
    """Add what `bigm` and `hull` gave, with a note on anything that they did not reach."""
    bounds, sizes, at_schedule = dict(found.relaxations_usd), dict(found.sizes), dict(found.at_schedule)
    notes, refusing = list(found.notes), []
    for name, (counts, bound, solved) in others.items():
        bounds[name] = bound[0]
        notes += _missing_bound(name, bound)
        if counts:
            sizes[name] = counts
        if solved.profit_usd is not None and solved.disjuncts:
            at_schedule[name] = AtSchedule(solved.profit_usd, _table(solved.disjuncts), solved.plan)
            if solved.first_usd is not None:
                notes.append(
                    f"From a neutral start the {name} formulation ended "
                    f"{solved.profit_usd - solved.first_usd:,.2f} $ lower, so it was started from this plan."
                )
        elif solved.refused:
            refusing.append(name)
        else:
            notes.append(f"The {name} formulation was not solved at this schedule: {solved.problem}.")
    return replace(
        found,
        relaxations_usd=bounds,
        sizes=sizes,
        at_schedule=at_schedule,
        notes=tuple(notes),
        refusing=tuple(refusing),
    )


def verify_again(case: Case, plan: Plan, earlier: Verification) -> Verification:
    """Verify another plan with the same schedule, such as `earlier.better_plan`, without solving anything."""
    problem = resolve(case)
    return _judged(
        case,
        plan,
        replace(earlier, equations=check_equations(build_paper(problem, {}), problem, plan)),
    )


def _paper_alone(
    paper: ConcreteModel, program: Program, problem: Problem, plan: Plan, clock: Clock
) -> tuple[Plan | None, list[str]]:
    """Return the paper's own plan at this schedule, with notes on how it was reached.

    A second start, from our plan, tells a poor local optimum from a real difference.
    """
    alone, why = _solved(paper, program, problem, plan, clock)
    if alone and _gain(plan, alone) >= 0:
        return alone, []
    if not clock.stop:
        put_plan(paper, problem, plan)
        again, why = _solved(paper, Program(paper), problem, plan, clock, True)
        if again:
            first = f"ended {-_gain(plan, alone):,.2f} $ lower" if alone else "failed"
            return again, [
                f"From a neutral start the paper's formulation {first}, so it was started from this plan."
            ]
    if alone and not clock.stop:
        return alone, []
    return None, [f"The paper's formulation was not solved at this schedule: {clock.stop or why}."]


def _solved(
    paper: ConcreteModel, program: Program, problem: Problem, plan: Plan, clock: Clock, near: bool = False
) -> tuple[Plan | None, str]:
    """Return the paper's own plan at this schedule, or else why there is none. It may be held `near` ours."""
    point = binaries_for(paper, program, plan.schedule, clock)
    if point is None:
        return None, clock.stop or "infeasible"
    bounds = with_binaries(program, point)
    if near:
        solution = solve_near(paper, program, bounds, PlanOutline.of(plan).settings, program.start, clock)
    else:
        solution = solve_once(program, bounds, clock)
    if not solution.solved:
        return None, clock.stop or solution.outcome
    program.load(solution.x)
    return read_plan(paper, problem), ""


def _gain(plan: Plan, other: Plan) -> float:
    """Return how much more the other plan earns, or 0 if that is within the tolerance."""
    gain = other.profit_usd - plan.profit_usd
    return 0.0 if abs(gain) <= AUDIT_TOLERANCE * max(abs(plan.profit_usd), 1) else gain


def _broken(equations: pd.DataFrame) -> list[int]:
    return list(equations.loc[~equations["passed"], "equation"])


def _raised_ms(problem: Problem, equations: pd.DataFrame) -> dict[str, float]:
    """If an equation fails, return valid values for those of the workbook's Ms that are too small."""
    if not (_broken(equations) and problem.typed_big_ms):
        return {}
    valid = smallest_valid(problem)
    return {name: valid[name] for name, number in problem.typed_big_ms.items() if number < valid[name]}


def _eqs(numbers: list[int]) -> str:
    return f"eq{'s' * (len(numbers) > 1)}. {', '.join(map(str, numbers))}"


def _judged(case: Case, plan: Plan, verification: Verification) -> Verification:
    """Add the verdicts: the faults, the findings, and any better plan."""
    faults, findings, better, problem = [], [], None, resolve(case)
    broken = _broken(verification.equations)
    if raised := _raised_ms(problem, verification.equations):
        still = _broken(check_equations(build_paper(problem, {}, raised), problem, plan))
        if refused := [number for number in broken if number not in still]:
            findings.append(
                f"The workbook's {' and '.join(raised)} {'are' if len(raised) > 1 else 'is'} too small, and "
                f"cut{'s' * (len(raised) == 1)} this plan out of the paper's {_eqs(refused)}. "
                "A valid M admits it there."
            )
        broken = still
    if broken:
        faults.append(f"The plan breaks the paper's {_eqs(broken)}.")

    unproven = [each for each, (_, passed) in evidence(audit_plan(case, plan)).items() if not passed]
    numbers = [each for each in unproven if isinstance(each, int)]
    if parts := [_eqs(numbers)] * bool(numbers) + ["objective"] * (OBJECTIVE in unproven):
        faults.append(f"The audit does not bear out the paper's {' and '.join(parts)}.")

    if paper := verification.paper_plan:
        gain, sound = _gain(plan, paper), audit_plan(case, paper).passed
        differs = f"At this schedule the paper's formulation gives a DIFFERENT profit: {gain:+,.2f} $."
        if gain > 0 and sound:
            better = paper
            findings.append(f"{differs} Its plan passes the audit too: it is a better local optimum.")
        elif gain:
            faults.append(differs)
        if not sound:
            faults.append("The plan that the paper's formulation finds at this schedule fails the audit.")
    faults += _reformulation_faults(case, verification)
    return replace(verification, faults=tuple(faults), findings=tuple(findings), better_plan=better)


def _reformulation_faults(case: Case, verification: Verification) -> Iterator[str]:
    """Yield what is wrong with `bigm` and `hull`. A valid plan with another profit is no fault."""
    for name in verification.refusing:
        yield f"The {name} formulation does not admit this schedule."
    paper = verification.at_schedule.get("paper")
    for name in REFORMULATIONS:
        if (solved := verification.at_schedule.get(name)) is None:
            continue
        if solved.other_plan and not audit_plan(case, solved.other_plan).passed:
            yield f"The plan that the {name} formulation finds at this schedule fails the audit."
        if paper:
            agree = agreeing_weeks(case, solved.binaries, paper.binaries)
            if not agree.all():
                furnace, week = agree.idxmin()
                yield f"The disjuncts of {name} differ from the paper's z and y for {furnace} in week {week}."
