"""A command as a record, from which menus and buttons are made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu


@dataclass(frozen=True)
class Command:
    """`disabled_reason` returns why the command cannot be used now, or a blank if it can.

    `shortcut` may list several, with spaces between. `checked`, if it is given, says whether the entry is ticked.
    """

    id: str
    text: str
    run: Callable[[], object]
    shortcut: str | QKeySequence.StandardKey = ""
    disabled_reason: Callable[[], str] = str
    checked: Callable[[], bool] | None = None
    tip: str = ""


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so plain text must be made into markup that says the same."""
    return f"<qt>{escape(text)}</qt>" if text else ""


def literal(text: str) -> str:
    """A user's text for a menu or a button, where & would mark a shortcut."""
    return text.replace("&", "&&")


class CommandAction(QAction):
    def __init__(self, command: Command, parent: QObject) -> None:
        super().__init__(command.text, parent)
        self.command = command
        self.setObjectName(command.id)
        self.setCheckable(command.checked is not None)
        if isinstance(command.shortcut, str):
            self.setShortcuts([QKeySequence(keys) for keys in command.shortcut.split()])
        else:
            self.setShortcuts(command.shortcut)
        self.triggered.connect(self._run)

    def _run(self) -> None:
        if not self.command.disabled_reason():
            self.command.run()

    def refresh(self) -> None:
        reason = self.command.disabled_reason()
        self.setEnabled(not reason)
        if self.statusTip() != (tip := reason or self.command.tip):
            self.setStatusTip(tip)
            self.setToolTip(tooltip(tip))
        if self.command.checked:
            self.setChecked(self.command.checked())


def fill(menu: QMenu, commands: Sequence[Command | None]) -> None:
    """Replaces a menu's entries. None is a separator."""
    menu.clear()
    menu.setToolTipsVisible(True)
    add_commands(menu, commands)


def add_commands(menu: QMenu, commands: Sequence[Command | None]) -> list[QAction]:
    """Adds entries at the end of a menu, which owns them, and returns them. None is a separator."""
    added = []
    for command in commands:
        if command is None:
            added.append(menu.addSeparator())
        else:
            action = CommandAction(command, menu)
            action.refresh()
            menu.addAction(action)
            added.append(action)
    return added
