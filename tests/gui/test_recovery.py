"""Recovered work keeps its project file, recovery survives locked files, and dialogs start in a sound folder."""

import os
from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QStandardPaths
from PySide6.QtWidgets import QFileDialog

from mmpps.gui.shell import recovery
from mmpps.gui.widgets.file_dialogs import choose_to_open, choose_to_save
from mmpps.gui.widgets.preferences import remember_file
from mmpps.places import user_folder
from mmpps.project.document import Project
from mmpps.project.file import load_project, save_project
from tests.gui.driving import wait_until
from tests.support import EXAMPLE_FILES


def autosaves():
    return list(user_folder("recovery").glob("*.mmpps"))


@pytest.fixture
def crashed(window, session, tmp_path):
    """The project file of another window, which died with a note typed and not saved."""
    save_project(Project(notes="saved"), path := tmp_path / "Fazenda São João.mmpps")
    autosave = recovery.Autosave(session)
    autosave._timer.setInterval(0)
    session.open(load_project(path), path)
    session.edit("Note", replace(session.project, notes="not saved"))
    wait_until(lambda: autosaves() and not session.worker.running("autosave"))
    autosave._store.lock.unlock()
    return path


def test_saving_recovered_work_updates_its_own_file(window, crashed, reply):
    asked = reply("Recover")
    assert window.autosave.offer_recovery(window)
    assert "Fazenda São João" in asked[0] and window.isWindowModified()
    assert window.files.save()
    assert load_project(crashed).notes == "not saved"
    window.autosave.close()
    assert list(user_folder("recovery").iterdir()) == []


def test_work_recovered_on_opening_its_own_file_stays_open(window, crashed, reply, monkeypatch):
    monkeypatch.chdir(crashed.parent)
    asked = reply("Recover")
    window.begin(Path(crashed.name))
    assert len(asked) == 1 and window.session.project.notes == "not saved" and autosaves()


@pytest.mark.parametrize("since", [lambda path: save_project(Project(notes="later work"), path), Path.unlink])
def test_a_file_that_has_changed_since_is_not_saved_over(window, crashed, reply, since):
    since(crashed)
    asked = reply("Recover")
    assert window.autosave.offer_recovery(window)
    assert "changed or moved since" in asked[0]
    assert (window.session.path, window.session.project.notes) == (None, "not saved")


def test_a_locked_autosave_is_recovered_and_once_saved_is_not_offered_again(
    window, crashed, reply, held_open
):
    with held_open(*autosaves()):
        reply("Recover")
        assert window.autosave.offer_recovery(window) and window.files.save()
        window.autosave.close()
    assert len(autosaves()) == 1
    assert not window.autosave.offer_recovery(window)
    assert list(user_folder("recovery").iterdir()) == []


def test_a_locked_autosave_can_be_discarded(window, crashed, reply, held_open):
    with held_open(*autosaves()):
        asked = reply("Discard")
        assert not window.autosave.offer_recovery(window) and asked
    assert not window.autosave.offer_recovery(window)
    assert autosaves() == []


def test_a_damaged_autosave_is_named_where_it_lies(window, reply, held_open):
    (file := user_folder("recovery") / "old.mmpps").write_text("{")
    with held_open(file):
        told = reply("OK")
        assert not window.autosave.offer_recovery(window)
        wait_until(lambda: told)
    assert told[0].endswith(f"kept as {file}.")
    told = reply("OK")
    assert not window.autosave.offer_recovery(window)
    wait_until(lambda: told)
    assert told[0].endswith("old.damaged.") and file.with_suffix(".damaged").read_text() == "{"


@pytest.fixture
def starts(tmp_path, monkeypatch):
    """Gives the folders in which Open and Save start."""
    offered = []

    def cancel(parent, title, path, filters):
        offered.append(Path(path))
        return "", ""

    def starts():
        choose_to_open(None, "Open", {"*": "All"})
        choose_to_save(None, "Save", "North: week 3", {".pdf": "PDF"})
        assert offered[-1].name == "North week 3"
        return offered[-2], offered[-1].parent

    (tmp_path / "Documents").mkdir()
    monkeypatch.setenv("MMPPS_HOME", os.fspath(tmp_path / "home"))
    monkeypatch.setattr(QStandardPaths, "writableLocation", lambda _: os.fspath(tmp_path / "Documents"))
    for name in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, cancel)
    return starts


def test_dialogs_start_in_documents_then_beside_the_counts(starts, tmp_path):
    assert starts() == (tmp_path / "Documents",) * 2
    remember_file(tmp_path / "counts.xlsx")
    remember_file(tmp_path / "unplugged" / "counts.xlsx")
    assert starts() == (tmp_path, tmp_path)


def test_saving_never_starts_in_the_install_or_where_it_would_be_refused(starts, forbidden, tmp_path):
    for folder in (EXAMPLE_FILES, forbidden):
        remember_file(folder / "counts.csv")
        assert starts() == (folder, tmp_path / "Documents")
    (tmp_path / "Documents").rmdir()
    assert starts()[1] == Path.home()
