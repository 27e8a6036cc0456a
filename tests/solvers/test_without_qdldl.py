"""Where QDLDL cannot be installed, Ipopt gives the same plan."""

import subprocess
import sys
from pathlib import Path

import pytest

from gdp_furnaces import solve
from gdp_furnaces.solvers.nlp import newton
from tests.plants import small_plant

WITHOUT = """
import sys
sys.modules["qdldl"] = None  # importing it now fails
from gdp_furnaces import solve, write_report
from tests.plants import small_plant

result = solve(small_plant(2, 5), advise=False)
write_report(result, sys.argv[1])
print(result.profit_usd)
"""


def test_ipopt_alone_leaves_no_slack_that_the_audit_notices(monkeypatch):
    monkeypatch.setattr(newton, "HAS_QDLDL", False)
    assert solve(small_plant(2, 4, "free"), advise=False).audit.max_residual < 1e-7


def test_a_plant_is_solved_and_reported_without_qdldl(tmp_path):
    command = [sys.executable, "-c", WITHOUT, str(tmp_path / "report.xlsx")]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2], timeout=300)
    assert done.returncode == 0, done.stderr
    assert float(done.stdout) == pytest.approx(solve(small_plant(2, 5), advise=False).profit_usd, rel=1e-7)
