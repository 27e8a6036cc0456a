"""Checks that a furnace's inputs are consistent with one another."""

from collections.abc import Iterator

from gdp_furnaces.case.data import ALL, WEEK_DAYS, Case, Furnace
from gdp_furnaces.case.derived_inputs import least_tmt_rise
from gdp_furnaces.case.fields.furnaces import FURNACES
from gdp_furnaces.case.fields.kinds import shown
from gdp_furnaces.case.rules.fault import Fault, number

MAX_NAME_LENGTH = 60

_UNDER_CYCLIC = {
    "cleanup_weeks": 1,
    "cleanup_weeks_left": 0,
    "cleanup_days": WEEK_DAYS,
    "cleanup_days_left": 0,
}


def furnace_faults(case: Case) -> Iterator[Fault]:
    if not case.furnaces:
        yield Fault("furnaces", None, "name", "found no furnace. Give each furnace a row.")
    for position, furnace in enumerate(case.furnaces):
        for field, text in (*_basics(furnace), *_decokes(case, furnace), *_tmt(case, furnace)):
            yield Fault("furnaces", position, field, text)


def _basics(furnace: Furnace) -> Iterator[tuple[str, str]]:
    name = str(furnace.name)
    if ";" in name or name != name.strip() or len(name) > MAX_NAME_LENGTH or any(c < " " for c in name):
        text = (
            f"found {shown(name)}. Use up to {MAX_NAME_LENGTH} characters on one line, with no "
            "semicolon and no space at either end."
        )
        yield "name", text
    if number(furnace.start_roughness) < number(furnace.clean_roughness):
        text = (
            f"found {shown(furnace.start_roughness)}, below Clean roughness "
            f"({shown(furnace.clean_roughness)}). Enter at least that."
        )
        yield "start_roughness", text


def _decokes(case: Case, furnace: Furnace) -> Iterator[tuple[str, str]]:
    for field, most in _UNDER_CYCLIC.items():
        if case.settings.policy == "cyclic" and number(value := getattr(furnace, field)) > most:
            text = (
                f"found {shown(value)}, but the cyclic policy needs {most}. Enter {most}, or choose the "
                "free policy."
            )
            yield field, text
    if number(furnace.shortest_run_days) > (longest := WEEK_DAYS * number(furnace.longest_run_weeks)):
        text = (
            f"found {shown(furnace.shortest_run_days)}, above Longest run ({longest:g} days). Lower the one "
            "or raise the other."
        )
        yield "shortest_run_days", text
    days = number(furnace.cleanup_days or WEEK_DAYS * number(furnace.cleanup_weeks))
    # The decoke under way may be one that the Calendar gave a length of its own.
    own = [number(e.amount) for e in case.events if e.kind == "pinned" and e.furnace in (ALL, furnace.name)]
    left = number(furnace.cleanup_days_left)
    days = max(
        [days, *(number(e.cleanup_days or 0) for e in case.furnace_feeds if e.furnace == furnace.name)]
    )
    if left > days > 0 and not any(left < length + 1 for length in own):
        text = (
            f"found {shown(furnace.cleanup_days_left)}, but a whole decoke takes {days:g} days. Enter at "
            "most that, and put any longer stop on the Calendar as an outage."
        )
        yield "cleanup_days_left", text


def _tmt(case: Case, furnace: Furnace) -> Iterator[tuple[str, str]]:
    given = [
        name for name in ("clean_tmt_c", "max_tmt_c", "start_tmt_c") if getattr(furnace, name) is not None
    ]
    for field in ("run_days", "clean_tmt_c", "max_tmt_c"):
        if given and getattr(furnace, field) is None:
            text = (
                f"found a blank, but {FURNACES.field(given[0]).label} is given. A TMT limit needs Run "
                "length, Clean TMT and Maximum TMT: enter all three, or clear the TMTs."
            )
            yield field, text
    headroom = number(furnace.max_tmt_c) - number(furnace.clean_tmt_c)
    if headroom <= 0:
        text = (
            f"found {shown(furnace.max_tmt_c)}, not above Clean TMT ({shown(furnace.clean_tmt_c)}). Raise "
            "the one or lower the other."
        )
        yield "max_tmt_c", text
    elif case.settings.policy == "free" and (rise := least_tmt_rise(case, furnace)) > headroom:
        text = (
            f"found {shown(furnace.max_tmt_c)}, but even when clean, at its minimum load and conversion, "
            f"the furnace is at {number(furnace.clean_tmt_c) + rise:.0f} °C. Raise it, lower those "
            "minimums, or correct Rated load and Usual conversion."
        )
        yield "max_tmt_c", text
