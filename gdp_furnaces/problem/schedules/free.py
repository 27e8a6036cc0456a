"""The free policy: a furnace has any number of decokes, within its own limits.

Where coking follows the operation, a stretch holds the least coke that it can, and no standby. A rule that
it breaks is therefore broken however the furnace is run.
"""

from collections.abc import Iterator
from dataclasses import replace

from gdp_furnaces.problem.data import Problem
from gdp_furnaces.problem.furnaces import CLEAN, CoilState, ResolvedFurnace, State
from gdp_furnaces.problem.schedules.stretches import FurnaceStep, Stretch, broken_commitments, furnace_steps


class Runs:
    """The runs that one furnace can make, each from the end of one decoke to the end of the next."""

    def __init__(self, problem: Problem, furnace: ResolvedFurnace) -> None:
        self.furnace, self._problem = furnace, problem
        self._horizon = problem.horizon
        self._last, self._unit = problem.steps[-1], problem.horizon.unit

    def run(self, previous: int, decoke: int | None) -> Stretch:
        """Return the stretch after the decoke that started in step `previous`, through the next decoke.

        A `previous` of 0 stands for today, and a `decoke` of None for the horizon's end. A decoke may reach
        past the horizon.
        """
        furnace, outages = self.furnace, self.furnace.commitments.outages
        last = self._last if decoke is None else min(decoke + furnace.decoke_length(decoke) - 1, self._last)
        first = self.earliest_decoke(previous) if previous else 1
        in_service = range(self.earliest_decoke(previous), decoke or last + 1)
        states: list[State] = [
            "cleanup"
            if step not in in_service
            else furnace.state_off_feed(step)
            if step in outages
            else "run"
            for step in range(first, last + 1)
        ]
        coils = furnace.replay(states, start=CLEAN if previous else furnace.opening)
        starts = () if decoke is None else (decoke,)
        return Stretch(
            furnace.name,
            furnace_steps(furnace.mode, first, states, coils, starts),
            starts,
            previous,
            furnace.steps_left(coils[-1]) if last == self._last else None,
        )

    def earliest_decoke(self, previous: int) -> int:
        """Return the first step after the decoke that started in step `previous`, or after today's."""
        furnace = self.furnace
        return previous + furnace.decoke_length(previous) if previous else furnace.decoke_steps_left + 1

    def first_coil(self, stretch: Stretch) -> CoilState:
        """Return the coil with which a stretch begins to run."""
        return CLEAN if stretch.previous_decoke or self.furnace.decoke_steps_left else self.furnace.opening

    def running_spells(self, stretch: Stretch) -> list[tuple[CoilState, list[FurnaceStep]]]:
        """Return a stretch's running steps, split at its retubes, each part with the coil that it begins."""
        spells: list[tuple[CoilState, list[FurnaceStep]]] = [(self.first_coil(stretch), [])]
        for each in stretch.steps:
            if each.state == "run":
                spells[-1][1].append(each)
            elif each.state == "retube":
                spells.append((CLEAN, []))
        return spells

    def broken_limits(self, stretch: Stretch) -> Iterator[str]:
        """Yield, in words, each of the furnace's own rules that a stretch breaks."""
        yield from self.overruns(stretch)
        coil, running = self.running_spells(stretch)[-1]
        length = coil.steps_run + len(running)
        if stretch.decokes and length < self.furnace.shortest_run:
            yield (
                f"the run before the decoke in {self._unit} {stretch.decokes[0]} would last {length} "
                f"{self._unit}s, below its shortest run of {self.furnace.shortest_run}"
            )
        yield from broken_commitments(self.furnace.commitments, stretch, self._unit)
        if stretch.decokes and stretch.decokes[0] in self.furnace.commitments.too_soon:
            yield f"a new decoke in {self._unit} {stretch.decokes[0]} would be within the Notice days"
        elif stretch.decokes and stretch.decokes[0] in self.furnace.commitments.barred:
            day = stretch.decokes[0]
            yield f"day {day} is a {self._horizon.weekday_of(day)}, which is not one of the Decoke weekdays"
        retubes = self.furnace.commitments.retubes
        for start in stretch.decokes:
            if not retubes.isdisjoint(range(start, start + self.furnace.decoke_length(start))):
                yield f"the decoke in {self._unit} {start} would overlap a retube"

    def overruns(self, stretch: Stretch) -> Iterator[str]:
        """Yield, in words, each limit that a stretch breaks by running too long, whichever feeds are chosen.

        The run under way keeps today's feed. A later one is shortest after the longest decoke.
        """
        furnace = self.furnace
        if not furnace.flexible:
            return self._overruns(stretch)
        if stretch.previous_decoke or furnace.decoke_steps_left:
            longest = max(mode.decoke_steps for mode in furnace.modes.values())
            furnace = replace(furnace, mode=replace(furnace.mode, decoke_steps=longest))
        else:
            furnace = furnace.on(furnace.feed_today)
        runs = Runs(self._problem, furnace)
        return runs._overruns(runs.run(stretch.previous_decoke, min(stretch.decokes, default=None)))

    def _overruns(self, stretch: Stretch) -> Iterator[str]:
        furnace, mode, unit = self.furnace, self.furnace.mode, self._unit
        if furnace.stands_by:  # it can wait for its decoke
            return
        running = [each for each in stretch.steps if each.state == "run"]
        coked = next((each for each in running if mode.coke(each.roughness) > mode.last_coke), None)
        if coked and mode.tmt and mode.last_coke < mode.most_coke:
            margin = " (Maximum TMT less the TMT margin)" if mode.tmt.margin else ""
            yield (
                f"its tubes would pass {mode.tmt.limit_c:g} °C{margin} in {unit} {coked.step}, "
                "even at its lowest load and conversion"
            )
        elif coked:
            yield (
                f"it would run in {unit} {coked.step} at roughness {coked.roughness:.6f}, "
                f"above its maximum of {mode.max_roughness:g}"
            )
        if furnace.longest_run is None:
            return
        for coil, spell in self.running_spells(stretch):
            if spell and (length := coil.steps_run + len(spell)) > furnace.longest_run:
                yield (
                    f"the run to {unit} {spell[-1].step} would last {length} {unit}s, "
                    f"above its longest run of {furnace.longest_run}"
                )

    def path(self, decokes: tuple[int, ...]) -> list[Stretch]:
        """Return the runs of a schedule whose decokes do not overlap."""
        ends = zip((0, *decokes), (*decokes, None), strict=True)
        return [stretch for pair in ends if (stretch := self.run(*pair)).steps]

    def broken_rules(self, decokes: tuple[int, ...]) -> Iterator[str]:
        """Yield, in words, each of the furnace's own rules that these decokes break."""
        for previous, decoke in zip((0, *decokes), decokes, strict=False):
            if decoke < self.earliest_decoke(previous):
                yield f"the decoke in {self._unit} {decoke} starts before the one before it has ended"
                return
        for stretch in self.path(decokes):
            yield from self.broken_limits(stretch)

    def allowed(self) -> list[Stretch]:
        """Return every run that keeps the furnace's own rules."""
        starts = range(self._last - self.furnace.mode.decoke_steps + 1) or [0]
        return [stretch for previous in starts for stretch in self.allowed_after(previous)]

    def allowed_after(self, previous: int) -> Iterator[Stretch]:
        """Yield the allowed runs after the decoke that started in step `previous`, shortest first."""
        for decoke in (*range(self.earliest_decoke(previous), self._last + 1), None):
            stretch = self.run(previous, decoke)
            if any(self.overruns(stretch)):
                return  # a later decoke only makes it worse
            if not any(self.broken_limits(stretch)):
                yield stretch
