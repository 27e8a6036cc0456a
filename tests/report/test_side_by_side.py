"""The reports of a comparison and of a sweep, and a comparison's sentences."""

from dataclasses import replace

import pytest

from gdp_furnaces.report.comparison.findings import comparison_findings
from gdp_furnaces.results.comparison import Trial
from gdp_furnaces.results.sweep import Outcome
from tests.report.samples import compared, relaxations_only, row, rows, solved, swept, text, unsound, written


def with_trial(comparison, name, **changes):
    return replace(
        comparison, trials={**comparison.trials, name: replace(comparison.trials[name], **changes)}
    )


def test_findings_are_computed_from_the_figures():
    profit = solved().profit_usd
    findings = "\n".join(comparison_findings(compared(solved())))
    assert "tightest first: calendar 0.010%, hull 0.500% and bigm 2.000%" in findings
    assert f"Hull takes {0.015 * profit:,.0f} $ off the bound of bigm, 75% of its gap" in findings
    assert "Hull has 3.0 times the variables" in findings
    assert "partly down: bigm 33%" in findings
    assert "found by hull and calendar, with the same schedule" in findings
    assert "bigm (best found, heuristic stop) is 300 $ short" in findings
    assert "paper: Its process ran out of memory." in findings


def test_findings_own_up_to_what_should_not_happen():
    comparison = with_trial(compared(solved()), "bigm", relaxation_usd=0.9 * solved().profit_usd)
    findings = "\n".join(comparison_findings(with_trial(comparison, "hull", result=unsound(solved()))))
    assert "bigm is below the best plan" in findings
    assert "above that of bigm" in findings
    assert "hull FAILED its audit" in findings
    assert "found by calendar." in findings


def test_the_comparison_report(tmp_path):
    profit = solved().profit_usd
    book = written(compared(solved()), tmp_path)
    summary = book["Summary"]
    assert row(summary, "hull") == pytest.approx([1.005 * profit, 0.005 * profit, 0.005, 1 / 3, 0.4, 0.7])
    assert row(summary, "bigm", 1)[:3] == pytest.approx([profit - 300, 300, 5])
    assert row(summary, "paper") == ["not reached"]
    assert [row(book["Size"], "hull", table) for table in (0, 1)] == [
        [500, 120, 700, 48],
        [1500, 120, 3000, 0],
    ]
    assert row(book["Relaxed schedules"], "H1") == [0.25] * 8
    assert row(book["Big-M"], "Roughness") == [48, 0.0005, 0.004, "bounds"]
    steps = [line[1:3] for line in rows(book["Progress"]) if line[0] == "hull" and line[1:]]
    assert steps == [
        pytest.approx(step) for step in ([1, profit - 900], [2, profit - 900], [2, profit], [15, profit])
    ]
    best, _, other = row(book["Schedules"], "H1")
    assert best == ", ".join(map(str, solved().schedule["H1"])) != other
    assert all(book[sheet]._charts for sheet in ("Summary", "Size", "Progress"))


def test_relaxations_alone_are_measured_against_the_tightest(tmp_path):
    book = written(relaxations_only(compared(solved())), tmp_path)
    assert "The tightest relaxation is that of calendar" in text(book["Summary"])
    assert "no best plan" in text(book["Summary"])
    assert row(book["Summary"], "calendar")[1:3] == [0, 0]
    assert "Schedules" not in book.sheetnames


def test_a_comparison_in_which_everything_failed(tmp_path):
    comparison = replace(compared(solved()), trials={"hull": Trial("hull", problem="It broke.")})
    assert "hull: It broke." in text(written(comparison, tmp_path)["Summary"])


def test_the_sweep_report(tmp_path):
    result = solved()
    book = written(swept(result), tmp_path)
    changes, status, profit, difference, *_ = row(book["Summary"], "Dear feed")
    assert changes == "Feed price x 1.2\nH1 out in week 2"
    assert "time limit" in status
    assert (profit, difference) == pytest.approx((result.profit_usd - 5000, -5000))
    assert row(book["Summary"], "No crew", 1) == ["No plan: No schedule keeps the crew limit."]
    assert row(book["Money"], "Feed")[0] == pytest.approx(result.plan.economics["feed_usd"].sum())
    assert row(book["Production"], "Propane")[1] == pytest.approx(
        result.plan.product_totals("made_t")["propane"]
    )
    assert "The same decokes as Base." in text(book["Schedules"])


def test_many_scenarios_and_no_base(tmp_path):
    outcomes = [
        Outcome("Base", (), problem="Infeasible."),
        Outcome("Wrong", ("a change",), unsound(solved())),
    ]
    outcomes += [Outcome(f"Scenario {number}", ("a change",), solved()) for number in range(9)]
    book = written(replace(swept(solved()), outcomes={one.scenario: one for one in outcomes}), tmp_path)
    assert "2 of 11 scenarios gave no usable plan" in text(book["Summary"])
    assert row(book["Money"], "Line")[0] == "Wrong (AUDIT FAILED)"
    assert row(book["Money"], "Line", 1) == ["Scenario 7", "Scenario 8"]
    assert "Difference" not in text(book["Money"])
