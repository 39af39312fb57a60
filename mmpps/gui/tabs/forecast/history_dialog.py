"""Chooses the series that serve as a forecast's history."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from mmpps.data.dataset import Dataset
from mmpps.data.reader import SUFFIXES
from mmpps.data.series import Series
from mmpps.errors import Cancelled, InputError
from mmpps.forecasting.setup import ForecastSetup, PastSeason
from mmpps.gui.widgets.commands import tooltip
from mmpps.gui.widgets.file_dialogs import choose_to_open
from mmpps.gui.widgets.help import offer_help
from mmpps.gui.widgets.messages import complain
from mmpps.gui.widgets.text import Text
from mmpps.gui.widgets.waiting import wait_for
from mmpps.project.file import SUFFIX, is_project, load_project
from mmpps.words import tr


def with_history_file(parent: QWidget, setup: ForecastSetup) -> ForecastSetup | None:
    """Asks for a file and adds its series, in place of any from a file of that name. None if cancelled."""
    from mmpps.gui.sheet.preview import import_file

    patterns = " ".join(f"*{suffix}" for suffix in (*SUFFIXES, SUFFIX))
    path = choose_to_open(
        parent, tr("Add history"), {patterns: tr("Counts and projects"), "*": tr("All files")}
    )
    if path is None:
        return None
    try:
        if is_project(path):
            dataset: Dataset | None = wait_for(parent, tr("Opening"), lambda _: load_project(path).dataset)
        else:
            dataset = import_file(parent, path)
        if dataset is None:
            return None
        seasons = wait_for(parent, tr("Opening"), lambda _: _seasons(dataset, path))
    except InputError as refusal:
        complain(parent, str(refusal))
        return None
    except Cancelled:
        return None
    return replace(setup, seasons=(*(old for old in setup.seasons if old.source != path.name), *seasons))


def _seasons(dataset: Dataset, path: Path) -> list[PastSeason]:
    seasons = [PastSeason.of(series, path.name) for series in dataset.series() if len(series.prey)]
    if not seasons:
        raise InputError(tr("There are no counts in “{name}”.", name=path.name))
    return seasons


class HistoryDialog(QDialog):
    def __init__(self, parent: QWidget, setup: ForecastSetup, fields: Sequence[Series]) -> None:
        super().__init__(parent)
        offer_help(self, "forecast")
        self.setWindowTitle(tr("History for the forecast"))
        self._setup = setup
        self.use_fields = QCheckBox(tr("Use the &other fields or seasons of this project"))
        self.use_fields.setChecked(setup.other_fields)
        self.fields = QListWidget()
        self.fields.setAccessibleName(tr("Fields that serve as history"))
        self.fields.setUniformItemSizes(True)
        self.files = QListWidget()
        self.files.setAccessibleName(tr("Files that serve as history"))
        self.add, self.remove = QPushButton(tr("&Add a file…")), QPushButton(tr("&Remove"))
        left_out = set(setup.left_out)
        for series in fields:
            item = QListWidgetItem(series.group or "", self.fields)
            item.setCheckState(Qt.CheckState.Unchecked if series.group in left_out else Qt.CheckState.Checked)
        about = tr(
            "History is the same pest, counted in the same way in finished seasons, with or without an outbreak. "
            "A field is never its own history, and counts after a treatment are not used. "
            "Files are copied into the project."
        )
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        row, column = QHBoxLayout(), QVBoxLayout(self)
        row.addWidget(Text(tr("From files:")), 1)
        row.addWidget(self.add)
        row.addWidget(self.remove)
        column.addWidget(Text(about, "quiet"))
        column.addWidget(self.use_fields)
        column.addWidget(self.fields, 2)
        column.addLayout(row)
        column.addWidget(self.files, 1)
        column.addWidget(buttons)
        for widget in (self.use_fields, self.fields):
            widget.setVisible(len(fields) > 1)
        for button in (self.add, self.remove):
            button.setAutoDefault(False)
        self.use_fields.toggled.connect(self._enable)
        self.files.currentRowChanged.connect(self._enable)
        self.add.clicked.connect(self._add)
        self.remove.clicked.connect(self._remove)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.resize(480, 460 if len(fields) > 1 else 280)
        self._list_files()

    def setup(self) -> ForecastSetup:
        items = (self.fields.item(row) for row in range(self.fields.count()))
        left_out = tuple(item.text() for item in items if item.checkState() == Qt.CheckState.Unchecked)
        return replace(self._setup, other_fields=self.use_fields.isChecked(), left_out=left_out)

    def _sources(self) -> Counter[str]:
        return Counter(season.source for season in self._setup.seasons)

    def _list_files(self) -> None:
        self.files.clear()
        self.files.addItems(
            [tr("{name} (series: {n})", name=name, n=n) for name, n in self._sources().items()]
        )
        self.files.setCurrentRow(self.files.count() - 1)
        self._enable()

    def _enable(self) -> None:
        used, chosen = self.use_fields.isChecked(), self.files.currentRow() >= 0
        self.fields.setEnabled(used)
        self.fields.setToolTip("" if used else tooltip(tr("Tick the box above to choose among the fields.")))
        self.remove.setEnabled(chosen)
        self.remove.setToolTip("" if chosen else tooltip(tr("No file has been added.")))

    def _add(self) -> None:
        self._setup = with_history_file(self, self._setup) or self._setup
        self._list_files()

    def _remove(self) -> None:
        source = list(self._sources())[self.files.currentRow()]
        self._setup = replace(
            self._setup, seasons=tuple(s for s in self._setup.seasons if s.source != source)
        )
        self._list_files()
