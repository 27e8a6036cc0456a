"""Why a plant can have no plan, where counting is enough to tell. No solver is needed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, combinations_with_replacement

from gdp_furnaces.case.schedules import schedule_text, steps_text
from gdp_furnaces.errors import InfeasibleError
from gdp_furnaces.problem import Problem, Schedule
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.schedules import cyclic, free, rules
from gdp_furnaces.problem.schedules.stretches import Stretch
from gdp_furnaces.problem.units import KILO

Options = Mapping[str, Sequence[Stretch]]

ALL_OF_ITS_DECOKES = (
    "A furnace's list in --schedule is all of its decokes. To fix just one, give it a decoke line on the "
    "Calendar sheet, and leave the furnace out of --schedule."
)
_FREE_POLICY = 'set the policy to "free" on the Plant sheet'
# Recycled impurities and hydrogenated acetylene spare a little fresh feed. Staying under keeps the test safe.
_FEED_MARGIN = 0.95


def check_feasible(problem: Problem, fixed: Schedule) -> Options:
    """Raise InfeasibleError, or return each furnace's stretches. Passing does not promise a plan."""
    if not problem.listable:  # only the search can tell more
        causes = [
            _not_allowed(problem, f, fixed)
            for f in problem.furnaces
            if f.name in fixed and rules.broken_rules(problem, f, fixed[f.name])
        ]
        causes = causes or _broken_by(problem, fixed) or list(_out_of_reach(problem))
        if causes:
            raise InfeasibleError(*causes)
        return {}
    options = {furnace.name: rules.stretches(problem, furnace, fixed) for furnace in problem.furnaces}
    causes = [why for f in problem.furnaces if not options[f.name] for why in _furnace(problem, f, fixed)]
    if not causes:
        causes = _broken_by(problem, fixed)
    if not causes:
        causes = [*_crew_shortage(problem, options), *_feed_shortage(problem, options)]
    if causes:
        raise InfeasibleError(*causes)
    return options


def _out_of_reach(problem: Problem) -> Iterator[str]:
    """Yield a message for each tank that starts further outside its limits than the first step can mend."""
    able = [f for f in problem.furnaces if 1 not in f.commitments.outages and not f.decoke_steps_left]
    most = (
        sum(furnace.mode.size * furnace.mode.load[1] for furnace in able) * problem.horizon.step_weeks * KILO
    )
    cannot = f"and the furnaces can crack at most {most:,.0f} t in {problem.horizon.unit} 1"
    for name, tank in problem.tanks.items():
        short, over = (tank.size[0] - tank.opening) * KILO, (tank.opening - tank.size[1]) * KILO
        if name in problem.products and short > most:
            yield (
                f"The {name} tank starts {short:,.1f} t below its minimum stock, {cannot}. "
                "Lower that minimum, or raise the starting stock."
            )
        if name == "ethane" and over > most:
            yield (
                f"The {name} tank starts {over:,.1f} t above its maximum stock, {cannot}. Raise that "
                "maximum, or lower the starting stock."
            )


def _furnace(problem: Problem, furnace: ResolvedFurnace, fixed: Schedule) -> Iterator[str]:
    name = furnace.name
    if name in fixed:
        yield _not_allowed(problem, furnace, fixed)
    elif problem.cyclic:
        why = _why_no_pair(problem, furnace)
        yield f"{name} has no admissible schedule under the cyclic policy{why}, or {_FREE_POLICY}."
    else:
        yield f"{name} has no schedule that keeps its limits: {_why_no_path(problem, furnace)}"


def _broken_by(problem: Problem, fixed: Schedule) -> list[str]:
    return [f"Schedule: {rule}. Move a decoke." for rule in rules.broken_plant_rules(problem, fixed)]


def _not_allowed(problem: Problem, furnace: ResolvedFurnace, fixed: Schedule) -> str:
    given = schedule_text({furnace.name: fixed[furnace.name]})
    broken = "; and ".join(rules.broken_rules(problem, furnace, fixed[furnace.name]))
    cure = _alternatives(problem, furnace)
    if not problem.cyclic:
        runs = free.Runs(problem, furnace)
        if any(runs.overruns(runs.run(max(fixed[furnace.name], default=0), None))):
            cure = f"{ALL_OF_ITS_DECOKES} {cure}"
    return f"Schedule: {given} is not allowed: {broken}. {cure}"


def _alternatives(problem: Problem, furnace: ResolvedFurnace) -> str:
    if problem.cyclic and (pairs := cyclic.admissible(problem, furnace)):
        listed = " or ".join(",".join(map(str, each.decokes)) for each in pairs[:8])
        return f"{furnace.name} could take {listed}."
    return f"Change its {problem.horizon.unit}s, or leave {furnace.name} out of the schedule."


def _why_no_pair(problem: Problem, furnace: ResolvedFurnace) -> str:
    if closest := cyclic.closest(problem, furnace):
        # Rounded up, so that the figure works when typed in.
        needed = math.ceil(cyclic.peak_difference(furnace, *closest.decokes) * 1e7 - 1e-6) / 1e7
        return (
            f": from a starting roughness of {furnace.week_0[0]:g}, no two decokes that keep its "
            "other limits come at the same peak roughness within the tolerance of "
            f"{problem.peak_tolerance:g} (eqs. 21-22). Raise the peak tolerance on the Plant sheet to "
            f"{needed:.7f}, the smallest that admits one ({steps_text(closest.decokes)})"
        )
    pairs = sorted(combinations(problem.steps, 2), key=lambda pair: cyclic.peak_difference(furnace, *pair))
    broken = {p: list(cyclic.broken_limits(furnace, cyclic.stretch(problem, furnace, *p))) for p in pairs}
    nearest = min(broken, key=lambda pair: len(broken[pair]))
    return (
        f", at any peak tolerance. With decokes in {steps_text(nearest)}, the nearest, "
        f"{', and '.join(broken[nearest])}. Ease that"
    )


def _why_no_path(problem: Problem, furnace: ResolvedFurnace) -> str:
    """Follow the furnace as far as it can get, and say what stops each way on."""
    own = free.Runs(problem, furnace)
    runs = sorted(own.allowed(), key=lambda run: run.first_step)
    reached = {0}
    for run in runs:
        if run.previous_decoke in reached:
            reached.update(run.decokes)
    previous = max(reached)
    ways = [*range(own.earliest_decoke(previous), problem.steps.stop), None]
    broken = [list(own.broken_limits(own.run(previous, way))) for way in ways]
    # One of each kind: the figures differ from week to week.
    kinds: dict[str, str] = {}
    for rule in (rule for way in broken for rule in way):
        kinds.setdefault("".join(filter(str.isalpha, rule)), rule)
    since = f"after a decoke in week {previous}, the latest that it can reach" if previous else "from today"
    return f"{since}, every choice breaks a rule ({'; '.join(kinds.values())}). Ease one of them."


def _crew_shortage(problem: Problem, options: Options) -> Iterator[str]:
    """Yield a message for the shortest span that must hold more decoke weeks than the crew can give."""
    spans = list(combinations_with_replacement(problem.steps, 2))
    if len(spans) * sum(map(len, options.values())) > 500_000:  # the search finds what this would
        spans = [(1, last) for last in problem.steps]
    cleaning = {
        name: [
            (s.first_step, s.last_step, [w.step for w in s.steps if w.state == "cleanup"]) for s in stretches
        ]
        for name, stretches in options.items()
    }
    for first, last in sorted(spans, key=lambda span: span[1] - span[0]):
        needs = {name: _fewest(paths, first, last, problem.horizon.weeks) for name, paths in cleaning.items()}
        slots = sum(int(problem.crews[week]) for week in range(first, last + 1))
        if sum(needs.values()) > slots:
            names = ", ".join(name for name, need in needs.items() if need)
            other = _FREE_POLICY if problem.cyclic else "let those furnaces run longer"
            yield (
                f"Too few decoke slots in {steps_text(range(first, last + 1))}: {names} need "
                f"{sum(needs.values())} furnace-weeks of decoke there, and the crew limit gives {slots}. "
                f"Raise the crew limit, or {other}."
            )
            return


def _fewest(stretches: list[tuple[int, int, list[int]]], first: int, last: int, horizon: int) -> int:
    """Return the fewest decoke weeks in a span, over a furnace's paths. The stretches are in order."""
    least = {1: 0}
    for begin, end, weeks in stretches:
        count = least[begin]
        for week in weeks:
            count += first <= week <= last
        if count < least.get(end + 1, horizon + 1):
            least[end + 1] = count
    return least[horizon + 1]


def _feed_shortage(problem: Problem, options: Options) -> Iterator[str]:
    states = {
        (s.furnace, w.step, w.state) for stretches in options.values() for s in stretches for w in s.steps
    }
    tank = problem.tanks["ethane"]
    needed, supplied = 0.0, (tank.opening - tank.size[0]) * KILO
    for week in problem.steps:
        running = [f for f in problem.furnaces if (f.name, week, "run") in states]
        may_stop = [f for f in running if (f.name, week, "cleanup") in states]
        spared = sorted(map(_least_cracked, may_stop), reverse=True)[: int(problem.crews[week])]
        needed += sum(map(_least_cracked, running)) - sum(spared)
        supplied += problem.ethane.limit[week] * KILO
        if needed * _FEED_MARGIN > supplied:
            yield (
                f"Minimum loads are above the feed available: in {steps_text(range(1, week + 1))} the "
                f"running furnaces crack at least {needed:,.0f} t, at their minimum load and conversion, and "
                f"fresh feed and the ethane tank give at most {supplied:,.0f} t. Raise the "
                f"feed limit, {_fewer_furnaces(problem)}."
            )
            return


def _fewer_furnaces(problem: Problem) -> str:
    """Return the cures for a plant that must crack more than it can take."""
    standby = "let furnaces stand by (Standby fuel, on the Furnaces sheet"
    standby += ")" if not problem.cyclic else ", under the free policy)"
    cannot = any(not furnace.stands_by for furnace in problem.furnaces)
    return f"lower the minimum loads, {f'{standby}, ' * cannot}or give a furnace an outage"


def _least_cracked(furnace: ResolvedFurnace) -> float:
    return furnace.mode.load[0] * KILO * furnace.mode.conversion[0]
