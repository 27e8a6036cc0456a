"""The way back. The results files are written by the indexed model's own put statements, at a solved plan."""

import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest

from gdp_furnaces import InputError, solve
from gdp_furnaces.gams.model_file import indexed_text
from gdp_furnaces.gams.solution import GamsSolution
from gdp_furnaces.jobs import compare as comparing
from gdp_furnaces.jobs.gams_run import gams_run
from tests.gams.interpreter import Interpreter
from tests.gams.parity import Parity, odd_plant, violation
from tests.plants import every_schedule, with_event, with_product

CASE = odd_plant(3, 7)
HEADER = "name,index1,index2,index3,level\n"


@pytest.fixture(scope="module")
def plan():
    return solve(CASE, schedule=every_schedule(CASE)[-1], verify=False, advise=False).plan


@pytest.fixture(scope="module")
def written(plan):
    gams, levels = Interpreter(indexed_text(CASE)), Parity(CASE).at_plan(plan)
    assert max(violation(*row) for row in gams.rows(levels).values()) < 1e-6
    assert levels["profit"][()] * 1000 == pytest.approx(plan.profit_usd, rel=1e-9)
    return gams.finish(levels)


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "results.csv").write_text(text, encoding=encoding, newline="")
        return tmp_path / "results.csv"

    return save


def changed(text, start, level):
    """The first line that starts so gets this level, or is taken out."""
    line = "" if level is None else rf"\g<1>{level}\n"
    text, count = re.subn(rf"(?m)^({start}.*,)[^,\n]*\n", line, text, count=1)
    assert count
    return text


def only_tp(text):
    return HEADER + "".join(re.findall(r"(?m)^TP,.*\n", text))


def as_excel_shows(text):
    return re.sub(r"-?\d+\.\d+", lambda number: f"{round(float(number[0]), 9):.10G}", text)


def test_a_run_is_set_beside_our_plan(run, written, plan, saved, monkeypatch):
    monkeypatch.setattr(comparing, "Processes", lambda: ThreadPoolExecutor(1))
    assert written.startswith(HEADER)
    assert f"\nTP,1,H3,,{plan.schedule['H3'][0]}.0" in written
    status, reply, _ = run("compare", CASE, "--formulations", "calendar", "--gams", str(saved(written)))
    gams, ours = reply["formulations"]["gams"], reply["formulations"]["calendar"]
    assert (status, gams["status"], gams["audit_passed"]) == (0, "keeps the equations", True)
    assert gams.keys() >= ours.keys()
    assert gams["schedule"] == {name: list(weeks) for name, weeks in plan.schedule.items()}
    assert [gams["profit_usd"], gams["profit_here_usd"]] == pytest.approx([plan.profit_usd] * 2)

    book = openpyxl.load_workbook(reply["report"], data_only=True)
    rows = {row[0]: row[1:] for row in book["GAMS run"].values}
    profits = ours["profit_usd"], plan.profit_usd, plan.profit_usd
    assert rows["Profit"][:3] == pytest.approx(profits)
    assert any(f"{profits[0] - profits[1]:,.0f} $ less than the best plan" in str(text) for text in rows)
    weeks = [row[2] for row in book["GAMS weeks"].values if isinstance(row[0], int)]
    assert weeks[: CASE.horizon] == pytest.approx(list(plan.plant["fresh_feed_t"]))
    conversions = [row[7] for row in book["GAMS furnaces"].values if isinstance(row[1], int)]
    assert conversions == pytest.approx(list(plan.furnaces["conversion_fraction"]))
    assert [row[5] for row in book["GAMS equations"].values if isinstance(row[0], int)] == ["pass"] * 60


@pytest.mark.parametrize(
    ("through", "encoding"),
    [
        (lambda text: as_excel_shows(text).replace("\n", "\r\n"), "utf-8-sig"),
        (lambda text: as_excel_shows(text).replace(",", ";").replace(".", ","), "cp1252"),
        (lambda text: "sep=;\n" + text.replace(",", ";"), "utf-8"),
        (lambda text: as_excel_shows(text).replace(",", "\t").replace(".", ","), "utf-16"),
        (lambda text: re.sub(r"(?m)^(.+)$", r'"\1"', text), "utf-8"),
        (lambda text: text.replace("\n", ";;\n"), "utf-8"),
        (lambda text: text.replace(".", ","), "utf-8"),
        (lambda text: text.replace(",0.0000000000\n", ",Eps\n").upper(), "utf-8"),
        (lambda text: re.sub(r",w(\d+)", r",\1", text).replace("Sud_2", "Süd 2"), "cp1252"),
        (lambda text: "".join(sorted(text.splitlines(keepends=True))), "utf-8"),
        (None, None),
    ],
)
def test_a_file_that_has_been_through_excel_is_read(written, plan, saved, tmp_path, through, encoding):
    if through:
        path = saved(through(written), encoding)
    else:
        book, path = openpyxl.Workbook(), tmp_path / "results.xlsx"
        sheet = book.create_sheet("results")
        for *labels, level in (line.split(",") for line in written.splitlines()[1:]):
            sheet.append([*(int(each) if each.isdigit() else each or None for each in labels), float(level)])
        book.save(path)
    parity, solution = Parity(CASE), GamsSolution(CASE, path)
    wanted = parity.at_plan(plan)
    parity.at_random(0)
    assert solution.put_into(parity.paper)
    assert (solution.schedule, solution.same_inputs, solution.warnings) == (plan.schedule, True, [])
    for name, at, variable in parity.variables():
        assert variable.value == pytest.approx(wanted[name][at], abs=1e-8)


@pytest.mark.parametrize(
    ("start", "level", "words"),
    [
        ("modelstat", 9, r"did not finish.*9 \(intermediate non-integer\)"),
        ("modelstat", "80.000.000.000", "thousands separator"),
        ("TP,1,H3", 2.4, r"fractional.*TP\(1, H3\) is 2.4"),
        ("z2,H3,w4", 0.5, r"fractional.*z2\(H3, w4\) is 0.5"),
        ("TP,2,H3", 12, "week 12, and this workbook has weeks 1 to 7"),
        ("TP,2,H3", 1, "The second must be the later"),
        ("y3,H3,w1", 1, "contradicts itself"),
        ("TP,2,H3", None, r"no line for TP\(2, H3\)"),
        ("TP,2,H3", "", r"line \d+: the level of TP\(2, H3\) is missing; found a blank"),
        ("CONV,H3,w2", "UNDF", r'CONV\(H3, w2\) is missing; found "UNDF"'),
        ("CONV,H3,w2", "+INF", "is missing"),
        ("CONV,H3,w2", None, r"no line for CONV\(H3, w2\)"),
        ("demand_t,w2,propane", 99, r"another case: demand_t\(w2, propane\) is 99 in the run"),
        ("outage", None, r"another case: outage\(Sud_2, w7\) is 0 in the run and 1"),
    ],
)
def test_a_faulty_file_gets_a_clear_message(written, saved, start, level, words):
    with pytest.raises(InputError, match=words):
        gams_run(CASE, saved(changed(written, start, level)), 10)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (odd_plant(2, 7), 'no furnace "H3", so the file is from another case'),
        (odd_plant(4, 7), r"no line for TP\(1, H4\), TP\(2, H4\).*another case"),
        (odd_plant(3, 6), "is week 7, and this workbook has weeks 1 to 6. The run is from another case"),
        (odd_plant(3, 8), "another case: the run has 7 weeks and the workbook 8"),
        (with_product(CASE, "ethylene", price_usd_per_kg=0.35), "0.34 in the run and 0.35 in the workbook"),
    ],
)
def test_a_run_of_another_case_is_refused(written, saved, case, words):
    with pytest.raises(InputError, match=words):
        gams_run(case, saved(written), 10)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "has no TP lines"),
        (HEADER + "TP,1,H3,5\n", "is missing"),
        (HEADER + "TP,H3,1,,5\n", "first index of TP is the decoke"),
        (HEADER + "TP,1,H3,,2\nTP,1,H3,,3\n", "line 3: .* has another level further up"),
    ],
)
def test_a_file_in_another_layout_is_refused(saved, text, words):
    with pytest.raises(InputError, match=words):
        gams_run(CASE, saved(text), 10)


def test_a_run_that_breaks_an_equation_or_was_cut_short_says_so(written, saved):
    text = changed(changed(changed(written, "Pin,H3,w1", 3.0), "solvestat", 3), "profit", 1) + "mine,,,,1\n"
    run = gams_run(CASE, saved(text), 10)
    assert list(run.equations.loc[~run.equations["passed"], "equation"]) == [42, 43, 44]
    assert not run.audit.passed
    for warning, words in zip(run.warnings, ("time limit", "passed over: mine", "1,000 $"), strict=True):
        assert words in warning


def test_the_tp_lines_are_enough(run, written, plan, saved, monkeypatch):
    monkeypatch.setattr(comparing, "Processes", lambda: ThreadPoolExecutor(1))
    more = "--formulations", "calendar", "--relaxations-only", "--gams", str(saved(only_tp(written)))
    gams = run("compare", CASE, *more)[1]["formulations"]["gams"]
    assert (gams["status"], gams["profit_usd"]) == ("schedule only", pytest.approx(plan.profit_usd))

    forbidding = with_event(CASE, "H3", "forbidden", plan.schedule["H3"][1])
    status, reply, _ = run("compare", forbidding, *more)
    assert (status, reply["formulations"]["gams"]["profit_usd"]) == (0, None)
    assert "forbidden" in reply["formulations"]["gams"]["problem"]


def test_the_report_never_replaces_the_results(run):
    Path("results.xlsx").write_text("mine")
    status, _, _ = run("compare", CASE, "--gams", "results.xlsx", "-o", "results.xlsx")
    assert (status, Path("results.xlsx").read_text()) == (2, "mine")
