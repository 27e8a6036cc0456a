"""Keeps Ipopt to one thread, to the clock and to Ctrl-C."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import casadi

from gdp_furnaces.solvers.clock import Clock


@cache
def load_ipopt() -> None:
    """Load Ipopt with one BLAS thread. More only spin on these small blocks, and make results vary."""
    # macOS's Accelerate may read its setting at any later call, so that one stays.
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    name = "OPENBLAS_NUM_THREADS"
    before = os.environ.get(name)
    os.environ[name] = "1"
    casadi.has_nlpsol("ipopt")
    if before is None:
        del os.environ[name]
    else:
        os.environ[name] = before


class Watch(casadi.Callback):
    """Ipopt calls it between iterations, and stops if it says so. It asks for none of the iterate."""

    def __init__(self) -> None:
        super().__init__()
        self.iterations = 0
        self._clock = Clock()
        self._raised: BaseException | None = None
        self.construct("watch", {})

    @contextmanager
    def over(self, clock: Clock) -> Iterator[None]:
        """Watch one solve. What Ctrl-C raises is held until CasADi returns, since that would swallow it."""
        self._clock, self._raised, self.iterations = clock, None, 0
        handler = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(handler):
            yield
            return

        def hold(*arguments: Any) -> None:
            nonlocal handler
            signal.signal(signal.SIGINT, handler)
            try:
                handler(*arguments)  # type: ignore[misc, operator]
            except BaseException as error:
                self._raised = error
            handler = signal.signal(signal.SIGINT, hold)  # it may have put another in its own place

        signal.signal(signal.SIGINT, hold)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, handler)
        if self._raised:
            raise self._raised

    def get_n_in(self) -> int:
        return int(casadi.nlpsol_n_out())

    def get_sparsity_in(self, _: int) -> casadi.Sparsity:
        return casadi.Sparsity(0, 0)

    def eval(self, _: object) -> list[int]:
        self.iterations += 1
        return [int(self._raised is not None or self._clock.stop is not None)]
