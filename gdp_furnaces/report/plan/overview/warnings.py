"""A plan's warnings in groups, worst first, and the sheet that lists them all."""

import re
from collections.abc import Iterator

from gdp_furnaces.case.chemistry import PRODUCTS
from gdp_furnaces.case.schedules import steps_text
from gdp_furnaces.excel.writing.columns import TableColumn
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.report.plan.evidence.verdicts import verification_verdicts
from gdp_furnaces.report.units import unit_of
from gdp_furnaces.report.words import NOTICEABLE_T, counted, in_users_terms
from gdp_furnaces.results.solution import Result
from gdp_furnaces.review.checking import warnings_of

Groups = dict[str, list[str]]

_OF_A_WORKBOOK = re.compile(r"![A-Z]+\d|\b(sheet|workbook|format)\b")


def grouped_warnings(result: Result) -> Groups:
    """Sort a result's warnings into groups, worst first, and leave out the groups that have none."""
    groups: Groups = {
        "Verification": [text for text, tone in verification_verdicts(result) if tone == "warn"],
        "Given schedule": [],
        "Unmet demand": list(_unmet(result)),
        "Search": [],
        "Extrapolation": [],
        "Inputs": [],
    }
    cautions = warnings_of(result.case, None) if result.warnings else ()
    for warning in (each for each in result.warnings if each not in result.forced):  # those head the page
        if "--schedule" in warning:
            groups["Given schedule"].append(in_users_terms(result.case, warning))
        elif warning in cautions or _OF_A_WORKBOOK.search(warning):
            groups["Inputs"].append(warning)
        else:
            groups["Extrapolation" if "extrapolated" in warning else "Search"].append(warning)
    return {name: texts for name, texts in groups.items() if texts}


def _unmet(result: Result) -> Iterator[str]:
    case, mass, short = result.case, unit_of(result.case, "mass"), []
    for product in PRODUCTS:
        unmet = result.plan.products.loc[product, "unmet_t"]
        if weeks := sorted({case.week_of(step) for step in unmet.index[unmet >= NOTICEABLE_T]}):
            listed = steps_text(weeks)
            during = listed if len(listed) < 30 else f"{counted(len(weeks), 'week')} from week {weeks[0]}"
            amount = mass._replace(decimals=mass.decimals + 1).text(unmet.sum())
            short.append(f"{amount} of {product}, in {during}")
    if short:
        yield "; ".join(short) + "."


def write_warnings(book: Book, groups: Groups) -> None:
    """Write the Warnings sheet."""
    page = ReportPage(book, "Warnings", "Warnings, worst first", [120, 730], portrait=True)
    rows = ([name, text] for name, texts in groups.items() for text in texts)
    page.table([TableColumn("About"), TableColumn("Warning")], rows, frozen_columns=0)
