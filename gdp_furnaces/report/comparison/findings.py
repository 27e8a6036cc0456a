"""What a comparison shows, in sentences computed from its figures."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from gdp_furnaces.report.words import STATUSES, counted, listing
from gdp_furnaces.results.comparison import Comparison
from gdp_furnaces.results.solution import Result

_WHOLE_ENOUGH = 1e-4  # a relaxed shutdown this near to 0 or 1 is not fractional
SAME_PROFIT = 1e-6  # relative


class Baseline(NamedTuple):
    """The profit that the relaxations are measured against, and its name."""

    name: str
    usd: float


def baseline(comparison: Comparison) -> Baseline:
    """Return the best plan's profit, or the tightest relaxation if there is no plan."""
    if comparison.best_profit_usd is not None:
        return Baseline("the best plan", comparison.best_profit_usd)
    steps = comparison.study.steps if comparison.study else ()
    others = [comparison.bm5 and comparison.bm5.relaxation_without_usd, *(s.relaxation_usd for s in steps)]
    return Baseline(
        "the tightest", min([*comparison.relaxations_usd.values(), *filter(None, others)], default=0)
    )


def comparison_findings(comparison: Comparison) -> list[str]:
    """Return the sentences that say what a comparison shows."""
    parts = (_relaxations, bm5_share, _sizes, _fractions, _plans, _at_best, _added, _failures)
    return [sentence for part in parts for sentence in part(comparison)]


def fractional_share(relaxed_shutdown: pd.DataFrame) -> float:
    """Return the share of the furnaces' time steps that a relaxation leaves neither running nor down."""
    down = relaxed_shutdown.to_numpy()
    return float(((down > _WHOLE_ENOUGH) & (down < 1 - _WHOLE_ENOUGH)).mean())


def above(value: float, base: float) -> float:
    """Return how far a value lies above a base, as a share of that base."""
    return (value - base) / max(abs(base), 1.0)


def audited_results(comparison: Comparison) -> dict[str, Result]:
    """Return the results that passed their audit, with the most profitable first."""
    results = {name: t.result for name, t in comparison.trials.items() if t.result and t.result.audit.passed}
    return dict(sorted(results.items(), key=lambda item: -item[1].profit_usd))


def below_the_plan(bounds: Mapping[str, float | None], profit: float) -> Iterator[str]:
    """Yield a warning if a relaxation lies below the plan, which shows it to be only a local optimum."""
    below = [name for name, usd in bounds.items() if usd is not None and above(usd, profit) < -SAME_PROFIT]
    if below:
        yield f"The relaxation of {listing(below)} is below the best plan: a local optimum, no bound."


def bm5_caution(bounds: Mapping[str, float | None], ethylene_bm5_t: float | None) -> Iterator[str]:
    """Yield a caution on BM5, for a table that shows `paper` beside `bigm` without measuring its effect."""
    if ethylene_bm5_t and None not in (bounds.get("paper"), bounds.get("bigm")):
        yield (
            "The paper's big-M and Pyomo's differ in the yield equations 43-44. There the paper's constant "
            "BM5 lets a furnace that is partly down make up to "
            f"{ethylene_bm5_t:,.0f} t of ethylene a week from no feed, which Pyomo's model does not allow. "
            "`gdp-furnaces compare --study` measures how much of the gap comes from that."
        )


def bm5_share(comparison: Comparison) -> Iterator[str]:
    """Yield a sentence on how much of the gap of `paper` comes from its constant BM5."""
    bounds, bm5, base = comparison.relaxations_usd, comparison.bm5, baseline(comparison)
    if not bm5 or "paper" not in bounds:
        return
    if (without := bm5.relaxation_without_usd) is None:
        yield from bm5_caution(bounds, bm5.ethylene_t)
        return
    added, gap = bounds["paper"] - without, bounds["paper"] - base.usd
    if above(bounds["paper"], without) <= SAME_PROFIT:
        yield "BM5, in eqs. 43-46, adds nothing to the relaxation of paper here."
        return
    share = f", {added / gap:.0%} of its gap to {base.name}" if base.usd < without else ""
    gaps = [f"paper is {above(without, base.usd):.3%} above {base.name}"]
    gaps += [
        f"{name} is {above(bounds[name], base.usd):.3%}" for name in ("bigm", "mbigm") if name in bounds
    ][:1]
    yield (
        f"One constant, BM5, adds {added:,.0f} $ to the relaxation of paper{share}. It is the big-M of the "
        "yield equations 43-44, and lets a furnace that is partly down make up to "
        f"{bm5.ethylene_t:,.0f} t of ethylene a week from no feed. Without it, {', where '.join(gaps)}."
    )


def _relaxations(comparison: Comparison) -> Iterator[str]:
    reached = comparison.relaxations_usd
    bounds, best = dict(sorted(reached.items(), key=lambda item: item[1])), comparison.best_profit_usd
    if not bounds:
        return
    if best is None:
        (tightest, lowest), *others = bounds.items()
        rest = listing([f"{name} {above(bound, lowest):.3%}" for name, bound in others]) if others else ""
        lead = f"The {'tightest ' if others else ''}relaxation is that of {tightest}, at {lowest:,.0f} $"
        yield f"{lead}; above it lie {rest}." if others else f"{lead}."
    else:
        gaps = listing([f"{name} {above(bound, best):.3%}" for name, bound in bounds.items()])
        yield f"Relaxation above the best plan, tightest first: {gaps}."
        yield from below_the_plan(bounds, best)
    if "hull" in bounds and "bigm" in bounds:
        tighter = bounds["bigm"] - bounds["hull"]
        if abs(above(bounds["bigm"], bounds["hull"])) <= SAME_PROFIT:
            yield "The relaxations of hull and bigm are the same here."
        elif tighter < 0:
            yield f"The relaxation of hull is {-tighter:,.0f} $ above that of bigm: one is a local optimum."
        else:
            share = (
                f", {tighter / (bounds['bigm'] - best):.0%} of its gap"
                if best is not None and best < bounds["hull"]
                else ""
            )
            yield f"Hull takes {tighter:,.0f} $ off the bound of bigm{share}."


def _sizes(comparison: Comparison) -> Iterator[str]:
    sizes = {name: trial.size for name, trial in comparison.trials.items() if trial.size}
    if "hull" in sizes and "bigm" in sizes:
        hull, bigm = sizes["hull"], sizes["bigm"]
        yield (
            f"Hull has {hull.variables / bigm.variables:.1f} times the variables of bigm, "
            f"and {hull.constraints / bigm.constraints:.1f} times its constraints."
        )


def _fractions(comparison: Comparison) -> Iterator[str]:
    trials = comparison.trials.items()
    shares = [
        f"{name} {fractional_share(t.relaxed_shutdown):.0%}"
        for name, t in trials
        if t.relaxed_shutdown is not None
    ]
    if shares:
        unit = comparison.case.settings.time_step
        yield f"Furnace-{unit}s that the relaxation leaves partly down: {listing(shares)}."


def _plans(comparison: Comparison) -> Iterator[str]:
    results = audited_results(comparison)
    if not results:
        asked = (
            "Only the relaxations were solved"
            if comparison.relaxations_only
            else "No formulation gave an audited plan"
        )
        yield f"{asked}, so there is no best plan to measure them against."
        return
    best = next(iter(results.values()))
    level = [
        name for name, result in results.items() if above(result.profit_usd, best.profit_usd) >= -SAME_PROFIT
    ]
    differ = any(results[name].schedule != best.schedule for name in level)
    schedules = (
        "" if len(level) == 1 else ", with different schedules" if differ else ", with the same schedule"
    )
    yield f"The best plan earns {best.profit_usd:,.0f} $. It was found by {listing(level)}{schedules}."
    for name, result in results.items():
        if name not in level:
            short = best.profit_usd - result.profit_usd
            moved = sum(weeks != best.schedule[furnace] for furnace, weeks in result.schedule.items())
            yield (
                f"The plan of {name} ({STATUSES[result.status][0]}) is {short:,.0f} $ short, "
                f"or {-above(result.profit_usd, best.profit_usd):.4%}; "
                f"its decokes differ for {counted(moved, 'furnace')}."
            )
    if len(results) > 1:
        by_time = sorted(results.items(), key=lambda item: item[1].seconds)
        cut_short = {
            name: " (cut short)" * (r.status in ("time limit", "interrupted")) for name, r in by_time
        }
        times = listing([f"{name} {result.seconds:.1f} s{cut_short[name]}" for name, result in by_time])
        yield f"Time to build and search: {times}."


def _at_best(comparison: Comparison) -> Iterator[str]:
    best, trials = comparison.best_profit_usd, comparison.trials.items()
    profits = {name: t.profit_at_best_usd for name, t in trials if t.profit_at_best_usd is not None}
    if best is None or len(profits) < 2:
        return
    apart = {name: usd - best for name, usd in profits.items() if abs(above(usd, best)) > SAME_PROFIT}
    if apart:
        differences = listing([f"{name} {usd:+,.2f} $" for name, usd in apart.items()])
        yield f"At the best schedule, these differ from the best plan, as local optima can: {differences}."
    else:
        yield (
            f"At the best schedule, {listing(list(profits))} give the same profit. So where one ends lower "
            "alone, that is due to its algorithm, and not to the formulation."
        )


def _added(comparison: Comparison) -> Iterator[str]:
    results = audited_results(comparison).values()
    if names := list(dict.fromkeys(each.name for result in results for each in result.added)):
        yield f"These were added to the models in Python, and are not in the workbook: {listing(names)}."


def _failures(comparison: Comparison) -> Iterator[str]:
    for name, trial in comparison.trials.items():
        if trial.result and not trial.result.audit.passed:
            yield f"The plan of {name} FAILED its audit, and is not counted."
        if trial.problem:
            yield f"No full result from {name}: {trial.problem}"
