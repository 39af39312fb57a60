"""What every tab of the window is."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from mmpps.gui.session import Session
from mmpps.gui.widgets.commands import Command
from mmpps.report.blocks import Blocks

# A fit that comes within this many milliseconds replaces the last one with no blank between them.
_GRACE = 80


class Panel(QWidget):
    """Redraws itself by `refresh` when the session changes; while it is hidden, not until it is shown."""

    help_page = "tutorial"
    """The page of docs/, without .md, that F1 opens."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._stale = True
        self._grace = QTimer(self, singleShot=True, interval=_GRACE)
        self._grace.timeout.connect(self._catch_up)
        session.changed.connect(self.invalidate)

    def refresh(self) -> None:
        raise NotImplementedError

    def commands(self) -> list[Command | None]:
        """This panel's entries for the menus."""
        return []

    def blocks(self) -> Blocks:
        """What the panel shows now, for Print and Export."""
        return []

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._catch_up()

    def invalidate(self) -> None:
        self._stale = True
        if not self.session.busy:
            self._catch_up()
        elif not self._grace.isActive():
            self._grace.start()

    def _catch_up(self) -> None:
        self._grace.stop()
        if self._stale and self.isVisible():
            self._stale = False
            self.refresh()
