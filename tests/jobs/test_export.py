"""GAMS cannot be run here, so the files are read back and evaluated at a solved plan."""

import math
import re
from dataclasses import replace

import casadi
import numpy as np
import pytest
from pyomo.environ import value

from gdp_furnaces import InputError
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.jobs.export import export, gams_text, nl_text
from gdp_furnaces.model import formulations
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Request
from gdp_furnaces.solvers.methods import method_alone
from tests.plants import every_schedule, small_plant, with_event

AWKWARD = ("Four n° 1 (=süd) $x", "四号炉", "五号炉")


def solved(name, furnaces=("H1", "H2")):
    case = small_plant(len(furnaces), 6)
    case = replace(
        case, furnaces=tuple(replace(f, name=n) for f, n in zip(case.furnaces, furnaces, strict=True))
    )
    model = formulations.build(resolve(case), name, {})
    method_alone(resolve(case), name, model).solve(Request(every_schedule(case)[0], 1e-5), Clock()).load()
    return model


def read_gams(text):
    """The declared names, the starting levels, and each row's violation at them."""
    statements = [s.strip() for s in re.sub(r"(?m)^[*$].*$", "", text).split(";")]
    declared = [
        name for s in statements if re.match(r"(\w+ )?(VARIABLES|EQUATIONS)", s) for name in s.split("\n")[1:]
    ]
    levels = {m[1]: float(m[2]) for s in statements if (m := re.fullmatch(r"(\w+)\.l = (\S+)", s))}
    known = {"exp": math.exp, "log": math.log, "power": pow, "GAMS_OBJECTIVE": 0.0}
    known |= {name.strip(): 0.0 for name in declared} | levels
    violations = {}
    for statement in statements:
        if row := re.fullmatch(r"(\w+)\.\. (.*) =([elg])= (.*)", " ".join(statement.split())):
            difference = eval(f"({row[2]}) - ({row[4]})", known)
            violations[row[1]] = {"e": abs(difference), "l": difference, "g": -difference}[row[3]]
    return [name.strip() for name in declared], levels, violations


@pytest.mark.parametrize("name", ["paper", "bigm", "hull", "calendar"])
def test_both_files_hold_at_a_solved_plan_and_give_its_profit(name, tmp_path):
    model = solved(name)
    text = gams_text(model, name)
    _, levels, violations = read_gams(text)
    assert violations.pop("profit") == pytest.approx(value(model.profit))
    assert len(violations) > 300
    assert max(violations.values()) < 1e-6
    assert "option minlp=dicopt" in text
    assert "fresh_feed_1.up" in text
    planted = text.replace(f"fresh_feed_2.l = {levels['fresh_feed_2']}", "fresh_feed_2.l = 0.5")
    assert read_gams(planted)[2]["eq48_header_balance_ethane_2"] > 0.1

    (tmp_path / "model.nl").write_text(nl_text(model), encoding="ascii")
    read = casadi.NlpBuilder()
    read.import_nl(str(tmp_path / "model.nl"))
    at = casadi.Function("at", [casadi.vertcat(*read.x)], [read.f, casadi.vertcat(*read.g)])
    objective, rows = (part.full().ravel() for part in at(read.x_init))
    assert abs(objective[0]) == pytest.approx(value(model.profit))
    assert np.all((np.array(read.g_lb) - 1e-6 <= rows) & (rows <= np.array(read.g_ub) + 1e-6))
    assert any(read.discrete)


@pytest.mark.parametrize("name", ["paper", "hull"])
def test_any_furnace_name_is_safe_in_gams(name):
    text = gams_text(solved(name, AWKWARD), name)
    declared, _, violations = read_gams(text)
    assert text.isascii()
    assert all(re.fullmatch(r"[A-Za-z]\w{0,62}", each) for each in declared)
    assert len({each.lower() for each in declared}) == len(declared)
    assert sum(violation > 1e-6 for violation in violations.values()) == 1  # the objective's own row


def test_a_furnace_that_gams_cannot_spell_is_numbered(tmp_path):
    names = ("Süd", "Печь 1", "H-1", "h 1", "furnace2", "F" * 60)
    case = small_plant(len(names), 2, "free")
    case = replace(
        case, furnaces=tuple(replace(f, name=n) for f, n in zip(case.furnaces, names, strict=True))
    )
    text = export(with_event(case, "Печь 1", "outage", 2), "mbigm", tmp_path / "model.gms").read_text()
    feeds = [name for name in read_gams(text)[0] if re.fullmatch(r"feed_\w+_1", name)]
    assert sorted(feeds) == ["feed_Sud_1", *(f"feed_furnace{place}_1" for place in range(2, 7))]
    assert f"* furnace2 is the furnace {'Печь 1'!a}." in text
    assert re.search(r"shutdown_logic_furnace2_2\.\. shutdown_furnace2_2_on =e= 1", text)


def test_days_and_standby_are_exported_but_not_as_calendar(tmp_path):
    case = modern_plant(1, 1, 1)
    text = export(case, "hull", tmp_path / "model.gms").read_text()
    assert "standby_F_102_7_on" in read_gams(text)[0]
    assert "component and day" in text
    with pytest.raises(InputError, match="Export hull, mbigm or bigm"):
        export(case, "calendar", tmp_path / "model.nl")
