"""The table on the left, the tabs in the middle, the model on the right and the answer below."""

from importlib import import_module

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QApplication, QComboBox, QSplitter, QTabWidget, QVBoxLayout, QWidget

from mmpps.gui.model.panel import ModelPanel
from mmpps.gui.panel import Panel
from mmpps.gui.session import Session
from mmpps.gui.sheet.panel import SheetPanel
from mmpps.gui.shell.answer_bar import AnswerBar
from mmpps.gui.shell.notes import NotesPanel
from mmpps.words import mark, tr

# A tab's module is imported when the tab is first wanted, which keeps the launch short.
TABS = {
    "populations": (mark("Populations"), "populations.panel", "PopulationsPanel"),
    "cycle": (mark("Cycle"), "cycle.panel", "CyclePanel"),
    "results": (mark("Results"), "results.panel", "ResultsPanel"),
    "control": (mark("Control"), "control.panel", "ControlPanel"),
    "forecast": (mark("Forecast"), "forecast.panel", "ForecastPanel"),
    "diagnostics": (mark("Diagnostics"), "diagnostics.panel", "DiagnosticsPanel"),
    "compare": (mark("Compare"), "compare.panel", "ComparePanel"),
    "fields": (mark("Fields"), "fields.panel", "FieldsPanel"),
}


class _Tab(QWidget):
    def __init__(self, session: Session, name: str) -> None:
        super().__init__()
        self._session, self._name = session, name
        self._panel: Panel | None = None
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)

    def panel(self) -> Panel:
        if self._panel is None:
            _, module, kind = TABS[self._name]
            panel: Panel = getattr(import_module(f"mmpps.gui.tabs.{module}"), kind)(self._session)
            self._panel = panel
            self._column.addWidget(panel)
            panel.show()
        return self._panel

    def showEvent(self, event: QShowEvent) -> None:
        self.panel()


class Workspace(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.sheet, self.notes, self.model = SheetPanel(session), NotesPanel(session), ModelPanel(session)
        self.answer, self.left, self.tabs = AnswerBar(session), QTabWidget(), QTabWidget()
        self.left.addTab(self.sheet, tr("Data"))
        self.left.addTab(self.notes, tr("Notes"))
        self._tabs = {name: _Tab(session, name) for name in TABS}
        for name, tab in self._tabs.items():
            self.tabs.addTab(tab, tr(TABS[name][0]))
        self.fields = QComboBox(minimumContentsLength=12)
        self.fields.setAccessibleName(tr("Field in view"))
        self.fields.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self._groups: list[str | None] = []
        self._series: object = None
        self.side = QWidget()
        side = QVBoxLayout(self.side)
        side.setContentsMargins(0, 0, 0, 0)
        side.addWidget(self.fields)
        side.addWidget(self.left)
        self.splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        for widget in (self.side, self.tabs, self.model):
            self.splitter.addWidget(widget)
        self.splitter.setStretchFactor(1, 1)
        self.splitter.setSizes([290, 780, 280])
        column = QVBoxLayout(self)
        column.setContentsMargins(4, 4, 4, 0)
        column.setSpacing(4)
        column.addWidget(self.splitter, 1)
        column.addWidget(self.answer)
        self.fields.activated.connect(self._field_picked)
        self.tabs.currentChanged.connect(self._tab_changed)
        session.changed.connect(self._list_fields)
        session.row_wanted.connect(self._show_row)
        session.view_wanted.connect(self.show_tab)
        self._list_fields()

    def panel(self, name: str) -> Panel:
        return self._tabs[name].panel()

    @property
    def tab(self) -> str:
        return list(TABS)[self.tabs.currentIndex()]

    def show_tab(self, name: str) -> None:
        self.tabs.setCurrentWidget(self._tabs.get(name, self._tabs["populations"]))

    def show_data(self) -> None:
        self.side.show()
        self.left.setCurrentWidget(self.sheet)
        self.sheet.setFocus()

    def next_part(self) -> None:
        """Tab moves between the table's cells, so the keyboard needs another way out of it."""
        focus = QApplication.focusWidget() or self
        if self.side.isAncestorOf(focus) or (self.model.isAncestorOf(focus) and self.side.isHidden()):
            self.tabs.setFocus(Qt.FocusReason.TabFocusReason)
        elif self.model.isAncestorOf(focus):
            self.left.setFocus(Qt.FocusReason.TabFocusReason)
        else:
            self.model.picker.setFocus(Qt.FocusReason.TabFocusReason)

    def help_page(self) -> str:
        focus = QApplication.focusWidget()
        if focus and self.sheet.isAncestorOf(focus) and not self._session.has_counts:
            return "data"
        return (
            self.model.help_page
            if focus and self.model.isAncestorOf(focus)
            else self.panel(self.tab).help_page
        )

    def _tab_changed(self) -> None:
        self.answer.beside_forecast = self.tab == "forecast"
        self.answer.invalidate()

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
