"""The time limit, Ctrl-C and SIGTERM hold, and no failure of the computer loses a plan."""

import errno
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import pytest
import threadpoolctl
from pyomo.core import ConcreteModel, Var

from gdp_furnaces import NoPlanError, solve
from gdp_furnaces.cli import saving
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.files import save
from gdp_furnaces.jobs.compare import run_trial
from gdp_furnaces.jobs.processes import Processes, gather, outcome
from gdp_furnaces.jobs.stages import advice, extras
from gdp_furnaces.model import formulations
from gdp_furnaces.problem import resolve
from gdp_furnaces.solvers import clock as clocks
from gdp_furnaces.solvers.abandoning import sheltered
from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.column_generation.search import ColumnGeneration
from gdp_furnaces.solvers.method import Request
from gdp_furnaces.solvers.methods import best_method
from tests.plants import small_plant

TINY = small_plant(1, 3, "free")


@pytest.fixture(autouse=True)
def no_grace(monkeypatch):
    monkeypatch.setattr(clocks, "_GRACE_SECONDS", 0)
    monkeypatch.setattr(extras, "_GRACE_SECONDS", 0)


def endless(*_):
    """Stands for a build that never looks at the clock."""
    for _ in range(3000):
        time.sleep(0.01)
    pytest.fail("It was not broken off.")


def endless_model(*_):
    ConcreteModel().x = Var(range(2), initialize=endless)


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def test_the_time_limit_breaks_off_a_build_in_silence(monkeypatch, caplog):
    monkeypatch.setattr(formulations, "write", endless_model)
    with pytest.raises(NoPlanError, match=r"time limit \(0.1 s\)"):
        solve(TINY, formulation="hull", time_limit=0.1)
    assert "time limit" in run_trial(TINY, "hull", False, 0.1)[0].problem
    assert not caplog.records


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_breaks_off_a_build(run, monkeypatch, number):
    monkeypatch.setattr(formulations, "write", lambda *_: (signal.raise_signal(number), endless()))
    status, answer, _ = run("solve", TINY, "--formulation", "hull")
    assert (status, answer["problems"]) == (4, ["Interrupted before there was a plan."])


def test_work_that_swallows_the_stop_is_not_trusted():
    with pytest.raises(NoPlanError), Clock(0).enforced():
        try:
            endless()
        except BaseException:
            return_value = "half built"
    assert return_value


def test_a_slow_clean_up_is_not_broken_off():
    @contextmanager
    def slow_to_leave():
        try:
            yield
        finally:
            time.sleep(0.7)  # longer than the watch waits before it raises again
            left.append(True)

    left = []
    with pytest.raises(NoPlanError), Clock(0).enforced(), slow_to_leave():
        endless()
    assert left


def test_neither_a_plan_nor_a_solver_is_broken_off():
    with (clock := Clock(0.2)).enforced():
        clock.note(1.0, None, 1)
        time.sleep(0.4)
    with Clock(0).enforced(), sheltered():
        time.sleep(0.2)
    assert clock.stop == "time limit"


class CountingClock(Clock):
    """Its time runs out after so many looks at it."""

    def __init__(self, most=math.inf):
        super().__init__()
        self.looks, self.most = 0, most

    @property
    def remaining(self):
        self.looks += 1
        return 60.0 if self.looks <= self.most else 0.0


def stopped_after(problem, looks):
    clock = CountingClock(looks)
    found = best_method(problem).solve(Request({}, 0.0), clock)
    assert found.load or (found.status == "time limit" and all(s.profit_usd is None for s in clock.history))
    return found, clock.looks


def test_a_search_that_is_stopped_at_any_moment_keeps_its_plan_and_a_true_bound():
    problem = resolve(modern_plant(1, 2, 2))
    best, looks = stopped_after(problem, math.inf)
    for most in np.geomspace(10, looks, 5):
        found, _ = stopped_after(problem, most)
        assert found.bound_usd is None or found.bound_usd >= best.profit_usd


def test_ctrl_c_reaches_the_outer_clock_too():
    with (outer := Clock()).catching_ctrl_c(), Clock().catching_ctrl_c():
        signal.raise_signal(signal.SIGINT)
        assert outer.interrupted


def test_sigterm_keeps_the_plan_however_often_it_comes(run, monkeypatch):
    def note(self, profit, *more, real=Clock.note, **options):
        real(self, profit, *more, **options)
        if profit is not None:
            signal.raise_signal(signal.SIGTERM)
            signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(Clock, "note", note)
    before = signal.getsignal(signal.SIGTERM)
    status, answer, _ = run("solve", small_plant(3, 8, "free"))
    assert (status, answer["status"], Path(answer["report"]).exists()) == (0, "interrupted", True)
    assert signal.getsignal(signal.SIGTERM) is before


@pytest.mark.parametrize(
    ("stage", "why"),
    [
        (raising(MemoryError()), "ran out of memory"),
        (lambda *_: (signal.raise_signal(signal.SIGINT), endless()), "interrupted"),
    ],
)
def test_advice_that_cannot_be_finished_does_not_cost_the_plan(monkeypatch, stage, why):
    monkeypatch.setattr(advice, "advise", stage)
    result = solve(TINY)
    assert result.audit.passed and result.advice is None
    assert any("advice is left out" in warning and why in warning for warning in result.warnings)


@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("std::bad_alloc"), OSError(errno.ENOMEM, "")])
def test_a_lack_of_memory_has_its_own_message(run, monkeypatch, error):
    monkeypatch.setattr(formulations, "write", raising(error))
    status, answer, said = run("solve", TINY, "--formulation", "hull")
    assert (status, answer["status"]) == (4, "out of memory")
    assert "ran out of memory" in said


def test_a_search_that_runs_out_of_memory_keeps_its_plan(monkeypatch):
    monkeypatch.setattr(ColumnGeneration, "relax", raising(MemoryError()))
    result = solve(modern_plant(1, 2, 2), advise=False)
    assert (result.audit.passed, result.status, result.search_bound_usd) == (True, "heuristic stop", None)
    assert any("cut short" in warning and "ran out of memory" in warning for warning in result.warnings)


def test_a_full_disk_is_named_and_the_schedule_still_printed(run, monkeypatch, tmp_path):
    full = raising(OSError(errno.ENOSPC, "No space left on device"))
    monkeypatch.setattr(saving, "write_report", lambda result, path: save(path, full))
    status, answer, said = run("solve", TINY)
    assert (status, answer["report"], list(answer["schedule"])) == (2, None, ["H1"])
    assert f"the disk that holds {tmp_path.resolve() / 'reports'} is full" in said


def test_a_report_needs_no_temporary_folder(run, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    status, answer, _ = run("solve", TINY)
    assert (status, Path(answer["report"]).exists()) == (0, True)


def test_a_search_has_one_thread_and_the_caller_keeps_its_own():
    def threads():
        return {library["num_threads"] for library in threadpoolctl.threadpool_info()}

    seen = set()
    with threadpoolctl.threadpool_limits(2):
        before = threads()
        solve(TINY, advise=False, progress=lambda _: seen.update(threads()))
        assert threads() >= before
    assert seen <= {1}


def test_an_interrupt_of_this_process_alone_reaches_its_workers():
    def search():
        with Clock().enforced():
            time.sleep(1)
            for _ in range(6000):
                time.sleep(0.01)

    found = {}
    with Processes() as pool, Clock().catching_ctrl_c():
        job = pool.submit(search)
        while not job.running():
            time.sleep(0.01)
        signal.raise_signal(signal.SIGINT)
        gather({"job": job}, lambda name, job: found.update({name: outcome(job)}))
    assert found == {"job": (None, "Interrupted before there was a plan.")}


BUSY = """
import os, time
from gdp_furnaces.jobs.processes import Worker

with Worker() as worker:
    print(worker.submit(os.getpid).result(), flush=True)
    worker.submit(time.sleep, 120).result()
"""


def test_no_worker_outlives_a_command_that_is_killed():
    command = subprocess.Popen([sys.executable, "-c", BUSY], stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    worker = psutil.Process(int(command.stdout.readline()))
    assert worker.pid not in (command.pid, os.getpid())
    command.kill()
    command.communicate(timeout=30)  # this returns only when no process holds the pipes
