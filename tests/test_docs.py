"""The docs' commands and Python examples run, on small stand-ins for the example plants."""

import re
import shlex
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from gdp_furnaces.case.data import Override
from gdp_furnaces.cli import main
from gdp_furnaces.examples.catalogue import EXAMPLES, case1
from gdp_furnaces.examples.modern_plant import modern_plant
from gdp_furnaces.jobs import compare as comparing
from gdp_furnaces.jobs import sweep as sweeping
from gdp_furnaces.solvers.nlp.newton import HAS_QDLDL
from gdp_furnaces.workbook.writing.writer import write_case
from tests.plants import small_plant, with_plant

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}


def text(page):
    return PAGES[page].read_text(encoding="utf-8")


def examples(page):
    blocks = re.findall(r"(?ms)^```(sh|python)\n(.*?)^```", text(page))
    return [(kind, code) for kind, code in blocks if kind == "python" or "gdp-furnaces " in code]


def two_of_the_papers_furnaces():
    whole = case1()
    plant = with_plant(small_plant(2, 16), feed_limit_t=whole.plant.feed_limit_t / 4)
    return replace(plant, settings=whole.settings, furnaces=whole.furnaces[:2])


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "inputs", "inputs")
    for module in (comparing, sweeping):
        monkeypatch.setattr(module, "Processes", lambda: ThreadPoolExecutor(1))


def stand_in(monkeypatch):
    dear = Override(scenario="Dear fuel", parameter="plant.fuel_price_usd_per_gj", factor=2.0)
    monkeypatch.setitem(EXAMPLES, "case1", two_of_the_papers_furnaces)
    monkeypatch.setitem(EXAMPLES, "modern_plant", lambda: modern_plant(1, 3, 2))
    write_case(modern_plant(1, 3, 2), Path("inputs/modern_plant.xlsx"))
    write_case(two_of_the_papers_furnaces(), Path("inputs/case1.xlsx"))
    write_case(replace(small_plant(2, 4, "free"), scenarios=(dear,)), Path("inputs/plant_52_weeks.xlsx"))


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page) and page != "tutorial.md"])
def test_the_examples_run(page, checkout, monkeypatch):
    if page != "fitting.md":  # its data are of all eight furnaces, and a fit is quick
        stand_in(monkeypatch)
    for kind, code in examples(page):
        if kind == "python":
            exec(code, {"__name__": "__main__"})
        for arguments in re.findall(r"gdp-furnaces (.*)", code) if kind == "sh" else ():
            assert main(shlex.split(arguments, comments=True)) == 0, arguments


@pytest.mark.skipif(not HAS_QDLDL, reason="Ipopt alone ends at another local optimum of hull's relaxation")
def test_the_tutorial_gives_the_figures_that_it_shows(checkout, capsys):
    """It runs on the whole of case 1, with the edit that it asks for."""
    page = text("tutorial.md")
    sheet, label, value = re.search(
        r"\*\*(\w+)\*\* sheet,\s+change \*\*(.+?)\*\* .* \*\*(.+?)\*\*", page
    ).groups()
    for arguments in re.findall(r"(?m)^gdp-furnaces (.*)", page):
        assert main(shlex.split(arguments)) == 0, arguments
        if arguments.startswith("new"):
            book = openpyxl.load_workbook("case1.xlsx")
            next(line for line in book[sheet].rows if line[0].value == label)[1].value = float(value)
            book.save("case1.xlsx")

    printed = capsys.readouterr().out
    (console,) = re.findall(r"(?ms)^```text\n(.*?)^```", page)
    assert all(line in printed for line in console.splitlines() if not line.startswith("Profit"))
    books = [openpyxl.load_workbook(path, data_only=True) for path in re.findall(r"`(reports/.+?)`", page)]
    summaries = (line for book in books for line in book["Summary"].values)
    figures = [figure for line in summaries for figure in line if isinstance(figure, float)]
    for money in re.findall(r"\d+,\d{3},\d{3}", page):
        assert pytest.approx(float(money.replace(",", "")), rel=1e-5) in figures, money
    sheets = {name for book in books for name in book.sheetnames}
    assert set(re.findall(r"(?:[Tt]he sheet|\d\.) \*\*(.+?)\*\*", page)) <= sheets
    assert label in books[0]["Published"]["A2"].value


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text(page)):
        path = PAGES[page].parent / (target or page)
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
