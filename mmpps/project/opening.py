"""Any file, as a project."""

from pathlib import Path

from mmpps.data.reader import ReadOptions, read_file
from mmpps.errors import InputError
from mmpps.project.document import Project
from mmpps.project.file import is_project, load_project
from mmpps.words import tr


def open_any(path: Path, options: ReadOptions) -> Project:
    if not is_project(path):
        return Project(dataset=read_file(path, options))
    if options != ReadOptions():
        raise InputError(
            tr(
                "“{name}” is a project, which has its own columns. Leave out the options for reading.",
                name=path.name,
            )
        )
    return load_project(path)
