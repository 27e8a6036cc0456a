"""What a result looks like in Python and in a notebook."""

from dataclasses import replace
from xml.etree import ElementTree

from tests.report.samples import compared, solved, swept, unsound, verified


def test_a_result_prints_in_a_few_lines():
    result = verified(solved())
    printed = repr(result)
    assert len(printed.splitlines()) <= 8 and len(printed) < 500
    assert f"{result.profit_usd:,.2f} $" in printed and "H3 in week 1, H2 in week 2" in printed
    assert "Audit:        passed\n  Verification: passed" in printed
    assert "FAILED. Do not use" in repr(unsound(result))
    assert "Verification: FAILED" in repr(verified(result, failing=(21,)))


def test_a_plan_a_comparison_and_a_sweep_print_briefly_too():
    assert repr(solved().plan).startswith(f"Plan(profit {solved().profit_usd:,.2f} $; decokes: 6;")
    assert repr(compared(solved())).splitlines()[1] == "  paper: Its process ran out of memory."
    assert repr(swept(solved())).splitlines()[-1] == "  No crew: No schedule keeps the crew limit."


def test_a_notebook_gets_a_chart_with_a_bar_for_each_decoke():
    result = solved()
    named = replace(result.case, settings=replace(result.case.settings, name="R&D <script>"))
    page = ElementTree.fromstring(f"<div>{replace(result, case=named)._repr_html_()}</div>")
    assert page.find("pre").text.startswith("Result for R&D <script>")
    bars = {bar[0].text: bar for bar in page.iterfind(".//{*}rect")}
    decokes = [f"{name}: decoke, week {week}" for name, weeks in result.schedule.items() for week in weeks]
    assert [tip for tip in bars if ": decoke" in tip] == decokes
    run, decoke = bars["H2: run, weeks 3 to 5"], bars["H2: decoke, week 6"]
    assert float(run.get("x")) + float(run.get("width")) == float(decoke.get("x"))
