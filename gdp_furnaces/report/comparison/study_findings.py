"""What a study shows, in sentences computed from its figures."""

from collections.abc import Iterator
from itertools import pairwise

from gdp_furnaces.report.comparison.findings import (
    SAME_PROFIT,
    above,
    audited_results,
    baseline,
    bm5_share,
)
from gdp_furnaces.report.words import STATUSES, counted, listing
from gdp_furnaces.results.comparison import Comparison, Race, Study

_NOTICEABLE = 1e-5  # relative: a relaxation is not solved more closely than this


def answer(comparison: Comparison, study: Study) -> list[str]:
    """Say which formulation to use, and then which of those that Pyomo.GDP makes."""
    return [*_choice(comparison), *_choice_in_gdp(study)]


def reasons(comparison: Comparison, study: Study) -> list[str]:
    """Return the sentences that support the study's answer."""
    races = (sentence for race in study.races for sentence in race_findings(race))
    return [*bm5_share(comparison), *_hull_or_mbigm(comparison), *m_findings(comparison, study), *races]


def _reached(study: Study) -> dict[str, float]:
    return {step.name: step.relaxation_usd for step in study.steps if step.relaxation_usd is not None}


def _choice(comparison: Comparison) -> Iterator[str]:
    bounds, results = comparison.relaxations_usd, audited_results(comparison)
    tightest = min(bounds, key=bounds.__getitem__, default=None)
    if not results:
        if tightest is None:
            yield "No formulation gave a plan or a relaxation, so there is nothing to choose by."
        else:
            yield (
                f"By the relaxations alone, use {tightest}: its bound is the tightest, so a search has the "
                "least to rule out. No plan was found or asked for, so this says nothing of time or profit."
            )
        return
    best = next(iter(results.values())).profit_usd
    level = [name for name, result in results.items() if above(result.profit_usd, best) >= -SAME_PROFIT]
    name = min(level, key=lambda name: (results[name].status != "search closed", results[name].seconds))
    chosen = results.pop(name)
    why = f"Use {name}. It found the best plan, {chosen.profit_usd:,.0f} $, in {chosen.seconds:.0f} s"
    why += f" ({STATUSES[chosen.status][0]})"
    if name == tightest:
        why += f", and its relaxation is the tightest, {above(bounds[name], best):.3%} above that plan"
    others = [
        f"{other} {'matched it' if other in level else f'fell {best - result.profit_usd:,.0f} $ short'} "
        f"in {result.seconds:.0f} s"
        for other, result in results.items()
    ]
    yield f"{why}. Of the others, {listing(others)}." if others else f"{why}."


def _choice_in_gdp(study: Study) -> Iterator[str]:
    if not study.races:
        return
    own, *smaller = study.races
    bounds = _bounds_in_equal_time(own)
    if name := _closed_soonest(own):
        why = f"a plain branch and bound closed soonest with it, in {own.trees[name].end.seconds:.1f} s."
    elif len(bounds) > 1:
        (name, lowest), *others = sorted(bounds.items(), key=lambda item: item[1])
        rest = listing([f"{usd - lowest:,.0f} $ below that of {other}" for other, usd in others])
        why = f"after the same time in a plain branch and bound, its bound was {rest}."
    else:
        return
    for race in smaller:
        if (rival := _closed_soonest(race)) and rival != name:
            why += f" Try {rival} too, which closed soonest on {race.plant}."
    yield f"For a model or a solver of your own, start with {name}: {why}"


def _closed_soonest(race: Race) -> str | None:
    closed = {name: tree.end.seconds for name, tree in race.trees.items() if tree.status == "search closed"}
    return min(closed, key=closed.__getitem__, default=None)


def _bounds_in_equal_time(race: Race) -> dict[str, float]:
    """Return each formulation's bound after the same CPU time.

    That time is when the quickest search ended, or when the slowest had its first bound if that was later.
    """
    traces = {name: tree.trace for name, tree in race.trees.items() if tree.end.bound_usd is not None}
    if not traces:
        return {}
    seconds = max(min(t[-1].seconds for t in traces.values()), *(t[0].seconds for t in traces.values()))
    return {
        name: min(p.bound_usd for p in trace if p.seconds <= seconds and p.bound_usd is not None)
        for name, trace in traces.items()
    }


def _hull_or_mbigm(comparison: Comparison) -> Iterator[str]:
    bounds = comparison.relaxations_usd
    if not {"hull", "mbigm", "bigm"} <= set(bounds) or above(bounds["bigm"], bounds["hull"]) < _NOTICEABLE:
        return
    gain = bounds["bigm"] - bounds["hull"]
    hull, mbigm = (comparison.trials[name].size for name in ("hull", "mbigm"))
    size = f", with {mbigm.variables / hull.variables:.0%} of hull's variables" if hull and mbigm else ""
    yield (
        f"Hull takes {gain:,.0f} $ off the bound of bigm. "
        f"Multiple big-M (mbigm) takes off {(bounds['bigm'] - bounds['mbigm']) / gain:.0%} of that{size}."
    )


def step_findings(study: Study) -> Iterator[str]:
    """Say at which of the study's steps the bound falls most, stays, or rises."""
    bounds = _reached(study)
    falls = {name: before - after for (_, before), (name, after) in pairwise(bounds.items())}
    felt = {name: usd for name, usd in falls.items() if abs(usd) > _NOTICEABLE * abs(bounds[name])}
    largest = sorted((name for name in felt if felt[name] > 0), key=felt.__getitem__, reverse=True)[:3]
    if largest:
        yield f"The bound falls most at these steps: {listing([f'{n} ({felt[n]:,.0f} $)' for n in largest])}."
    if idle := [name for name in falls if name not in felt]:
        yield f"It hardly moves at {listing(idle)}."
    for name in (name for name, usd in felt.items() if usd < 0):
        cause = (
            "That model has other variables and rows than the paper's, so it need not be the tighter"
            if name == "bigm"
            else "Each relaxation is solved locally, so the one before may have stopped short"
        )
        yield f"It rises by {-felt[name]:,.0f} $ at {name}. {cause}."


def m_findings(comparison: Comparison, study: Study) -> Iterator[str]:
    """Say how big-M's relaxation grows with the size of M."""
    base, scaled = baseline(comparison), [each for each in study.m_scale if each.relaxation_usd is not None]
    gaps = {factor: above(usd or 0, base.usd) for factor, usd in scaled}
    if 1 not in gaps or len(gaps) < 2:
        return
    larger = [
        f"{gaps[factor]:.3%} at {factor:g} times" for factor in dict.fromkeys([list(gaps)[1], max(gaps)])
    ]
    yield (
        f"With each M at its smallest valid value, big-M is {gaps[1]:.3%} above {base.name}. "
        f"It is {listing(larger)} that value."
    )
    if bigm := _reached(study).get("bigm"):
        gap = above(bigm, base.usd)
        yield f"The Ms of bigm, which Pyomo takes from the variables' bounds alone, give {gap:.3%}."


def race_findings(race: Race) -> Iterator[str]:
    """Say how far the plain branch and bound got with each formulation."""
    ends = []
    for name, tree in race.trees.items():
        nodes, seconds, bound = tree.end
        spent = f"{counted(nodes, 'node')} ({seconds:.1f} s)"
        if tree.status == "search closed":
            empty = " with no plan" if tree.profit_usd is None else ""
            ends.append(f"{name} closed in {spent}{empty}")
        elif bound is None:
            ends.append(f"{name} had no bound after {spent}")
        else:
            ends.append(f"{name} was at a bound of {bound:,.0f} $ after {spent}")
    if ends:
        size = f"{counted(len(race.case.furnaces), 'furnace')}, {counted(race.case.horizon, 'week')}"
        yield f"In a plain branch and bound on {race.plant} ({size}), {listing(ends)}."
