"""The Tables and figures sheet, on which the paper's Tables 1-4 and Figures 4-16 are found by number."""

from collections.abc import Mapping

from gdp_furnaces.case.data import Case
from gdp_furnaces.examples.paper_cases import case1, case2
from gdp_furnaces.excel.writing.columns import Cell, TableColumn, link, names_pixels
from gdp_furnaces.excel.writing.page import Book, ReportPage
from gdp_furnaces.report.plan.details.charts import ChartPlace
from gdp_furnaces.report.words import sentence_case
from gdp_furnaces.results.solution import Result

_SMALL = "0.0000000"
_TABLES = {
    1: "Roughness coefficients",
    2: "Composition of the fresh feed",
    3: "Prices of the feed and the products",
    4: "Decoke weeks",
}
_FIGURES_OF_CASE_2 = range(13, 17)


def write_paper_index(book: Book, result: Result, figures: Mapping[int, ChartPlace]) -> None:
    """Write the paper's four tables beside this workbook's values, and a link to each figure's chart."""
    case, published = result.case, case1()
    first = names_pixels([furnace.name for furnace in case.furnaces], 110)
    title = "The paper's tables and figures, by number"
    page = ReportPage(book, "Tables and figures", title, [first, *[125] * 6], portrait=True)
    page.text("The paper is Schulz, Bandoni and Diaz, Ind. Eng. Chem. Res., 2006.", "note")
    _figures(page, figures)

    names = dict.fromkeys(furnace.name for furnace in (*published.furnaces, *case.furnaces))
    _heading(page, 1, "C1 is the starting roughness, and C2 is its growth in a week.")
    _beside_published(page, "Furnace", ["C1", "C2"], _SMALL, _roughness(published), _roughness(case))
    _heading(page, 2)
    _beside_published(page, "Component", ["Mole fraction"], _SMALL, _feed(published), _feed(case))
    _heading(page, 3, "These are the standing prices. The Weeks sheet of a workbook can change them.")
    _beside_published(page, "Stream", ["Price ($/kg)"], "0.00000", _prices(published), _prices(case))

    _heading(page, 4, "The paper leaves out some of its inputs, so its schedules need not be the best here.")
    schedules = {
        "Published case 1": published.schedule_of("published"),
        "Published case 2": case2().schedule_of("published"),
        "This plan": result.schedule,
    }
    fields = [TableColumn(f"{label}: TP{number}", "0") for label in schedules for number in (1, 2)]
    rows = []
    for name in names:
        pairs = ([*schedule.get(name, ()), None, None][:2] for schedule in schedules.values())
        rows.append([name, *(week for pair in pairs for week in pair)])
    page.table([TableColumn("Furnace"), *fields], rows)


def _figures(page: ReportPage, figures: Mapping[int, ChartPlace]) -> None:
    page.heading(
        "Figures 4 to 16",
        "Each link leads to the same chart, drawn for this plan. The paper gives no numbers for its curves, "
        "so they are not overlaid. Its Figures 1 to 3 are diagrams.",
    )
    rows = []
    for number, place in sorted(figures.items()):
        drawn_for = "case 2" if number in _FIGURES_OF_CASE_2 else "case 1"
        rows.append([link(f"Figure {number}", place.address), place.title, place.sheet, drawn_for])
    fields = [
        TableColumn("Figure"),
        TableColumn("What it shows", pixels=370),
        TableColumn("Sheet"),
        TableColumn("The paper draws it for", pixels=250),
    ]
    page.table(fields, rows)


def _heading(page: ReportPage, number: int, note: str = "") -> None:
    page.heading(f"Table {number}. {_TABLES[number]}", note)


Values = dict[str, tuple[float, ...]]


def _roughness(case: Case) -> Values:
    return {furnace.name: (furnace.start_roughness, furnace.coking_rate) for furnace in case.furnaces}


def _feed(case: Case) -> Values:
    present = (each for each in case.components if each.feed_mole_fraction)
    return {sentence_case(each.name): (each.feed_mole_fraction,) for each in present}


def _prices(case: Case) -> Values:
    products: Values = {sentence_case(each.name): (each.price_usd_per_kg,) for each in case.products}
    return {"Fresh feed": (case.plant.feed_price_usd_per_kg,), **products}


def _beside_published(
    page: ReportPage, entity: str, quantities: list[str], number: str, published: Values, ours: Values
) -> None:
    """Write a table with three columns for each quantity: as published, in this workbook, and the change."""
    fields = [TableColumn(entity)]
    for quantity in quantities:
        fields += [TableColumn(f"{quantity}: {what}", number) for what in ("published", "here", "change")]
    rows = []
    for name in published | ours:
        row: list[object] = [name]
        for place in range(len(quantities)):
            theirs, mine = (values[name][place] if name in values else None for values in (published, ours))
            change = None
            if theirs is not None and mine is not None:
                formula = f"{{row[{len(row) + 1}]}}-{{row[{len(row)}]}}"
                tone = "warn" if abs(mine - theirs) > 1e-12 else ""
                change = Cell(mine - theirs, f"+{number};-{number};0", tone, formula)
            row += [theirs, mine, change]
        rows.append(row)
    page.table(fields, rows)
