from dataclasses import replace

import pytest

from gdp_furnaces import solve
from gdp_furnaces.calibration import calibrate
from gdp_furnaces.case.data import Reference
from gdp_furnaces.examples.paper_plant import CALIBRATED, Scalars, with_scalars
from gdp_furnaces.report.plan.evidence.published import our_figures
from tests.plants import small_plant, with_event, with_furnace

# For a plant of one furnace. Its feed limit and target penalty are all but given.
LOWEST, HIGHEST = Scalars(959.9, 1.0, 0.6, 0.014, 0.999), Scalars(960.1, 2.0, 0.9, 0.019, 1.001)


def published_for(truth):
    case = with_furnace(small_plant(furnaces=1, weeks=4), None, min_load_t=1000.0)
    result = solve(with_scalars(case, truth), verify=False, advise=False)
    figures = our_figures(result)
    totals = ("profit", "propylene made", "propane made")
    references = tuple(Reference(quantity=name, value=figures[name][0], role="calibrated") for name in totals)
    return replace(case, references=references), result


def test_withheld_inputs_are_recovered_from_the_totals_without_the_published_schedule():
    truth = Scalars(960.0, 1.2, 0.85, 0.0155, 1.0)
    case, _ = published_for(truth)
    found, (result,) = calibrate.calibrate(
        [with_event(case, "H1", "published", 2)], LOWEST, HIGHEST, rounds=1
    )
    assert found == pytest.approx(truth, rel=0.02)
    assert result.case.events == ()


def test_an_input_stays_within_its_range_whatever_the_totals_ask():
    case, _ = published_for(Scalars(960.0, 3.0, 0.75, 0.0165, 1.0))
    found, _ = calibrate.calibrate([case], LOWEST, HIGHEST, rounds=1)
    assert found.residue_gas_price_usd_per_gj == 2.0


def test_a_total_stated_as_over_is_missed_only_from_below():
    _, result = published_for(LOWEST)
    profit = result.profit_usd
    floors = [
        Reference(quantity="profit", value=profit * x, role="calibrated", qualifier="over") for x in (0.5, 2)
    ]
    assert calibrate.misfits(
        [replace(result, case=replace(result.case, references=floors))]
    ) == pytest.approx([0, -500])


def test_no_packaged_scalar_rests_on_the_end_of_its_range():
    assert all(
        low < x < high for low, x, high in zip(calibrate.LOWEST, CALIBRATED, calibrate.HIGHEST, strict=True)
    )
