"""The tabs, the answer of the one in front, and its page between the side panels."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QApplication, QHBoxLayout, QStackedWidget, QVBoxLayout, QWidget

from mmpps.gui.lesson.bar import LessonBar
from mmpps.gui.model.panel import ModelPanel
from mmpps.gui.session import Session
from mmpps.gui.sheet.panel import SheetPanel
from mmpps.gui.shell.answer_bar import AnswerBar
from mmpps.gui.shell.field_chooser import FieldChooser
from mmpps.gui.shell.notes import NotesPanel
from mmpps.gui.shell.side_panels import Part, SidePanels
from mmpps.gui.shell.tab_strip import Page, TabStrip
from mmpps.gui.tabs.declaration import USUAL_TAB, Tab
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.tabs.stage import stage_of
from mmpps.project.lessons.steps import Screen
from mmpps.words import tr


class Workspace(QWidget):
    """`declared` are the `tabs`, in their order. `wanted` asks the window to bring the workspace into view."""

    wanted = Signal()

    def __init__(self, session: Session, tabs: Sequence[Tab]) -> None:
        super().__init__()
        self._session, self.declared = session, tabs
        self.sheet, self.notes, self.model = SheetPanel(session), NotesPanel(session), ModelPanel(session)
        self.answer = AnswerBar(session, lambda: self.panel().answer())
        self.lesson = LessonBar(session)
        self._screen: Screen | None = None
        self.tabs, self.pages, self.fields = TabStrip(), QStackedWidget(), FieldChooser(session)
        self._pages = {tab.id: Page(session, tab) for tab in tabs}
        for tab in tabs:
            self.tabs.addTab(tr(tab.title))
            self.pages.addWidget(self._pages[tab.id])
            self._pages[tab.id].answer_changed.connect(self.answer.invalidate)
        self.tabs.setCurrentIndex(self._place(USUAL_TAB))
        self.pages.setFocusProxy(self.tabs)
        parts: dict[Part, QWidget] = {"data": self.sheet, "notes": self.notes, "model": self.model}
        self.sides = SidePanels(self.pages, parts, self.tab)
        top, column = QHBoxLayout(), QVBoxLayout(self)
        top.setContentsMargins(4, 0, 6, 0)
        top.addWidget(self.tabs, 1)
        top.addWidget(self.fields)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.lesson)
        column.addLayout(top)
        column.addWidget(self.answer)
        column.addWidget(self.sides, 1)
        self.tabs.currentChanged.connect(self._tab_changed)
        self.sheet.trouble_changed.connect(self._show_trouble)
        self.lesson.shown.connect(self._show_screen)
        session.changed.connect(self._offer_answer)
        session.row_wanted.connect(self._show_row)
        session.counts_added.connect(self._counts_added)
        session.view_wanted.connect(self.show_tab)
        self._bring_forward()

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

    def holds(self, widget: QWidget) -> bool:
        """Whether it is the tab bar, or is on a tab's page."""
        return widget is self.tabs or self.pages.isAncestorOf(widget)

    def show_tab(self, id: str) -> None:
        """An `id` that no tab has shows the usual one."""
        place = self._place(id if id in self._pages else USUAL_TAB)
        self.tabs.setTabVisible(place, True)
        self.tabs.setCurrentIndex(place)
        self._session.view_shown(self.tab.id)
        self.wanted.emit()

    def step_tab(self, step: int) -> None:
        """Shows the next tab, or with a `step` of -1 the one before."""
        ids = [tab.id for tab in self.declared if tab.listed or tab is self.tab]
        self.show_tab(ids[(ids.index(self.tab.id) + step) % len(ids)])

    def open_on(self, view: str) -> None:
        """Shows a project that has just been opened."""
        self.sides.reset()
        self.show_tab(view)
        self._show_trouble()

    def show_data(self) -> None:
        """Beside a tab that does without the table, it stays until another tab is shown."""
        self.wanted.emit()
        self.sides.reveal("data")
        self.sheet.catch_up()
        self.sheet.setFocus()

    def toggle(self, part: Part) -> None:
        """Folds or unfolds a side panel from the keyboard, which goes into the one that opens."""
        self.wanted.emit()
        self.sides.toggle(part)
        if self.sides.is_open(part):
            self._entrance(part).setFocus(Qt.FocusReason.TabFocusReason)

    def next_part(self) -> None:
        """Tab moves between the table's cells, so the keyboard needs another way out of it."""
        focus = QApplication.focusWidget() or self
        left = self._entrance("notes" if self.sides.is_open("notes") else "data")
        parts = [(self.sides.left, left), (self.pages, self.tabs), (self.model, self._entrance("model"))]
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

    def _entrance(self, part: Part) -> QWidget:
        return {"data": self.sheet, "notes": self.notes.notes, "model": self.model.picker}[part]

    def _place(self, id: str) -> int:
        return list(self._pages).index(id)

    def _tab_changed(self) -> None:
        self._session.view_shown(self.tab.id)
        self._bring_forward()
        self.answer.start_afresh()

    def _bring_forward(self) -> None:
        for place, tab in enumerate(self.declared):
            if not tab.listed and tab is not self.tab and tab.id != self._session.project.view:
                self.tabs.setTabVisible(place, False)
        self.sides.follow(self.tab)
        self.pages.setCurrentWidget(self._pages[self.tab.id])
        self._offer_answer()

    def _offer_answer(self) -> None:
        screen = self._screen if self._session.lesson else None
        self.answer.setVisible(screen is None or screen.banner or screen.tab != self.tab.id)

    def _show_screen(self, screen: Screen) -> None:
        """A lesson's graph gets the whole width. The sliders are one click away."""
        self._screen = screen
        self._offer_answer()
        self.sides.fold("model")
        stage_of(self._session).show_runs(screen.pinned, screen.until)
        self.panel().show_screen(screen)

    def _show_trouble(self) -> None:
        """A bad cell or a warning about the counts must not go unseen in a folded table."""
        self.sides.handles["data"].warn(self.sheet.has_trouble)
        if self.sheet.has_trouble:
            self.sides.reveal("data")

    def _counts_added(self) -> None:
        self.sides.reveal("data")

    def _show_row(self, row: int) -> None:
        self.show_data()
        self.sheet.show_row(row)
