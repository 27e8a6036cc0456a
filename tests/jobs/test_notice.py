"""Notice days and frozen days hold, except for the furnaces that a limit forces."""

from functools import cache

import pytest

from gdp_furnaces import InfeasibleError, roll, solve
from gdp_furnaces.case.derived_inputs import derived
from gdp_furnaces.examples.modern_plant import modern_plant
from tests.audit.daily_plant import with_dated
from tests.plants import small_plant, with_furnace, with_settings
from tests.report.samples import rows, written


def plant(*days_left, **settings):
    """Two weeks with one crew and no standby. Each furnace can run for so many more days, and no longer."""
    case = modern_plant(spares=0, weeks=2, on_feed=len(days_left))
    for furnace, days in zip(case.furnaces, days_left, strict=True):
        changes = {"days_on_stream": 70.0 - days, "longest_run_weeks": 10, "standby_fuel_share": None}
        case = with_furnace(case, furnace.name, **changes)
        case = with_furnace(
            case, furnace.name, start_roughness=derived(case, case.furnace(furnace.name)).start_roughness
        )
    return with_settings(case, **settings)


def quickly(case, **options):
    result = solve(case, gap=0.5, advise=False, **options)
    assert result.audit.passed
    return result


def holds(result):
    case = result.case
    return [(case.frozen_days_of(each.name), case.notice_days_of(each.name)) for each in case.furnaces]


@cache
def surprised():
    """F-101 cannot wait for the notice, and F-102's own decoke lies in the frozen days."""
    case = with_dated(plant(3, 20, notice_days=7, frozen_days=10), "own plan", 9, furnace="F-102")
    return quickly(case)


def test_a_new_decoke_waits_for_the_notice_but_a_planned_one_need_not():
    case = plant(8, 40)
    case = with_dated(with_dated(case, "forbidden", 11, 14, furnace="F-101"), "pinned", 2, furnace="F-102")
    result = quickly(with_settings(case, notice_days=8))
    assert result.schedule == {"F-101": (9,), "F-102": (2,)}
    assert result.forced == ()


def test_a_forced_furnace_gets_the_longest_notice_that_it_can_and_the_others_stay_frozen():
    result = surprised()
    assert result.schedule == {"F-101": (4,), "F-102": (9,)}
    assert holds(result) == [(0, 3), (10, 7)]
    assert result.warnings[0].startswith("Short notice: F-101 must be decoked on day 4, with 3 of the 7 days")
    assert "above its longest run" in result.warnings[0]


def test_the_report_says_so_first(tmp_path):
    first = rows(written(surprised(), tmp_path)["Summary"])[1][0]
    assert first.startswith("Short notice: F-101 must be decoked on 7 Jan")


def test_the_next_round_has_the_whole_notice_again():
    later = roll(surprised().case, surprised())
    assert [later.case.notice_days_of(name) for name in surprised().schedule] == [7, 7]
    assert not any("Edited" in warning for warning in later.warnings)


def test_two_that_fall_due_together_share_the_crew_with_the_least_loss_of_notice():
    result = quickly(plant(7, 7, notice_days=7))
    assert sorted(starts[0] for starts in result.schedule.values() if starts) == [6, 8]
    assert sorted(holds(result)) == [(0, 5), (0, 7)]
    (sentence,) = result.forced
    assert "the crews" in sentence


def test_a_given_schedule_needs_no_notice_and_thaws_only_its_own_furnace():
    case = with_dated(plant(20, 20, notice_days=7, frozen_days=10), "own plan", 9, furnace="F-102")
    result = quickly(case, schedule="F-101=2")
    assert result.schedule == {"F-101": (2,), "F-102": (9,)}
    assert result.forced == ("The schedule that was given changes the decokes of F-101 in the frozen days.",)


def test_a_plant_that_has_no_plan_at_any_notice_is_told_its_own_cause():
    with pytest.raises(InfeasibleError, match="Too few decoke slots"):
        quickly(plant(0, 0, notice_days=7))


def test_by_the_week_the_notice_bars_each_week_that_starts_within_it():
    case = with_settings(small_plant(1, 5, "free"), notice_days=21)
    result = quickly(with_furnace(case, None, longest_run_weeks=3))
    assert result.schedule["H1"][0] == 3
    assert "in week 3, with 14 of the 21 days" in result.forced[0]
