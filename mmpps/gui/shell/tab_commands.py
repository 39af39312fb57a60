"""Turns what the tabs declare into entries for the menus."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from mmpps.gui.session import Session
from mmpps.gui.shell.menu_bar import Button, Entry, Inline
from mmpps.gui.shell.workspace import Workspace
from mmpps.gui.tabs.declaration import MenuEntry, MenuName, Tab
from mmpps.gui.widgets.commands import Command
from mmpps.words import tr


class TabCommands:
    def __init__(self, session: Session, workspace: Workspace) -> None:
        self._session, self._workspace = session, workspace
        self._entries = [(tab, entry) for tab in workspace.declared for entry in tab.entries]

    def entries(self, menu: MenuName) -> list[Entry]:
        """All that the tabs put in one menu."""
        entries: list[Entry] = []
        for tab, entry in self._entries:
            if entry.menu == menu:
                entries.append(self._command(tab, entry))
                if entry.panel_commands:
                    entries.append(Inline(partial(self._panel_commands, tab)))
        for tab in self._workspace.declared:
            if commands := tab.session_commands.get(menu):
                entries += [None, *commands(self._session)]
        return entries

    def buttons(self, *, uses_fit: bool) -> list[Button]:
        """Those of the tabs that use the fit, or of the others."""
        return [
            Button(entry.id or tab.id, entry.button[0], tr(entry.button[1]))
            for tab, entry in self._entries
            if entry.button and tab.uses_fit == uses_fit
        ]

    def _command(self, tab: Tab, entry: MenuEntry) -> Command:
        def run() -> None:
            self._workspace.show_tab(tab.id)
            if entry.then:
                entry.then(self._workspace.panel(tab.id))

        disabled_reason = partial(entry.disabled_reason or tab.disabled_reason, self._session)
        return Command(entry.id or tab.id, tr(entry.text), run, entry.shortcut, disabled_reason)

    def _panel_commands(self, tab: Tab) -> list[Command | None]:
        """Each shows the tab when it is run, since it works on what the tab shows."""

        def run(task: Callable[[], object]) -> None:
            self._workspace.show_tab(tab.id)
            task()

        if tab.disabled_reason(self._session):
            return []
        commands = self._workspace.panel(tab.id).commands()
        return [*(c and replace(c, run=partial(run, c.run), shortcut="") for c in commands), None]
