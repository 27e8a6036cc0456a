"""Pasted yield tables: their layouts, their lumping, their law and their messages."""

import numpy as np
import openpyxl
import pytest

from gdp_furnaces import InputError, read_case
from gdp_furnaces.case.data import FeedYield
from gdp_furnaces.case.feeds.species import LUMPS, lump_of, lumped
from gdp_furnaces.case.feeds.yield_law import fitted_law
from gdp_furnaces.workbook.writing.writer import write_case
from tests.feeds.feed_plants import two_feeds

ACROSS = [
    ["Feed", "COT (°C)", "H2", "Methane", "C2H4 wt%", "1,3-Butadiene", "C10+", "Total"],
    ["LPG", 820, 1, 30, 50, 14, 5, 100],
    [None, 840, 1, 32, 53, 8, 6, 100],
]


def pasted(rows, tmp_path):
    path = write_case(two_feeds(), tmp_path / "plant.xlsx")
    book = openpyxl.load_workbook(path)
    del book["Feed yields"]
    sheet = book.create_sheet("Feed yields")
    for row in rows:
        sheet.append(list(row))
    book.save(path)
    return read_case(path)


def test_species_are_lumped_by_name_or_formula():
    lumps = {"MAPD": "propylene", "iC4H10": "butane", "trans-2-butene": "butylene", "C6-C8 NA": "pentane"}
    lumps |= {"Ethylene (C2H4)": "ethylene", "Naphthalene": "fuel oil", "CO": "methane", "Coffee": None}
    assert {name: lump_of(name) for name in lumps} == lumps


def test_yields_are_taken_dry():
    assert lumped({"C2H4": 0.3, "CH4": 0.3, "H2O": 0.4})["ethylene"] == pytest.approx(0.5)


@pytest.mark.parametrize("rows", [ACROSS, list(zip(*ACROSS, strict=True))], ids=["across", "down"])
def test_a_table_is_read_either_way_round(rows, tmp_path):
    lines = pasted(rows, tmp_path).feed_yields
    assert [(line.feed, line.severity) for line in lines] == [("LPG", 820), ("LPG", 840)]
    shares = lumped(lines[1].mass_fraction)
    assert [shares[name] for name in ("ethylene", "butylene", "fuel oil")] == pytest.approx(
        [0.53, 0.08, 0.06]
    )


@pytest.mark.parametrize(
    ("row", "column", "cell", "message"),
    [(0, 5, "Coffee", "F1.*Coffee"), (2, 4, 33, "C3:G3"), (1, 0, "LGP", "A2.*LPG"), (0, 1, None, "Severity")],
)
def test_a_fault_is_told_with_its_cell(row, column, cell, message, tmp_path):
    rows = [list(each) for each in ACROSS]
    rows[row][column] = cell
    with pytest.raises(InputError, match=message):
        pasted(rows, tmp_path)


def test_the_law_follows_a_decay_between_the_lines_of_its_table():
    def ethylene(severity, days):
        return 0.2 + 0.1 * severity**2 + 0.15 * np.exp(-0.2 * days)

    def line(severity, days):
        shares = {"ethylene": ethylene(severity, days), "methane": 1 - ethylene(severity, days)}
        return FeedYield(feed="A", severity=severity, days_on_stream=days, mass_fraction=shares)

    law = fitted_law([line(severity, days) for severity in (0.5, 0.7, 0.9) for days in (0, 5, 10, 20, 40)])
    between = np.array([0.6, 0.8, 0.55]), np.array([2.0, 7.0, 31.0])
    assert law.at(*between)[:, LUMPS.index("ethylene")] == pytest.approx(ethylene(*between), abs=2e-4)
    assert law.at(*between).sum(axis=1) == pytest.approx(1)
