"""The dialogs that choose a file."""

import os
import re
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QDir, QStandardPaths
from PySide6.QtWidgets import QFileDialog, QWidget

from mmpps.gui.widgets.messages import ask
from mmpps.gui.widgets.preferences import recent_files
from mmpps.places import is_installed_file, is_writable
from mmpps.words import tr


def first_folder(*, saving: bool) -> Path:
    """Where a dialog starts: beside the counts or the project last used, else in Documents, else at home.

    The working folder will not do, since a shortcut makes it the install's. For `saving`, nor will a folder of
    MMPPS's own, such as its examples, or one that cannot be written to.
    """
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    for folder in (*(path.parent for path in recent_files()), *[Path(documents)] * bool(documents)):
        # Unlike Path.is_dir, this takes a drive that refuses to answer for one that is not there.
        if os.path.isdir(folder) and (not saving or (not is_installed_file(folder) and is_writable(folder))):  # noqa: PTH112
            return folder
    return Path(QDir.homePath())


def choose_to_open(parent: QWidget, title: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` maps each filter's patterns, as "*.csv *.txt", to its name."""
    filters = ";;".join(f"{name} ({patterns})" for patterns, name in kinds.items())
    name, _ = QFileDialog.getOpenFileName(parent, title, str(first_folder(saving=False)), filters)
    return Path(name) if name else None


def choose_to_save(parent: QWidget, title: str, stem: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` maps each extension, as ".pdf", to its name. The path that comes back ends in one of them."""
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    stem = re.sub(r'[\\/:*?"<>|\s]+', " ", stem).strip()[:100]
    offered = str(first_folder(saving=True) / stem)
    name, chosen = QFileDialog.getSaveFileName(parent, title, offered, ";;".join(filters))
    if not name:
        return None
    path = Path(name)
    if path.suffix.lower() in kinds:
        return path
    path = path.with_name(path.name + filters.get(chosen, next(iter(kinds))))
    question = tr("“{name}” already exists. Replace it?", name=path.name)
    return None if path.exists() and ask(parent, question, tr("Replace")) is None else path
