"""The audit's checks that stand behind each of the paper's equations, and behind its objective."""

import fnmatch
from typing import NamedTuple

from gdp_furnaces.results.checks import Audit

OBJECTIVE = "Objective"

_CYCLES = ("Two decokes a furnace", "States follow the schedule", "Roughness follows the schedule")
_ROUGHNESS = ("Roughness follows the schedule",)
_DECOKES = ("Schedule gives each furnace its weeks, in order", *_CYCLES[:2])
_RANGES = ("Furnace load bounds", "Conversion bounds", "Coil pressures (f1)")
_CRACKING = ("Yields (f2)", "Carbon balance", "Hydrogen balance")
_TRAIN = ("Ethylene/ethane ratio", "* (f3)", "Acetylene hydrogenation")

# {(first equation, last equation): checks}. A star stands for any words.
_CHECKS = {
    (1, 14): _CYCLES,
    (15, 20): _ROUGHNESS,
    (21, 22): ("Equal peak roughness (eqs. 21-22)",),
    (23, 23): _ROUGHNESS,  # it only grows within a cycle
    (24, 24): ("Final roughness within the first peak (eq. 24)",),
    (25, 28): _DECOKES,
    (29, 29): ("Crew limit",),
    (30, 32): _DECOKES,
    (33, 38): ("Furnace heat load", "Age follows the schedule"),
    (39, 39): ("Total heat load",),
    (40, 41): _RANGES,
    (42, 42): ("Coil pressures (f1)",),
    (43, 46): _CRACKING,
    (47, 47): _TRAIN,
    (48, 48): ("Feed header", "No negative flow"),
    (49, 49): _CRACKING[1:],
    (50, 51): ("Header totals",),
    (52, 53): ("Header totals", *_CRACKING),
    (54, 54): ("Furnace outlets mix",),
    (55, 55): ("Tank balances",),
    (56, 57): ("Money: target penalty",),
    (58, 58): ("Production", "Tank balances"),
    (59, 59): ("Sales within demand",),
    (60, 60): ("Demand is the case's", "Unmet demand"),
}
_OF_OBJECTIVE = ("Furnace fuel", "Boiler fuel", "Residue gas heating value", "Money: *", "Profit")


class Evidence(NamedTuple):
    """The audit's checks behind one equation, and whether they all passed."""

    checks: tuple[str, ...]
    passed: bool


def evidence(audit: Audit) -> dict[int | str, Evidence]:
    """Return the evidence for each equation and for the objective, from the audit of a cyclic plan.

    A check that the audit did not make counts as failed.
    """
    outcomes = dict(zip(audit.checks["check"], audit.checks["passed"], strict=True))

    def of(patterns: tuple[str, ...]) -> Evidence:
        matches = [fnmatch.filter(outcomes, pattern) for pattern in patterns]
        names = tuple(name for match in matches for name in match)
        return Evidence(names, all(matches) and all(outcomes[name] for name in names))

    found: dict[int | str, Evidence] = {}
    for (first, last), patterns in _CHECKS.items():
        found |= dict.fromkeys(range(first, last + 1), of(patterns))
    return found | {OBJECTIVE: of(_OF_OBJECTIVE)}
