"""The `roll` command, which writes next week's workbook from this week's and its report."""

from argparse import Namespace

from gdp_furnaces.cli.reply import CommandReply, saved_as
from gdp_furnaces.errors import InputError
from gdp_furnaces.files import check_output
from gdp_furnaces.jobs.roll.job import roll
from gdp_furnaces.workbook.left_behind import left_behind
from gdp_furnaces.workbook.tags_sheet import map_in, write_tags
from gdp_furnaces.workbook.writing.writer import write_case


def run(args: Namespace) -> CommandReply:
    inputs = [path for path in (args.workbook, args.report, args.readings) if path]
    check_output(args.output, [".xlsx"], inputs, args.force)
    if args.output.exists() and not args.force:
        raise InputError(f"{args.output} exists. Choose another name, or add --force to replace it.")
    rolled = roll(args.workbook, args.report, weeks=args.weeks, readings=args.readings, learn=args.learn)
    maps = map_in(args.workbook)
    lost = left_behind(args.workbook)
    path = write_case(rolled.case, args.output, lambda book: write_tags(book, maps))

    lines = ["What changed:", *(f"- {change}" for change in rolled.changes)]
    if rolled.surprises:
        lines += ["Far from the forecast:", *(f"- {surprise}" for surprise in rolled.surprises)]
    elif args.readings:
        lines.append("No reading is far from the forecast.")
    lines.append(f'Wrote {path}. Add the news, then run: gdp-furnaces solve "{path}"')
    start = rolled.case.settings.start_date
    data = {
        "workbook": str(path),
        "start_date": start and start.isoformat(),
        "changes": rolled.changes,
        "surprises": rolled.surprises,
        "run_lengths": rolled.run_lengths,
    }
    return CommandReply(data, "\n".join(lines), (*rolled.warnings, *lost, *saved_as(args.output, path)))
