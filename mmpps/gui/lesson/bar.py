"""The strip above the tabs that tells the open lesson."""

from collections.abc import Callable

from PySide6.QtWidgets import QVBoxLayout, QWidget

from mmpps.gui.session import Session
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.widgets.text import Text
from mmpps.words import tr


class LessonBar(QWidget):
    """Is hidden unless a lesson is open. `panel` gives the panel of the tab of an id."""

    def __init__(self, session: Session, panel: Callable[[str], TabPanel]) -> None:
        super().__init__()
        self._session, self._panel, self._title = session, panel, Text()
        QVBoxLayout(self).addWidget(self._title)
        session.changed.connect(self._follow)
        self.hide()

    def _follow(self) -> None:
        lesson = self._session.lesson
        self._title.setText(tr(lesson.title) if lesson else "")
        self.setVisible(lesson is not None)
