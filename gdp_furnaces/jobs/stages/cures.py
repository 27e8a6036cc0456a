"""Changes to the workbook that give a plant a plan. A cure is stated only once it has been tried.

Each is a scenario. It is tried by the search for a first plan, with which `solve` itself begins, so a
workbook that is edited as the cure says has a plan.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from gdp_furnaces.case.data import Case, Feed, Override
from gdp_furnaces.case.fields.tables import TABLES
from gdp_furnaces.case.scenarios.changes import BLANK, apply_scenario, parameter_label
from gdp_furnaces.case.schedules import steps_text
from gdp_furnaces.errors import PlanningError
from gdp_furnaces.model.slacks import Slack
from gdp_furnaces.problem import Schedule, resolve
from gdp_furnaces.problem.feeds import tank_of
from gdp_furnaces.problem.units import KILO
from gdp_furnaces.review.impossible_plants import check_feasible
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.method import Found, Request
from gdp_furnaces.solvers.methods import best_method

# By limit and subject, and then by step: how far the limit is broken.
Breaches: TypeAlias = dict[tuple[str, str], dict[int, float]]

_ROUNDS = 3  # of easing the broken limits further. Each round is a search
_MARGIN = 1.02  # on an amount, since a limit that is only just wide enough leaves the search no room
_STANDBY_SHARE = 0.25  # a usual fuel use on hot standby
_WEEKLY_LIMITS = {
    "feed": ("feed_limit_t", "the feed limit"),
    "compressor_limit": ("compressor_limit_t", "the compressor limit"),
    "splitter_limit": ("splitter_limit_t", "the C2 splitter limit"),
}
# The operating rules and the decoke rules, by the name of their slack where they have one.
_RULES = {
    "contract": "products.least_delivery_share",
    "feed_step": "plant.max_feed_step",
    "load_step": "furnaces.max_load_step",
    "conversion_step": "furnaces.max_conversion_step",
    "first_day_load": "furnaces.first_day_load",
    "tmt_margin": "furnaces.tmt_margin_k",
    "weekdays": "settings.decoke_weekdays",
    "spacing": "settings.decoke_spacing_days",
    "drums": "furnaces.drum",
}


class Cure(NamedTuple):
    """A change in words, and as the lines of a scenario."""

    words: str
    lines: list[Override]


def breaches_of(slacks: dict[Slack, float]) -> Breaches:
    grouped: Breaches = defaultdict(dict)
    for (limit, subject, step), amount in slacks.items():
        grouped[limit, subject][step] = amount
    return grouped


def tonnes(amount: float) -> float:
    """Return a slack in tonnes, rounded up to the tenth that messages show."""
    return math.ceil(amount * KILO * 10) / 10


def tried_cures(
    case: Case, fixed: Schedule, slacks: dict[Slack, float], clock: Clock
) -> tuple[Breaches, list[str]]:
    """Return the cures that gave a plan, in words, and the breaches with the amounts that did so."""
    breaches, cures = breaches_of(slacks), []
    if eased := _ease_until_feasible(case, fixed, breaches, clock):
        breaches, words = eased
        cures.append(words)

    def works(lines: list[Override]) -> bool:
        found = _search(case, fixed, lines, clock)
        return bool(found and found.load)

    named = {limit for limit, _ in breaches} if eased else set()
    cures += _lifted_rules(case, named, works)
    cures += [cure.words for cure in _other_cures(case, breaches) if works(cure.lines)]
    return breaches, cures


def _lifted_rules(case: Case, named: set[str], works: Callable[[list[Override]], bool]) -> list[str]:
    """Return, in words, each rule whose lifting gives a plan, or else a set of them with none to spare.

    A rule can be why there is no plan though the nearest schedule breaks another limit. Those that are
    `named` already have their cure.
    """
    lifts = {}
    for name, parameter in _RULES.items():
        table, field = parameter.split(".")
        if name not in named and any(getattr(row, field) for row in TABLES[table].rows(case)):
            lifts[parameter_label(parameter)] = _line(parameter, BLANK)
    if not works(list(lifts.values())):
        return []
    if alone := [label for label, line in lifts.items() if len(lifts) == 1 or works([line])]:
        return [f"leave {label} blank" for label in alone]
    for label in list(lifts):
        if len(lifts) > 2 and works([line for other, line in lifts.items() if other != label]):
            del lifts[label]
    return [f"leave {' and '.join(lifts)} blank"]


def _ease_until_feasible(
    case: Case, fixed: Schedule, broken: Breaches, clock: Clock
) -> tuple[Breaches, str] | None:
    """Ease every broken limit, and then by whatever is still lacking, until there is a plan."""
    total: Breaches = {}
    for _ in range(_ROUNDS):
        for key, amounts in broken.items():
            so_far = max(total.get(key, {}).values(), default=0.0)
            more = {step: so_far + _MARGIN * amount for step, amount in amounts.items()}
            total[key] = total.get(key, {}) | more
        cures = [cure for key, amounts in total.items() if (cure := _eased(case, *key, amounts))]
        found = _search(case, fixed, [line for cure in cures for line in cure.lines], clock)
        if found and found.load:
            return total, " and ".join(dict.fromkeys(cure.words for cure in cures))
        if not (found and found.shortfall and found.shortfall.slacks):
            return None
        broken = breaches_of(found.shortfall.slacks)
    return None


def _search(case: Case, fixed: Schedule, lines: list[Override], clock: Clock) -> Found | None:
    """Search for any plan of the changed plant. There is no answer if the change is not valid."""
    if clock.stop or not lines:
        return None
    try:
        problem = resolve(apply_scenario(replace(case, scenarios=tuple(lines)), "cure"))
        check_feasible(problem, fixed)
        return best_method(problem).solve(Request(fixed, gap=1.0), clock)
    except PlanningError:
        return None


def _line(parameter: str, value: float | str, row: str | None = None, week: int | None = None) -> Override:
    return Override(scenario="cure", parameter=parameter, row=row, value=value, first_week=week)


def _tank_line(tank: str, level: str, value: float) -> Override:
    if tank == "ethane":
        return _line(f"plant.ethane_{level}_t", value)
    return _line(f"products.{level}_stock_t", value, tank)


def _tank_level(case: Case, tank: str, level: str) -> float:
    if tank == "ethane":
        return getattr(case.plant, f"ethane_{level}_t")
    return getattr(case.product(tank), f"{level}_stock_t")


def _eased(case: Case, limit: str, subject: str, amounts: dict[int, float]) -> Cure | None:
    """Return the change that eases one limit by these amounts, if an input sets that limit."""
    most = max(amounts.values())
    if limit in ("full", "empty") and (feed := _feed_of(case, subject)):
        return _eased_feed(case, feed, limit, amounts)
    if limit == "full":
        level = _tank_level(case, subject, "max") + tonnes(most)
        return Cure(
            f"raise the maximum stock of {subject} to {level:,.1f} t", [_tank_line(subject, "max", level)]
        )
    if limit == "empty":
        level = max(_tank_level(case, subject, "min") - tonnes(most), 0.0)
        return Cure(
            f"lower the minimum stock of {subject} to {level:,.1f} t", [_tank_line(subject, "min", level)]
        )
    if limit in _WEEKLY_LIMITS:
        field, label = _WEEKLY_LIMITS[limit]
        weeks = sorted({case.week_of(step) for step in amounts})
        lines = [
            _line(f"weeks.{field}", getattr(case, field)(week) + tonnes(most), week=week) for week in weeks
        ]
        return Cure(f"raise {label} by {tonnes(most):,.1f} t a week in {steps_text(weeks)}", lines)
    if limit == "crew_limit":
        crews = case.settings.crew_limit + int(most)
        weeks = sorted({case.week_of(step) for step in amounts})
        if all(case.crew_limit(week) == case.settings.crew_limit for week in weeks):
            return Cure(f"raise the crew limit to {crews}", [_line("settings.crew_limit", crews)])
        lines = [_line("weeks.crew_limit", case.crew_limit(week) + int(most), week=week) for week in weeks]
        return Cure(f"raise the crew limit by {int(most)} in {steps_text(weeks)}", lines)
    if limit == "handover":
        return Cure(
            "leave the Handover pace on the Plant sheet blank", [_line("settings.handover_pace", BLANK)]
        )
    if limit == "pressure_limit":
        bar = math.ceil(100 * ((case.furnace(subject).max_inlet_bar or 0.0) + most)) / 100
        words = f"raise the maximum inlet pressure of {subject} to {bar:g} bar"
        return Cure(words, [_line("furnaces.max_inlet_bar", bar, subject)])
    return _eased_rule(case, limit, subject, amounts) if limit in _RULES else None


def _feed_of(case: Case, tank: str) -> Feed | None:
    return next((feed for feed in case.feeds if tank_of(feed) == tank), None)


def _eased_feed(case: Case, feed: Feed, limit: str, amounts: dict[int, float]) -> Cure | None:
    """Return the change that lets less of a feed be bought if its tank is "full", or else more."""
    field, label, sign = ("least_t", "lower the Minimum purchase", -1)
    if limit == "empty":
        field, label, sign = ("limit_t", "raise the Purchase limit", 1)
    typed = {week: case.of_feed(feed.name, field, week) for week in range(1, case.week_of(max(amounts)) + 1)}
    weeks = {week: value for week, value in typed.items() if value is not None and (value or sign > 0)}
    if not weeks:
        return None
    # The stock sums the weeks, so each week up to a breach bears its share.
    shares = (
        amount / max(sum(w <= case.week_of(step) for w in weeks), 1) for step, amount in amounts.items()
    )
    change = tonnes(max(shares))
    lines = [_line(f"feeds.{field}", max(old + sign * change, 0.0), feed.name, w) for w, old in weeks.items()]
    return Cure(f"{label} of {feed.name} by {change:,.1f} t a week in {steps_text(sorted(weeks))}", lines)


def _eased_rule(case: Case, limit: str, subject: str, amounts: dict[int, float]) -> Cure:
    """Return the change that eases a contract or a limit on a step, to the next tenth of a percent."""
    parameter, most = _RULES[limit], max(amounts.values())
    label, field = parameter_label(parameter), parameter.partition(".")[2]
    if limit == "contract":
        missed = max(
            KILO * case.step_weeks * lack / case.demand_in(subject, t) for t, lack in amounts.items()
        )
        share = max(math.floor(1000 * (getattr(case.product(subject), field) - missed)) / 1000, 0.0)
        return Cure(f"lower the {label} of {subject} to {share:.1%}", [_line(parameter, share, subject)])
    row = case.furnace(subject) if subject else case.plant
    if limit != "conversion_step":
        most *= KILO / (case.furnace(subject).rated_load_t if subject else case.plant.feed_limit_t)
    share = min(
        math.ceil(1000 * (getattr(row, field) + most)) / 1000, 2.0 if limit == "first_day_load" else 1.0
    )
    whose = f" of {subject}" if subject else ""
    return Cure(f"raise the {label}{whose} to {share:.1%}", [_line(parameter, share, subject or None)])


def _other_cures(case: Case, breaches: Breaches) -> Iterator[Cure]:
    """Yield the changes that may remove a breach without easing the limit itself."""
    limits = {limit for limit, _ in breaches}
    overflowing = [tank for limit, tank in breaches if limit == "full" and not _feed_of(case, tank)]
    for (limit, tank), amounts in breaches.items():
        if limit == "full" and (feed := _feed_of(case, tank)):
            size = (feed.max_stock_t or 0) + tonnes(_MARGIN * max(amounts.values()))
            words = f"raise the Feed tank size of {feed.name} to {size:,.1f} t"
            yield Cure(words, [_line("feeds.max_stock_t", size, feed.name)])
    if wasted := [tank for tank in overflowing if tank not in ("ethane", "ethylene")]:
        lines = [_line("products.surplus", "fuel", tank) for tank in wasted]
        yield Cure(f"burn what is not sold of {' and '.join(wasted)} (Surplus, on the Products sheet)", lines)
    for tank in overflowing:
        if _tank_level(case, tank, "start") > _tank_level(case, tank, "max"):
            level = _tank_level(case, tank, "min")
            yield Cure(f"lower its starting stock to {level:,.1f} t", [_tank_line(tank, "start", level)])
    always_on = [furnace.name for furnace in case.furnaces if furnace.standby_fuel_share is None]
    if always_on and case.settings.policy == "free" and "empty" not in limits:
        lines = [_line("furnaces.standby_fuel_share", _STANDBY_SHARE, name) for name in always_on]
        yield Cure("let the furnaces stand by (Standby fuel, on the Furnaces sheet)", lines)
    if limits & {"full", *_WEEKLY_LIMITS}:
        halved = Override(scenario="cure", parameter="furnaces.min_load_t", factor=0.5)
        yield Cure("halve the furnaces' minimum loads", [halved])
