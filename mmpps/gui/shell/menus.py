"""The menu bar and the toolbar, as a table of commands."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSize, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QToolButton

from mmpps.gui.model.choices import Choices
from mmpps.gui.shell.dispatch import Dispatch
from mmpps.gui.tabs.stage import stage_of
from mmpps.gui.widgets.commands import Command, CommandAction, fill, literal
from mmpps.gui.widgets.icons import icon
from mmpps.gui.widgets.preferences import recent_files
from mmpps.project.examples import EXAMPLES, Example
from mmpps.project.lessons import LESSONS, Lesson
from mmpps.words import tr

if TYPE_CHECKING:
    from mmpps.gui.shell.window import Window

Keys = QKeySequence.StandardKey
Listing = Callable[[], Sequence[Command | None]]
Entry = Command | None | tuple[str, Listing]
"""A command, a separator, or a submenu with what fills it each time that it opens."""


class Menus(QObject):
    def __init__(self, window: "Window") -> None:
        super().__init__(window)
        self._window, self._session = window, window.session
        self._choices, self._do = Choices(window.session, window), Dispatch(window)
        self.actions: dict[str, CommandAction] = {}
        self._timer = QTimer(self, singleShot=True, interval=60)
        self._timer.timeout.connect(self.refresh)
        self._add(tr("&File"), self._file())
        self._add(tr("&Edit"), self._edit())
        self._model_menu = self._add(tr("&Model"), self._model())
        self._add(tr("&Data"), self._data())
        self._add(tr("&Results"), self._results())
        self._add(tr("&Graphs"), self._graphs())
        self._control_menu = self._add(tr("&Control"), self._control())
        self._control_menu.aboutToShow.connect(self._fill_control)
        self._add(tr("&View"), self._view())
        self._add(tr("&Help"), self._help())
        self._toolbar()
        self.refresh()

    def refresh_soon(self) -> None:
        """While a slider moves, the menus can wait. An entry that is disabled must not, or its keys would be dead."""
        for action in self.actions.values():
            if not action.isEnabled() and not action.shortcut().isEmpty():
                action.refresh()
        self._timer.start()

    def refresh(self) -> None:
        undo = self._session.undo
        self.actions["undo"].setText(
            tr("&Undo: {step}", step=literal(undo.undoText())) if undo.canUndo() else tr("&Undo")
        )
        self.actions["redo"].setText(
            tr("&Redo: {step}", step=literal(undo.redoText())) if undo.canRedo() else tr("&Redo")
        )
        for action in self.actions.values():
            action.refresh()

    def _add(self, title: str, entries: Sequence[Entry]) -> QMenu:
        menu = QMenu(title, self._window, toolTipsVisible=True)
        self._window.menuBar().addMenu(menu)
        menu.aboutToShow.connect(self.refresh)
        for entry in entries:
            if entry is None:
                menu.addSeparator()
            elif isinstance(entry, Command):
                self.actions[entry.id] = CommandAction(entry, self)
                menu.addAction(self.actions[entry.id])
            else:
                submenu = QMenu(entry[0], menu)
                menu.addMenu(submenu)
                submenu.aboutToShow.connect(partial(_refill, submenu, entry[1]))
        return menu

    def _toolbar(self) -> None:
        self.toolbar = bar = self._window.addToolBar(tr("Toolbar"))
        bar.setMovable(False)
        bar.setIconSize(QSize(18, 18))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        bar.toggleViewAction().setVisible(False)
        for id, picture, text in (
            ("open", "open", tr("Open")),
            ("paste-new", "paste", tr("Paste")),
            ("save", "save", tr("Save")),
            ("", "model", tr("Model")),
            ("fit", "fit", tr("Fit")),
            ("compare", "compare", tr("Compare all")),
            ("advisory", "report", tr("Report")),
        ):
            if id:
                self.actions[id].setIcon(icon(picture))
                self.actions[id].setIconText(text)
                self.actions[id].setIconVisibleInMenu(False)
                bar.addAction(self.actions[id])
            else:
                button = QToolButton(toolButtonStyle=bar.toolButtonStyle())
                button.setText(text)
                button.setIcon(icon(picture))
                button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
                button.setMenu(self._model_menu)
                bar.addSeparator()
                bar.addWidget(button)

    def show_toolbar(self, shown: bool) -> None:
        """Without the toolbar, Fit is in the corner of the menu bar: the window's sentences ask for it."""
        bar = self._window.menuBar()
        if (button := bar.cornerWidget()) is None:
            button = self._fit_button = QToolButton(toolButtonStyle=self.toolbar.toolButtonStyle())
            button.setDefaultAction(self.actions["fit"])
            bar.setCornerWidget(button)
        button.setVisible(not shown)
        self.toolbar.setVisible(shown)

    def _tab(
        self, id: str, text: str, keys: str, disabled_reason: Callable[[], str] | None = None
    ) -> Command:
        return Command(
            id, text, partial(self._window.show_tab, id), keys, disabled_reason or self._do.no_project_reason
        )

    def _file(self) -> list[Entry]:
        files, do = self._window.files, self._do

        def recent() -> list[Command]:
            found = [
                Command("recent", literal(p.name), partial(files.open, p), tip=str(p)) for p in recent_files()
            ]
            return found or [
                Command(
                    "none", tr("None yet"), str, disabled_reason=lambda: tr("No file has been opened yet.")
                )
            ]

        def samples(items: Sequence[Example | Lesson]) -> Listing:
            return lambda: [
                Command("sample", tr(x.title), partial(files.open_sample, x), tip=tr(x.about)) for x in items
            ]

        return [
            Command("new", tr("&New"), files.new, Keys.New),
            Command(
                "open",
                tr("&Open…"),
                files.open,
                Keys.Open,
                tip=tr("Open a spreadsheet, a text file or a project."),
            ),
            Command(
                "paste-new",
                tr("New from clip&board"),
                files.paste,
                "Ctrl+Shift+V",
                tip=tr("Start from cells copied from a spreadsheet."),
            ),
            (tr("Open &recent"), recent),
            (tr("&Examples"), samples(EXAMPLES)),
            (tr("&Lessons"), samples(LESSONS)),
            None,
            Command("save", tr("&Save"), files.save, Keys.Save, do.no_project_reason),
            Command("save-as", tr("Save &As…"), files.save_as, "Ctrl+Shift+S", do.no_project_reason),
            Command("export", tr("Expor&t this tab…"), do.export_tab, "Ctrl+E", do.no_project_reason),
            None,
            Command(
                "delete",
                tr("&Delete…"),
                files.delete,
                "",
                do.empty_table_reason,
                tip=tr("Empty the table of counts."),
            ),
            None,
            Command("exit", tr("E&xit"), self._window.close, "Ctrl+Q"),
        ]

    def _edit(self) -> list[Entry]:
        undo, do = self._session.undo, self._do
        return [
            Command(
                "undo",
                "",
                undo.undo,
                Keys.Undo,
                lambda: "" if undo.canUndo() else tr("There is nothing to undo."),
            ),
            Command(
                "redo",
                "",
                undo.redo,
                "Ctrl+Y Ctrl+Shift+Z",
                lambda: "" if undo.canRedo() else tr("There is nothing to redo."),
            ),
            None,
            Command("cut", tr("Cu&t"), partial(do.clipboard, "cut"), Keys.Cut, do.no_project_reason),
            Command("copy", tr("&Copy"), partial(do.clipboard, "copy"), Keys.Copy, do.no_project_reason),
            Command("paste", tr("&Paste"), partial(do.clipboard, "paste"), Keys.Paste),
        ]

    def _model(self) -> list[Entry]:
        choices, session = self._choices, self._session
        families = choices.models()

        def own() -> list[Command | None]:
            return [
                *choices.model_commands(choices.models().get("typed", [])),
                None,
                Command("type-model", tr("&New…"), partial(choices.type_model, editing=False)),
                Command(
                    "edit-model",
                    tr("&Edit…"),
                    partial(choices.type_model, editing=True),
                    "",
                    choices.not_typed_reason,
                ),
                Command("remove-model", tr("&Remove…"), choices.remove_typed, "", choices.not_typed_reason),
            ]

        return [
            *choices.model_commands(families["prey-predator"]),
            None,
            (tr("A&phid models"), partial(choices.model_commands, families["aphid"])),
            (tr("&Growth curves"), partial(choices.model_commands, families["growth"])),
            (tr("&Your own models"), own),
            None,
            (tr("Estimation &criterion"), choices.criterion_commands),
            (tr("&Values"), choices.value_commands),
            Command(
                "limits",
                tr("Fix, start or &limit parameters…"),
                choices.edit_limits,
                "Ctrl+L",
                self._do.no_project_reason,
            ),
            None,
            Command(
                "fit",
                tr("&Fit"),
                self._window.fit,
                "F5",
                session.fit_disabled_reason,
                tip=tr("Find the values that fit the counts best."),
            ),
            self._tab("compare", tr("Compare &all"), "Ctrl+7", session.fit_disabled_reason),
        ]

    def _data(self) -> list[Entry]:
        do = self._do
        return [
            Command("show-data", tr("&Show the data"), do.show_data, "Ctrl+0", do.no_project_reason),
            None,
            Command(
                "insert-rows", tr("&Insert rows"), partial(do.sheet, "insert_rows"), "", do.no_project_reason
            ),
            Command(
                "delete-rows", tr("&Delete rows"), partial(do.sheet, "delete_rows"), "", do.empty_table_reason
            ),
            Command(
                "leave-out",
                tr("&Leave out, or take back"),
                partial(do.sheet, "toggle_left_out"),
                "",
                do.empty_table_reason,
            ),
            None,
            Command(
                "columns",
                tr("&Columns and time…"),
                partial(do.sheet, "edit_columns"),
                "",
                do.no_project_reason,
            ),
            Command(
                "replace",
                tr("&Replace the counts from a file…"),
                self._window.files.replace_counts,
                "",
                do.no_project_reason,
                tip=tr("Keep the model, threshold and scenarios, and read newer counts."),
            ),
        ]

    def _results(self) -> list[Entry]:
        do, session = self._do, self._session
        return [
            self._tab("results", tr("On &screen"), "Ctrl+3"),
            self._tab("diagnostics", tr("&Diagnostics"), "Ctrl+6"),
            self._tab("fields", tr("All &fields"), "Ctrl+8"),
            None,
            Command(
                "advisory",
                tr("Field &advisory…"),
                partial(do.report, "advisory"),
                "Ctrl+R",
                lambda: "" if session.fit else session.missing_fit_reason(),
                tip=tr("One page for the grower."),
            ),
            Command(
                "technical",
                tr("&Technical report…"),
                partial(do.report, "technical"),
                "Ctrl+Shift+R",
                session.missing_fit_reason,
            ),
            Command(
                "print",
                tr("&Print…"),
                do.print_tab,
                Keys.Print,
                do.no_project_reason,
                tip=tr("Print what this tab shows."),
            ),
        ]

    def _graphs(self) -> list[Entry]:
        do = self._do
        return [
            Command("prey", tr("&Prey density"), partial(do.show_species, "prey"), "", do.no_project_reason),
            Command(
                "predator",
                tr("P&redator density"),
                partial(do.show_species, "predator"),
                "",
                do.no_enemy_reason,
            ),
            Command(
                "both",
                tr("&Both densities"),
                partial(do.show_species, "both"),
                "Ctrl+1",
                do.no_project_reason,
            ),
            self._tab("cycle", tr("&Ecological cycle"), "Ctrl+2", do.no_enemy_reason),
            None,
            *stage_of(self._session).commands(),
            None,
            Command(
                "copy-graph",
                tr("&Copy graph"),
                partial(do.graph, "copy-graph"),
                "Ctrl+Shift+C",
                do.no_project_reason,
            ),
            Command(
                "save-graph", tr("&Save graph as…"), partial(do.graph, "save-graph"), "", do.no_project_reason
            ),
        ]

    def _control(self) -> list[Entry]:
        return [
            self._tab("control", tr("&Compare scenarios"), "Ctrl+4"),
            self._tab("forecast", tr("&Forecast the season"), "Ctrl+5"),
        ]

    def _fill_control(self) -> None:
        """The two tabs are built only when their commands are wanted, which keeps the launch short."""
        menu, panel = self._control_menu, self._do.panel_commands
        fill(menu, [*panel("control"), None, *(forecast := panel("forecast"))])
        entries = menu.actions()
        menu.insertAction(entries[0], self.actions["control"])
        menu.insertAction(entries[-len(forecast)], self.actions["forecast"])

    def _view(self) -> list[Entry]:
        window = self._window
        return [
            Command(
                "start-page", tr("&Start page"), window.show_start_page, checked=lambda: not window.working
            ),
            Command(
                "present",
                tr("&Presentation mode"),
                window.present,
                "F11",
                self._do.no_project_reason,
                lambda: window.presenting,
                tr("Full screen, large type and thick lines. Esc leaves it."),
            ),
            Command(
                "next-part",
                tr("&Next part of the window"),
                lambda: window.workspace.next_part(),
                "F6",
                self._do.no_project_reason,
            ),
            (tr("&Colours"), self._do.theme_commands),
        ]

    def _help(self) -> list[Entry]:
        return [
            Command("help", tr("&Help on this panel"), self._do.help, "F1"),
            Command("tutorial", tr("&Tutorial"), partial(self._do.help, "tutorial")),
            None,
            Command("about", tr("&About MMPPS"), self._do.about),
        ]


def _refill(menu: QMenu, listing: Listing) -> None:
    fill(menu, listing())
