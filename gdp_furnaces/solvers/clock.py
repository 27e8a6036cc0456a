"""The time limit, Ctrl-C and progress of one search."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from gdp_furnaces.errors import NoPlanError
from gdp_furnaces.results.solution import Status, Step
from gdp_furnaces.solvers.abandoning import Abandoned, abandoned_when

Progress = Callable[[Step], None]

_GRACE_SECONDS = 0.5  # in which a search that has no plan can stop by itself
# The main thread's clocks that are catching Ctrl-C, outermost first, each with the handler that it displaced.
_listening: list[tuple["Clock", Any]] = []


def interrupt_searches() -> bool:
    """Ask every search under way to stop and keep its plan. Return whether there was one."""
    for clock, _ in tuple(_listening):
        clock.interrupted = True
    return bool(_listening)


class Clock:
    """A search looks at `stop` between its steps, and calls `note` as soon as it has a plan."""

    pressed_early = False  # Ctrl-C in a worker, before its search began

    def __init__(self, limit: float | None = None, progress: Progress | None = None) -> None:
        self._started = time.perf_counter()
        self._limit = math.inf if limit is None else limit
        self._progress = progress
        self._shown = -math.inf
        self._has_plan = False
        self.interrupted = False
        self.history: list[Step] = []

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self._limit - self.seconds)

    @property
    def stop(self) -> Status | None:
        """Why the search must stop now, if it must."""
        return "interrupted" if self.interrupted else None if self.remaining else "time limit"

    def note(
        self, profit_usd: float | None, bound_usd: float | None, iterations: int, *, last: bool = False
    ) -> None:
        """Keep and show a better plan, the last word, and otherwise a step every two seconds."""
        step = Step(self.seconds, profit_usd, bound_usd, iterations)
        self._has_plan |= profit_usd is not None
        better = bool(self.history) and self.history[-1].profit_usd != profit_usd
        if last or better or step.seconds >= self._shown + 2:
            self._shown = step.seconds
            self.history.append(step)
            if self._progress:
                self._progress(step)

    def forget_plans(self) -> None:
        """Drop the plans noted so far, which have turned out to break a constraint."""
        self.history.clear()
        self._has_plan = False

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C asks the search to stop and keep its plan. A second one is Python's own."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        previous = signal.getsignal(signal.SIGINT)

        def interrupt(*_: object) -> None:
            interrupt_searches()
            signal.signal(signal.SIGINT, _listening[0][1])

        _listening.append((self, previous))
        try:
            if Clock.pressed_early or _listening[0][0].interrupted:
                self.interrupted = True
            if callable(previous):
                signal.signal(signal.SIGINT, interrupt)
            yield
        finally:
            if callable(previous):
                signal.signal(signal.SIGINT, previous)
            _listening.pop()

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Hold the block to the time limit and to Ctrl-C, even while it builds a model.

        Until a plan is noted there is nothing to lose, so work that does not stop by itself is broken off
        wherever it is, with NoPlanError. From then on, stopping is left to the search.
        """
        try:
            with (
                self.catching_ctrl_c(),
                abandoned_when(lambda: bool(self.stop) and not self._has_plan, _GRACE_SECONDS),
            ):
                yield
        except Abandoned:
            raise self.out_of_time() from None

    def out_of_time(self) -> NoPlanError:
        """Return the error of a search that was stopped before it had a plan."""
        if self.interrupted:
            return NoPlanError("Interrupted before there was a plan.")
        return NoPlanError(f"No plan was found within the time limit ({self._limit:g} s). Raise it.")
