"""Jobs in parallel processes, one process a job, so that a crash costs only its own job."""

import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from multiprocessing import resource_tracker
from typing import Any

import loky

from gdp_furnaces.errors import PlanningError
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.startup import WORKER_FLAG, prepare_process

# One thread each: the jobs already fill the cores. VECLIB is Accelerate, which CasADi uses on macOS.
_THREAD_LIMITS = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def can_start() -> bool:
    """Python allows no children to a daemonic process, such as a worker of `multiprocessing.Pool`."""
    return not multiprocessing.current_process().daemon


class Processes(ThreadPoolExecutor):
    """loky's processes start afresh on every system, and ask no `__main__` guard of the caller's script.

    Where none can start, `submit` does the job at once.
    """

    def __init__(self, most: int | None = None) -> None:
        super().__init__(max_workers=most or loky.cpu_count())
        self._closed: Future = Future()

    def submit(self, job: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future:
        if can_start():
            return super().submit(self._run, job, args, kwargs)
        done: Future = Future()
        try:
            done.set_result(job(*args, **kwargs))
        except Exception as error:
            done.set_exception(error)
        return done

    def _run(self, job: Callable[..., Any], args: tuple, kwargs: dict[str, Any]) -> Any:
        process = _Process()
        try:
            return process.run(job, args, kwargs, self._closed)
        finally:
            process.end()

    def __exit__(self, *_: object) -> None:
        """Jobs that are left are no longer wanted."""
        self.shutdown(wait=False, cancel_futures=True)
        if not self._closed.done():
            self._closed.set_result(None)
        self.shutdown()


class Worker(Processes):
    """One process for several jobs in turn. A job that has not started can be cancelled."""

    def __init__(self) -> None:
        super().__init__(1)
        self._process: _Process | None = None

    def _run(self, job: Callable[..., Any], args: tuple, kwargs: dict[str, Any]) -> Any:
        self._process = self._process or _Process()
        return self._process.run(job, args, kwargs, self._closed)

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        if self._process:
            self._process.end()
            self._process = None


class _Process:
    def __init__(self) -> None:
        _hold_ctrl_c(True)  # the process inherits this from our thread, until it has its handler
        limits = {name: os.environ.get(name, "1") for name in _THREAD_LIMITS}
        self._pool = loky.ProcessPoolExecutor(1, initializer=_start, env=limits | {WORKER_FLAG: "1"})
        self._busy = False

    def run(self, job: Callable[..., Any], args: tuple, kwargs: dict[str, Any], closed: Future) -> Any:
        future = self._pool.submit(job, *args, **kwargs)
        wait([future, closed], return_when=FIRST_COMPLETED)
        self._busy = not future.done()
        return future.result(timeout=0)

    def end(self) -> None:
        # loky leaves the queue's semaphores to a thread that nobody waits for. If Python exits while that
        # frees them, it warns of a leak.
        queue = self._pool._call_queue
        self._pool.shutdown(kill_workers=self._busy)
        if queue._thread:
            queue._thread.join(timeout=1)


def _start() -> None:
    signal.signal(signal.SIGINT, lambda *_: setattr(Clock, "pressed_early", True))
    _hold_ctrl_c(False)
    prepare_process()


def _hold_ctrl_c(held: bool) -> None:
    if sys.platform != "win32":
        if held:
            resource_tracker.ensure_running()  # its start lifts the hold
        signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, [signal.SIGINT])


def _reason(error: BaseException) -> str:
    """Why a job failed, in a line."""
    if isinstance(error, PlanningError):
        return " ".join(error.problems)
    first_line = next(iter(str(error).strip().splitlines()), "")
    return f"The job failed ({type(error).__name__}): {first_line}"


def gather(jobs: dict[str, Future], finished: Callable[[str, Future], None]) -> None:
    """Calls `finished` for each job as it ends. Ctrl-C drops those not started, and waits for the rest."""
    left = {future: name for name, future in jobs.items()}
    interrupted = False
    while left:
        try:
            done = next((future for future in left if future.done()), None)
            if done is None:
                time.sleep(0.05)  # any executor's futures can be polled, and a sleep sees Ctrl-C on Windows
            else:
                finished(left.pop(done), done)
        except KeyboardInterrupt:
            if interrupted:
                raise
            interrupted = True
            for future in left:
                future.cancel()


def outcome(future: Future) -> tuple[Any, str | None]:
    """A finished job's value, or else why it has none."""
    if future.cancelled():
        return None, "Interrupted before it started."
    error = future.exception()
    return (None, _reason(error)) if error else (future.result(), None)
