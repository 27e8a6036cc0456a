"""The contract: commands, flags, JSON keys and exit statuses."""

import dataclasses
import json
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import gdp_furnaces
from gdp_furnaces.case import data
from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import Override
from gdp_furnaces.cli import main, saving
from gdp_furnaces.examples.catalogue import EXAMPLES, case1
from gdp_furnaces.jobs.stages import search as searching
from gdp_furnaces.workbook.writing.writer import write_case
from tests.plants import small_plant, with_furnace, with_product, with_settings


def test_the_public_names():
    functions = [
        "build_model",
        "compare",
        "fit",
        "read_case",
        "result_from",
        "roll",
        "solve",
        "sweep",
        "write_report",
    ]
    errors = ["InfeasibleError", "InputError", "NoPlanError", "PlanningError"]
    classes = [name for name, kind in vars(data).items() if dataclasses.is_dataclass(kind)]
    classes.remove("TmtRecord")  # only `roll` writes these
    assert sorted(dir(gdp_furnaces)) == sorted([*errors, "__version__", *functions, *classes])
    assert all(getattr(gdp_furnaces, name).__name__ == name for name in functions + errors + classes)


def test_new_writes_an_example_and_overwrites_nothing_unasked(run):
    assert run("new", "plant.xlsx")[0] == 0
    first = Path("plant.xlsx").read_bytes()
    status, answer, _ = run("new", "plant.xlsx", "--example", "case2")
    assert (status, Path("plant.xlsx").read_bytes()) == (2, first)
    assert "--force" in answer["problems"][0]
    assert run("new", "plant.xlsx", "--example", "case2", "--force")[0] == 0
    assert gdp_furnaces.read_case("plant.xlsx") == EXAMPLES["case2"]()


def test_check_gives_the_case_and_its_calendars(run):
    status, answer, _ = run("check", case1())
    assert status == 0
    assert answer["calendars"] == {"H1": 3} | {f"H{n}": 4 for n in range(2, 9)}
    assert "plant.xlsx" not in json.dumps(answer["case"])
    assert "0.003053" in json.dumps(answer["case"])


def test_solve_gives_its_keys_progress_and_a_report(run):
    status, answer, told = run("solve", small_plant(2, 6))
    assert (status, answer["status"], answer["formulation"]) == (0, "search closed", "calendar")
    assert answer["profit_usd"] <= answer["search_bound_usd"] + 0.01
    assert list(answer["schedule"]) == ["H1", "H2"]
    assert list(answer["production_t"]) == list(answer["unmet_t"]) == list(PRODUCTS)
    assert answer["max_residual"] < 1e-6 < answer["seconds"]
    assert answer["verified"]
    assert Path(answer["report"]) == Path("reports/plant_report.xlsx")
    assert Path(answer["report"]).exists()
    assert all(word in told for word in ("best", "bound", "gap"))


def test_a_failed_audit_is_loud(run, monkeypatch, capsys):
    read = searching.read_plan
    monkeypatch.setattr(searching, "read_plan", lambda *args: replace(read(*args), profit_usd=1e9))
    status, answer, _ = run("solve", small_plant(1, 4, "free"))
    assert (status, answer["status"]) == (1, "audit failed")
    assert main(["solve", "plant.xlsx"]) == 1
    assert "DO NOT USE THIS PLAN" in capsys.readouterr().out


def test_a_report_that_is_open_is_saved_under_another_name(run):
    Path("out.xlsx").write_text("open in Excel")
    Path("~$out.xlsx").touch()
    _, answer, told = run("solve", small_plant(1, 4, "free"), "-o", "out.xlsx")
    assert answer["report"] == "out (2).xlsx"
    assert "saved as out (2).xlsx" in told
    assert Path("out.xlsx").read_text() == "open in Excel"


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["solve", "-o", "plant.xlsx"], "never overwritten"),
        (["solve", "-o", "plant.xlsx/report.xlsx"], "cannot be written"),
        (["solve", "-o", "report.pdf"], "must end in .xlsx"),
        (["solve", "--schedule", "H9=2,5"], 'no furnace "H9"'),
        (["solve", "--schedule", "H1:2"], "cannot read"),
        (["solve", "--schedule", "H1=2,50"], "from 1 to 6"),
        (["solve", "--gap", "nan"], "The gap is nan"),
        (["solve", "--time-limit", "-1"], "above 0"),
        (["solve", "--formulation", "best"], "invalid choice"),
        (["compare", "--formulations", "bigm,hul"], 'no formulation "hul"'),
        (["export", "-o", "model.lp"], ".gms or .nl"),
        (["new", "--example", "case3"], "case1_18_weeks"),
    ],
)
def test_bad_usage_exits_2_before_any_solving(run, words, expected):
    status, answer, told = run(words[0], small_plant(2, 6), *words[1:])
    assert (status, answer["status"]) == (2, "bad input")
    assert expected in answer["problems"][0]
    assert " s   best" not in told


def test_no_plants_workbook_is_overwritten_by_a_report(run):
    before = write_case(case1(), Path("other.xlsx")).read_bytes()
    status, answer, _ = run("solve", small_plant(2, 6), "-o", "other.xlsx")
    assert (status, Path("other.xlsx").read_bytes()) == (2, before)
    assert "is a plant's workbook" in answer["problems"][0]


def test_ctrl_c_while_the_report_is_written_loses_nothing(run, monkeypatch):
    def interrupted(*arguments, real=saving.write_report):
        signal.raise_signal(signal.SIGINT)
        return real(*arguments)

    monkeypatch.setattr(saving, "write_report", interrupted)
    status, answer, _ = run("solve", small_plant(1, 3, "free"))
    assert (status, Path(answer["report"]).exists()) == (0, True)


def test_standard_output_is_json_alone_and_each_warning_comes_once(tmp_path):
    case = with_furnace(
        with_product(small_plant(2, 6), "butane", min_stock_t=5.0, start_stock_t=0.0), "H1", max_inlet_bar=3.6
    )
    words = [
        sys.executable,
        "-m",
        "gdp_furnaces",
        "solve",
        write_case(case, tmp_path / "plant.xlsx"),
        "--json",
    ]
    done = subprocess.run(words, capture_output=True, text=True, cwd=tmp_path)
    assert (
        len([warning for warning in json.loads(done.stdout)["warnings"] if "Starting stock" in warning]) == 1
    )
    assert "W1002" not in done.stderr


@pytest.mark.parametrize(
    "words", [["export", "-o", "model.nl"], ["compare", "--formulations", "paper", "--relaxations-only"]]
)
def test_a_big_m_that_is_too_small_is_told_wherever_it_is_used(run, words):
    answer = run(words[0], with_settings(small_plant(2, 6), bm1_weeks=3.0), *words[1:])[1]
    assert any(warning.startswith("BM1 = 3") for warning in answer["warnings"])


@pytest.mark.parametrize("words", [["sweep"], ["compare", "--formulations", "calendar"]])
def test_jobs_that_are_all_infeasible_exit_3(run, words):
    dear = Override(scenario="Dear fuel", parameter="plant.fuel_price_usd_per_gj", factor=2.0)
    case = with_product(replace(small_plant(1, 3, "free"), scenarios=(dear,)), "propane", min_stock_t=200.0)
    assert run(words[0], case, *words[1:])[0] == 3


def test_no_plan_within_the_limit_exits_4(run):
    assert run("solve", small_plant(2, 6), "--time-limit", "1e-6")[0] == 4


def test_compare_gives_its_keys(run):
    status, answer, _ = run("compare", small_plant(2, 6), "--formulations", "bigm,hull")
    bigm, hull = answer["formulations"].values()
    assert status == 0
    assert {
        "relaxation_usd",
        "profit_usd",
        "schedule",
        "variables",
        "binaries",
        "constraints",
        "seconds",
    } < set(hull)
    assert hull["profit_usd"] < hull["relaxation_usd"] < bigm["relaxation_usd"]
    assert bigm["variables"] < hull["variables"]
    assert Path(answer["report"]).exists()


def test_sweep_sets_scenarios_side_by_side(run):
    out = Override(scenario="H1 out", parameter="outage", row="H1", first_week=1, last_week=2)
    status, answer, _ = run("sweep", replace(small_plant(2, 4, "free"), scenarios=(out,)))
    base, changed = answer["scenarios"].values()
    assert status == 0
    assert changed["production_t"]["ethylene"] < base["production_t"]["ethylene"]
    assert Path(answer["report"]).exists()


@pytest.mark.parametrize(("name", "start"), [("model.gms", "* Furnace"), ("model.nl", "g3")])
def test_export_writes_either_kind(run, name, start):
    _, answer, _ = run("export", small_plant(2, 6), "-o", name)
    assert answer["formulation"] == "paper"
    assert Path(name).read_text(encoding="ascii").startswith(start)


def test_check_loads_no_solver_and_prints_any_name_on_any_console(tmp_path):
    case = small_plant(1, 6)
    path = write_case(
        replace(case, furnaces=(replace(case.furnaces[0], name="四号炉"),)), tmp_path / "plant.xlsx"
    )
    words = [sys.executable, "-X", "importtime", "-m", "gdp_furnaces", "check", path]
    done = subprocess.run(
        words, capture_output=True, text=True, env=os.environ | {"PYTHONIOENCODING": "ascii"}
    )
    assert done.returncode == 0
    assert "\\u56db" in done.stdout
    assert not any(name in done.stderr for name in ("pyomo", "casadi", "pandas"))


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out.strip() == f"gdp-furnaces {gdp_furnaces.__version__}"
