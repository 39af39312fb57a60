"""The table on the left, the tabs in the middle, the model on the right and the answer below."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QComboBox, QSplitter, QTabWidget, QVBoxLayout, QWidget

from mmpps.gui.lesson.bar import LessonBar
from mmpps.gui.model.panel import ModelPanel
from mmpps.gui.session import Session
from mmpps.gui.sheet.panel import SheetPanel
from mmpps.gui.shell.answer_bar import AnswerBar
from mmpps.gui.shell.notes import NotesPanel
from mmpps.gui.tabs.declaration import ADVICE_TAB, USUAL_TAB, Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.words import tr


class _Page(QWidget):
    """Builds its tab's panel when that is first wanted, which keeps the launch short."""

    answer_changed = Signal()

    def __init__(self, session: Session, tab: Tab) -> None:
        super().__init__()
        self._session, self._tab = session, tab
        self._panel: TabPanel | None = None
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)

    def panel(self) -> TabPanel:
        if self._panel is None:
            self._panel = panel = self._tab.make_panel(self._session)
            panel.answer_changed.connect(self.answer_changed)
            self._column.addWidget(panel)
            panel.show()
        return self._panel

    def showEvent(self, event: QShowEvent) -> None:
        self.panel()


class Workspace(QWidget):
    """`declared` are the `tabs`, in their order. `wanted` asks the window to bring the workspace into view."""

    wanted = Signal()

    def __init__(self, session: Session, tabs: Sequence[Tab]) -> None:
        super().__init__()
        self._session, self.declared = session, tabs
        self._data_put_away = False
        self.sheet, self.notes, self.model = SheetPanel(session), NotesPanel(session), ModelPanel(session)
        self.answer = AnswerBar(session, lambda: self.panel().answer())
        self.lesson = LessonBar(session, self.panel)
        self.left, self.tabs = QTabWidget(), QTabWidget()
        self.left.addTab(self.sheet, tr("Data"))
        self.left.addTab(self.notes, tr("Notes"))
        self._pages = {tab.id: _Page(session, tab) for tab in tabs}
        for tab in tabs:
            self.tabs.addTab(self._pages[tab.id], tr(tab.title))
            self._pages[tab.id].answer_changed.connect(self.answer.invalidate)
        self.fields = QComboBox(minimumContentsLength=12)
        self.fields.setAccessibleName(tr("Field in view"))
        self.fields.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._groups: list[str | None] = []
        self._series: object = None
        self.side = QWidget()
        self._above_table = side = QVBoxLayout(self.side)
        side.setContentsMargins(0, 0, 0, 0)
        side.addWidget(self.fields)
        side.addWidget(self.left)
        self.splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        for widget in (self.side, self.tabs, self.model):
            self.splitter.addWidget(widget)
        self.splitter.setStretchFactor(1, 1)
        self.splitter.setSizes([335, 735, 280])
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 0)
        column.setSpacing(4)
        column.addWidget(self.lesson)
        column.addWidget(self.splitter, 1)
        column.addWidget(self.answer)
        self.tabs.setCurrentWidget(self._pages[USUAL_TAB])
        self.fields.activated.connect(self._field_picked)
        self.tabs.currentChanged.connect(self._tab_changed)
        session.changed.connect(self._list_fields)
        session.row_wanted.connect(self._show_row)
        session.view_wanted.connect(self.show_tab)
        self._list_fields()
        self._show_side_panels()

    @property
    def in_view(self) -> bool:
        """Whether the window shows the workspace, and not the start page."""
        return not self.isHidden()

    @property
    def tab(self) -> Tab:
        """The tab that is in front."""
        return self.declared[self.tabs.currentIndex()]

    def panel(self, id: str = "") -> TabPanel:
        """The panel of the tab of this `id`, or of the one in front. It is built if it has not been."""
        return self._pages[id or self.tab.id].panel()

    def show_tab(self, id: str) -> None:
        """An `id` that no tab has shows the usual one."""
        self.tabs.setCurrentWidget(self._pages.get(id, self._pages[USUAL_TAB]))
        self._session.view_shown(self.tab.id)
        self.wanted.emit()

    def open_on(self, view: str) -> None:
        """Shows a project that has just been opened. A lesson names its tab, and is told in its notes."""
        self.left.setCurrentWidget(self.sheet if view in ("", ADVICE_TAB) else self.notes)
        self.show_tab(view)
        self._show_side_panels()

    def show_data(self) -> None:
        """Beside a tab that does without the table, it stays until another tab is shown."""
        self.wanted.emit()
        self._data_put_away = False
        self._show_side(True)
        self.left.setCurrentWidget(self.sheet)
        self.sheet.setFocus()

    def put_data_away(self, away: bool) -> None:
        """Hides the table beside every tab, or brings it back."""
        self._data_put_away = away
        self._show_side_panels()

    def next_part(self) -> None:
        """Tab moves between the table's cells, so the keyboard needs another way out of it."""
        focus = QApplication.focusWidget() or self
        parts = [(self.side, self.left), (self.tabs, self.tabs), (self.model, self.model.picker)]
        here = next((place for place, (part, _) in enumerate(parts) if part.isAncestorOf(focus)), 1)
        following = parts[here + 1 :] + parts[: here + 1]
        entrance = next(entrance for part, entrance in following if not part.isHidden())
        entrance.setFocus(Qt.FocusReason.TabFocusReason)

    def help_page(self) -> str:
        """The page of docs/ for the part that has the focus."""
        focus = QApplication.focusWidget() or self
        if self.sheet.isAncestorOf(focus) and not self._session.has_counts:
            return self.sheet.help_page
        return self.model.help_page if self.model.isAncestorOf(focus) else self.tab.help_page

    def _tab_changed(self) -> None:
        self._session.view_shown(self.tab.id)
        self._show_side_panels()
        self.answer.invalidate()

    def _show_side_panels(self) -> None:
        """Notes that are being read stay beside every tab."""
        wanted = "data" in self.tab.side_panels or self.left.currentWidget() is self.notes
        self._show_side(wanted and not self._data_put_away)
        self.model.setVisible("model" in self.tab.side_panels)
        self.answer.setVisible(not self.tab.shows_answer)

    def _show_side(self, shown: bool) -> None:
        """The field chooser is above the table, or without that at the end of the tab bar."""
        self.side.setVisible(shown)
        if shown and self.tabs.cornerWidget():
            self.tabs.setCornerWidget(None)  # type: ignore[arg-type]
            self._above_table.insertWidget(0, self.fields)
        elif not shown and not self.tabs.cornerWidget():
            self.tabs.setCornerWidget(self.fields)
        self.fields.setVisible(len(self._groups) > 1)

    def _show_row(self, row: int) -> None:
        self.show_data()
        self.sheet.show_row(row)

    def _list_fields(self) -> None:
        session = self._session
        if session.all_series is not self._series and not session.worker.running("series"):
            self._series, groups = session.all_series, [series.group for series in session.all_series]
            if groups != self._groups:
                self._groups = groups
                self.fields.clear()
                self.fields.addItems([group or "" for group in groups])
            self.fields.setVisible(len(groups) > 1)
        if session.series and session.series.group in self._groups:
            self.fields.setCurrentIndex(self._groups.index(session.series.group))

    def _field_picked(self, index: int) -> None:
        self._session.choose_group(self._groups[index])
