"""Ipopt's surroundings change nothing."""

import os
import signal

import pytest
from pyomo.environ import ConcreteModel, Objective, Var, exp, maximize

from gdp_furnaces.solvers.clock import Clock
from gdp_furnaces.solvers.nlp import watch
from gdp_furnaces.solvers.nlp.newton import Newton
from gdp_furnaces.solvers.nlp.one_off import solve_once
from gdp_furnaces.solvers.nlp.program import Program


@pytest.fixture(autouse=True)
def ipopt_alone(monkeypatch):
    monkeypatch.setattr(Newton, "solve", lambda *_: None)


def hill(clock):
    m = ConcreteModel()
    m.x = Var(bounds=(-5, 5), initialize=3)
    m.height = Objective(expr=m.x - exp(m.x), sense=maximize)
    program = Program(m)
    return solve_once(program, program.bounds, clock)


def test_an_options_file_in_the_working_folder_is_not_read(tmp_path, monkeypatch, capfd):
    (tmp_path / "ipopt.opt").write_text("print_level 5\nmax_iter 0\nmax_cpu_time 1e-9\n")
    monkeypatch.chdir(tmp_path)
    assert hill(Clock()).objective == pytest.approx(-1)
    assert capfd.readouterr() == ("", "")


def press_at(monkeypatch, *iterations):
    def pressing(self, arguments, real=watch.Watch.eval):
        for _ in range(iterations.count(self.iterations)):
            signal.raise_signal(signal.SIGINT)
        return real(self, arguments)

    monkeypatch.setattr(watch.Watch, "eval", pressing)


def test_ctrl_c_inside_ipopt_is_raised_and_is_no_failed_attempt(monkeypatch, capfd):
    press_at(monkeypatch, 2)
    with pytest.raises(KeyboardInterrupt):
        hill(Clock())
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert capfd.readouterr() == ("", "")


def test_in_a_search_the_first_ctrl_c_stops_ipopt_and_the_second_is_raised(monkeypatch):
    press_at(monkeypatch, 2)
    with (clock := Clock()).catching_ctrl_c():
        assert hill(clock).outcome == "stopped"
    press_at(monkeypatch, 2, 2)
    with pytest.raises(KeyboardInterrupt), (clock := Clock()).catching_ctrl_c():
        hill(clock)


@pytest.mark.parametrize("name", ["OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"])
@pytest.mark.parametrize("own", [None, "3"])
def test_ipopt_is_loaded_with_one_thread_whatever_the_user_has_set(monkeypatch, name, own):
    seen = []
    monkeypatch.setattr(os, "environ", {name: own} if own else {})
    monkeypatch.setattr(watch.casadi, "has_nlpsol", lambda _: seen.append(os.environ[name]))
    watch.load_ipopt.__wrapped__()
    assert seen == ["1"]
