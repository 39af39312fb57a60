"""`mmpps forecast`: the season's outlook from its counts so far."""

import argparse
from dataclasses import replace
from pathlib import Path

from mmpps.cli.output import Output, positive
from mmpps.cli.reading import add_reading_flags, reading_options
from mmpps.data.reader import ReadOptions
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.forecasting.history import learn
from mmpps.forecasting.outlook import forecast_fields, replay
from mmpps.project.document import Project
from mmpps.project.file import is_project
from mmpps.project.opening import open_any
from mmpps.report.forecast.output import forecast_output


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
    """The flags apply to every data file, but for those that name rows, and a group that a file lacks."""
    tables = [path for path in paths if not is_project(path)]
    projects, refusals = [], []
    for index, path in enumerate(paths):
        mine = replace(options, leave_out=(), keep=()) if index else options
        try:
            projects.append(open_any(path, ReadOptions() if tables and path not in tables else mine))
        except InputError as error:
            plain = path.name in str(error) or len(paths) < 2
            refusals.append(error if plain else InputError(f"{path.name}: {error}"))
            if len(refusals) >= len(tables) or not (ungrouped := _without_groups(path, mine)):
                raise refusals[-1] from None
            projects.append(ungrouped)
    return projects


def _without_groups(path: Path, options: ReadOptions) -> Project | None:
    """The file read with no groups asked for, if it lacks one of their columns and is otherwise sound."""
    given = [options.group] if isinstance(options.group, str) else options.group or ()
    columns = {name.strip().lower() for names in given for name in names.split(",")}
    try:
        project = open_any(path, replace(options, group=None))
    except InputError:
        return None
    return None if columns <= {name.lower() for name in project.dataset.table.header} else project
