"""The dialogs that choose a file."""

import re
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from mmpps.gui.widgets.messages import ask
from mmpps.gui.widgets.preferences import recent_files
from mmpps.words import tr


def _folder() -> Path:
    return next((path.parent for path in recent_files()), Path())


def choose_to_open(parent: QWidget, title: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` maps each filter's patterns, as "*.csv *.txt", to its name."""
    filters = ";;".join(f"{name} ({patterns})" for patterns, name in kinds.items())
    name, _ = QFileDialog.getOpenFileName(parent, title, str(_folder()), filters)
    return Path(name) if name else None


def choose_to_save(parent: QWidget, title: str, stem: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` maps each extension, as ".pdf", to its name. The path that comes back ends in one of them."""
    filters = {f"{name} (*{suffix})": suffix for suffix, name in kinds.items()}
    stem = re.sub(r'[\\/:*?"<>|\s]+', " ", stem).strip()[:100]
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(_folder() / stem), ";;".join(filters))
    if not name:
        return None
    path = Path(name)
    if path.suffix.lower() in kinds:
        return path
    path = path.with_name(path.name + filters.get(chosen, next(iter(kinds))))
    question = tr("“{name}” already exists. Replace it?", name=path.name)
    return None if path.exists() and ask(parent, question, tr("Replace")) is None else path
