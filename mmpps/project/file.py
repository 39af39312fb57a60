"""The .mmpps file: versioned JSON that holds only data."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mmpps.errors import InputError
from mmpps.fitting.criteria import find_criterion
from mmpps.models.catalogue import find_model
from mmpps.models.forms import base_of
from mmpps.project.codec import decode, encode
from mmpps.project.document import Project
from mmpps.saving import replacing
from mmpps.validation import Mismatch
from mmpps.version import __version__
from mmpps.words import mark, tr

SUFFIX = ".mmpps"
VERSION = 2
MAX_BYTES = 1 << 30
_OTHER_PARAMETERS = mark("{key} must give each of the model's parameters, and no others.")

MIGRATIONS: dict[int, Callable[[Any], Any]] = {
    # Version 2 only adds keys, whose defaults are what version 1 meant.
    1: lambda project: project,
}
"""For each older version, what turns its "project" into the next version's."""


def is_project(path: Path) -> bool:
    """Whether the name is a project's. The file is not opened."""
    return path.suffix.lower() == SUFFIX


def save_project(project: Project, path: Path) -> None:
    """Writes the current format. If that fails, InputError is raised and any old file is left whole."""
    whole = {"format": "mmpps", "version": VERSION, "written_by": __version__, "project": project}
    with replacing(path) as file:
        for piece in encode(whole):
            # Half of a surrogate pair has no UTF-8; its escape is valid JSON.
            file.write(piece.encode(errors="backslashreplace"))
        file.write(b"\n")


def load_project(path: Path) -> Project:
    """The project in a file of any format up to `VERSION`. InputError says why a file is refused."""
    whole = _read(path)
    if not isinstance(whole, dict) or whole.get("format") != "mmpps":
        raise InputError(tr("“{name}” is not an MMPPS project.", name=path.name))
    version = whole.get("version")
    if type(version) is int and version > VERSION:
        text = tr(
            "“{name}” was saved by a newer MMPPS (file format {version}). Update MMPPS to open it. "
            "The file has not been changed.",
            name=path.name,
            version=version,
        )
        raise InputError(text)
    try:
        if type(version) is not int or version < 1:
            raise Mismatch(mark("{key} must be a whole number above 0."), "version")
        content = whole.get("project")
        for older in range(version, VERSION):
            content = MIGRATIONS[older](content)
        project: Project = decode(Project, content, "project")
        _check(project)
    except Mismatch as error:
        cause = tr("“{place}” holds something unexpected: {cause}", place=error.place, cause=error.cause)
        raise _damaged(path, cause) from error
    except InputError as error:
        raise _damaged(path, str(error)) from error
    return project


def _read(path: Path) -> Any:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(tr("“{name}” is over 1 GB, too large for a project.", name=path.name))
        return json.loads(path.read_bytes())
    except InputError:
        raise
    except OSError as error:
        raise InputError(
            tr("“{path}” could not be read: {cause}.", path=path, cause=error.strerror)
        ) from error
    except json.JSONDecodeError as error:
        raise _damaged(path, tr("it breaks off or is garbled at line {line}.", line=error.lineno)) from error
    except (ValueError, RecursionError) as error:
        raise _damaged(path, tr("it is not the text of a project.")) from error


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(
        tr("“{name}” is damaged: {cause} The file has not been changed.", name=path.name, cause=cause)
    )


def _check(project: Project) -> None:
    """What the annotations cannot say: that the parts agree."""
    own, table = project.own_models(2), project.dataset.table
    project.chosen_model(2)
    if {len(project.dataset.columns), *map(len, table.rows)} != {table.width}:
        text = mark("{key} must have one cell for each column, in every row.")
        raise Mismatch(text, "project", "dataset", "table")
    if project.threshold is not None and not 0 <= project.threshold < math.inf:
        raise Mismatch(mark("{key} must be a finite number, and not negative."), "project", "threshold")
    for id, settings in project.settings.items():
        find_criterion(settings.criterion, find_model(id, own).species)
        if settings.seed < 0:
            raise Mismatch(mark("{key} cannot be negative."), "project", "settings", id, "seed")
    for id, values in project.trials.items():
        if set(values) != set(find_model(id, own).names):
            raise Mismatch(_OTHER_PARAMETERS, "project", "trials", id)
    for chosen in project.graphs.values():
        chosen.check()
    for index, stored in enumerate(project.fits):
        model = find_model(stored.model, own)
        if set(stored.values) not in (set(), set(model.names), set(base_of(model).names)):
            raise Mismatch(_OTHER_PARAMETERS, "project", "fits", index, "values")
