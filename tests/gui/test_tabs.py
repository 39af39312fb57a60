"""A tab is its declaration: the shell needs to be told nothing else."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from mmpps.gui.tabs.catalogue import TABS
from mmpps.gui.tabs.declaration import USUAL_TAB, MenuEntry, Tab
from mmpps.gui.tabs.fit_answer import Answer
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.widgets import help as manual
from mmpps.gui.widgets.commands import Command
from mmpps.places import DOCS
from tests.gui.driving import click_card, press, sentence


class TrapsPanel(TabPanel):
    text = "No traps yet."

    def refresh(self):
        pass

    def answer(self):
        return Answer(self.text, "plain")

    def commands(self):
        return [Command("empty-traps", "Empty the traps", lambda: self.say("Emptied."))]

    def open_file(self, path):
        self.say(path.read_text())

    def say(self, text):
        self.text = text
        self.answer_changed.emit()


@pytest.fixture
def tabs(tmp_path, monkeypatch):
    docs = shutil.copytree(DOCS, tmp_path / "docs")
    (docs / "made-up-traps.md").write_text("# Setting traps\n")
    monkeypatch.setattr(manual, "DOCS", docs)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "trap_science.py").write_text("import threading\nTHREAD = threading.current_thread().name")
    entry = MenuEntry("results", "Tr&aps", "Ctrl+Alt+T", button=("report", "Traps"), panel_commands=True)
    traps = Tab(
        "traps",
        "Traps",
        TrapsPanel,
        "made-up-traps",
        (entry,),
        side_panels=("model",),
        unfolded="model",
        preload=("trap_science",),
        file_suffixes=(".traps",),
    )
    yield (*TABS, traps)
    sys.modules.pop("trap_science", None)


@pytest.fixture
def mustard(window, settle):
    click_card(window, "example-1")
    settle(window.session)
    return window


def opened_menu(window, title):
    menu = next(menu for menu in window.findChildren(QMenu) if menu.title() == title)
    menu.aboutToShow.emit()
    return menu.actions()


def test_it_waits_for_a_project_and_is_warmed_up_but_not_built(window):
    bar, action = window.workspace.tabs, window.menus.actions["traps"]
    assert bar.tabText(bar.count() - 1) == "Traps"
    assert action in opened_menu(window, "&Results") and action in window.menus.toolbar.actions()
    assert not action.isEnabled() and "example first" in action.statusTip()
    assert sys.modules["trap_science"].THREAD == "mmpps-warm-up" and not window.findChild(TrapsPanel)


def test_its_shortcut_shows_it_with_its_answer_side_panels_and_help(mustard):
    workspace = mustard.workspace
    QTest.keyClick(
        mustard, Qt.Key.Key_T, Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
    )
    assert mustard.findChild(TrapsPanel).isVisible() and sentence(mustard) == "No traps yet."
    assert workspace.model.isVisible() and not workspace.sheet.isVisible()
    workspace.model.picker.setFocus()
    press(mustard, "next-part")
    assert workspace.holds(mustard.focusWidget())
    press(mustard, "help")
    dialog = mustard.findChild(manual.HelpDialog)
    assert dialog.page.toPlainText() == dialog.contents.currentItem().text() == "Setting traps"
    dialog.close()
    mustard.show_tab(USUAL_TAB)
    assert workspace.sides.handles["data"].isVisible() and sentence(mustard).startswith("Peak about")


def test_its_panels_commands_follow_its_entry_and_show_it(mustard):
    for _ in range(2):
        actions = opened_menu(mustard, "&Results")
    names = [action.objectName() for action in actions if not action.isSeparator()]
    assert names[names.index("traps") :][:3] == ["traps", "empty-traps", "advisory"]
    next(action for action in actions if action.objectName() == "empty-traps").trigger()
    assert (mustard.workspace.tab.id, sentence(mustard)) == ("traps", "Emptied.")


def test_its_files_open_in_it(window, tmp_path):
    (path := tmp_path / "north.TRAPS").write_text("Twelve moths.")
    window.files.open(path)
    assert window.working and sentence(window) == "Twelve moths."


def test_no_two_tabs_share_a_name_and_each_has_its_help_page():
    commands = [entry.id or tab.id for tab in TABS for entry in tab.entries]
    assert len(set(commands)) == len(commands) and len({tab.id for tab in TABS}) == len(TABS)
    assert {tab.help_page for tab in TABS} <= set(manual.pages())


def test_the_launch_imports_only_the_usual_tabs_panel():
    script = (
        "import sys\n"
        "from mmpps.gui.shell.app import Window, application\n"
        "app, window = application(), Window()\n"
        "print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = set(done.stdout.split())
    assert [tab.id for tab in TABS if f"mmpps.gui.tabs.{tab.id}.panel" in loaded] == [USUAL_TAB]
    assert not loaded & {"numba", *(module for tab in TABS for module in tab.preload)}
