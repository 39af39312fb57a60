"""`mmpps forecast`: the season's outlook from its counts so far."""

import argparse
from dataclasses import replace
from pathlib import Path

from mmpps.cli.output import Output, positive
from mmpps.cli.reading import add_reading_flags, reading_options
from mmpps.control.forecast.history import learn
from mmpps.control.forecast.outlook import forecast_fields, replay
from mmpps.data.reader import ReadOptions
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.project.document import Project
from mmpps.project.file import is_project
from mmpps.project.opening import open_any
from mmpps.report.forecast_output import forecast_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="this season's counts, or a project")
    about = "earlier seasons or other fields, counted until after their peak; may be given more than once"
    add("--history", type=Path, action="append", metavar="FILE", help=about)
    add("--other-fields", action="store_true", help="use the other groups of FILE as history too")
    add("--threshold", type=positive, metavar="N", help="the density at which you would act")
    add("--replay", action="store_true", help="also show what would have been forecast at each count")
    add_reading_flags(parser)


def run(args: argparse.Namespace) -> Output:
    paths: list[Path] = args.history or []
    project, *earlier = _read([args.file, *paths], reading_options(args))
    fields = project.dataset.series()
    setup = replace(project.forecast, other_fields=True) if args.other_fields else project.forecast
    offered = setup.history(fields) if args.other_fields or is_project(args.file) else []
    notes = list(project.dataset.notes)
    for path, other in zip(paths, earlier, strict=True):
        offered += [_named(series, path) for series in other.dataset.series()]
        notes += [f"{path.name}: {note}" for note in other.dataset.notes]
    history, threshold = learn(offered), args.threshold or project.threshold
    forecasts = forecast_fields(fields, history, threshold)
    replays = [
        replay(one.series, history, threshold) if args.replay and len(one.counts) else [] for one in forecasts
    ]
    title = project.title or args.file.name
    return forecast_output(forecasts, title, replays if args.replay else (), notes)


def _named(series: Series, path: Path) -> Series:
    return series if series.group else replace(series, group=path.name)


def _read(paths: list[Path], options: ReadOptions) -> list[Project]:
    """The flags apply to every file, but for those that name rows, and a group that a file lacks."""
    projects, lacking = [], []
    for index, path in enumerate(paths):
        mine = replace(options, leave_out=(), keep=()) if index else options
        try:
            projects.append(open_any(path, mine))
        except InputError as error:
            named = (
                error if path.name in str(error) or len(paths) < 2 else InputError(f"{path.name}: {error}")
            )
            lacking.append(named)
            if not options.group or len(lacking) == len(paths):
                raise lacking[0] from None
            try:
                projects.append(open_any(path, replace(mine, group=None)))
            except InputError:
                raise named from None
            if set(projects[-1].dataset.table.header) & set(_columns(options)):
                raise named from None
    return projects


def _columns(options: ReadOptions) -> list[str]:
    given = [options.group] if isinstance(options.group, str) else options.group or ()
    return [name.strip() for names in given for name in names.split(",")]
