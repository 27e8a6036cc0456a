"""Breaking off work that never looks at a clock, such as building or reformulating a model.

Most of that time is spent inside Pyomo, where no check can be placed. So a second thread watches, and raises
an exception in the working thread, which ends the work just as a KeyboardInterrupt would.
"""

import ctypes
import logging
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_LOOK_SECONDS = 0.05
_sheltered: list[int] = []  # the threads that are inside a solver


class Abandoned(BaseException):
    """Ends the abandoned work. It is no Exception, so that nothing on its way takes it for a failure."""


# Pyomo logs an error for whatever passes through the construction of a component.
logging.getLogger("pyomo.core").addFilter(lambda _: sys.exc_info()[0] is not Abandoned)


@contextmanager
def abandoned_when(due: Callable[[], bool], grace: float) -> Iterator[None]:
    """Raise Abandoned in the block once `due` has held for `grace` seconds."""
    worker, over, thrown = threading.get_ident(), threading.Lock(), False

    usual_hook = sys.unraisablehook

    def quiet_hook(unraisable: Any) -> None:
        """Python prints an exception that lands in a finaliser, and carries on."""
        if unraisable.exc_type is not Abandoned:
            usual_hook(unraisable)

    def watch() -> None:
        nonlocal thrown
        deadline = time.perf_counter() + grace
        while not over.acquire(timeout=_LOOK_SECONDS):
            if not due():
                deadline = time.perf_counter() + grace
            elif time.perf_counter() >= deadline and _can_be_broken_off(worker) and over.locked():
                thrown, deadline = True, time.perf_counter() + 0.5  # again, in case it is swallowed
                sys.unraisablehook = quiet_hook
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(worker), ctypes.py_object(Abandoned)
                )

    over.acquire()
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    except Exception:
        if not thrown:
            raise
    finally:
        over.release()
        watcher.join()
        if thrown:
            sys.unraisablehook = usual_hook
    if thrown:  # a library swallowed it, or turned it into an error of its own, so the work cannot be trusted
        raise Abandoned


def _can_be_broken_off(thread: int) -> bool:
    """Return whether a thread is neither in a solver, nor on its way into or out of a `with` block.

    An exception raised on the way out of `abandoned_when` would pass the very code that is to catch it.
    """
    stack = traceback.walk_stack(sys._current_frames()[thread])
    in_passage = any(frame.f_code.co_name in ("__enter__", "__exit__") for frame, _ in stack)
    return thread not in _sheltered and not in_passage


@contextmanager
def sheltered() -> Iterator[None]:
    """Abandon nothing in the block. It calls a solver, which keeps to the clock and may hold a plan."""
    _sheltered.append(threading.get_ident())
    try:
        yield
    finally:
        _sheltered.remove(threading.get_ident())
