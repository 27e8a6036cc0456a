"""GAMS cannot be run here, so the indexed file is interpreted, and held to the Pyomo `paper` model."""

import math
import random
import re
from dataclasses import replace
from pathlib import Path

import pytest
from pyomo.core import Var

from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.examples.catalogue import EXAMPLES
from gdp_furnaces.gams import data
from gdp_furnaces.gams.model_file import indexed_text
from tests.gams.interpreter import GamsFault, Interpreter
from tests.gams.parity import Parity, odd_plant, planted_faults, renamed
from tests.plants import small_plant, with_event, with_furnace, with_product, with_settings

SHIPPED = Path(__file__).parents[2] / "reports" / "examples" / "case1.gms"


def assert_same_model(case, text=None):
    parity, gams = Parity(case), Interpreter(text or indexed_text(case))
    assert parity.unlike(gams) == []
    variables = list(parity.variables())
    assert len(variables) == len({id(each) for each in parity.paper.component_data_objects(Var)})
    for name, at, variable in variables:
        low, high = variable.bounds
        wanted = -math.inf if low is None else low, math.inf if high is None else high
        assert gams.bounds(name, at) == pytest.approx(wanted, rel=1e-9, abs=1e-12), (name, at)
        assert (gams.kinds[name] == "binary") == variable.is_binary()
    idle = {name for (name, _), (*_, solved) in parity.pyomo_rows().items() if not solved}
    assert set(gams.equations) - set(gams.solved) == idle
    return gams


def drawn_plant(seed):
    """Each coefficient is drawn anew, with either sign, so that a correlation may turn within its range."""
    draw, case = random.Random(seed), odd_plant(2, 4)

    def drawn(row, pattern, size):
        return replace(
            row, **{name: draw.uniform(-size, size) for name in vars(row) if re.search(pattern, name)}
        )

    def scaled(row, pattern):
        names = [name for name, old in vars(row).items() if re.search(pattern, name) and old]
        return replace(row, **{name: getattr(row, name) * draw.uniform(0.97, 1.03) for name in names})

    fit = drawn(scaled(case.correlations, "."), "drop_(?!bar)", 1.5)
    case = with_settings(case, heat_clock=draw.choice(["true age", "weeks on line"]))
    case = with_furnace(case, "F-101", heat_base_gj=draw.uniform(-9000, 500), max_roughness=0.002)
    case = with_product(case, "propane", surplus=draw.choice(["none", "fuel", "recycle"]))
    case = with_product(case, "butane", target_penalty_usd_per_t=3.0)  # and no target
    columns = [drawn(scaled(column, "loss|slip"), "_per_", 0.4) for column in case.columns]
    columns[seed % 3] = replace(columns[seed % 3], light_loss=0.0, heavy_slip=0.0)
    components = list(case.components)
    components[seed] = replace(components[seed], feed_mole_fraction=0.01, bm5_t=900.0)
    if seed % 2:
        case = with_settings(case, bm1_weeks=9.0, bm2_roughness=0.02, bm3_gj=5000.0, bm4_bar=3.0)
        components[6] = replace(components[6], feed_mole_fraction=0.0)
    return replace(
        case,
        plant=drawn(scaled(case.plant, "."), "rise", 0.05),
        correlations=replace(fit, drop_load=-1.1) if seed == 2 else fit,
        yields=tuple(drawn(drawn(row, "per_", 1), "per_bar", 0.1) for row in case.yields),
        columns=tuple(columns),
        components=tuple(components),
        products=tuple(scaled(product, "usd|_t$") for product in case.products),
    )


def test_the_shipped_file_is_case_1_and_is_the_papers_model():
    case, text = EXAMPLES["case1"](), SHIPPED.read_text(encoding="ascii")
    assert text == indexed_text(case), f"Run: gdp-furnaces export inputs/case1.xlsx --indexed -o {SHIPPED}"
    assert len(text) < 60_000
    gams = assert_same_model(case, text)
    assert {int(name[2:4]) for name in gams.equations if name.startswith("eq")} == set(range(1, 61))
    assert gams.solve == "Solve furnaces using minlp maximizing profit"


@pytest.mark.parametrize("case", [odd_plant(), *map(drawn_plant, (0, 1, 2, 3, 5, 8))])
def test_rows_and_bounds_are_those_of_the_pyomo_model(case):
    assert_same_model(case)


def test_an_input_is_changed_in_one_place_and_the_bounds_follow():
    case = small_plant(2, 4)
    text = indexed_text(case)
    for old, new in (("0.000497", "0.0009"), ("ethylene 0.34", "ethylene 0.5"), ("0.085", "0.1")):
        assert text.count(old) == 1
        text = text.replace(old, new)
    case = with_product(with_furnace(case, "H1", coking_rate=0.0009), "ethylene", price_usd_per_kg=0.5)
    assert_same_model(replace(case, plant=replace(case.plant, feed_price_usd_per_kg=0.1)), text)


def test_planted_faults_are_caught():
    """The benchmark `gams_reader` plants them in every equation."""
    parity = Parity(odd_plant(2, 4))
    for name, faulty in random.Random(0).sample(list(planted_faults(indexed_text(parity.case))), 8):
        assert parity.unlike(Interpreter(faulty)) == [name]


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("ffj", "ff", "declared twice"),
        ("sum(t, y1(h,t))", "y1(h,t)", "not controlled"),
        ("sum(t, y1(h,t))", "sum((h,t), y1(h,t))", "controlled twice"),
        ("demand_t(t,p)/", "demand_t(p,t)/", "domain violation"),
        ("BM4    = bm4_bar;", "BM4 = BM4;", "has no value"),
    ],
)
def test_the_interpreter_refuses_what_gams_would(old, new, fault):
    with pytest.raises(GamsFault, match=fault):
        Interpreter(indexed_text(small_plant(2, 4)).replace(old, new))


def test_any_furnace_name_gives_a_legal_label():
    names = ("Süd", "Печь 1", "H-1", "h 1", "101", "Table", "w3", 'it\'s "x"; $y')
    case = renamed(small_plant(8, 3), dict(zip((f"H{n}" for n in range(1, 9)), names, strict=True)))
    text = indexed_text(with_event(case, "Печь 1", "outage", 2))
    labels = ["Sud", *(f"furnace{place}" for place in range(2, 7)), "w3", "it_s_x_y"]
    assert Interpreter(text).sets["h"] == labels
    assert text.isascii()
    assert f"* furnace2 is the furnace {'Печь 1'!a}." in text
    assert "furnace2.w2 1" in text


def test_the_command_writes_the_file(run):
    case = small_plant(2, 6)
    status, reply, _ = run("export", case, "--indexed", "-o", "model.gms")
    assert (status, reply["formulation"]) == (0, "paper")
    assert_same_model(case, Path(reply["model"]).read_text())


@pytest.mark.parametrize(
    ("case", "more", "words"),
    [
        (small_plant(2, 6), ["--formulation", "hull"], "not hull. Leave out --indexed"),
        (small_plant(2, 6, "free"), [], "has the free policy. Leave out --indexed"),
        (small_plant(2, 6), ["-o", "model.nl"], "ends in .gms"),
        (with_settings(small_plant(2, 6), stock_value_share=0.5), [], 'input "End stock value". Leave out'),
    ],
)
def test_what_the_indexed_model_lacks_is_refused_by_name(run, case, more, words):
    status, reply, _ = run("export", case, "--indexed", "-o", "model.gms", *more)
    assert status == 2
    assert words in reply["problems"][0]
    assert not list(Path().glob("model.*"))


def test_an_input_that_is_new_to_the_workbook_is_refused_once_it_is_used(monkeypatch):
    heading, sets, names = data._TYPED["furnaces"]
    monkeypatch.setitem(data._TYPED, "furnaces", (heading, sets, names.replace("max_inlet_bar", "")))
    data.check_covered(small_plant())
    with pytest.raises(data.InputError, match=TABLES["furnaces"].field("max_inlet_bar").label):
        data.check_covered(odd_plant())
    with pytest.raises(data.InputError, match='"retube" lines'):
        data.check_covered(with_event(small_plant(), "H1", "retube", 2))
