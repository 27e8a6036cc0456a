import json
import zipfile
from dataclasses import replace

import pytest

from gdp_furnaces.cli import main
from gdp_furnaces.errors import InputError
from gdp_furnaces.examples.catalogue import case1
from gdp_furnaces.fitting.correlations.prediction import conditions
from gdp_furnaces.fitting.fit import fit
from gdp_furnaces.jobs.solve import solve
from gdp_furnaces.problem import resolve
from gdp_furnaces.problem.resolution import true_age
from gdp_furnaces.problem.schedules import cyclic
from gdp_furnaces.workbook.reading.reader import read_case
from gdp_furnaces.workbook.writing.writer import write_case
from tests.fitting.simulated import EXAMPLE, as_csv, example_text, observe, true_plant
from tests.plants import small_plant, with_furnace

CASE = small_plant(furnaces=3, weeks=6)
TRUTH = true_plant(CASE)
DATA = observe(TRUTH)
CONDITIONS = ["furnace", "weeks_on_line", "load_t", "dilution", "conversion", "outlet_bar"]


def fitted(folder, table, case=CASE):
    (folder / "data.csv").write_text(as_csv(table), encoding="utf-8")
    return fit(case, folder / "data.csv")


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return fitted(tmp_path_factory.mktemp("fit"), DATA)


def test_known_coefficients_are_recovered_from_noisy_data(whole):
    form = whole.case.correlations
    assert form.drop_bar == pytest.approx(TRUTH.correlations.drop_bar, rel=0.01)
    assert form.drop_load == pytest.approx(0.8, abs=0.06)
    for ours, true in zip(whole.case.yields, TRUTH.yields, strict=True):
        assert ours.selectivity == pytest.approx(true.selectivity, rel=0.025)
        assert ours.per_conversion == pytest.approx(true.per_conversion, abs=0.35)
    for ours, true in zip(whole.case.furnaces, TRUTH.furnaces, strict=True):
        assert ours.coking_rate == pytest.approx(true.coking_rate, rel=0.05)
        assert ours.heat_per_week_gj == pytest.approx(true.heat_per_week_gj, abs=10)
        assert ours.heat_per_load_gj_per_t == pytest.approx(5.0, abs=0.25)


def test_the_errors_fall_to_the_noise_that_was_added(whole):
    errors = whole.errors.set_index("quantity")
    assert errors.rms_after_fraction["Inlet pressure"] == pytest.approx(0.005, rel=0.25)
    assert errors.rms_after_fraction["Methane yield"] == pytest.approx(0.02, rel=0.25)
    assert (errors.rms_before_fraction > 2 * errors.rms_after_fraction).all()
    assert whole.notes == ()


def command(folder, output, *options):
    (folder / "data.csv").write_text(as_csv(DATA), encoding="utf-8")
    return main(
        ["fit", *(str(folder / name) for name in ("old.xlsx", "data.csv")), "-o", str(output), *options]
    )


def test_the_command_never_overwrites_an_input(tmp_path, capsys):
    before = write_case(CASE, tmp_path / "old.xlsx").read_bytes()
    assert command(tmp_path, tmp_path / "old.xlsx") == 2
    assert "never overwritten" in capsys.readouterr().err
    assert (tmp_path / "old.xlsx").read_bytes() == before


def test_the_new_workbook_holds_the_fit_and_solves(whole, tmp_path, capsys):
    write_case(CASE, tmp_path / "old.xlsx")
    path = tmp_path / "new.xlsx"
    assert command(tmp_path, path, "--json") == 0
    assert list(json.loads(capsys.readouterr().out)["undetermined"]) == list(whole.undetermined)
    case = read_case(path)
    assert case == whole.case
    assert case.origins["furnaces.H2.coking_rate"] == "fitted: to data.csv"
    assert case.origins["correlations.drop_roughness"].startswith("derived")
    with zipfile.ZipFile(path) as archive:
        assert sum(name.startswith("xl/charts/chart") for name in archive.namelist()) == len(whole.errors)
    assert solve(case, schedule="H1=1,4;H2=2,6;H3=1,5", verify=False, advise=False).audit.passed


def test_a_new_coking_rate_keeps_each_furnaces_age_and_calendars(tmp_path):
    case = case1()
    new = fitted(tmp_path, observe(true_plant(case), weeks=10)[[*CONDITIONS, "inlet_bar"]], case).case
    for before, after in zip(case.furnaces, new.furnaces, strict=True):
        assert after.coking_rate != before.coking_rate
        assert true_age(after) == pytest.approx(true_age(before), abs=1e-6)
        assert [c.decokes for c in cyclic.admissible(resolve(new), resolve(new).furnace(after.name))] == [
            c.decokes for c in cyclic.admissible(resolve(case), resolve(case).furnace(before.name))
        ]


def test_a_furnace_left_with_no_schedule_is_named(tmp_path):
    case = with_furnace(CASE, "H2", max_roughness=0.0017)
    notes = fitted(tmp_path, DATA[[*CONDITIONS, "inlet_bar"]], case).notes
    assert any("H2 has no schedule" in note for note in notes)


def test_what_did_not_vary_is_named_and_left_alone(tmp_path):
    table = observe(TRUTH, dilution=0.36, weeks_on_line=3, load_t=1700)
    result = fitted(tmp_path, table[[*CONDITIONS, "inlet_bar", "heat_load_gj"]])
    assert {"Drop per dilution", "Drop per load", "Selectivity"} <= set(result.undetermined)
    for label in ("Coking rate", "Base heat load", "Heat load per week of age"):
        assert result.undetermined[label] == ("H1", "H2", "H3")
    assert result.case.correlations.drop_dilution == CASE.correlations.drop_dilution
    assert result.case.yields == CASE.yields
    assert [f.coking_rate for f in result.case.furnaces] == [f.coking_rate for f in CASE.furnaces]
    assert result.case.fitted_ranges[:3] == CASE.fitted_ranges[:3]
    assert result.errors.set_index("quantity").rms_after_fraction["Heat load"] < 0.01


def test_the_fitted_range_follows_the_data_and_wider_bounds_are_warned_of(tmp_path):
    narrow = DATA[DATA.load_t.between(1600, 1900)]
    result = fitted(tmp_path, narrow[[*CONDITIONS, "inlet_bar"]])
    assert result.case.fitted_ranges[0].low == pytest.approx(narrow.load_t.min() / 1900, abs=1e-4)
    assert any("Minimum load" in note and "extrapolated" in note for note in result.notes)


@pytest.mark.parametrize("measured", ["heat_load_gj", "inlet_bar"])
def test_a_range_is_not_widened_for_correlations_that_were_not_refitted(tmp_path, measured):
    load, *others = CASE.fitted_ranges
    case = replace(CASE, fitted_ranges=(replace(load, low=0.9), *others))
    assert DATA.load_t.min() / 1900 < 0.85
    assert fitted(tmp_path, DATA[[*CONDITIONS, measured]], case).case.fitted_ranges[0].low == 0.9


def test_ethylene_alone_moves_the_byproducts_together(tmp_path):
    result = fitted(tmp_path, DATA[[*CONDITIONS, "inlet_bar", "ethylene"]])
    for ours, true in zip(result.case.yields, TRUTH.yields, strict=True):
        assert ours.selectivity == pytest.approx(true.selectivity, rel=0.025)


def test_a_simulators_roughness_gives_its_effect_and_the_coking_rates(tmp_path):
    truth = replace(TRUTH, correlations=replace(TRUTH.correlations, drop_roughness=0.32))
    table = observe(truth)[[*CONDITIONS, "inlet_bar"]]
    roughness = conditions(truth, table.assign(roughness=float("nan"))).roughness
    new = fitted(tmp_path, table.assign(roughness=roughness)).case
    assert new.correlations.drop_roughness == pytest.approx(0.32, abs=0.01)
    assert new.furnaces[1].coking_rate == pytest.approx(truth.furnaces[1].coking_rate, rel=1e-3)


def test_rows_that_name_no_furnace_speak_for_all(tmp_path):
    table = DATA[DATA.furnace == "H1"][["weeks_on_line", "load_t", "heat_load_gj"]]
    for furnace in fitted(tmp_path, table).case.furnaces:
        assert furnace.heat_per_week_gj == pytest.approx(70, abs=10)


def test_a_mistyped_reading_is_named_and_left_out(tmp_path, whole):
    table = DATA[[*CONDITIONS, "inlet_bar"]].copy()
    table.loc[10, "inlet_bar"] *= 10
    result = fitted(tmp_path, table)
    assert result.notes == (
        "Readings far from the trend of the rest are left out: data.csv!G12. Check them.",
    )
    assert result.case.correlations.drop_bar == pytest.approx(whole.case.correlations.drop_bar, rel=0.003)


def test_a_column_in_another_unit_is_doubted(tmp_path):
    table = DATA[CONDITIONS].assign(heat_load_gj=DATA.heat_load_gj / 7)
    assert any("Heat load is far from" in note for note in fitted(tmp_path, table).notes)


@pytest.mark.parametrize(
    "table",
    [DATA[:2], DATA[CONDITIONS], DATA[["furnace", "load_t", "methane"]]],
    ids=["short", "bare", "no X"],
)
def test_data_that_determine_nothing_are_refused(tmp_path, table):
    with pytest.raises(InputError, match="determines no coefficient"):
        fitted(tmp_path, table)


def test_yields_that_leave_no_ethylene_are_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be used"):
        fitted(tmp_path, DATA[CONDITIONS].assign(propane=DATA.propane * 300))


def test_the_example_file_is_what_its_generator_writes():
    assert EXAMPLE.read_text(encoding="utf-8") == example_text()
