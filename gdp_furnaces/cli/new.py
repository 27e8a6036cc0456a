"""The `new` command, which writes a workbook to edit, from an example or from an older workbook."""

from argparse import Namespace

from gdp_furnaces.cli.reply import CommandReply, saved_as
from gdp_furnaces.errors import InputError
from gdp_furnaces.examples.catalogue import EXAMPLES
from gdp_furnaces.files import check_output
from gdp_furnaces.workbook.left_behind import left_behind
from gdp_furnaces.workbook.reading.reader import read_workbook
from gdp_furnaces.workbook.tags_sheet import map_in, write_tags
from gdp_furnaces.workbook.writing.writer import write_case


def run(args: Namespace) -> CommandReply:
    if args.source is None and args.example not in EXAMPLES:
        raise InputError(f'There is no example "{args.example}". Choose from {", ".join(EXAMPLES)}.')
    check_output(args.workbook, [".xlsx"], [args.source] if args.source else [], force=args.force)
    if args.workbook.exists() and not args.force:
        raise InputError(f"{args.workbook} exists. Choose another name, or add --force to replace it.")
    if args.source:
        case, warnings = read_workbook(args.source)
        warnings += tuple(left_behind(args.source))
        data = {"example": None, "source": str(args.source)}
    else:
        case, warnings, data = EXAMPLES[args.example](), (), {"example": args.example}
    maps = map_in(args.source)
    path = write_case(case, args.workbook, lambda book: write_tags(book, maps), args.feeds)
    text = f'Wrote {path}. Edit it, then run: gdp-furnaces solve "{path}"'
    return CommandReply({"workbook": str(path), **data}, text, warnings + saved_as(args.workbook, path))
