"""From a case to its problem. Defaults, and what the inputs of older formats mean, are settled here alone."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.data import WEEK_DAYS, Case, Furnace
from gdp_furnaces.case.feeds.lines import decoke_days, feed_today, fuel_oil_usd_per_t
from gdp_furnaces.problem import feeds, plant_rules
from gdp_furnaces.problem.correlations import fresh_feed_shares
from gdp_furnaces.problem.data import Horizon, Market, Problem, Profile, Supply, Tank, Train
from gdp_furnaces.problem.furnaces import CLEAN, CoilState, Commitments, ResolvedFurnace
from gdp_furnaces.problem.modes import ETHANE, ROUNDING, Mode, TmtLaw
from gdp_furnaces.problem.units import KILO

_STEADINESS = 1e-4  # the share of its profit that a plan with operating rules may give up to hold still


def resolve(case: Case) -> Problem:
    """Return the problem that a valid case states."""
    settings, share = case.settings, coke_value_share(case)
    furnaces = tuple(_furnace(case, furnace, share or 0) for furnace in case.furnaces)
    paced = settings.policy == "free" and share is None
    plant, daily = case.plant, case.step_days == 1
    ethane = Supply(
        price=_weekly(case, lambda week: case.feed_price_usd_per_kg(week) * KILO),
        limit=_weekly(case, lambda week: case.feed_limit_t(week) / KILO),
        shares=fresh_feed_shares(case.components),
        storage_cost=case.plant.ethane_storage_usd_per_t,
        most_step=plant.max_feed_step * plant.feed_limit_t / KILO if daily and plant.max_feed_step else None,
        last=plant.yesterday_feed_t and plant.yesterday_feed_t / KILO,
    )
    bought = {feed.name: feeds.bought_feed(case, feed) for feed in case.feeds}
    breaking = ("outage", "retube", "derate", "crew", "ship")
    spans = [case.steps_of(event) for event in case.events if event.kind in breaking]
    drums, given = plant_rules.drums(case, furnaces), [furnace.commitments for furnace in furnaces]
    maintained = any(each.retubes or each.derates or each.own_lengths for each in given)
    problem = Problem(
        horizon=Horizon(case.horizon, case.step_days, settings.start_date),
        furnaces=furnaces,
        ethane=ethane,
        bought=bought,
        has_feeds=case.has_feeds,
        products={name: _market(case, name) for name in PRODUCTS},
        tanks=_tanks(case)
        | {bought[f.name].tank: feeds.feed_tank(case, f, bought[f.name]) for f in case.feeds},
        train=_train(case),
        cyclic=settings.policy == "cyclic",
        peak_tolerance=settings.peak_tolerance,
        crews=Profile(map(case.crews_in, case.steps)),
        handover=_handover(case, furnaces) if paced else {},
        stagger_cost=_stagger_cost(case) if is_staggered(case) else 0.0,
        typed_coke_cost=share is not None and not is_staggered(case),
        drums=drums,
        steadiness=0.0,
        own_plan=case.schedule_of("own plan"),
        move_cost=settings.move_cost_usd / KILO,
        breaks=frozenset(edge for span in spans if span for edge in (span.start, span.stop)),
        listable=share is None and not (drums or maintained or any(f.stands_by for f in furnaces)),
        typed_big_ms=_typed_big_ms(case),
    )
    steadiness = settings.steadiness_share
    if steadiness is None:
        steadiness = _STEADINESS if problem.has_operating_rules else 0.0
    return replace(problem, steadiness=steadiness) if daily else problem


def _stagger_cost(case: Case) -> float:
    """Return the mean worth of the ethane that a furnace would crack during a decoke, priced as ethylene.

    That is more than the margin which a decoke loses, so that no plan gains by leaving one to the next.
    """
    modes = [ethane_mode(case, furnace) for furnace in case.furnaces]
    cracked_t = sum(mode.rated_load_t * mode.usual_conversion * mode.decoke_steps for mode in modes)
    return cracked_t * case.step_weeks / len(modes) * case.price_usd_per_kg("ethylene", case.horizon)


def coke_value_share(case: Case) -> float | None:
    """Return the share of a decoke's cost that a full run's coke costs when it is handed over.

    It is None where a rule keeps the final coke in check instead: the cyclic policy's own, or the handover
    pace. The pace counts whole weeks up to a roughness limit, so it needs steady coking by the week.
    """
    if case.settings.policy == "cyclic":
        return None
    if case.settings.coke_value_share is not None:
        return case.settings.coke_value_share
    modes = [ethane_mode(case, furnace) for furnace in case.furnaces]
    countable = case.step_days == WEEK_DAYS and all(mode.steady and not mode.tmt for mode in modes)
    return None if countable and not case.has_feeds else 1.0


def is_staggered(case: Case) -> bool:
    """Return whether furnaces that end the horizon bunched together are charged for it."""
    return case.settings.coke_value_share is None and coke_value_share(case) is not None


def true_age(furnace: Furnace) -> float:
    """Return the weeks of coking that a furnace's starting roughness stands for."""
    return (furnace.start_roughness - furnace.clean_roughness) / furnace.coking_rate


def ethane_mode(case: Case, furnace: Furnace) -> Mode:
    """Return a furnace's mode on ethane. Under the cyclic policy it cokes steadily, with no TMT limit."""
    free = case.settings.policy == "free"
    most_coke = (furnace.max_roughness + ROUNDING - furnace.clean_roughness) / furnace.coking_rate
    run_weeks = min(
        (furnace.run_days or math.inf) / WEEK_DAYS, most_coke, furnace.longest_run_weeks or math.inf
    )
    return Mode(
        feed=ETHANE,
        step_weeks=case.step_weeks,
        rated_load_t=furnace.rated_load_t,
        load=(furnace.min_load_t / KILO, furnace.max_load_t / KILO),
        conversion=(furnace.min_conversion, furnace.max_conversion),
        usual_conversion=furnace.usual_conversion or case.correlations.reference_conversion,
        fit=case.correlations,
        yields=case.yields,
        max_inlet_bar=furnace.max_inlet_bar,
        heat_base_gj=furnace.heat_base_gj,
        heat_per_week_gj=furnace.heat_per_week_gj,
        heat_per_load_gj_per_t=furnace.heat_per_load_gj_per_t,
        clean_roughness=furnace.clean_roughness,
        coking_rate=furnace.coking_rate,
        max_roughness=furnace.max_roughness,
        coking_per_point=furnace.coking_per_point if free else 0.0,
        coking_load_power=furnace.coking_load_power if free else 0.0,
        coking_paces=tuple({1.0, *plant_rules.new_paces(case, furnace).values()}),
        tmt=_tmt_law(furnace) if free else None,
        run_weeks=max(run_weeks, case.step_weeks),
        decoke_steps=case.steps_in(decoke_days(furnace)) if free else 1,
        decoke_cost=furnace.cleanup_cost_usd / KILO,
    )


def _tmt_law(furnace: Furnace) -> TmtLaw | None:
    if furnace.run_days is None or furnace.clean_tmt_c is None or furnace.max_tmt_c is None:
        return None
    headroom = furnace.max_tmt_c - furnace.clean_tmt_c
    per_coke = headroom * WEEK_DAYS / furnace.run_days
    margin, slopes = furnace.tmt_margin_k or 0.0, (furnace.tmt_per_point_k, furnace.tmt_per_load_percent_k)
    return TmtLaw(furnace.max_tmt_c - margin, headroom - margin, per_coke, *slopes, margin)


def _furnace(case: Case, furnace: Furnace, coke_share: float) -> ResolvedFurnace:
    free, mode = case.settings.policy == "free", ethane_mode(case, furnace)
    days_left = furnace.cleanup_days_left
    if days_left is None:
        days_left = WEEK_DAYS * furnace.cleanup_weeks_left
    standby_heat = None
    if free and furnace.standby_fuel_share is not None:
        standby_heat = furnace.standby_fuel_share * mode.heat_load(1, 0, furnace.rated_load_t / KILO)
    longest, steps_a_week = furnace.longest_run_weeks, WEEK_DAYS // case.step_days
    shortest_days = WEEK_DAYS * furnace.shortest_run_weeks if furnace.shortest_run_weeks > 1 else 1
    modes, today = feeds.feed_modes(case, furnace, mode), feed_today(case, furnace)
    return ResolvedFurnace(
        name=furnace.name,
        modes=modes,
        mode=feeds.envelope(modes, mode),
        feed_today=today,
        opening=_opening(case, furnace),
        decoke_steps_left=case.steps_in(days_left),
        shortest_run=case.steps_in(max(shortest_days, furnace.shortest_run_days or 1)),
        longest_run=None if longest is None else longest * steps_a_week,
        standby_heat=standby_heat,
        cokes_in_outage=not free,
        coke_value=coke_share * furnace.cleanup_cost_usd / KILO / mode.run_weeks,
        commitments=_commitments(case, furnace, modes),
        ramps=plant_rules.ramps(
            case, feeds.in_own_measure(furnace, modes[today]) if case.has_feeds else furnace
        ),
    )


def _opening(case: Case, furnace: Furnace) -> CoilState:
    """Return a furnace's coil as the first step opens.

    As in the paper, a starting roughness is that of week 0, unless the plant is described by the day.
    """
    cyclic, clock = case.settings.policy == "cyclic", case.settings.heat_clock
    late = int(cyclic or (case.step_days == WEEK_DAYS and furnace.days_on_stream is None))
    coke = true_age(furnace)
    typed_clock = clock == "weeks on line" or (clock == "by policy" and cyclic)
    age = furnace.weeks_on_line if typed_clock else coke
    days = WEEK_DAYS * coke if furnace.days_on_stream is None else furnace.days_on_stream
    return CoilState(coke + late, age + late, math.floor(days / case.step_days + 0.5) + late)


def _commitments(case: Case, furnace: Furnace, modes: Mapping[str, Mode]) -> Commitments:
    free, name = case.settings.policy == "free", furnace.name
    spans = {
        kind: tuple(map(case.steps_of, case.events_of(name, kind)))
        for kind in ("pinned", "forbidden", "own plan")
    }
    expected = case.event_steps(name, "pinned") | {span[0] for span in spans["own plan"]}
    too_soon = frozenset(case.steps[: case.steps_in(case.notice_days_of(name))]) - expected
    return Commitments(
        outages=case.event_steps(name, "outage") | case.event_steps(name, "retube"),
        retubes=case.event_steps(name, "retube"),
        pins=spans["pinned"],
        forbidden=spans["forbidden"],
        planned=tuple(span[0] for span in spans["own plan"]) if free else (),
        frozen=case.steps[: case.steps_in(case.frozen_days_of(name))],
        barred=plant_rules.barred_steps(case) | too_soon,
        too_soon=too_soon,
        own_lengths=plant_rules.own_lengths(case, furnace),
        derates=plant_rules.derates(case, furnace),
        new_paces=plant_rules.new_paces(case, furnace),
        barred_feeds=feeds.barred_feeds(case, furnace, modes),
    )


def _handover(case: Case, furnaces: Sequence[ResolvedFurnace]) -> dict[int, int]:
    """Return the most furnaces that may fall due within each number of weeks after the horizon.

    The default pace is that of furnaces which all run as long as they can.
    """
    runs = [furnace.steps_left(CLEAN) for furnace in furnaces]
    pace = case.settings.handover_pace
    if pace is None:
        pace = sum(1 / (run + f.mode.decoke_steps) for run, f in zip(runs, furnaces, strict=True))
    # The rule looks no further ahead than the horizon is long, or than a clean furnace lasts.
    limits = {k: math.ceil(k * pace - 1e-9) for k in range(1, min(*runs, case.horizon) + 1)}
    return {k: most for k, most in limits.items() if most < len(runs)}


def _weekly(case: Case, value: Callable[[int], float]) -> Profile:
    return Profile(value(case.week_of(step)) for step in case.steps)


def _market(case: Case, name: str) -> Market:
    product = case.product(name)
    return Market(
        price=_weekly(case, lambda week: case.price_usd_per_kg(name, week) * KILO),
        demand=Profile(case.demand_in(name, step) / case.step_weeks / KILO for step in case.steps),
        unmet_penalty=product.unmet_penalty_usd_per_t,
        surplus=product.surplus,
        contract_share=(product.least_delivery_share or 0.0) if case.settings.policy == "free" else 0.0,
    )


def _tanks(case: Case) -> dict[str, Tank]:
    plant, share = case.plant, case.settings.stock_value_share or 0

    def target(tonnes: float | None, penalty: float) -> float | None:
        return tonnes / KILO if tonnes is not None and penalty else None

    tanks = {
        product.name: Tank(
            size=(product.min_stock_t / KILO, product.max_stock_t / KILO),
            opening=product.start_stock_t / KILO,
            holding_cost=product.holding_usd_per_t,
            target=target(product.target_stock_t, product.target_penalty_usd_per_t),
            target_penalty=product.target_penalty_usd_per_t,
            closing_value=share * case.price_usd_per_kg(product.name, case.horizon) * KILO,
        )
        for product in case.products
    }
    tanks[ETHANE] = Tank(
        size=(plant.ethane_min_t / KILO, plant.ethane_max_t / KILO),
        opening=plant.ethane_start_t / KILO,
        holding_cost=0.0,
        target=target(plant.ethane_target_t, plant.ethane_target_penalty_usd_per_t),
        target_penalty=plant.ethane_target_penalty_usd_per_t,
        closing_value=share * case.feed_price_usd_per_kg(case.horizon) * KILO,
    )
    return tanks


def _train(case: Case) -> Train:
    plant = case.plant

    def capacity(tonnes: Callable[[int], float | None]) -> Profile:
        return _weekly(case, lambda week: math.inf if (most := tonnes(week)) is None else most / KILO)

    return Train(
        furnace_efficiency=plant.furnace_efficiency,
        steam_gj_per_t=plant.steam_gj_per_t,
        separation_gj_per_t=plant.separation_gj_per_t,
        separation_rise_per_bar=plant.separation_rise_per_bar,
        dilution=(plant.min_dilution, plant.max_dilution),
        demethanizer=(plant.min_demethanizer_bar, plant.max_demethanizer_bar),
        reference_demethanizer_bar=plant.reference_demethanizer_bar,
        outlet_pressure_bar=plant.outlet_pressure_bar,
        outlet_rise_per_bar=plant.outlet_rise_per_bar,
        reference_ethylene_ratio=plant.reference_ethylene_ratio,
        acetylene_to_ethylene=plant.acetylene_to_ethylene,
        ethylene_recycle_share=plant.ethylene_recycle_share,
        columns={column.name: column for column in case.columns},
        heating_values={each.name: each.heating_value_gj_per_t for each in case.components},
        fuel_price=_weekly(case, case.fuel_price_usd_per_gj),
        residue_gas_price=plant.residue_gas_price_usd_per_gj,
        fuel_oil_price=fuel_oil_usd_per_t(case),
        compressor_limit=capacity(case.compressor_limit_t),
        splitter_limit=capacity(case.splitter_limit_t),
    )


def _typed_big_ms(case: Case) -> dict[str, float]:
    settings = case.settings
    typed = {
        "BM1": settings.bm1_weeks,
        "BM2": settings.bm2_roughness,
        "BM3": settings.bm3_gj,
        "BM4": settings.bm4_bar,
        **{f"BM5 {component.name}": component.bm5_t for component in case.components},
    }
    return {name: number for name, number in typed.items() if number is not None}
