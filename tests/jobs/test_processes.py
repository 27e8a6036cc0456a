"""Worker processes leave nothing behind, and jobs give the same figures where none can start."""

import multiprocessing
import os
import subprocess
import sys
from dataclasses import replace

import pytest

from gdp_furnaces import compare, solve, sweep
from gdp_furnaces.case.data import Override
from gdp_furnaces.jobs.processes import Worker
from gdp_furnaces.jobs.stages import relaxations
from tests.plants import small_plant

# Slows the freeing of a semaphore in any thread that Python does not wait for, so that the race is lost.
LEAVING = """
import threading, time
from loky.backend import synchronize
from gdp_furnaces.jobs import processes

def unlink(name, real=synchronize.sem_unlink):
    real(name)
    time.sleep(0.5 * threading.current_thread().daemon)

def work(kind, busy):
    with kind() as pool:
        pool.submit(time.sleep, 0).result()
        if busy:
            job = pool.submit(time.sleep, 600)
            while not job.running():
                time.sleep(0.01)

synchronize.sem_unlink = unlink
work(processes.Processes, False)
work(processes.Worker, True)
print(len(threading.enumerate()))
"""


def test_no_thread_or_semaphore_outlives_the_jobs_whether_they_ended_or_not():
    done = subprocess.run([sys.executable, "-c", LEAVING], capture_output=True, text=True, timeout=300)
    assert (done.stdout.strip(), done.stderr) == ("1", "")


def test_a_busy_worker_is_ended_without_any_outside_program():
    bare = os.environ | {"PATH": ""}
    done = subprocess.run([sys.executable, "-c", LEAVING], capture_output=True, env=bare, timeout=60)
    assert (done.returncode, done.stderr) == (0, b"")


PRESSED_AT_ONCE = """
import signal, psutil
from gdp_furnaces.jobs.processes import Worker

signal.signal(signal.SIGINT, signal.default_int_handler)
with Worker() as worker:
    job = worker.submit(eval, "__import__('sys').modules['gdp_furnaces.solvers.clock'].Clock.pressed_early")
    while not (new := [p for p in psutil.Process().children() if "--pipe" in p.cmdline()]):
        pass
    new[0].send_signal(signal.SIGINT)
    print(job.result())
"""


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_waits_for_a_starting_workers_handler():
    done = subprocess.run([sys.executable, "-c", PRESSED_AT_ONCE], capture_output=True, text=True, timeout=60)
    assert (done.stdout.strip(), done.stderr) == ("True", "")


def test_a_worker_keeps_to_one_thread_on_every_system(monkeypatch):
    names = ["VECLIB_MAXIMUM_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"]
    for name in names:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    with Worker() as worker:
        assert [worker.submit(os.getenv, name).result() for name in names] == ["1", "1", "1"]


def test_a_solve_takes_up_the_relaxations_that_its_caller_started():
    case = small_plant(1, 5)
    start = relaxations.relaxations_of
    with start(case) as started, start(case) as same, start(small_plant(1, 6)) as other:
        assert same is started and other.case.horizon == 6
    with start(case) as later:
        assert later is not started


def test_the_solve_command_can_start_its_worker_before_the_slow_imports():
    code = "import sys, gdp_furnaces.cli.solve; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"pyomo.core", "casadi", "pandas"} & set(loaded.split())


def test_jobs_give_the_same_figures_in_a_daemonic_process(monkeypatch):
    no_feed = Override(scenario="No feed", parameter="plant.feed_limit_t", value=100.0)
    case = replace(small_plant(1, 5), scenarios=(no_feed,))
    usual = solve(case, advise=False)
    bounds = usual.verification.relaxations_usd
    assert None not in bounds.values()

    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)  # as in multiprocessing.Pool
    monkeypatch.setattr(relaxations, "_WORTH_A_PROCESS", 0)
    assert solve(case, advise=False).verification.relaxations_usd == pytest.approx(bounds)
    hull = compare(case, formulations=["hull"], relaxations_only=True).trials["hull"]
    assert hull.relaxation_usd == pytest.approx(bounds["hull"])
    swept = sweep(case).outcomes
    assert swept["Base"].result.profit_usd == pytest.approx(usual.profit_usd)
    assert swept["No feed"].infeasible
