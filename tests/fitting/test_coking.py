import json
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from gdp_furnaces.cli import main
from gdp_furnaces.errors import InputError
from gdp_furnaces.fitting.correlations import regression
from gdp_furnaces.fitting.fit import fit
from gdp_furnaces.fitting.history.error_model import ErrorModel
from gdp_furnaces.problem.resolution import true_age
from gdp_furnaces.workbook.reading.reader import read_workbook
from gdp_furnaces.workbook.writing.writer import write_case
from tests.fitting import simulated_history as simulated
from tests.fitting.simulated_history import TRUE, long, plant, simulate, spoilt, tag_map, wide

CASE = plant(3)


def fitted(folder, table, case=CASE):
    wide(table).to_csv(folder / "data.csv", index=False)
    return fit(case, folder / "data.csv")


def test_a_history_with_every_defect_gives_the_truth_back(tmp_path):
    table, truths = simulate(CASE, 1, hours=4, more=True)
    result = fitted(tmp_path, spoilt(table, 1))
    errors = result.coefficients.set_index(["coefficient", "of"]).standard_error
    for furnace in result.case.furnaces:
        truth, runs = truths[furnace.name], result.history.runs
        assert furnace.run_days == pytest.approx(truth.run_days, rel=0.05)
        assert furnace.clean_tmt_c == pytest.approx(
            truth.clean_tmt_c, abs=3 * errors["Clean TMT", furnace.name]
        )
        assert furnace.days_on_stream == pytest.approx(truth.days_on_stream, abs=1)
        assert 7 * true_age(furnace) == pytest.approx(truth.worn_days, abs=4)
        assert runs.end_seen[runs.furnace == furnace.name].sum() == truth.decokes
        heat = furnace.heat_base_gj, furnace.heat_per_week_gj, furnace.heat_per_load_gj_per_t
        assert heat == pytest.approx(simulated.HEAT_GJ, rel=0.1)
    found = {place.field: each for place, each in result.history.found.items()}
    for field, true in TRUE.items():
        assert found[field].value == pytest.approx(true, abs=2 * found[field].standard_error)
    for kind in ("totals", "States", "stuck", "possible range", "far from the trend"):
        assert any(kind in note for note in result.notes)


def test_daily_means_with_days_partly_on_feed(tmp_path):
    table, truths = simulate(CASE, 2, days=240, hours=4)
    for furnace in fitted(tmp_path, table.resample("D").mean()).case.furnaces:
        assert furnace.run_days == pytest.approx(truths[furnace.name].run_days, rel=0.05)


def test_what_was_never_moved_is_left_alone(tmp_path):
    table, truths = simulate(CASE, 3, days=200, hours=24, moves=0)
    result = fitted(tmp_path, table)
    assert len(result.undetermined) == len(TRUE)
    assert result.case.furnaces[0].tmt_per_point_k == CASE.furnaces[0].tmt_per_point_k
    assert result.case.furnaces[0].run_days == pytest.approx(truths["F-101"].run_days, rel=0.05)


def test_furnaces_that_differ_get_their_own_sensitivities(tmp_path):
    def laws(name):
        return TRUE | {"tmt_per_point_k": 5.0 if name == "F-102" else 2.0}

    furnaces = fitted(tmp_path, simulate(CASE, 4, hours=24, drift_k=1, laws=laws)[0]).case.furnaces
    assert [furnace.tmt_per_point_k for furnace in furnaces] == pytest.approx([2, 5, 2], abs=0.5)


def test_a_workbook_without_tmts_gets_them_and_their_limit(tmp_path):
    table, truths = simulate(CASE, 5, days=240, hours=24)
    result = fitted(tmp_path, table, simulated.without_tmts(CASE))
    for furnace in result.case.furnaces:
        truth = truths[furnace.name]
        assert furnace.max_tmt_c == pytest.approx(1100, abs=8)
        slope = (furnace.max_tmt_c - furnace.clean_tmt_c) / furnace.run_days
        assert slope == pytest.approx((1100 - truth.clean_tmt_c) / truth.run_days, rel=0.05)
    assert any("no Maximum TMT" in note for note in result.notes)


def test_too_short_a_history_is_refused_with_the_reason(tmp_path):
    with pytest.raises(InputError, match=r"(?s)determines no coefficient.*weeks of readings"):
        fitted(tmp_path, simulate(CASE, 6, days=8)[0])


def test_standard_errors_cover_the_truth_though_the_noise_drifts():
    """Independent misses would give errors a third as large, which cover it about half the time."""
    draw, day = np.random.default_rng(7), np.arange(90.0)
    points = pd.DataFrame({"furnace": "", "run": day // 15, "day": 3 * day, "age": day % 15 / 15})
    jacobian = np.column_stack([np.ones(90), points.age, np.sin(day / 9)])
    covered = []
    for _ in range(40):
        noise = lfilter([1], [1, -0.85], draw.normal(size=130))[40:] + draw.normal(0, 0.5, 90)
        error = np.linalg.lstsq(jacobian, noise)[0]
        covered.append(
            abs(error) < 2 * ErrorModel(points, jacobian, noise - jacobian @ error).standard_errors()
        )
    assert 0.87 < np.mean(covered) < 1


def test_the_correlations_errors_widen_where_misses_run_on():
    noise = lfilter([1], [1, -0.8], np.random.default_rng(8).normal(0, 0.01, 2000))
    found = regression.estimate(lambda trial: trial["level"] - 1 - noise, {"level": regression.Unknown(0.9)})
    assert found["level"].standard_error == pytest.approx(0.01 / 0.2 / np.sqrt(2000), rel=0.2)


def test_the_command_reads_a_csv_by_the_workbooks_tags_and_keeps_them(tmp_path, capsys):
    table, truths = simulate(CASE, 9, days=150, hours=24)
    data, new = tmp_path / "data.csv", tmp_path / "new.xlsx"
    old = write_case(replace(CASE, origins={}), tmp_path / "old.xlsx")
    with pd.ExcelWriter(old, engine="openpyxl", mode="a") as book:
        tag_map(table).to_excel(book, sheet_name="Tags", index=False)
    long(table).to_csv(data, index=False)
    assert main(["fit", str(old), str(data), "-o", str(new), "--json"]) == 0
    reply, (case, warnings) = json.loads(capsys.readouterr().out), read_workbook(new)
    assert [each["run_days"] for each in reply["furnaces"]] == [furnace.run_days for furnace in case.furnaces]
    assert sum(run["end_seen"] for run in reply["runs"]) == sum(truth.decokes for truth in truths.values())
    assert (case.origins["furnaces.F-101.run_days"], warnings) == ("fitted: to data.csv", ())
    assert pd.read_excel(new, "Tags").equals(tag_map(table))
    with zipfile.ZipFile(new) as archive:
        assert sum(name.startswith("xl/charts/chart") for name in archive.namelist()) == 3 + 1


def test_the_example_history_is_what_its_generator_writes():
    assert simulated.EXAMPLE.read_text(encoding="utf-8") == simulated.example_text()
