"""Carries a menu's command to the panel that is in view. What it imports late, the launch does not wait for."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QApplication, QLineEdit, QMessageBox, QPlainTextEdit, QTextEdit

from mmpps.gui.widgets import theme
from mmpps.gui.widgets.commands import Command
from mmpps.gui.widgets.messages import complain, message_box
from mmpps.gui.widgets.preferences import preferences
from mmpps.report.formats.files import Report
from mmpps.version import __version__
from mmpps.words import tr

if TYPE_CHECKING:
    from mmpps.gui.shell.window import Window


class Dispatch:
    def __init__(self, window: "Window") -> None:
        self._window, self._session = window, window.session

    def no_project_reason(self) -> str:
        opened = self._window.working or self._session.edition
        return "" if opened else tr("Open some counts or an example first.")

    def empty_table_reason(self) -> str:
        return "" if self._session.project.dataset.table.rows else tr("The table is empty.")

    def no_enemy_reason(self) -> str:
        return self.no_project_reason() or (
            "" if self._session.species == 2 else tr("These data have no counts of an enemy.")
        )

    def show_data(self) -> None:
        self._window.show_tab(self._window.workspace.tab)
        self._window.workspace.show_data()

    def sheet(self, method: str) -> None:
        self.show_data()
        getattr(self._window.workspace.sheet, method)()

    def clipboard(self, method: str) -> None:
        """Cut, copy or paste: in a text that has the focus, else in the table."""
        focus = QApplication.focusWidget()
        if isinstance(focus, QLineEdit | QPlainTextEdit | QTextEdit):
            getattr(focus, method)()
        elif not self._window.working:
            if method == "paste":
                self._window.files.paste()
        elif method == "copy" and focus and self._window.workspace.tabs.isAncestorOf(focus):
            self.graph("copy-graph")
        else:
            self.sheet(method)

    def show_species(self, key: str) -> None:
        from mmpps.gui.tabs.populations.panel import PopulationsPanel

        self._window.show_tab("populations")
        if isinstance(panel := self._window.workspace.panel("populations"), PopulationsPanel):
            panel.show_species(key)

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

    def panel_commands(self, name: str) -> list[Command | None]:
        """A tab's own commands. Each shows the tab when it is run, since it works on what the tab shows."""

        def run(command: Command) -> None:
            self._window.show_tab(name)
            command.run()

        commands = [] if self.no_project_reason() else self._window.workspace.panel(name).commands()
        return [c and replace(c, run=partial(run, c), shortcut="") for c in commands]

    def _tab_report(self) -> Report | None:
        workspace = self._window.workspace
        self._window.show_tab(workspace.tab)
        if blocks := workspace.panel(workspace.tab).blocks():
            return Report(self._window.files.name, blocks)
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

    def report(self, kind: str) -> None:
        from mmpps.gui.shell.report_dialog import ReportDialog

        if fit := self._session.fit:
            ReportDialog(self._window, self._session, fit, kind).open()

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
        from mmpps.gui.widgets.help import open_help

        window = self._window
        open_help(window, page or (window.workspace.help_page() if window.working else "tutorial"))

    def about(self) -> None:
        text = tr(
            "MMPPS {version}\n\nMathematical Modelling of Prey–Predator Systems. It succeeds the program of Rafikov "
            "and Verdi (1999), and adds the aphid models and diagnostics of Prajneshu, Sarada, Singh and Matis.\n\n"
            "MIT licence. It uses Qt under the LGPL.",
            version=__version__,
        )
        message_box(self._window, QMessageBox.Icon.Information, text).open()
