"""The pages that go into the weekly meeting, of a plant that is planned by the day."""

import re
from dataclasses import replace
from datetime import datetime
from functools import cache

import pandas as pd
import pytest

from gdp_furnaces.audit import audit_plan
from gdp_furnaces.case.schedules import schedule_text
from gdp_furnaces.report.plan.analysis.moves import moves
from gdp_furnaces.report.words import status_sentences
from gdp_furnaces.results.next_decokes import Slip
from gdp_furnaces.results.solution import Result, Rival
from tests.audit.daily_plant import daily_plant, plan_of, with_dated
from tests.plants import with_settings
from tests.report.samples import advised, row, rows, solved, text, written

POUND_KG = 0.45359237
CROWDED = {"F-101": (2, 8), "F-102": (6, 12), "F-103": (4, 10, 14)}


@cache
def planned():
    """F-103's decoke has come forward from day 6 to day 4, and that of F-101 is dropped."""
    case = daily_plant()
    plan = plan_of(case)
    case = with_settings(case, move_cost_usd=5000.0)
    case = with_dated(with_dated(case, "own plan", 6, furnace="F-103"), "own plan", 12, furnace="F-101")
    values = {"limit": "Compressor limit", "weeks_binding": 1, "dual_usd_per_t": 200.0, "agrees": True}
    other = {"schedule": schedule_text(CROWDED), "profit_usd": plan.profit_usd - 70, "loss_usd": 70.0}
    sample = advised(solved()).advice
    advice = replace(
        sample,
        run_limits=sample.run_limits.assign(furnace="F-101", ended_by="A day later, day 5 has no crew."),
        marginal_values=pd.DataFrame([values | {"finite_difference_usd_per_t": 200.0}]).assign(
            binds_in_week_1=True
        ),
        next_best=pd.DataFrame([other]),
    )
    result = Result(case, plan, audit_plan(case, plan), "heuristic stop", "calendar", "Ipopt", None, 1.0, 1)
    return replace(
        result,
        search_bound_usd=1.002 * plan.profit_usd,
        advice=advice,
        own_plan=Rival(case.schedule_of("own plan"), plan.profit_usd - 12_000),
        warnings=(
            *(f"Plant!B{line}: an odd value." for line in range(4, 16)),
            "The load of F-101 is extrapolated.",
            "A branch failed.",
        ),
    )


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    return written(planned(), tmp_path_factory.mktemp("meeting"))


def running(name):
    return planned().plan.furnaces.loc[name].loc[:7].query("state == 'run'")


def test_the_meetings_four_sheets_come_first_and_take_a_page_each(book):
    assert book.sheetnames[:4] == ["Summary", "Schedule", "TMT", "Outlook"]
    for sheet in book.worksheets[:4]:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage and not sheet.row_breaks.brk
        assert {sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight} <= {None, 1}


def test_the_sheets_keep_their_names(book):
    names = "Decokes,Advice,Profit,Weekly profit,Charts,Furnace charts,Furnaces,Plant,Streams,Inventory"
    assert {*names.split(","), "Audit", "Inputs", "Versions"} <= {*book.sheetnames}


def test_the_first_page_says_what_to_do(book):
    summary, week = book["Summary"], running("F-103")
    assert row(summary, "F-103")[:3] == [datetime(2027, 1, day) for day in (7, 8, 7)]  # it ends at its limit
    state, feed, _, _, conversion, tmt, limit = row(summary, "F-103", 1)
    assert state == "run; decoke from 7 Jan; standby from 9 Jan"
    assert feed == pytest.approx(week["load_t"].mean() / 24)
    assert conversion == pytest.approx(week["load_t"] @ week["conversion_fraction"] / week["load_t"].sum())
    assert (tmt, limit) == pytest.approx((week["tmt_c"].max(), 1100))
    assert row(summary, "Compressor limit")[0].startswith(f"Reached, at {15_000 / 168:.2f} t/h.")
    assert row(summary, "TMT") == ["Reached by F-103."]


def test_the_list_of_decokes_gives_the_run_that_each_ends(book):
    *_, against, days, tmt, _, _, _ = row(book["Decokes"], "F-103")
    assert (against, days) == ("moved from 9 Jan", 62 + 3)
    assert tmt == pytest.approx(running("F-103")["tmt_c"].iloc[-1])


def test_the_first_page_gives_each_slips_cost_or_what_forbids_it(tmp_path):
    hot = Slip(None, "its tubes would pass 1100 °C in day 9")
    book = written(replace(planned(), slips={"F-103": {-3: Slip(1234.5), 3: hot, 7: hot}}), tmp_path)
    assert row(book["Summary"], "F-103")[-3:] == [1234.5, "see below", "see below"]
    assert "F-103, 3 days later and 7 days later: its tubes would pass 1,100 °C on 12 Jan." in text(
        book["Summary"]
    )


def test_each_move_is_listed_with_what_they_gain_together(book):
    summary = book["Summary"]
    assert row(summary, "F-103", 2) == ["9 Jan moved to 7 Jan"]
    assert row(summary, "F-101", 2) == ["15 Jan dropped"]
    assert row(summary, "Gain over your plan ($)")[0] == pytest.approx(12_000)
    assert "A move had a price of 5,000 $" in text(summary)


@pytest.mark.parametrize(
    ("before", "after", "made"),
    [
        ((5, 20), (5, 20), []),
        ((5, 20), (6, 18), [(5, 6), (20, 18)]),
        ((20,), (3, 21), [(None, 3), (20, 21)]),
        ((5, 20, 40), (20, 45), [(5, None), (40, 45)]),
        ((5, 20), (20, 30), [(5, None), (None, 30)]),
    ],
)
def test_a_move_pairs_the_nearest_cleanups(before, after, made):
    assert moves({"H1": before}, {"H1": after}) == {"H1": made}


def test_an_own_plan_that_breaks_a_rule_says_which(tmp_path):
    problem = "Schedule: F-103=6 is not allowed: no. Change its days, or leave F-103 out of the schedule."
    book = written(replace(planned(), own_plan=Rival({}, None, (problem,))), tmp_path)
    assert "no profit to compare with. F-103=6 is not allowed: no.\n" in text(book["Summary"])
    assert "Gain over" not in text(book["Summary"])


def test_warnings_are_grouped_worst_first_and_none_is_lost(book):
    lines = rows(book["Summary"])
    shown = lines[lines.index(["Warnings, worst first"]) + 1 :]
    assert [line[0] for line in shown] == ["Search", "Extrapolation", "Inputs"]
    assert shown[-1][1].endswith("The Warnings sheet has 11 more.")
    assert all(warning in text(book["Warnings"]) for warning in planned().warnings)


def test_the_gantt_chart_has_each_day_off_feed(book):
    line = next(line for line in book["Schedule"].values if line[0] == "F-103")
    assert {day: mark for day, mark in enumerate(line) if day and mark} == {4: "D", 5: "D", 6: "S", 7: "S"}


def test_each_furnace_has_its_tmt_drawn_against_its_limit(book):
    drawn = []
    for chart in book["TMT"]._charts:
        for series in chart.series:
            (top,) = book["Furnaces"][series.val.numRef.f.split("!")[1].replace("$", "")][0]
            drawn.append(
                (book["Furnaces"].cell(top.row, 1).value, book["Furnaces"].cell(3, top.column).value)
            )
    assert drawn == [(name, what) for name in CROWDED for what in ("TMT (°C)", "Maximum TMT (°C)")]


def test_figures_come_in_the_units_that_were_typed(tmp_path):
    units = {
        "furnaces.rated_load_t": "klb/h",
        "furnaces.max_tmt_c": "°F",
        "furnaces.max_inlet_bar": "psig",
        "products.price_usd_per_kg": "c/lb",
    }
    book = written(replace(planned(), case=replace(planned().case, units=units)), tmp_path)
    week, (_, feed, *_, tmt, limit) = running("F-103"), row(book["Summary"], "F-103", 1)
    assert feed == pytest.approx(week["load_t"].mean() / 24 / POUND_KG)
    assert (tmt, limit) == pytest.approx((1.8 * week["tmt_c"].max() + 32, 2012))
    assert {"Feed (klb/h)", "TMT (°F)"} <= {*row(book["Summary"], "Furnace", 1)}
    assert row(book["Advice"], "Compressor limit")[1] == pytest.approx(20 * POUND_KG)
    _, _, headers, *lines = book["Furnaces"].values
    inlet = next(line for line in lines if line[0] == "F-103")[headers.index("Coil inlet (psig)")]
    assert inlet == pytest.approx((week["inlet_bar"].iloc[0] - 1.01325) * 14.503774)


def test_a_plants_report_has_the_plants_words_and_not_the_paper(book):
    for sheet in book:
        if sheet.sheet_state == "visible" and sheet.title != "Inputs":  # which has the workbook's own words
            assert not re.findall(r"(?i)paper|Schulz|\beqs?\.|Figure \d|cleanup", text(sheet)), sheet.title


def test_advice_gives_dates_and_only_what_differs(book):
    soonest = "F-101: 5 Jan added; F-102: 9 Jan added; F-101: 11 Jan added; F-103: 13 Jan added"
    assert row(book["Advice"], f"{soonest}; and 2 more changes from 15 Jan on")[1] == 70
    assert "A day later, 8 Jan has no crew." in text(book["Advice"])


def test_a_search_that_stopped_by_itself_never_reads_as_closed(book):
    assert "Best found, within 0.200% of its bound." in text(book["Summary"])
    assert "closed" not in text(book["Summary"]) + text(book["Outlook"])
    nearly = replace(planned(), search_bound_usd=planned().profit_usd + 1)
    assert "within 0.001%" in status_sentences(nearly)
    assert "heuristic stop" in status_sentences(replace(nearly, search_bound_usd=None))
