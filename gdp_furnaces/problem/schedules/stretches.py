"""The stretches that a furnace's schedule is made of, and the commitments that hold under both policies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gdp_furnaces.case.schedules import steps_text
from gdp_furnaces.problem.furnaces import CoilState, Commitments, State
from gdp_furnaces.problem.modes import Mode


class FurnaceStep(NamedTuple):
    """One furnace in one time step, with its coil as the step opens."""

    step: int
    state: State
    roughness: float
    age: float  # the heat load's clock


@dataclass(frozen=True)
class Stretch:
    """Consecutive steps of one furnace, fully decided. Stretches laid end to end make its schedule.

    Under the cyclic policy one stretch is a whole admissible schedule. Under the free policy it is one run
    with the decoke that ends it.
    """

    furnace: str
    steps: tuple[FurnaceStep, ...]
    decokes: tuple[int, ...]  # the steps in which they start
    previous_decoke: int = 0  # 0 if there is none
    weeks_left: int | None = None  # for the last stretch of a free schedule: how long it could run on

    @property
    def first_step(self) -> int:
        return self.steps[0].step

    @property
    def last_step(self) -> int:
        return self.steps[-1].step

    def starts_decoke(self, first: int, last: int) -> bool:
        return any(first <= step <= last for step in self.decokes)

    def skips(self, first: int, last: int) -> bool:
        """Return whether no schedule through this stretch can start a decoke in these steps."""
        # A decoke cannot follow another at once, so a later one starts after `last_step + 1`.
        covered = self.previous_decoke < first and last <= self.last_step + 1
        return covered and not self.starts_decoke(first, last)


def furnace_steps(
    mode: Mode, first: int, states: Sequence[State], coils: Sequence[CoilState], starts: Sequence[int]
) -> tuple[FurnaceStep, ...]:
    """Pair the states from step `first` on with their coils. A decoke keeps the coil that it began with."""
    steps: list[FurnaceStep] = []
    for step, (state, coil) in enumerate(zip(states, coils, strict=False), start=first):
        if state == "cleanup" and steps and steps[-1].state == "cleanup" and step not in starts:
            steps.append(steps[-1]._replace(step=step))
        else:
            steps.append(FurnaceStep(step, state, mode.roughness(coil.coke), coil.age))
    return tuple(steps)


def broken_commitments(commitments: Commitments, stretch: Stretch, unit: str) -> Iterator[str]:
    """Yield, in words, each pin, forbidden span or frozen decoke that a stretch does not keep."""
    for pin in commitments.pins:
        if stretch.skips(pin[0], pin[-1]):
            yield f"a decoke is pinned to {steps_text(pin, unit)}"
    for span in commitments.forbidden:
        # A decoke that is under way today is past forbidding.
        planned = range(max(span.start, min(stretch.decokes, default=span.stop)), span.stop)
        if any(each.state == "cleanup" and each.step in planned for each in stretch.steps):
            yield f"decokes are forbidden in {steps_text(span, unit)}"
    frozen, kept = commitments.frozen, commitments.planned
    dropped = any(step in frozen and stretch.skips(step, step) for step in kept)
    added = any(step in frozen and step not in kept for step in stretch.decokes)
    if dropped or added:
        yield f"the own plan is frozen in {steps_text(frozen, unit)}"
