"""New, Open, Paste and Save, none of which may lose work."""

from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QWidget

from mmpps.data.dataset import Dataset
from mmpps.errors import Cancelled, InputError
from mmpps.gui.session import Session
from mmpps.gui.shell.workspace import Workspace
from mmpps.gui.tabs.declaration import ADVICE_TAB
from mmpps.gui.widgets.file_dialogs import choose_to_open, choose_to_save
from mmpps.gui.widgets.messages import ask, complain
from mmpps.gui.widgets.preferences import remember_file
from mmpps.gui.widgets.waiting import wait_for
from mmpps.project.document import Project
from mmpps.project.examples import Example, MadeUpFarm
from mmpps.project.file import SUFFIX, is_project, load_project, save_project
from mmpps.project.lessons.steps import Lesson
from mmpps.words import tr
from mmpps.work import Progress

_TRIAL_TAB = "trial"


class Files:
    """Its dialogs open over `window`."""

    def __init__(self, window: QWidget, session: Session, workspace: Workspace) -> None:
        self._window, self._session, self._workspace = window, session, workspace
        self._tab_of = {suffix: tab.id for tab in workspace.declared for suffix in tab.file_suffixes}

    @property
    def name(self) -> str:
        session = self._session
        return (
            session.path.stem
            if session.path
            else session.project.title or session.project.dataset.name or tr("Untitled")
        )

    def finish_typing(self) -> None:
        """A cell or a box commits what was typed in it when it loses the focus."""
        if self._workspace.in_view:
            self._workspace.sheet.view.finish_typing()
        if focus := QApplication.focusWidget():
            focus.clearFocus()
            if focus.isVisible():
                focus.setFocus()

    def may_leave(self) -> bool:
        """Whether the open work is saved, or the user lets it go."""
        self.finish_typing()
        if not self._session.modified:
            return True
        choice = ask(
            self._window, tr("Save the changes to “{name}”?", name=self.name), tr("&Save"), tr("&Don't save")
        )
        return self.save() if choice == 0 else choice == 1

    def new(self) -> None:
        if self.may_leave():
            self._session.open(Project())

    def explore(self) -> None:
        if self.may_leave():
            self._session.open(Project(model="lotka-volterra"))

    def open_sample(self, sample: MadeUpFarm | Example | Lesson) -> None:
        if not self.may_leave():
            return
        if isinstance(sample, Lesson):
            self._workspace.lesson.begin(sample)
        else:
            project = sample.project()
            self._session.open(project, fit=not project.trials)

    def _choose(self, *, projects: bool) -> Path | None:
        from mmpps.data.reader import SUFFIXES

        data = " ".join(f"*{suffix}" for suffix in SUFFIXES)
        every = " ".join([f"*{SUFFIX}", data, *(f"*{suffix}" for suffix in self._tab_of)])
        kinds = {every: tr("Projects, counts and plans")} if projects else {data: tr("Counts")}
        return choose_to_open(self._window, tr("Open"), kinds | {"*": tr("All files")})

    def open(self, path: Path | None = None) -> None:
        """Opens a project, counts, or a file that a tab takes. With no `path`, it asks for one.

        The question about unsaved work comes last, when there is something to put in its place.
        """
        from mmpps.gui.sheet.preview import import_file

        if not (path := path or self._choose(projects=True)):
            return
        path = path.absolute()
        try:
            if is_project(path):
                project = wait_for(self._window, tr("Opening…"), lambda _: load_project(path))
                if self.may_leave():
                    # Saving just now may have rewritten this very file.
                    same = path == self._session.path and not self._session.modified
                    self._session.open(self._session.project if same else project, path)
                    remember_file(path)
            elif tab := self._tab_of.get(path.suffix.lower()):
                self._open_in_tab(tab, path)
            elif self._begin(import_file(self._window, path)):
                remember_file(path)
        except InputError as error:
            complain(self._window, str(error))
        except Cancelled:
            return

    def _open_in_tab(self, tab: str, path: Path) -> None:
        if not self._session.edition:
            self.new()
        self._workspace.show_tab(tab)
        self._workspace.panel(tab).open_file(path)

    def paste(self, text: str | None = None) -> None:
        """Starts a project from the cells in `text`, or on the clipboard."""
        from mmpps.gui.sheet.preview import import_text

        text = QGuiApplication.clipboard().text() if text is None else text
        if text.strip():
            if self._begin(import_text(self._window, text)):
                self._workspace.show_data()
        else:
            complain(
                self._window,
                tr(
                    "There is nothing to paste. Copy the cells in your spreadsheet first, with their headers."
                ),
            )

    def _begin(self, dataset: Dataset | None) -> bool:
        if dataset is None or not self.may_leave():
            return False
        work = partial(_first_view, dataset, self._session.today())
        view = wait_for(self._window, tr("Opening…"), work, cancellable=False)
        self._session.open(Project(dataset=dataset, view=view), saved=False, fit=True)
        if dataset.extraction.bad:
            self._workspace.show_data()
        return True

    def replace_counts(self) -> None:
        """This week's sheet, into a project whose model, threshold and scenarios are set."""
        from mmpps.gui.sheet.preview import import_file
        from mmpps.workflows.new_counts import with_new_counts

        if not (path := self._choose(projects=False)) or not (dataset := import_file(self._window, path)):
            return
        name, old = tr("Replace the counts"), self._session.project
        try:
            project = wait_for(self._window, name, lambda _: with_new_counts(old, dataset), cancellable=False)
        except InputError as error:
            complain(self._window, str(error))
            return
        self._session.add_counts(name, project)
        remember_file(path)

    def delete(self) -> None:
        if (
            ask(
                self._window,
                tr("Delete all the counts in this project? Undo brings them back."),
                tr("&Delete"),
            )
            == 0
        ):
            project = self._session.project
            self._session.edit(
                tr("Delete the data"), replace(project, dataset=Dataset(), fits=(), trials={}, group=None)
            )

    def save(self) -> bool:
        """Only a project file is ever `session.path`, so an imported spreadsheet is never written to."""
        return self.save_to(self._session.path) if self._session.path else self.save_as()

    def save_as(self) -> bool:
        path = choose_to_save(self._window, tr("Save as"), self.name, {SUFFIX: tr("MMPPS project")})
        return path is not None and self.save_to(path)

    def save_to(self, path: Path) -> bool:
        self.finish_typing()
        project = self._session.project
        # Work that is saved from the board opens on it next week, however it began.
        stored = replace(project, view=ADVICE_TAB) if self._workspace.tab.id == ADVICE_TAB else project
        try:
            wait_for(self._window, tr("Saving…"), lambda _: save_project(stored, path), cancellable=False)
        except InputError as error:
            complain(
                self._window,
                tr("{error} Your work is still open, and you can save it somewhere else.", error=error),
            )
            return False
        self._session.mark_saved(project, path)
        self._session.said.emit(tr("Saved {name}", name=path.name))
        remember_file(path)
        return True


def _first_view(dataset: Dataset, today: date, _: Progress) -> str:
    from mmpps.workflows.treatments import is_past_trial
    from mmpps.workflows.unfinished import is_unfinished

    if is_past_trial(dataset, today):
        return _TRIAL_TAB
    return ADVICE_TAB if is_unfinished(dataset, today) else ""
