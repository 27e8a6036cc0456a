"""Plans with a choice of feed, and what the other commands make of them."""

from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from gdp_furnaces import InfeasibleError, InputError, roll, solve, write_report
from gdp_furnaces.audit import audit_plan
from gdp_furnaces.case.data import Event, FeedWeek
from gdp_furnaces.jobs.export import export
from gdp_furnaces.problem import resolve
from gdp_furnaces.report.plan.analysis.feed_margins import feed_margins
from gdp_furnaces.results.sweep import Outcome, Sweep
from tests.feeds.feed_plants import YIELDS, best_by_enumeration, crossing, two_feeds
from tests.plants import with_event, with_settings
from tests.report.samples import row, rows, written


@pytest.fixture(scope="module")
def result():
    return solve(crossing())


def on_lpg(result):
    return result.plan.furnaces.query("state == 'run' and feed == 'LPG'")


def test_the_feed_changes_where_the_prices_cross(result):
    assert result.audit.passed
    assert list(on_lpg(result).index.get_level_values("week")) == [4, 5, 6]


def test_planned_yields_follow_the_table(result):
    steps = on_lpg(result)
    table = np.interp(steps["severity"], list(YIELDS), [shares[2] for shares in YIELDS.values()])
    assert list(steps["ethylene_out_t"] / steps["load_t"]) == pytest.approx(table, abs=0.002)


def test_a_dear_feed_is_left_alone():
    assert on_lpg(solve(two_feeds(2.0), advise=False)).empty


def test_a_minimum_purchase_is_kept_however_dear():
    case = replace(two_feeds(2.0), feed_weeks=(FeedWeek(feed="LPG", first_week=4, least_t=1500.0),))
    found = solve(case, advise=False)
    assert found.audit.passed
    assert found.plan.feeds.loc[("LPG", 4), "bought_t"] >= 1500 - 1e-3


def test_the_calendar_can_name_the_feed():
    case = two_feeds(2.0)
    line = Event(furnace=case.furnaces[-1].name, kind="feed", feed="LPG", first_week=2, last_week=4)
    steps = solve(replace(case, events=(line,)), advise=False).plan.furnaces.loc[line.furnace].loc[2:]
    assert set(steps.query("state == 'run'")["feed"]) <= {"LPG"}


def test_the_search_and_the_hull_agree_with_enumeration():
    case = two_feeds(0.0, furnaces=1, weeks=2)
    best, _ = best_by_enumeration(case)
    assert solve(case, advise=False).profit_usd == pytest.approx(best, rel=1e-5)
    hull = solve(case, formulation="hull", method="oa", advise=False)
    assert hull.profit_usd == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize(("furnaces", "weeks"), [(1, 4), (2, 3)])
def test_a_feed_too_dear_to_use_does_not_spoil_the_search(furnaces, weeks):
    case = two_feeds(2.0, furnaces, weeks)
    assert solve(case, advise=False).profit_usd == pytest.approx(best_by_enumeration(case)[0], rel=1e-5)


def test_the_search_adds_a_decoke_that_pays_only_once_the_feeds_are_chosen():
    case = with_event(two_feeds(), "H2", "outage", 2)
    assert solve(case, advise=False).profit_usd == pytest.approx(1_615_200, rel=1e-5)  # by enumeration


def test_a_purchase_that_cannot_be_cracked_is_told_with_its_cure():
    with pytest.raises(InfeasibleError, match=r"More LPG must arrive.*lower the Minimum purchase of LPG"):
        solve(two_feeds(least_t=500.0))


def test_the_cyclic_policy_refuses_feeds():
    with pytest.raises(InputError, match="free"):
        solve(with_settings(two_feeds(), policy="cyclic"))


@pytest.mark.parametrize(
    ("table", "column", "change"),
    [
        ("furnaces", "feed", lambda old: "ethane"),
        ("furnaces", "severity", lambda old: old - 0.02),
        ("furnaces", "fuel_oil_out_t", lambda old: old + 5),
        ("feeds", "bought_t", lambda old: old + 5),
    ],
)
def test_the_audit_finds_a_planted_fault(result, table, column, change):
    spoilt = getattr(result.plan, table).copy()
    spoilt.loc[spoilt.index[-2], column] = change(spoilt[column].iloc[-2])
    assert not audit_plan(result.case, replace(result.plan, **{table: spoilt})).passed


def test_at_its_break_even_price_a_feed_earns_what_its_rival_does():
    *_, lpg = feed_margins(resolve(two_feeds()))
    *_, ethane, even = feed_margins(resolve(two_feeds(lpg.break_even_usd_per_t / 1000)))
    assert even.margin_usd_per_day == pytest.approx(ethane.margin_usd_per_day)


def test_a_sweep_shows_every_feed_that_is_bought_and_a_change_of_feed_alone(result, tmp_path):
    on_ethane = replace(result.plan, furnaces=result.plan.furnaces.assign(feed="ethane"))
    outcomes = [Outcome("Base", (), result), Outcome("Ethane", (), replace(result, plan=on_ethane))]
    book = written(Sweep(result.case, {each.scenario: each for each in outcomes}), tmp_path)
    assert row(book["Production"], "LPG")[0] == pytest.approx(result.plan.feeds["bought_t"].sum())
    assert [line[0] for line in rows(book["Schedules"])].count("Week") == 2


def test_a_notebook_names_the_feed_of_each_run(result):
    assert "H2: run on LPG, weeks 4 to 6" in result._repr_html_()


def test_the_report_shows_the_feeds_and_rolls_on(result, tmp_path):
    path = write_report(result, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path, read_only=True)
    assert {"LPG", "Lumping", "Miss (points)"} <= {cell for row in book["Feeds"].values for cell in row}
    later = roll(result.case, path, weeks=4).case
    assert later.furnaces[-1].feed_today == "LPG"
    assert later.furnaces[-1].start_roughness == pytest.approx(result.plan.furnaces["roughness"].iloc[-2])
    assert later.of_feed("LPG", "price_usd_per_kg", 1) == later.of_feed("LPG", "price_usd_per_kg", 6) == 0


def test_the_export_has_the_feeds(tmp_path):
    assert "LPG" in export(two_feeds(weeks=2), "hull", tmp_path / "plant.gms").read_text()
