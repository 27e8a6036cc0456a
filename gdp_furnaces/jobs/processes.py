"""Jobs in parallel processes, one process a job, so that a crash costs only its own job."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from multiprocessing import resource_tracker
from typing import Any

import loky
from loky.backend import resource_tracker as loky_tracker
from loky.process_executor import TerminatedWorkerError

from gdp_furnaces.errors import OutOfMemoryError, PlanningError, is_out_of_memory
from gdp_furnaces.solvers.clock import Clock, interrupt_searches
from gdp_furnaces.startup import WORKER_FLAG, prepare_process

# One thread each, so that no plan depends on the caller's setting. VECLIB is macOS's Accelerate.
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
    """A worker, tied to this process by a pipe. A message interrupts the worker, and the pipe's end ends it.

    Every system closes the pipe when this process dies, even if it is killed.
    """

    def __init__(self) -> None:
        _hold_ctrl_c(True)  # the process inherits this from our thread, until it has its handler
        self._far_end, self._pipe = multiprocessing.Pipe(duplex=False)
        settings = dict.fromkeys((*_THREAD_LIMITS, WORKER_FLAG), "1")
        self._pool = loky.ProcessPoolExecutor(1, initializer=_start, initargs=(self._far_end,), env=settings)
        self._busy = self._interrupted = False
        _running.add(self)

    def interrupt(self) -> None:
        if not self._interrupted:
            self._interrupted = True
            with suppress(OSError):  # it has just ended
                self._pipe.send_bytes(b"interrupt")

    def run(self, job: Callable[..., Any], args: tuple, kwargs: dict[str, Any], closed: Future) -> Any:
        future = self._pool.submit(job, *args, **kwargs)
        wait([future, closed], return_when=FIRST_COMPLETED)
        self._busy = not future.done()
        return future.result(timeout=0)

    def end(self) -> None:
        # loky leaves the queue's semaphores to a thread that nobody waits for. If Python exits while that
        # frees them, it warns of a leak.
        queue = self._pool._call_queue
        _running.discard(self)
        self._pool.shutdown(kill_workers=self._busy)
        if queue._thread:
            queue._thread.join(timeout=1)
        self._pipe.close()
        self._far_end.close()


_running: set[_Process] = set()


def _start(pipe: Any) -> None:
    """Prepare a worker, in the worker."""
    signal.signal(signal.SIGINT, _interrupt)
    signal.signal(signal.SIGTERM, _interrupt)
    _hold_ctrl_c(False)
    threading.Thread(target=_follow, args=(pipe,), daemon=True).start()
    prepare_process()


def _interrupt(*_: object) -> None:
    Clock.pressed_early = True
    interrupt_searches()


def _follow(pipe: Any) -> None:
    with suppress(EOFError, OSError):
        while pipe.recv_bytes():
            _interrupt()
    os._exit(1)


def _hold_ctrl_c(held: bool) -> None:
    if sys.platform != "win32":
        if held:
            # The start of either tracker would lift the hold.
            resource_tracker.ensure_running()
            loky_tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK if held else signal.SIG_UNBLOCK, [signal.SIGINT])


def _reason(error: BaseException) -> str:
    """Return why a job failed, in a line."""
    if is_out_of_memory(error):
        return str(OutOfMemoryError())
    if isinstance(error, TerminatedWorkerError):
        return "The job's process crashed or was killed, as it is when the computer runs out of memory."
    if isinstance(error, PlanningError):
        return " ".join(error.problems)
    first_line = next(iter(str(error).strip().splitlines()), "")
    return f"The job failed ({type(error).__name__}): {first_line}"


def gather(jobs: dict[str, Future], finished: Callable[[str, Future], None]) -> None:
    """Call `finished` for each job as it ends. Ctrl-C drops those not started, and stops the rest."""
    left, clock = {future: name for name, future in jobs.items()}, Clock()
    with clock.catching_ctrl_c():
        while left:
            if clock.interrupted:
                for future in left:
                    future.cancel()
                for process in tuple(_running):  # the signal may have come to this process alone
                    process.interrupt()
            done = next((future for future in left if future.done()), None)
            if done is None:
                time.sleep(0.05)  # any executor's futures can be polled, and a sleep sees Ctrl-C on Windows
            else:
                finished(left.pop(done), done)


def outcome(future: Future) -> tuple[Any, str | None]:
    """Return a finished job's value, or else why it has none."""
    if future.cancelled():
        return None, "Interrupted before it started."
    error = future.exception()
    return (None, _reason(error)) if error else (future.result(), None)
