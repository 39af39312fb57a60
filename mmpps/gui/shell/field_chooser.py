"""The list at the end of the tab bar that chooses the field in view."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QComboBox

from mmpps.gui.session import Session
from mmpps.words import tr

# In letters. A longer name is cut short, so that the tabs keep their room; the open list shows it whole.
_LONGEST_NAME = 24


class FieldChooser(QComboBox):
    """Is hidden unless there are several fields."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._groups: list[str | None] = []
        self._series: object = None
        self._longest = ""
        self.setAccessibleName(tr("Field in view"))
        self.setToolTip(tr("Field in view"))
        self.setMaxVisibleItems(20)
        self.activated.connect(self._picked)
        session.changed.connect(self._follow)
        self.hide()

    def sizeHint(self) -> QSize:
        """Qt would measure every name, and there may be thousands."""
        metrics = self.fontMetrics()
        return QSize(metrics.horizontalAdvance(self._longest[:_LONGEST_NAME]) + 50, metrics.height() + 10)

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.fontMetrics().horizontalAdvance(self._longest) + 50)
        super().showPopup()

    def _follow(self) -> None:
        session = self._session
        if session.all_series is not self._series and not session.worker.running("series"):
            self._series, groups = session.all_series, [series.group for series in session.all_series]
            if groups != self._groups:
                self._groups, names = groups, [group or "" for group in groups]
                self._longest = max(names, key=len, default="")
                self.clear()
                self.addItems(names)
                self.updateGeometry()
            self.setVisible(len(groups) > 1)
        if session.series and session.series.group in self._groups:
            self.setCurrentIndex(self._groups.index(session.series.group))

    def _picked(self, index: int) -> None:
        self._session.choose_group(self._groups[index])
