"""Any file, as a project."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from mmpps.data.alerts import alerts_first, reworded
from mmpps.data.dataset import Dataset
from mmpps.data.frame_table import FrameTable
from mmpps.data.options import ReadOptions
from mmpps.data.reader import read_file
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.project.document import Project
from mmpps.project.file import is_project, load_project
from mmpps.words import tr
from mmpps.workflows.new_counts import with_events_file

NamedCounts = tuple[str, Dataset]
"""Counts from outside the project, and the name of their file, which may be blank."""


def open_any(path: Path | FrameTable, options: ReadOptions) -> Project:
    """A saved project, or a new one of the counts in a data file, read as `options` say.

    A data file's other fields are no history for a forecast until the user says so.
    """
    if options.events:
        return with_events_file(open_any(path, replace(options, events="")), options.events)
    if isinstance(path, FrameTable) or not is_project(path):
        return Project(dataset=read_file(path, options)).with_other_fields(False)
    if options != ReadOptions():
        raise InputError(
            tr(
                "“{name}” is a project, which has its own columns. Leave out the options for reading.",
                name=path.name,
            )
        )
    return load_project(path)


def open_together(paths: Sequence[Path], options: ReadOptions) -> list[Project]:
    """This season's file and those of its history, in that order, under one set of `options`.

    The options apply to every data file, but for the events and those that name rows, which are the first file's,
    and for a group column that only some of the files have.
    """
    if options.events:
        first, *others = open_together(paths, replace(options, events=""))
        return [with_events_file(first, options.events), *others]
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


def offered_history(project: Project, earlier: Sequence[NamedCounts]) -> tuple[list[Series], list[str]]:
    """The project's stored seasons with the counts in `earlier`; and the reader's notes on all of them.

    A series with no label takes its file's name.
    """
    offered, notes = [season.series() for season in project.forecast.seasons], list(project.dataset.notes)
    for name, dataset in earlier:
        offered += [one if one.group or not name else replace(one, group=name) for one in dataset.series()]
        notes += [reworded(note, f"{name}: {note}") if name else note for note in dataset.notes]
    return offered, list(alerts_first(notes))


def _without_groups(path: Path, options: ReadOptions) -> Project | None:
    """The file read with no groups asked for, if it lacks one of their columns and is otherwise sound."""
    given = [options.group] if isinstance(options.group, str) else options.group or ()
    columns = {name.strip().lower() for names in given for name in names.split(",")}
    try:
        project = open_any(path, replace(options, group=None))
    except InputError:
        return None
    return None if columns <= {name.lower() for name in project.dataset.table.header} else project
