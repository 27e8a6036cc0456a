"""The constraints and disjunctions that a caller adds to a model, with `extend`."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pyomo.core import Block, ConcreteModel, Constraint, LogicalConstraint, Objective, Var, value
from pyomo.core.expr import identify_variables
from pyomo.gdp import Disjunct, Disjunction

from gdp_furnaces.errors import InputError, PlanningError, is_out_of_memory
from gdp_furnaces.problem import Problem
from gdp_furnaces.results.checks import AddedConstraint

_KINDS = {Constraint: "constraint", Disjunction: "disjunction", LogicalConstraint: "logical constraint"}
_LONGEST_EXAMPLE = 200  # characters


class ExtensionError(InputError):
    """The caller's function cannot be applied to a model."""


@contextmanager
def blamed_on_extension(problem: Problem, what: str) -> Iterator[None]:
    """Turn an error in the block into one that names `extend`, if the problem has an extension."""
    try:
        yield
    except Exception as error:
        if problem.extension is None or isinstance(error, PlanningError) or is_out_of_memory(error):
            raise
        raise ExtensionError(f"{what} ({type(error).__name__}: {error}).") from error


def add_extension(m: ConcreteModel, problem: Problem) -> None:
    """Call the problem's extension, and note what it added in `m.added` and `m.added_names`."""
    m.added, m.added_names = [], []
    if problem.extension is None:
        return
    names, before, state = set(m.component_map()), _parts(m), _state(m)
    with blamed_on_extension(problem, "The function given as `extend` failed"):
        problem.extension(m)
    after = _parts(m)
    if not (before.keys() <= after.keys() and state.items() <= _state(m).items()):
        raise ExtensionError(
            "The function given as `extend` changed the model's own bounds, constraints or objective. "
            "It may only add to them, so state each limit as a new Constraint."
        )
    m.added = [part for key, part in after.items() if key not in before]
    new = (each for name, each in m.component_map().items() if name not in names)
    blocks = (each for each in new if each.ctype is Block)
    nested = [
        part.local_name for each in blocks for block in each.values() for part in block.component_objects()
    ]
    m.added_names = [name for name in m.component_map() if name not in names] + nested


def _every(m: ConcreteModel, kinds: Any) -> Iterator[Any]:
    return m.component_data_objects(kinds, active=True, descend_into=(Block, Disjunct))


def _parts(m: ConcreteModel) -> dict[int, Any]:
    return {id(part): part for part in _every(m, (Var, *_KINDS))}


def _state(m: ConcreteModel) -> dict[object, tuple]:
    """Return all that an extension must leave as it is."""
    state: dict[object, tuple] = {id(x): (x.lb, x.ub, x.fixed) for x in _every(m, Var)}
    state |= {id(row): (id(row.expr),) for row in _every(m, Constraint)}
    return state | {"objectives": tuple((id(aim.expr), aim.sense) for aim in _every(m, Objective))}


def adds_choices(m: ConcreteModel) -> bool:
    """Return whether the extension added a discrete choice, which only outer approximation can make."""
    return any(part.is_integer() if part.ctype is Var else part.ctype is not Constraint for part in m.added)


def added_constraints(m: ConcreteModel) -> tuple[AddedConstraint, ...]:
    """Describe what the extension added, with how well the plan that the model holds keeps it."""
    families = defaultdict(list)
    for part in m.added:
        if part.ctype is not Var:
            disjunct = _disjunct_of(part)
            within = f"{disjunct.parent_component().local_name}." if disjunct is not None else ""
            families[within + part.parent_component().local_name].append(part)
    idle = {id(m.conversion[at]) for at in m.running if value(m.running[at]) < 0.5} if families else set()
    return tuple(
        AddedConstraint(
            name,
            _KINDS[parts[0].ctype],
            len(parts),
            parts[0].parent_component().doc or _example(parts[0]),
            max(_residual(part, idle) for part in parts),
        )
        for name, parts in families.items()
    )


def _disjunct_of(part: Any) -> Any:
    block = part.parent_block()
    while block is not None and block.ctype is not Disjunct:
        block = block.parent_block()
    return block


def _example(part: Any) -> str:
    text = " or ".join(each.name for each in part.disjuncts) if part.ctype is Disjunction else str(part.expr)
    return text if len(text) <= _LONGEST_EXAMPLE else f"{text[:_LONGEST_EXAMPLE]} ..."


def _residual(part: Any, idle: set[int]) -> float:
    """Return by how much a row is missed, as a share of its size. `idle` holds unused conversions."""
    disjunct = _disjunct_of(part)
    if part.ctype is not Constraint or (disjunct is not None and disjunct.binary_indicator_var.value < 0.5):
        return 0.0
    if any(id(x) in idle for x in identify_variables(part.expr)):
        return 0.0
    low, body, high = part.to_bounded_expression(evaluate_bounds=True)
    level = value(body)
    missed = max(0.0, 0.0 if low is None else low - level, 0.0 if high is None else level - high)
    return missed / max(1.0, abs(level))


def keeps_extension(m: ConcreteModel) -> bool:
    """Return whether the plan that a model holds keeps every added constraint."""
    return all(each.passed for each in added_constraints(m))
