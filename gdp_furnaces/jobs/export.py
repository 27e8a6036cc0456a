"""A formulation as a GAMS or an AMPL (.nl) file."""

import io
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyomo.core import ConcreteModel, Constraint, Var
from pyomo.repn.plugins.gams_writer import ProblemWriter_gams
from pyomo.repn.plugins.nl_writer import NLWriter

from gdp_furnaces import options
from gdp_furnaces.case.data import Case
from gdp_furnaces.errors import InputError
from gdp_furnaces.files import save
from gdp_furnaces.gams import labels
from gdp_furnaces.gams.data import SCALAR_EXPORT
from gdp_furnaces.gams.model_file import indexed_text
from gdp_furnaces.jobs.stages.diagnosis import check_workable
from gdp_furnaces.model import formulations
from gdp_furnaces.problem import resolve
from gdp_furnaces.version import __version__

SUFFIXES = (".gms", ".nl")
_LONGEST_NAME = 56  # GAMS takes 63, and the writer adds "_lo" or "_hi"


def export(case: Case, formulation: str, path: Path) -> Path:
    """Write a formulation for GAMS or for an AMPL solver, as the path's suffix says, and return the path."""
    options.check_formulations([formulation], case)
    problem = resolve(case)
    if formulation == "calendar" and not problem.listable:
        raise InputError(f"{options.NOT_LISTABLE} Export hull, mbigm or bigm.")
    check_workable(problem, {})
    if path.suffix.lower() == ".gms":
        aliases = labels.aliases(case)
        model = formulations.build(resolve(_renamed(case, aliases)), formulation, {})
        key = (f"* {alias} is the furnace {name!a}.\n" for name, alias in aliases.items())
        text = gams_text(model, formulation, step=case.settings.time_step, key="".join(key))
    else:
        text = nl_text(formulations.build(problem, formulation, {}))
    return save(path, lambda draft: draft.write_text(text, encoding="ascii", newline="\n"))


def export_indexed(case: Case, formulation: str, path: Path) -> Path:
    """Write the paper's formulation for GAMS, with sets, tables and indexed equations."""
    if path.suffix.lower() != ".gms":
        raise InputError(f"--indexed writes a GAMS file, and {path} is none. Give a name that ends in .gms.")
    if formulation != "paper" and case.settings.policy == "cyclic":
        raise InputError(
            f"The indexed GAMS model is the paper's formulation, and not {formulation}. {SCALAR_EXPORT}"
        )
    text = indexed_text(case)
    check_workable(resolve(case), {})
    return save(path, lambda draft: draft.write_text(text, encoding="ascii", newline="\n"))


def _renamed(case: Case, aliases: dict[str, str]) -> Case:
    def renamed(lines: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(replace(line, furnace=aliases.get(line.furnace, line.furnace)) for line in lines)

    return replace(
        case,
        furnaces=tuple(replace(f, name=aliases.get(f.name, f.name)) for f in case.furnaces),
        events=renamed(case.events),
        furnace_feeds=renamed(case.furnace_feeds),
        feed_yields=renamed(case.feed_yields),
    )


def nl_text(model: ConcreteModel) -> str:
    text = io.StringIO()
    NLWriter().write(model, text, linear_presolve=False, scale_model=False)
    return text.getvalue()


def gams_text(
    model: ConcreteModel, formulation: str, names: "Names | None" = None, step: str = "week", key: str = ""
) -> str:
    # Pyomo's older writer: the newer one refuses nonlinear terms.
    text = io.StringIO()
    settings = {
        "labeler": names or Names(),
        "solver": "dicopt",
        "mtype": "minlp",
        "warmstart": True,
        "add_options": ["option optcr = 1e-5;"],
    }
    ProblemWriter_gams()(model, text, lambda _: True, settings)
    header = (
        f"* Furnace decoke plan: the {formulation} formulation, written by gdp-furnaces {__version__}.\n"
        "* Flows are kt a week, duties TJ, money k$, pressures bar; roughness is times 1,000.\n"
        f"* A name ends in its furnace, component and {step}. eqNN is the paper's equation NN.\n"
    )
    return header + key + text.getvalue()


class Names:
    """Readable, unique and legal in GAMS, which ignores letter case, whatever the user called a furnace."""

    def __init__(self) -> None:
        self.components: dict[str, Any] = {}  # by name, in lower case

    def __call__(self, component: Any) -> str:
        stem = name = labels.spelled(_describe(component))[:_LONGEST_NAME]
        copy = 1
        while self.components.setdefault(name.lower(), component) is not component:
            copy += 1
            name = f"{stem[: _LONGEST_NAME - 1 - len(str(copy))]}_{copy}"
        return name


def _describe(component: Any) -> str:
    """Return a component's name, with Pyomo.GDP's own blocks replaced by what was reformulated."""
    name = re.sub(
        r"_pyomo_gdp_\w+?_reformulation\.|transformedConstraints|disaggregatedVars\.", "", component.name
    )
    name = name.replace("relaxedDisjuncts", "d").replace("binary_indicator_var", "on")
    if component.ctype is Var:
        return name
    source = component.parent_component()
    number = re.match(r"Eqs?\. (\d+)", source.doc or "") if component.ctype is Constraint else None
    return f"eq{int(number[1]):02d}_{name}" if number and not re.match(r"eq\d", name) else name
