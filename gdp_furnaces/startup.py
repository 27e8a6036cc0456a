"""Settings for the processes that are ours, a command's and its workers', and for a job in a caller's."""

import atexit
import gc
import logging
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import threadpoolctl

WORKER_FLAG = "GDP_FURNACES_WORKER"  # an environment variable that is set in our worker processes


def prepare_for_pyomo() -> None:
    """In one of our workers, give Pyomo a thread lock in place of the process lock that it makes on import.

    Except under the "fork" start method, a process lock is a named semaphore. A worker that is ended in the
    middle of a job would leak it, and Python would warn of that. Our workers fork no processes to share it.
    """
    if os.environ.get(WORKER_FLAG):
        import multiprocessing

        multiprocessing.Lock = threading.Lock  # type: ignore[assignment]


def prepare_process() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # so that no idle threads are even started
    gc.set_threshold(200_000)  # by default, the collector sweeps a model over and over
    atexit.register(gc.freeze)  # nobody need wait while the models are taken apart
    logging.basicConfig()  # Pyomo then logs to standard error, and not into the JSON


@contextmanager
def no_collection() -> Iterator[None]:
    """Pause the garbage collector, which would sweep a growing model or report again and again in vain."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class _CasadiBlas(threadpoolctl.OpenBLASController):
    """The OpenBLAS under CasADi's Ipopt, which threadpoolctl does not know by its file's name."""

    filename_prefixes = ("libcasadi-tp-openblas",)


threadpoolctl.register(_CasadiBlas)
_counting, _limits, _jobs = threading.Lock(), ExitStack(), 0


@contextmanager
def one_thread() -> Iterator[None]:
    """Run the linear algebra on one thread, and give the caller's setting back when the last job has ended.

    The rounding of a sum depends on how many threads share it, and a search can then end at another plan.
    """
    global _jobs
    with _counting:
        _limits.enter_context(threadpoolctl.threadpool_limits(1))
        _jobs += 1
    try:
        yield
    finally:
        with _counting:
            _jobs -= 1
            if not _jobs:
                _limits.close()
