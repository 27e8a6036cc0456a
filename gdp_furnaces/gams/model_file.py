"""Writes the indexed model: `paper.gms`, with a case's sets and data in place of its markers."""

import math
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import groupby
from typing import Any

from gdp_furnaces.case.chemistry import BYPRODUCTS
from gdp_furnaces.case.data import Case
from gdp_furnaces.gams.data import Datum, check_covered, flowsheet, inputs_of
from gdp_furnaces.gams.labels import Sets, sets_of
from gdp_furnaces.gams.variables import VARIABLES
from gdp_furnaces.version import __version__

_WIDTH = 110


def indexed_text(case: Case) -> str:
    """Return the whole GAMS file. Raises InputError for a case that the indexed model does not cover."""
    check_covered(case)
    sets, inputs = sets_of(case), inputs_of(case)
    groups = inputs | {"Chemistry and the separation train, which no workbook changes": flowsheet()}
    parts = {
        "sets": _sets(case, sets),
        "data": (line for heading, data in groups.items() for line in _group(heading, data, sets)),
        "results": _puts([datum for data in inputs.values() for datum in data]),
    }
    text = files(__package__).joinpath("paper.gms").read_text(encoding="ascii")
    before, *rest = text.split("\n*@")
    for part in rest:
        marker, after = part.split("\n", 1)
        before += "\n" + "\n".join(parts[marker]).strip() + "\n" + after
    return before


def _sets(case: Case, sets: Sets) -> Iterator[str]:
    yield f"* The case {case.settings.name!a}, written by gdp-furnaces {__version__}."
    if case.settings.start_date:
        yield f"* Week w1 starts on {case.settings.start_date}."
    yield from (f"* {label} is the furnace {name!a}." for name, label in sets["h"].items() if label != name)
    # t and j come first, since `ord` needs their labels in the order in which GAMS first meets them.
    yield f'\nSet t "weeks" / w1*w{case.horizon} /;'
    yield from _statement('Set j "components, most volatile first"', sets["j"].values())
    yield from _statement('Set jb(j) "by-products that have a yield correlation"', BYPRODUCTS)
    for name, text in (("p", "products"), ("c", "columns"), ("h", "furnaces")):
        yield from _statement(f'Set {name} "{text}"', sets[name].values())


def _group(heading: str, data: Sequence[Datum], sets: Sets) -> Iterator[str]:
    yield f"\n*--- {heading}\n"
    for scalar, run in groupby(data, key=lambda datum: not datum.sets):
        if scalar:
            yield from _scalars(list(run))
        else:
            yield from (line for datum in run for line in _parameter(datum, sets))


def _scalars(data: Sequence[Datum]) -> Iterator[str]:
    names = max(len(datum.name) for datum in data)
    yield "Scalars"
    for datum in data:
        end = ";" * (datum is data[-1])
        yield f'   {datum.name:{names}}  "{datum.text}"  / {_number(datum.values[()])} /{end}'


def _parameter(datum: Datum, sets: Sets) -> Iterator[str]:
    def labels(at: tuple[Any, ...]) -> list[str]:
        return [sets[name][member] for name, member in zip(datum.sets, at, strict=True)]

    head = f'{_symbol(datum)} "{datum.text}"'
    if datum.form == "table":
        yield f"Table {head}"
        yield from _table({tuple(labels(at)): _number(value) for at, value in datum.values.items()})
    elif datum.standing:
        yield f"Parameter {head};"
        yield f"{_symbol(datum)} = {_symbol(datum.standing)};"
        for at, value in datum.values.items():
            if not math.isclose(value, datum.standing.values[at[:-1]], rel_tol=1e-12):
                yield f"{datum.name}({','.join(map(repr, labels(at)))}) = {_number(value)};"
    elif datum.values:
        items = (f"{'.'.join(labels(at))} {_number(value)}" for at, value in datum.values.items())
        yield from _statement(f"Parameter {head}", items)
    else:
        yield f"Parameter {head};"
        yield f"{_symbol(datum)} = 0;"


def _table(cells: dict[tuple[str, ...], str]) -> list[str]:
    rows, columns = (list(dict.fromkeys(labels)) for labels in zip(*cells, strict=True))
    width = 2 + max(map(len, [*columns, *cells.values()]))
    lines = [["", *columns], *([row, *(cells[row, column] for column in columns)] for row in rows)]
    *above, last = (f"   {label:5}" + "".join(cell.rjust(width) for cell in rest) for label, *rest in lines)
    return [*above, f"{last};", ""]


def _statement(head: str, items: Iterable[str]) -> list[str]:
    """Return a declaration with its list between slashes, on one line if that fits."""
    items = list(items)
    if len(whole := f"{head} / {', '.join(items)} /;") <= _WIDTH:
        return [whole]
    lines = [head, "   /"]
    for item in items:
        if len(lines[-1]) + len(item) + 4 > _WIDTH:
            lines.append("    ")
        lines[-1] += f" {item},"
    return [*lines[:-1], f"{lines[-1][:-1]} /;"]


def _puts(inputs: Sequence[Datum]) -> Iterator[str]:
    yield from _loops([(sets, _put(name, sets, ".l")) for name, (sets, _) in VARIABLES.items()])
    yield "\n* The data go with the run, so that it is never set beside the plan of another case."
    yield from _loops(
        [(each.sets, _put(each.name, each.sets, marks=each.form == "marks")) for each in inputs]
    )


def _loops(puts: Sequence[tuple[tuple[str, ...], str]]) -> Iterator[str]:
    """Yield one loop for all the put statements that run over the same sets."""
    for over in dict.fromkeys(sets for sets, _ in puts):
        body = [put for sets, put in puts if sets == over]
        if over:
            yield f"loop(({','.join(over)})," if len(over) > 1 else f"loop({over[0]},"
            yield from (f"   {put}" for put in body)
            yield ");"
        else:
            yield from body


def _put(name: str, sets: Sequence[str], suffix: str = "", marks: bool = False) -> str:
    if not sets:
        return f"put '{name},,,,' {name} /;"
    value, labels = f"{name}{suffix}({','.join(sets)})", " ',' ".join(f"{each}.tl" for each in sets)
    put = f"put '{name},' {labels} '{',' * (4 - len(sets))}' {value} /;"
    return f"if({value} > 0, {put});" if marks else put


def _symbol(datum: Datum) -> str:
    return f"{datum.name}({','.join(datum.sets)})" if datum.sets else datum.name


def _number(value: float) -> str:
    return f"{value + 0.0:.15g}"  # adding 0 turns -0 into 0
