"""The main window: the start page or the workspace, under the menus."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeyEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget

from mmpps.gui.session import Session
from mmpps.gui.shell.answer_bar import Activity
from mmpps.gui.shell.files import Files
from mmpps.gui.shell.menu_bar import MenuBar
from mmpps.gui.shell.menus import Menus
from mmpps.gui.shell.recovery import Autosave
from mmpps.gui.shell.start_page import StartPage
from mmpps.gui.shell.workspace import Workspace
from mmpps.gui.tabs.catalogue import TABS
from mmpps.gui.tabs.declaration import Tab
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import Command
from mmpps.gui.widgets.messages import complain
from mmpps.gui.widgets.preferences import preferences
from mmpps.words import tr

# What the Results menu's reports are made with.
_PRELOAD = ("mmpps.report.documents.fit_output",)


class Window(QMainWindow):
    def __init__(self, tabs: Sequence[Tab] = TABS) -> None:
        super().__init__()
        preload = [*_PRELOAD, *(module for tab in tabs for module in tab.preload)]
        self.session = Session(self, preload, {tab.id for tab in tabs if not tab.uses_fit})
        self.workspace = Workspace(self.session, tabs)
        self.files, self.autosave = Files(self, self.session, self.workspace), Autosave(self.session)
        self.start_page, self.activity = StartPage(self.files), Activity(self.session)
        self._pages = QStackedWidget()
        # Built now, with its first graph: a longer launch is better than a stall on the first click.
        self.workspace.panel()
        self._edition = self.session.edition
        self._before_presenting: Qt.WindowState | None = None
        self._pages.addWidget(self.start_page)
        self._pages.addWidget(self.workspace)
        self.setCentralWidget(self._pages)
        self.statusBar().addPermanentWidget(self.activity)
        self.setAcceptDrops(True)
        menus = Menus(self, self.session, self.workspace, self.files)
        self.menus = MenuBar(self, self.session.undo, menus.table(self._view_commands()), menus.buttons())
        self.workspace.wanted.connect(self._show_workspace)
        self.workspace.lesson.left.connect(self._finish_lesson)
        self.workspace.sides.changed.connect(self.menus.refresh_soon)
        self.session.changed.connect(self._changed)
        self.session.said.connect(self._say)
        self.session.worker.refused.connect(self._complain)
        self.resize(self.screen().availableSize().boundedTo(QSize(1366, 800)) - QSize(0, 32))
        if isinstance(geometry := preferences().value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        self._changed()

    def begin(self, file: Path | None) -> None:
        """What follows the first paint. `file` is one that the program was asked to open."""
        self.session.warm_up()
        recovered = self.session.path if self.autosave.offer_recovery(self) else None
        if file and not (recovered and recovered.resolve() == file.resolve()):
            self.files.open(file)

    @property
    def working(self) -> bool:
        """Whether the workspace is in view."""
        return self.workspace.in_view

    def show_start_page(self) -> None:
        self._pages.setCurrentWidget(
            self.workspace if not self.working and self._edition else self.start_page
        )
        self.menus.refresh()

    def show_tab(self, id: str) -> None:
        self.workspace.show_tab(id)

    def _finish_lesson(self) -> None:
        self.session.end_lesson()
        self.show_start_page()

    def _show_workspace(self) -> None:
        self._pages.setCurrentWidget(self.workspace)
        self.menus.refresh()

    def _view_commands(self) -> list[Command]:
        return [
            Command("start-page", tr("&Start page"), self.show_start_page, checked=lambda: not self.working),
            Command(
                "present",
                tr("&Presentation mode"),
                self.present,
                "F11",
                self.session.no_project_reason,
                lambda: self.presenting,
                tr("Full screen, large type and thick lines. Esc leaves it."),
            ),
        ]

    def _changed(self) -> None:
        session = self.session
        if session.edition != self._edition:
            self._edition, project = session.edition, session.project
            session.warm_up()
            self.workspace.open_on(project.view)
            if project.dataset.is_empty and not project.model:
                self.workspace.show_data()
        elif session.modified and not self.working:
            # A model was chosen from the start page's menu.
            self._edition = session.edition = max(session.edition, 1)
            self._show_workspace()
        title = f"{self.files.name.replace('[*]', '')}[*] – MMPPS" if self.working else "MMPPS[*]"
        if title != self.windowTitle():
            self.setWindowTitle(title)
        self.setWindowModified(session.modified)
        self.menus.refresh_soon()

    def _say(self, text: str) -> None:
        self.statusBar().showMessage(text, 10_000)

    def _complain(self, text: str) -> None:
        complain(self, text)

    @property
    def presenting(self) -> bool:
        return self._before_presenting is not None

    def present(self) -> None:
        """Switches presentation mode on or off: full screen, large type, thick lines, and no table."""
        before = self._before_presenting
        self._before_presenting = self.windowState() if before is None else None
        theme.use_large_type(self.presenting)
        self.workspace.sides.present(self.presenting)
        self.menus.show_toolbar(not self.presenting)
        self.setWindowState(Qt.WindowState.WindowFullScreen if before is None else before)

    def escape(self) -> None:
        if self.session.worker.shown:
            self.session.worker.cancel()
        elif self.presenting:
            self.present()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.escape()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        data = event.mimeData()
        if any(url.isLocalFile() for url in data.urls()) or (data.hasText() and not data.hasUrls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        """The dialogs wait until the drop has ended, or the file manager would hang until they close."""
        paths, text = (
            [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()],
            event.mimeData().text(),
        )
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        QTimer.singleShot(0, self, lambda: self.files.open(paths[0]) if paths else self.files.paste(text))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_leave():
            event.ignore()
            return
        if self.presenting:
            self.present()
        self.session.worker.close()
        self.autosave.close()
        preferences().setValue("geometry", self.saveGeometry())
        self.workspace.sides.remember_widths()
        event.accept()
