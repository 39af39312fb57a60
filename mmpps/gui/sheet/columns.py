"""The list in which many columns get their role at once."""

from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QFormLayout,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from mmpps.data.dataset import Dataset
from mmpps.data.roles import ROLES, Role
from mmpps.data.vocabulary import fold
from mmpps.gui.widgets.commands import Command, tooltip
from mmpps.words import tr


def role_commands(current: Role, give: Callable[[Role], object]) -> list[Command | None]:
    return [
        Command(f"role-{role}", tr(label), partial(give, role), checked=partial(bool, role == current))
        for role, label in ROLES.items()
    ]


class ColumnList(QWidget):
    """`given` carries the selected columns and the role chosen for them."""

    given = Signal(list, str)

    def __init__(self) -> None:
        super().__init__()
        self._roles: tuple[Role, ...] = ()
        self.search = QLineEdit(placeholderText=tr("Part of a name, or plant*_red"), clearButtonEnabled=True)
        self.tree = QTreeWidget()
        self.tree.setRootIsDecorated(False)
        self.tree.setUniformRowHeights(True)
        self.tree.setAccessibleName(tr("Columns"))
        self.tree.setHeaderLabels([tr("Column"), tr("Role")])
        self.tree.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.role = QComboBox(placeholderText=tr("Select columns above"), maxVisibleItems=len(ROLES))
        for role, label in ROLES.items():
            self.role.addItem(tr(label), role)
        self.search.setAccessibleName(tr("Select columns by name"))
        self.role.setAccessibleName(tr("Role of the selected columns"))

        self.form = QFormLayout(self)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.form.addRow(tr("Select"), self.search)
        self.form.addRow(self.tree)
        self.form.addRow(tr("Role"), self.role)
        self.search.textChanged.connect(self._select)
        self.tree.itemSelectionChanged.connect(self._selected)
        self.role.activated.connect(self._give)
        self._selected()

    def _items(self) -> list[QTreeWidgetItem]:
        return [item for at in range(self.tree.topLevelItemCount()) if (item := self.tree.topLevelItem(at))]

    def chosen(self) -> list[int]:
        return [at for at, item in enumerate(self._items()) if item.isSelected()]

    def show_dataset(self, dataset: Dataset) -> None:
        self._roles = dataset.roles
        titles = [dataset.table.title(at) for at in range(dataset.table.width)]
        if titles != [item.text(0) for item in self._items()]:
            self.tree.clear()
            self.tree.addTopLevelItems([QTreeWidgetItem([title]) for title in titles])
        for item, role in zip(self._items(), self._roles, strict=True):
            item.setText(1, tr(ROLES[role]) if role else "–")
            item.setToolTip(0, tooltip(item.text(0)))
        self._selected()

    def _select(self, text: str) -> None:
        wanted = fold(text.strip()).replace("[", "[[]")
        matches = [
            item for item in self._items() if wanted and fnmatchcase(fold(item.text(0)), f"*{wanted}*")
        ]
        self.tree.blockSignals(True)
        self.tree.clearSelection()
        for item in matches:
            item.setSelected(True)
        self.tree.blockSignals(False)
        if matches:
            self.tree.scrollToItem(matches[0], QAbstractItemView.ScrollHint.PositionAtTop)
        self._selected()

    def _selected(self) -> None:
        chosen = self.chosen()
        roles = {self._roles[at] for at in chosen}
        self.role.setEnabled(bool(chosen))
        self.role.setToolTip("" if chosen else tooltip(tr("Select one or more columns in the list first.")))
        self.role.setPlaceholderText(tr("Several roles") if chosen else tr("Select columns above"))
        self.role.setCurrentIndex(self.role.findData(roles.pop()) if len(roles) == 1 else -1)

    def _give(self) -> None:
        self.given.emit(self.chosen(), self.role.currentData())
