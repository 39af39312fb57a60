"""A part of the window that redraws itself from the session."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from mmpps.gui.session import Session

# A fit that comes within this many milliseconds replaces the last one with no blank between them.
_GRACE = 80


class Panel(QWidget):
    """Redraws itself by `refresh` when the session changes; while it is hidden, not until it is shown."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._stale = True
        self._grace = QTimer(self, singleShot=True, interval=_GRACE)
        self._grace.timeout.connect(self._catch_up)
        session.changed.connect(self.invalidate)

    def refresh(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._catch_up()

    def invalidate(self) -> None:
        """Asks for a `refresh`: at once, unless the panel is hidden or a fit is on its way."""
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
