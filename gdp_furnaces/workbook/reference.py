"""Builds the input reference, docs/inputs.md, from the prose in reference.md and the table of fields."""

from collections.abc import Iterable, Sequence
from importlib.resources import files

from gdp_furnaces.case.derived_inputs import FOLLOWS
from gdp_furnaces.case.fields import kinds
from gdp_furnaces.case.fields.furnaces import FURNACES
from gdp_furnaces.case.fields.kinds import Field
from gdp_furnaces.excel.reading import opening, slimming
from gdp_furnaces.review.checking import MAX_SCENARIOS
from gdp_furnaces.workbook.layout import FORMAT_VERSION, PAGES, InputPage
from gdp_furnaces.workbook.reading import sheets
from gdp_furnaces.workbook.shorthand import HORIZON, STANDING_DEMAND, sheet_fields
from gdp_furnaces.workbook.writing.guide import ORIGIN_LABELS

_COLUMNS = ("Input", "Unit", "Meaning", "Allowed", "If blank", "Paper symbol", "Name in Python and JSON")


def reference() -> str:
    limits = {
        "Furnaces": kinds.MAX_FURNACES,
        "Weeks": kinds.MAX_WEEKS,
        "Furnaces times days, when planning by the day": kinds.MAX_FURNACE_DAYS,
        "Lines on Calendar, and on Scenarios": kinds.MAX_LINES,
        "Scenarios": MAX_SCENARIOS,
        "File size, MB": opening.MAX_FILE_MB,
        "Unpacked size, MB": opening.MAX_UNPACKED_MB,
        "One input sheet unpacked, without its empty cells, MB": sheets.MAX_SHEET_MB,
        "The text of all sheets together, unpacked, MB": slimming.MAX_CONTENT_MB,
    }
    prose = files(__package__).joinpath("reference.md").read_text(encoding="utf-8")
    return prose.format(
        version=FORMAT_VERSION,
        sheets=_table(
            ("Sheet", "Holds"), ((f"[{p.name}](#{p.name.lower().replace(' ', '-')})", p.holds) for p in PAGES)
        ),
        origins=_table(("Origin", "Meaning"), ORIGIN_LABELS.items()),
        renamed=_table(
            ("Old label", "Label", "Since format"),
            ((f.formerly, f.label, str(f.renamed_in)) for f in FURNACES.fields if f.formerly),
        ),
        limits=_table(("What", "Most"), ((what, f"{most:,}") for what, most in limits.items())),
        fields="\n\n".join(map(_section, PAGES)),
    )


def _section(page: InputPage) -> str:
    if page.lists_parameters:
        lines = [_line(p.field, f"{p.table.name}.{p.name}") for p in page.parameters]
    else:
        lines = [
            _line(field, f"{table.name}.{field.name}")
            for table in page.tables
            for field in (*sheet_fields(table), *filter(None, [table.entries]))
        ]
    return f"### {page.name}\n\n{page.advice}\n\n{_table(_COLUMNS, lines)}"


def _line(field: Field, key: str) -> tuple[str, ...]:
    meaning = f"{field.meaning}. {field.policy.capitalize()} policy only" if field.policy else field.meaning
    meaning += ", by the day" * field.daily
    blank = "an error" if field.required else field.blank_means
    if field.required and key.startswith("furnaces.") and field.name in FOLLOWS:
        blank = f"with a Run length, {FOLLOWS[field.name]}"
    if field.name.startswith("demand_t."):
        blank = f"the product's {STANDING_DEMAND.label}"
    name = "" if field in (HORIZON, STANDING_DEMAND) else f"`{key}`"
    return field.label, field.unit, meaning, field.accepts, blank, field.symbol, name


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (f"| {' | '.join(row)} |" for row in (titles, ["---"] * len(titles), *rows))
    return "\n".join(lines).replace("$", r"\$")  # two on a line would be read as a formula
