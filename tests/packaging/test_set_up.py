"""The pinned versions, and what the set-up script does about a Linux system."""

import re
import subprocess
import sys
import tomllib
from importlib import metadata

import pytest
from packaging.utils import canonicalize_name

import mmpps
from packaging.requirements import Requirement


def pins(file):
    found = {}
    for line in filter(None, (line.partition("#")[0].strip() for line in file.read_text().splitlines())):
        if line.startswith("-r "):
            found |= pins(file.with_name(line[3:]))
        else:
            assert re.fullmatch(r"[\w.-]+==[\w.]+(; [^@/]+)?", line), f"{line} is not a name and a version"
            found[canonicalize_name(Requirement(line).name)] = Requirement(line)
    return found


@pytest.fixture
def pinned(checkout):
    return {file.stem: pins(file) for file in (checkout / "packaging" / "requirements").glob("*.txt")}


def test_pyproject_has_the_version_and_a_range_that_holds_each_pin(checkout, pinned):
    about = tomllib.loads((checkout / "pyproject.toml").read_text("utf-8"))
    project = about["project"]
    assert project["version"] == mmpps.__version__
    groups = {"run": project["dependencies"] + about["build-system"]["requires"]}
    for group, lines in (groups | project["optional-dependencies"]).items():
        for wanted in map(Requirement, lines):
            (pin,) = pinned[group][canonicalize_name(wanted.name)].specifier
            assert wanted.specifier and pin.version in wanted.specifier, wanted


@pytest.mark.parametrize("system", [("linux", "posix"), ("darwin", "posix"), ("win32", "nt")])
def test_what_the_pinned_packages_need_is_pinned_too(pinned, system):
    where = {"sys_platform": system[0], "os_name": system[1], "extra": ""}
    installed = {canonicalize_name(found.name): found for found in metadata.distributions()}
    for group in pinned.values():
        for name in group.keys() & installed.keys():
            for need in map(Requirement, installed[name].requires or ()):
                if not need.marker or need.marker.evaluate(where):
                    pin = group[canonicalize_name(need.name)]
                    assert next(iter(pin.specifier)).version in need.specifier
                    assert not pin.marker or pin.marker.evaluate(where)


@pytest.mark.parametrize(("folder", "group"), [("mmpps", "run"), ("tests", "test")])
def test_nothing_is_imported_that_a_new_machine_would_lack(checkout, script, pinned, folder, group):
    imported = {
        name.partition(".")[0] for name in script("contents").imports_in((checkout / folder).rglob("*.py"))
    }
    owners = metadata.packages_distributions()
    for name in imported - sys.stdlib_module_names - {"mmpps", "benchmarks", "tests"}:
        assert set(map(canonicalize_name, owners.get(name, [name]))) & pinned[group].keys(), name


def test_the_script_needs_only_the_standard_library(checkout):
    command = [sys.executable, "-S", "-E", checkout / "packaging" / "run.py", "--help"]
    assert "run the tests" in subprocess.check_output(command, text=True)


def test_an_install_is_made_again_when_a_pin_changes(script, monkeypatch, tmp_path):
    run = script("run")
    for name, value in {"VENV": tmp_path, "REQUIREMENTS": tmp_path, "PYTHON": tmp_path / "python"}.items():
        monkeypatch.setattr(run, name, value)
    monkeypatch.setattr(run, "make_environment", run.PYTHON.touch)
    (tmp_path / "test.txt").write_text("pytest==1")
    monkeypatch.setattr(run, "run", lambda *command: 1)
    with pytest.raises(SystemExit, match="pip could not install"):
        run.install("test")
    assert not run.is_installed("test")
    monkeypatch.setattr(run, "run", lambda *command: 0)
    run.install("test")
    assert [run.is_installed(group) for group in ("test", "run", "build")] == [True, True, False]
    (tmp_path / "test.txt").write_text("pytest==2")
    assert not run.is_installed("test")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs system packages")
@pytest.mark.parametrize(
    ("manager", "command"),
    [
        ("apt-get", "sudo apt-get update && sudo apt-get install -y --no-install-recommends absent1"),
        ("dnf", "sudo dnf install -y 'libabsent.so.1()(64bit)'"),
        ("pacman", "sudo pacman -S --needed --noconfirm absent"),
        ("zypper", "sudo zypper --non-interactive install 'libabsent.so.1()(64bit)'"),
    ],
)
def test_a_missing_library_is_named_in_a_command_or_installed(
    script, monkeypatch, tmp_path, capsys, manager, command
):
    system, log = script("system"), tmp_path / "log"
    (tmp_path / manager).write_text(f'#!/bin/sh\necho "$@" >> "{log}"\n')
    (tmp_path / manager).chmod(0o755)
    (tmp_path / "env").symlink_to("/usr/bin/env")
    monkeypatch.setenv("PATH", str(tmp_path))
    absent, present = (
        system.library("libabsent.so.1", "absent1", "absent"),
        system.library("libm.so.6", "c", "c"),
    )

    monkeypatch.setattr(system.os, "geteuid", lambda: 1000)
    assert not system.provide([absent, present])
    assert f"    {command}\n" in capsys.readouterr().err
    assert not log.exists()

    monkeypatch.setattr(system.os, "geteuid", lambda: 0)
    assert system.provide([absent._replace(is_met=log.exists), present])
    assert log.read_text().split()[-1] == command.split()[-1].strip("'")
