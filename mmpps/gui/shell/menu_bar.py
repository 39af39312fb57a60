"""Makes the menu bar and the toolbar from a table of commands, and keeps them up to date."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, QSize, Qt, QTimer
from PySide6.QtGui import QAction, QUndoStack
from PySide6.QtWidgets import QMainWindow, QMenu, QToolButton

from mmpps.gui.widgets.commands import Command, CommandAction, add_commands, fill, literal
from mmpps.gui.widgets.icons import icon
from mmpps.words import tr

Listing = Callable[[], Sequence[Command | None]]


@dataclass(frozen=True)
class Inline:
    """Entries of the menu itself that are listed each time that it opens, after the entry before them."""

    listing: Listing


Entry = Command | None | Inline | tuple[str, Listing]
"""None is a separator. A pair is a submenu: its title, and what fills it each time that it opens."""


@dataclass(frozen=True)
class Menu:
    title: str
    entries: Sequence[Entry]


@dataclass(frozen=True)
class Button:
    """On the toolbar. `id` names a command, or a menu if it `drops_menu`."""

    id: str
    icon: str
    text: str
    drops_menu: bool = False


class MenuBar(QObject):
    """`actions` are the lasting entries, by their commands' ids."""

    def __init__(
        self,
        window: QMainWindow,
        undo: QUndoStack,
        menus: Mapping[str, Menu],
        buttons: Sequence[Button | None],
    ) -> None:
        super().__init__(window)
        self._window, self._undo = window, undo
        self.actions: dict[str, CommandAction] = {}
        self._timer = QTimer(self, singleShot=True, interval=60)
        self._timer.timeout.connect(self.refresh)
        self._menus = {name: self._add(menu) for name, menu in menus.items()}
        self.toolbar = bar = window.addToolBar(tr("Toolbar"))
        bar.setMovable(False)
        bar.setIconSize(QSize(18, 18))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.toggleViewAction().setVisible(False)
        for button in buttons:
            if button is None:
                bar.addSeparator()
            else:
                self._add_button(button)
        self.refresh()

    def refresh_soon(self) -> None:
        """While a slider moves, the menus can wait. An entry that is disabled must not, or its keys would be dead."""
        for action in self.actions.values():
            if not action.isEnabled() and not action.shortcut().isEmpty():
                action.refresh()
        self._timer.start()

    def refresh(self) -> None:
        undo = self._undo
        self.actions["undo"].setText(
            tr("&Undo: {step}", step=literal(undo.undoText())) if undo.canUndo() else tr("&Undo")
        )
        self.actions["redo"].setText(
            tr("&Redo: {step}", step=literal(undo.redoText())) if undo.canRedo() else tr("&Redo")
        )
        for action in self.actions.values():
            action.refresh()

    def _add(self, declared: Menu) -> QMenu:
        menu = QMenu(declared.title, self._window, toolTipsVisible=True)
        self._window.menuBar().addMenu(menu)
        menu.aboutToShow.connect(self.refresh)
        for entry in declared.entries:
            if entry is None:
                menu.addSeparator()
            elif isinstance(entry, Command):
                self.actions[entry.id] = CommandAction(entry, self)
                menu.addAction(self.actions[entry.id])
            elif isinstance(entry, Inline):
                menu.aboutToShow.connect(partial(_relist, menu, menu.actions()[-1], [], entry.listing))
            else:
                submenu = QMenu(entry[0], menu)
                menu.addMenu(submenu)
                submenu.aboutToShow.connect(partial(_refill, submenu, entry[1]))
        return menu

    def _add_button(self, button: Button) -> None:
        if button.drops_menu:
            widget = QToolButton(toolButtonStyle=self.toolbar.toolButtonStyle())
            widget.setText(button.text)
            widget.setIcon(icon(button.icon))
            widget.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            widget.setMenu(self._menus[button.id])
            self.toolbar.addWidget(widget)
        else:
            action = self.actions[button.id]
            action.setIcon(icon(button.icon))
            action.setIconText(button.text)
            action.setIconVisibleInMenu(False)
            self.toolbar.addAction(action)

    def show_toolbar(self, shown: bool) -> None:
        """Without the toolbar, Fit is in the corner of the menu bar: the window's sentences ask for it."""
        bar = self._window.menuBar()
        if (button := bar.cornerWidget()) is None:
            button = self._fit_button = QToolButton(toolButtonStyle=self.toolbar.toolButtonStyle())
            button.setDefaultAction(self.actions["fit"])
            bar.setCornerWidget(button)
        button.setVisible(not shown)
        self.toolbar.setVisible(shown)


def _refill(menu: QMenu, listing: Listing) -> None:
    fill(menu, listing())


def _relist(menu: QMenu, before: QAction, listed: list[QAction], listing: Listing) -> None:
    """Replaces the entries that were `listed` after the one `before` them. Qt hides a separator at the end."""
    for action in listed:
        menu.removeAction(action)
        action.deleteLater()
    actions = menu.actions()
    later = actions[actions.index(before) + 1 :]
    listed[:] = add_commands(menu, listing())
    # Adding an entry that the menu has already moves it to the end.
    menu.addActions(later)
