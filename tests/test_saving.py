"""Writing where it is refused: a folder without rights, and a file that another program has open."""

import logging
import os
import sys
import tempfile
from contextlib import ExitStack

import pytest

from mmpps import log, places, saving
from mmpps.cli.main import main
from mmpps.errors import InputError
from mmpps.models.engine import cache
from tests.support import EXAMPLE_FILES


def test_a_home_that_refuses_gives_way_to_the_temporary_folder(forbidden, tmp_path, monkeypatch):
    monkeypatch.setenv("MMPPS_HOME", str(forbidden.parent))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    folder = places.user_folder(forbidden.name)
    assert folder.parent.parent == tmp_path and list(folder.iterdir()) == []


def test_with_nowhere_to_write_there_is_still_a_path_and_it_refuses(forbidden, monkeypatch):
    monkeypatch.setenv("MMPPS_HOME", str(forbidden))
    monkeypatch.setattr(tempfile, "tempdir", str(forbidden))
    monkeypatch.setattr(places, "_root_for_this_run", places._root_for_this_run.__wrapped__)
    with pytest.raises(InputError, match="could not be written"):
        saving.write_file(places.user_folder("recovery") / "work", b"")


def test_machine_code_goes_to_the_users_folder_if_the_install_refuses(forbidden, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(cache, "_PACKAGE", forbidden)
    assert cache.cache_folder.__wrapped__() == places.user_folder("kernel")


def _double(number):
    return 2 * number


def test_a_chosen_cache_that_refuses_costs_only_time(forbidden, monkeypatch):
    monkeypatch.setattr(cache, "_entries", [])
    monkeypatch.setattr(cache, "cache_folder", lambda: forbidden)
    assert cache.entry(_double)(21.0) == 42
    assert list(forbidden.iterdir()) == []


def test_commands_name_a_folder_that_refuses(forbidden, capsys):
    assert main(["self-test", str(forbidden)]) == 2
    assert "Pictures cannot be saved in" in capsys.readouterr().err
    assert main(["models", "--report", str(forbidden / "models.csv")]) == 2
    assert "models.csv” could not be written: Permission denied." in capsys.readouterr().err


def test_a_workbook_that_is_open_elsewhere_is_named_and_left_whole(tmp_path, held_open, capsys):
    (book := tmp_path / "fit.xlsx").write_bytes(b"last week's")
    command = ["fit", str(EXAMPLE_FILES / "mustard_aphid.csv"), "--model", "aphid-hss", "--report", str(book)]
    with held_open(book):
        assert main(command) == 2
    assert "open in another program, such as Excel. Close it there" in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [book] and book.read_bytes() == b"last week's"
    assert main(command) == 0 and book.read_bytes().startswith(b"PK")


def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, held_open, monkeypatch):
    (file := tmp_path / "farm.mmpps").write_bytes(b"old")
    with ExitStack() as scanner:
        scanner.enter_context(held_open(file))
        monkeypatch.setattr(saving.time, "sleep", lambda _: scanner.close())
        saving.write_file(file, b"new")
    assert file.read_bytes() == b"new"


def test_a_lack_of_rights_is_not_blamed_on_excel(forbidden, tmp_path):
    (tmp_path / "fit.xlsx").touch()
    file = (tmp_path / "fit.xlsx").replace(forbidden / "fit.xlsx")
    with pytest.raises(InputError, match="Permission denied"):
        saving.write_file(file, b"")


def test_a_full_log_that_another_window_has_open_loses_nothing(tmp_path, held_open):
    (file := tmp_path / "mmpps.log").write_text("x" * 100)
    handler = log._Handler(file, maxBytes=50, backupCount=1)
    with held_open(file):
        for text in ("first", "second"):
            handler.handle(logging.makeLogRecord({"msg": text}))
    handler.close()
    assert file.read_text().endswith("first\nsecond\n")


def test_a_bundles_own_folder_is_known(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", os.fspath(tmp_path / "MMPPS" / "mmpps"))
    assert not places.is_installed_file(tmp_path / "MMPPS" / "examples")
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert places.is_installed_file(tmp_path / "MMPPS" / "examples")
    assert not places.is_installed_file(tmp_path)
