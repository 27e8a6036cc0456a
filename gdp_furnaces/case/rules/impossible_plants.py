"""Explains why a plant has no feasible plan, where counting is enough to tell and no solver is needed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, combinations_with_replacement

from gdp_furnaces.case.data import Case, Furnace, Schedule
from gdp_furnaces.case.policies import cyclic, free, schedules
from gdp_furnaces.case.policies.laws import Laws, listable
from gdp_furnaces.case.policies.timeline import Stretch, steps_text
from gdp_furnaces.errors import InfeasibleError

Options = Mapping[str, Sequence[Stretch]]

_FREE_POLICY = 'set the policy to "free" on the Plant sheet'
# Recycled impurities and hydrogenated acetylene spare a little fresh feed. Staying under keeps the test safe.
_FEED_MARGIN = 0.95


def check_feasible(case: Case, fixed: Schedule) -> Options:
    """Raise `InfeasibleError` if counting rules out every plan; else return each furnace's stretches.

    Passing this check does not promise that a plan exists.
    """
    if not listable(case):  # only the search can tell more
        problems = [
            _not_allowed(case, f, fixed)
            for f in case.furnaces
            if f.name in fixed and schedules.broken_rules(case, f, fixed[f.name])
        ]
        problems = problems or _broken_by(case, fixed) or list(_out_of_reach(case))
        if problems:
            raise InfeasibleError(*problems)
        return {}
    options = {furnace.name: schedules.stretches(case, furnace, fixed) for furnace in case.furnaces}
    problems = [problem for f in case.furnaces if not options[f.name] for problem in _furnace(case, f, fixed)]
    if not problems:
        problems = _broken_by(case, fixed)
    if not problems:
        problems = [*_crew_shortage(case, options), *_feed_shortage(case, options)]
    if problems:
        raise InfeasibleError(*problems)
    return options


def _out_of_reach(case: Case) -> Iterator[str]:
    """Name the tanks that start so far outside their limits that the first step cannot bring them back."""
    able = [
        f
        for f in case.furnaces
        if 1 not in case.event_steps(f.name, "outage") and not Laws(case, f).steps_left
    ]
    most = sum(furnace.max_load_t for furnace in able) * case.step_weeks
    cannot = f"and the furnaces can crack at most {most:,.0f} t in {case.settings.time_step} 1"
    for product in case.products:
        if (short := product.min_stock_t - product.start_stock_t) > most:
            yield (
                f"The {product.name} tank starts {short:,.1f} t below its minimum stock, {cannot}. "
                "Lower that minimum, or raise the starting stock."
            )
    if (over := case.plant.ethane_start_t - case.plant.ethane_max_t) > most:
        yield (
            f"The ethane tank starts {over:,.1f} t above its maximum stock, {cannot}. Raise that maximum, or "
            "lower the starting stock."
        )


def _furnace(case: Case, furnace: Furnace, fixed: Schedule) -> Iterator[str]:
    name = furnace.name
    if name in fixed:
        yield _not_allowed(case, furnace, fixed)
    elif case.settings.policy == "cyclic":
        why = _why_no_calendar(case, furnace)
        yield f"{name} has no admissible schedule under the cyclic policy{why}, or {_FREE_POLICY}."
    else:
        yield f"{name} has no schedule that keeps its limits: {_why_no_path(case, furnace)}"


def _broken_by(case: Case, fixed: Schedule) -> list[str]:
    return [f"Schedule: {rule}. Move a decoke." for rule in schedules.broken_plant_rules(case, fixed)]


def _not_allowed(case: Case, furnace: Furnace, fixed: Schedule) -> str:
    given = schedules.schedule_text({furnace.name: fixed[furnace.name]})
    rules = "; and ".join(schedules.broken_rules(case, furnace, fixed[furnace.name]))
    return f"Schedule: {given} is not allowed: {rules}. {_alternatives(case, furnace)}"


def _alternatives(case: Case, furnace: Furnace) -> str:
    if case.settings.policy == "cyclic" and (calendars := cyclic.calendars(case, furnace)):
        listed = " or ".join(",".join(map(str, calendar.cleanups)) for calendar in calendars[:8])
        return f"{furnace.name} could take {listed}."
    return f"Change its {case.settings.time_step}s, or leave {furnace.name} out of the schedule."


def _why_no_calendar(case: Case, furnace: Furnace) -> str:
    if closest := cyclic.closest_calendar(case, furnace):
        # Rounded up, so that the figure works when typed in.
        needed = math.ceil(cyclic.peak_difference(furnace, *closest.cleanups) * 1e7 - 1e-6) / 1e7
        return (
            f": from a starting roughness of {furnace.start_roughness:g}, no two decokes that keep its "
            "other limits come at the same peak roughness within the tolerance of "
            f"{case.settings.peak_tolerance:g} (eqs. 21-22). Raise the peak tolerance on the Plant sheet to "
            f"{needed:.7f}, the smallest that admits one ({steps_text(closest.cleanups)})"
        )
    pairs = sorted(
        combinations(case.week_numbers, 2), key=lambda pair: cyclic.peak_difference(furnace, *pair)
    )
    broken = {p: list(cyclic.broken_limits(case, furnace, cyclic.calendar(case, furnace, *p))) for p in pairs}
    nearest = min(broken, key=lambda pair: len(broken[pair]))
    return (
        f", at any peak tolerance. With decokes in {steps_text(nearest)}, the nearest, "
        f"{', and '.join(broken[nearest])}. Ease that"
    )


def _why_no_path(case: Case, furnace: Furnace) -> str:
    """Follow the furnace as far as its rules let it get, and say which rule stops each way on."""
    own = free.Runs(case, furnace)
    runs = sorted(own.allowed(), key=lambda run: run.first_step)
    reached = {0}
    for run in runs:
        if run.previous_cleanup in reached:
            reached.update(run.cleanups)
    previous = max(reached)
    ways = [*range(own.earliest_cleanup(previous), case.steps.stop), None]
    broken = [list(own.broken_limits(own.run(previous, way))) for way in ways]
    # One of each kind: the figures differ from week to week.
    kinds: dict[str, str] = {}
    for rule in (rule for rules in broken for rule in rules):
        kinds.setdefault("".join(filter(str.isalpha, rule)), rule)
    since = f"after a decoke in week {previous}, the latest that it can reach" if previous else "from today"
    return f"{since}, every choice breaks a rule ({'; '.join(kinds.values())}). Ease one of them."


def _crew_shortage(case: Case, options: Options) -> Iterator[str]:
    """Name the shortest span of weeks that needs more decoke weeks than the crew limit gives."""
    spans = list(combinations_with_replacement(case.week_numbers, 2))
    if len(spans) * sum(map(len, options.values())) > 500_000:  # the search finds what this would
        spans = [(1, last) for last in case.week_numbers]
    cleaning = {
        name: [
            (s.first_step, s.last_step, [w.step for w in s.steps if w.state == "cleanup"]) for s in stretches
        ]
        for name, stretches in options.items()
    }
    for first, last in sorted(spans, key=lambda span: span[1] - span[0]):
        needs = {name: _fewest(paths, first, last, case.horizon) for name, paths in cleaning.items()}
        slots = sum(case.crews_in(week) for week in range(first, last + 1))
        if sum(needs.values()) > slots:
            names = ", ".join(name for name, need in needs.items() if need)
            other = _FREE_POLICY if case.settings.policy == "cyclic" else "let those furnaces run longer"
            yield (
                f"Too few decoke slots in {steps_text(range(first, last + 1))}: {names} need "
                f"{sum(needs.values())} furnace-weeks of decoke there, and the crew limit gives {slots}. "
                f"Raise the crew limit, or {other}."
            )
            return


def _fewest(stretches: list[tuple[int, int, list[int]]], first: int, last: int, horizon: int) -> int:
    """Return the fewest decoke weeks in a span over a furnace's schedules, by a shortest-path recursion."""
    least = {1: 0}
    for begin, end, weeks in stretches:
        count = least[begin]
        for week in weeks:
            count += first <= week <= last
        if count < least.get(end + 1, horizon + 1):
            least[end + 1] = count
    return least[horizon + 1]


def _feed_shortage(case: Case, options: Options) -> Iterator[str]:
    states = {
        (s.furnace, w.step, w.state) for stretches in options.values() for s in stretches for w in s.steps
    }
    needed, supplied = 0.0, case.plant.ethane_start_t - case.plant.ethane_min_t
    for week in case.week_numbers:
        running = [f for f in case.furnaces if (f.name, week, "run") in states]
        may_stop = [f for f in running if (f.name, week, "cleanup") in states]
        spared = sorted(map(_least_cracked, may_stop), reverse=True)[: case.crews_in(week)]
        needed += sum(map(_least_cracked, running)) - sum(spared)
        supplied += case.feed_limit_t(week)
        if needed * _FEED_MARGIN > supplied:
            yield (
                f"Minimum loads are above the feed available: in {steps_text(range(1, week + 1))} the "
                f"running furnaces crack at least {needed:,.0f} t, at their minimum load and conversion, and "
                f"fresh feed and the ethane tank give at most {supplied:,.0f} t. Raise the "
                f"feed limit, {fewer_furnaces(case)}."
            )
            return


def fewer_furnaces(case: Case) -> str:
    """List in words the cures for a plant whose furnaces must crack more than it can take."""
    standby = "let furnaces stand by (Standby fuel, on the Furnaces sheet"
    standby += ")" if case.settings.policy == "free" else ", under the free policy)"
    cannot = any(not Laws(case, furnace).stands_by for furnace in case.furnaces)
    return f"lower the minimum loads, {f'{standby}, ' * cannot}or give a furnace an outage"


def _least_cracked(furnace: Furnace) -> float:
    return furnace.min_load_t * furnace.min_conversion
