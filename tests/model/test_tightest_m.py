import pytest
from pyomo.environ import TransformationFactory

from gdp_furnaces.model import formulations
from gdp_furnaces.problem import resolve
from tests.plants import small_plant, with_furnace


def by_name(model):
    values = TransformationFactory("gdp.mbigm").get_all_M_values(model)
    return {
        (row.name, other.name): ms for (row, other), ms in values.items() if not other.indicator_var.fixed
    }


@pytest.mark.parametrize(
    "case",
    [small_plant(1, 4), with_furnace(small_plant(1, 2, "free"), None, standby_fuel_share=0.2)],
    ids=["cyclic", "free"],
)
def test_the_ms_are_those_that_pyomo_finds_one_by_one(case):
    stock = formulations.write(resolve(case), "mbigm", {})
    TransformationFactory("gdp.mbigm").apply_to(
        stock, solver="highs", threads=1, reduce_bound_constraints=False
    )
    ours, theirs = by_name(formulations.build(resolve(case), "mbigm", {})), by_name(stock)
    assert len(ours) > 40
    for key, ms in ours.items():
        assert ms == pytest.approx(theirs[key], abs=1e-7), key
