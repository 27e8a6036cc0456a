"""The feed of a furnace's run as a disjunction, for the furnaces that can crack more than one."""

from collections.abc import Iterator

from pyomo.core import ConcreteModel, Constraint, ConstraintList, Expression, Set, Var
from pyomo.gdp import Disjunct, Disjunction

from gdp_furnaces.problem import Problem
from gdp_furnaces.problem.furnaces import ResolvedFurnace
from gdp_furnaces.problem.units import Term


def add_feed_choice(m: ConcreteModel, problem: Problem) -> None:
    """Add the disjunction. A run keeps its feed up to the last step of the decoke that ends it."""
    flexible = [furnace for furnace in problem.furnaces if furnace.flexible]
    m.modes = Set(
        dimen=2, initialize=[(furnace.name, feed) for furnace in flexible for feed in furnace.modes]
    )
    m.load_on = Var(
        m.modes,
        m.steps,
        bounds=lambda m, name, feed, _: (0, problem.furnace(name).modes[feed].load[1]),
        initialize=0,
    )
    m.starts_after = Var(
        m.modes, m.steps, bounds=(0, 1), initialize=0, doc="A decoke ends a run on this feed"
    )
    paces = {f.name: [mode.pace / f.mode.pace for mode in f.modes.values()] for f in flexible}
    m.feed_pace = Var(
        [name for name, own in paces.items() if min(own) < max(own)],
        m.steps,
        bounds=lambda m, name, _: (min(paces[name]), max(paces[name])),
        initialize=lambda m, name, _: min(paces[name]),
    )

    @m.Disjunct(m.modes, m.steps)
    def on_feed(state: Disjunct, name: str, feed: str, step: int) -> None:
        at, furnace = (name, step), problem.furnace(name)
        mode = furnace.modes[feed]
        state.no_other = Constraint(
            [other for other in furnace.modes if other != feed],
            rule=lambda _, other: m.load_on[name, other, step] == 0,
        )
        state.ranges = rows = ConstraintList()
        for level, (low, high) in ((m.load_if_running[at], mode.load), (m.conversion[at], mode.conversion)):
            if low > level.lb:
                rows.add(level >= low)
            if high < level.ub:
                rows.add(level <= high)
        if at in m.feed_pace:
            state.pace = Constraint(expr=m.feed_pace[at] == mode.pace / furnace.mode.pace)

    names = [furnace.name for furnace in flexible]
    m.which_feed = Disjunction(
        names,
        m.steps,
        rule=lambda m, name, step: [m.on_feed[name, feed, step] for feed in problem.furnace(name).modes],
    )
    m.cracks = Expression(m.modes, m.steps, rule=lambda m, *at: m.on_feed[at].binary_indicator_var)

    @m.Constraint(names, m.steps, doc="A furnace's load is that on its feeds")
    def load_by_feed(m: ConcreteModel, name: str, step: int) -> Term:
        return m.feed[name, step] == sum(m.load_on[name, feed, step] for feed in problem.furnace(name).modes)


def add_feed_logic(m: ConcreteModel, problem: Problem) -> None:
    """Add when a furnace may change its feed, and the feeds that the Calendar fixes."""
    m.feed_logic = rows = ConstraintList(doc="The feed changes only as a decoke ends")
    for furnace in (each for each in problem.furnaces if each.flexible):
        name = furnace.name
        rows.add(m.cracks[name, furnace.feed_today, 1] == 1)
        for step in problem.steps:
            rows.add(
                m.cleanup_starts[name, step] == sum(m.starts_after[name, f, step] for f in furnace.modes)
            )
            for feed in furnace.modes:
                rows.add(m.starts_after[name, feed, step] <= m.cracks[name, feed, step])
        ending = {step: [int(step == furnace.decoke_steps_left)] for step in problem.steps}
        for own, start, starts in decoke_starts(m, furnace):
            ending.get(start + own.decoke_length(start) - 1, []).append(starts)
        for step in problem.steps[:-1]:
            for feed in furnace.modes:
                rows.add(m.cracks[name, feed, step + 1] - m.cracks[name, feed, step] <= sum(ending[step]))

    m.barred_feed = barred = ConstraintList(
        doc="A furnace is not in service on a feed that the Calendar bars"
    )
    for furnace in problem.furnaces:
        for feed, steps in furnace.commitments.barred_feeds.items():
            for step in sorted(steps):
                chosen = m.cracks[furnace.name, feed, step] if furnace.flexible else 1
                barred.add(m.running[furnace.name, step] + m.standing_by[furnace.name, step] + chosen <= 1)


def decoke_starts(m: ConcreteModel, furnace: ResolvedFurnace) -> Iterator[tuple[ResolvedFurnace, int, Term]]:
    """Yield each possible decoke: the furnace on the feed before it, its step, and whether it starts."""
    for feed in furnace.modes:
        own = furnace.on(feed)
        for step in m.steps:
            at = furnace.name, step
            yield (
                own,
                step,
                m.starts_after[furnace.name, feed, step] if furnace.flexible else m.cleanup_starts[at],
            )


def loads_by_feed(m: ConcreteModel, furnace: ResolvedFurnace, step: int) -> dict[str, Term]:
    if not furnace.flexible:
        return {furnace.feed_today: m.feed[furnace.name, step]}
    return {feed: m.load_on[furnace.name, feed, step] for feed in furnace.modes}
