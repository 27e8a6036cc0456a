"""Settings for the processes that are ours: a command's, and its workers'."""

import atexit
import gc
import logging
import os
import threading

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
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # on small matrices more only spin, most when busy
    gc.set_threshold(200_000)  # by default, the collector sweeps a model over and over
    atexit.register(gc.freeze)  # nobody need wait while the models are taken apart
    logging.basicConfig()  # Pyomo then logs to standard error, and not into the JSON
