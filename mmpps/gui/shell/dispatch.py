"""Carries a menu's command to the panel that is in view. What it imports late, the launch does not wait for."""

from functools import partial

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QLineEdit, QMessageBox, QPlainTextEdit, QTextEdit, QWidget

from mmpps.gui.session import Session
from mmpps.gui.shell.files import Files
from mmpps.gui.shell.workspace import Workspace
from mmpps.gui.tabs.declaration import USUAL_TAB
from mmpps.gui.tabs.stage import stage_of
from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import Command
from mmpps.gui.widgets.messages import complain, message_box
from mmpps.gui.widgets.preferences import preferences
from mmpps.places import licences_folder
from mmpps.report.formats.files import Report
from mmpps.version import __version__
from mmpps.words import tr


class Dispatch:
    def __init__(self, window: QWidget, session: Session, workspace: Workspace, files: Files) -> None:
        self._window, self._session, self._workspace, self._files = window, session, workspace, files

    def empty_table_reason(self) -> str:
        return "" if self._session.project.dataset.table.rows else tr("The table is empty.")

    def fit(self) -> None:
        self._files.finish_typing()
        if not self._workspace.tab.uses_fit:
            self._workspace.show_tab(USUAL_TAB)
        self._session.fit_now()

    def sheet(self, method: str) -> None:
        """Shows the table, and calls the `method` of that name on it."""
        self._workspace.show_data()
        getattr(self._workspace.sheet, method)()

    def clipboard(self, method: str) -> None:
        """Cut, copy or paste: in a text that has the focus, else in the table."""
        focus = QApplication.focusWidget()
        if isinstance(focus, QLineEdit | QPlainTextEdit | QTextEdit):
            getattr(focus, method)()
        elif not self._workspace.in_view:
            if method == "paste":
                self._files.paste()
        elif method == "copy" and focus and self._workspace.holds(focus):
            self.graph("copy-graph")
        elif not (method == "paste" and self._pasted_in_tab(focus)):
            self.sheet(method)

    def _pasted_in_tab(self, focus: QWidget | None) -> bool:
        in_table = focus is not None and self._workspace.sheet.isAncestorOf(focus)
        return not in_table and self._workspace.panel().paste()

    def graph(self, id: str) -> None:
        """A graph's own command, for the one that has the focus or else the first in view."""
        from mmpps.gui.charts.view import ChartView

        views = [view for view in self._window.findChildren(ChartView) if view.isVisible() and view.chart]
        if not views:
            self._session.said.emit(tr("There is no graph in view."))
            return
        next(c for c in max(views, key=lambda view: view.hasFocus()).commands() if c and c.id == id).run()
        if id == "copy-graph":
            self._session.said.emit(tr("The graph is on the clipboard."))

    def _tab_report(self) -> Report | None:
        self._workspace.wanted.emit()
        if blocks := self._workspace.panel().blocks():
            return Report(self._files.name, blocks)
        complain(self._window, tr("This tab has nothing to print or export yet."))
        return None

    def print_tab(self) -> None:
        from mmpps.gui.exports import print_report

        if report := self._tab_report():
            print_report(self._window, report)

    def export_tab(self) -> None:
        from mmpps.gui.exports import save_report

        if report := self._tab_report():
            save_report(self._window, report)

    def no_advisory_reason(self) -> str:
        """Why the fit has no advisory; blank if it has."""
        return "" if self._session.fit else self._session.missing_fit_reason()

    def no_technical_reason(self) -> str:
        return "" if self._session.given_curve else self._session.missing_fit_reason()

    def no_report_reason(self) -> str:
        if not self._workspace.tab.report:
            return "" if self._session.given_curve else self.no_advisory_reason()
        # A tab's own report is of every field, whichever is in view.
        counted = any(len(one.prey) for one in self._session.all_series)
        return "" if counted else self._session.fit_disabled_reason()

    def hand_over(self) -> None:
        """The page for the grower: the tab's own, or else the fit's."""
        self._files.finish_typing()
        if report := self._workspace.tab.report:
            self._workspace.wanted.emit()
            report(self._workspace.panel())
        else:
            self.report("technical" if self._session.given_curve else "advisory")

    def report(self, kind: str) -> None:
        """`kind` is "advisory" or "technical". The second is of the values that were set by hand, if there are any."""
        from mmpps.gui.shell.report_dialog import ReportDialog

        session = self._session
        given = kind == "technical" and session.given_curve
        if subject := stage_of(session).scene() if given else session.fit:
            ReportDialog(self._window, session, subject, kind).open()

    def theme_commands(self) -> list[Command]:
        def choose(choice: str) -> None:
            preferences().setValue("theme", choice)
            theme.use_theme(choice)

        now = preferences().value("theme", "")
        names = {"": tr("As the &system"), "light": tr("&Light"), "dark": tr("&Dark")}
        return [
            Command("theme", text, partial(choose, key), checked=partial(bool, key == now))
            for key, text in names.items()
        ]

    def help(self, page: str = "") -> None:
        """Opens a `page` of docs/, or the one for what has the focus."""
        from mmpps.gui.widgets.help import open_help

        usual = self._workspace.help_page() if self._workspace.in_view else "tutorial"
        open_help(self._window, page or usual)

    def about(self) -> None:
        text = tr(
            "MMPPS {version}\n\nMathematical Modelling of Prey–Predator Systems. It succeeds the program of Rafikov "
            "and Verdi (1999), and adds the aphid models and diagnostics of Prajneshu, Sarada, Singh and Matis.\n\n"
            "MIT licence. It uses Qt under the LGPL.",
            version=__version__,
        )
        box, role = (
            message_box(self._window, QMessageBox.Icon.Information, text),
            QMessageBox.ButtonRole.ActionRole,
        )
        box.addButton(QMessageBox.StandardButton.Close)
        box.addButton(tr("&Licences"), role).clicked.connect(lambda: self.help("licences"))
        if folder := licences_folder():
            texts = box.addButton(tr("Open the licences' &folder"), role)
            texts.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(folder)))
        box.open()
