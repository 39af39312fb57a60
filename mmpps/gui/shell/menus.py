"""What the menus and the toolbar hold, as a table of commands. The tabs declare their own."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from mmpps.gui.model.choices import Choices
from mmpps.gui.session import Session
from mmpps.gui.shell.dispatch import Dispatch
from mmpps.gui.shell.files import Files
from mmpps.gui.shell.menu_bar import Button, Entry, Listing, Menu
from mmpps.gui.shell.side_panels import KEYS, Part
from mmpps.gui.shell.tab_commands import TabCommands
from mmpps.gui.shell.workspace import Workspace
from mmpps.gui.widgets.commands import Command, literal
from mmpps.gui.widgets.preferences import recent_files
from mmpps.project.examples import EXAMPLES, FARM, Example, MadeUpFarm
from mmpps.project.lessons import LESSONS
from mmpps.project.lessons.steps import Lesson
from mmpps.words import tr

Keys = QKeySequence.StandardKey


class Menus:
    def __init__(self, window: QWidget, session: Session, workspace: Workspace, files: Files) -> None:
        self._window, self._session, self._workspace, self._files = window, session, workspace, files
        self._choices, self._do = Choices(session, window), Dispatch(window, session, workspace, files)
        self._tabs, self._needs_project = TabCommands(session, workspace), session.no_project_reason

    def table(self, view_commands: Sequence[Command]) -> dict[str, Menu]:
        """The menus by name, in their order. The window's own `view_commands` head the View menu."""
        return {
            "file": Menu(tr("&File"), self._file()),
            "edit": Menu(tr("&Edit"), self._edit()),
            "model": Menu(tr("&Model"), self._model()),
            "data": Menu(tr("&Data"), self._data()),
            "results": Menu(tr("&Results"), self._results()),
            "graphs": Menu(tr("&Graphs"), self._graphs()),
            "control": Menu(tr("&Control"), self._tabs.entries("control")),
            "view": Menu(tr("&View"), [*view_commands, *self._view()]),
            "help": Menu(tr("&Help"), self._help()),
        }

    def buttons(self) -> list[Button | None]:
        return [
            Button("open", "open", tr("Open")),
            Button("paste-new", "paste", tr("Paste")),
            Button("save", "save", tr("Save")),
            None,
            *self._tabs.buttons(uses_fit=False),
            Button("report", "report", tr("Report")),
            None,
            Button("model", "model", tr("Model"), drops_menu=True),
            Button("fit", "fit", tr("Fit")),
            *self._tabs.buttons(uses_fit=True),
        ]

    def _file(self) -> list[Entry]:
        files, do = self._files, self._do

        def recent() -> list[Command]:
            found = [
                Command("recent", literal(p.name), partial(files.open, p), tip=str(p)) for p in recent_files()
            ]
            return found or [
                Command(
                    "none", tr("None yet"), str, disabled_reason=lambda: tr("No file has been opened yet.")
                )
            ]

        def samples(items: Sequence[MadeUpFarm | Example | Lesson]) -> Listing:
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
            (tr("&Examples"), samples([FARM, *EXAMPLES])),
            (tr("&Lessons"), samples(LESSONS)),
            None,
            Command("save", tr("&Save"), files.save, Keys.Save, self._needs_project),
            Command("save-as", tr("Save &As…"), files.save_as, "Ctrl+Shift+S", self._needs_project),
            Command(
                "report",
                tr("Re&port…"),
                do.hand_over,
                "Ctrl+R",
                do.no_report_reason,
                tip=tr("One page for the grower."),
            ),
            Command("export", tr("Expor&t this tab…"), do.export_tab, "Ctrl+E", self._needs_project),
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
            Command("cut", tr("Cu&t"), partial(do.clipboard, "cut"), Keys.Cut, self._needs_project),
            Command("copy", tr("&Copy"), partial(do.clipboard, "copy"), Keys.Copy, self._needs_project),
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
            (tr("&Difference equations"), partial(choices.model_commands, families["difference"])),
            (tr("&Your own models"), own),
            None,
            (tr("Estimation &criterion"), choices.criterion_commands),
            (tr("&Values"), choices.value_commands),
            Command(
                "limits",
                tr("Fix, start or &limit parameters…"),
                choices.edit_limits,
                "Ctrl+L",
                self._needs_project,
            ),
            None,
            Command(
                "fit",
                tr("&Fit"),
                self._do.fit,
                "F5",
                session.fit_disabled_reason,
                tip=tr("Find the values that fit the counts best."),
            ),
            *self._tabs.entries("model"),
        ]

    def _data(self) -> list[Entry]:
        do = self._do
        return [
            Command(
                "show-data", tr("&Show the data"), self._workspace.show_data, "Ctrl+0", self._needs_project
            ),
            None,
            Command(
                "insert-rows", tr("&Insert rows"), partial(do.sheet, "insert_rows"), "", self._needs_project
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
                self._needs_project,
            ),
            Command(
                "replace",
                tr("&Replace the counts from a file…"),
                self._files.replace_counts,
                "",
                self._needs_project,
                tip=tr("Keep the treatments, threshold, notes and model, and read newer counts."),
            ),
            *self._tabs.entries("data"),
        ]

    def _results(self) -> list[Entry]:
        do = self._do
        return [
            *self._tabs.entries("results"),
            None,
            Command(
                "advisory",
                tr("Field &advisory…"),
                partial(do.report, "advisory"),
                "",
                do.no_advisory_reason,
                tip=tr("One page on this field's fit."),
            ),
            Command(
                "technical",
                tr("&Technical report…"),
                partial(do.report, "technical"),
                "Ctrl+Shift+R",
                do.no_technical_reason,
            ),
            Command(
                "print",
                tr("&Print…"),
                do.print_tab,
                Keys.Print,
                self._needs_project,
                tip=tr("Print what this tab shows."),
            ),
        ]

    def _graphs(self) -> list[Entry]:
        do = self._do
        return [
            *self._tabs.entries("graphs"),
            None,
            Command(
                "format-graph",
                tr("&Format graph…"),
                partial(do.graph, "format-graph"),
                "",
                self._needs_project,
            ),
            Command(
                "copy-graph",
                tr("&Copy graph"),
                partial(do.graph, "copy-graph"),
                "Ctrl+Shift+C",
                self._needs_project,
            ),
            Command(
                "save-graph", tr("&Save graph as…"), partial(do.graph, "save-graph"), "", self._needs_project
            ),
        ]

    def _side_panel(self, part: Part, text: str) -> Command:
        workspace = self._workspace
        unused = tr("This tab does not use it.")
        return Command(
            f"side-{part}",
            text,
            partial(workspace.toggle, part),
            KEYS[part],
            lambda: self._needs_project() or ("" if workspace.sides.is_offered(part) else unused),
            partial(workspace.sides.is_open, part),
        )

    def _view(self) -> list[Entry]:
        step = self._workspace.step_tab
        return [
            None,
            self._side_panel("data", tr("&Data")),
            self._side_panel("notes", tr("N&otes")),
            self._side_panel("model", tr("&Model and sliders")),
            None,
            Command(
                "next-tab", tr("Next &tab"), partial(step, 1), "Ctrl+PgDown Ctrl+Tab", self._needs_project
            ),
            Command(
                "previous-tab",
                tr("Pre&vious tab"),
                partial(step, -1),
                "Ctrl+PgUp Ctrl+Shift+Tab",
                self._needs_project,
            ),
            Command(
                "next-part",
                tr("&Next part of the window"),
                self._workspace.next_part,
                "F6",
                self._needs_project,
            ),
            None,
            (tr("&Colours"), self._do.theme_commands),
            *self._tabs.entries("view"),
        ]

    def _help(self) -> list[Entry]:
        return [
            Command("help", tr("&Help on this panel"), self._do.help, "F1"),
            Command("tutorial", tr("&Tutorial"), partial(self._do.help, "tutorial")),
            None,
            Command("about", tr("&About MMPPS"), self._do.about),
        ]
