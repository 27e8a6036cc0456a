"""The sentences that say whether a plan passed its audit and its verification, each with its tone."""

from collections.abc import Iterator

from gdp_furnaces.report.words import FORMULATION_LABELS, listing
from gdp_furnaces.results.checks import REFORMULATIONS, Audit, Verification, same_profit
from gdp_furnaces.results.solution import Result


def audit_verdict(audit: Audit) -> tuple[str, str]:
    """Return a sentence that says whether the audit passed, and the tone in which to show it."""
    checks = audit.checks
    if audit.passed:
        text = f"Audit passed: {len(checks)} checks, largest scaled residual {audit.max_residual:.1e}."
        return text, "good"
    failed = checks[~checks["passed"]]
    first = failed.iloc[0]
    count = f"{len(failed)} of {len(checks)} checks"
    return f"AUDIT FAILED on {count}. The first: {first['check']} ({first['where']}).", "bad"


def verification_verdicts(result: Result) -> Iterator[tuple[str, str]]:
    """Yield what the verification found, as sentences with their tones. Failures come first."""
    verification = result.verification
    if verification is None:
        return
    yield from ((f"VERIFICATION FAILED. {fault}", "bad") for fault in verification.faults)
    yield from ((f"Not verified. {finding}", "warn") for finding in verification.findings)
    if not verification.passed:
        return
    count, paper = len(verification.equations), verification.paper_plan
    yield f"Verified: the plan satisfies all {count} of the paper's equations, and its objective.", "good"
    if paper is None:
        yield "The paper's formulation was not solved on its own at this schedule.", "warn"
    elif paper is result.plan:
        yield "This plan is the one that the paper's formulation found at this schedule.", "good"
    else:
        apart = f"{abs(paper.profit_usd - result.profit_usd):,.2f} $ apart"
        yield f"At this schedule, the paper's formulation gives the same profit: {apart}.", "good"
    yield from reformulation_verdicts(verification, result.profit_usd)


def reformulation_verdicts(verification: Verification, profit_usd: float) -> Iterator[tuple[str, str]]:
    """Yield whether Pyomo's big-M and hull reach this profit at the plan's schedule, with the tones."""
    agreeing = []
    for name in REFORMULATIONS:
        label, solved = FORMULATION_LABELS[name], verification.at_schedule.get(name)
        if solved is None:  # a note of the verification says why
            continue
        if same_profit(solved.profit_usd, profit_usd):
            agreeing.append(label)
        else:
            difference = solved.profit_usd - profit_usd
            yield f"{label} ends at another local optimum at this schedule: {difference:+,.2f} $.", "warn"
    if agreeing:
        verb = "give" if len(agreeing) > 1 else "gives"
        yield f"{listing(agreeing)} {verb} this plan's profit too.", "good"
