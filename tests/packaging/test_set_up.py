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


def pins(file, python):
    """Those that hold for a version of Python, on any system."""
    found = {}
    for line in filter(None, (line.partition("#")[0].strip() for line in file.read_text().splitlines())):
        if line.startswith("-r "):
            found |= pins(file.with_name(line[3:]), python)
            continue
        assert re.fullmatch(r"[\w.-]+==[\w.]+(; [^@/]+)?", line), f"{line} is not a name and a version"
        pin = Requirement(line)
        if "python_version" not in line or pin.marker.evaluate({"python_version": python}):
            assert canonicalize_name(pin.name) not in found, f"{pin.name} is pinned twice for {python}"
            found[canonicalize_name(pin.name)] = pin
    return found


def groups_of_pins(checkout, python):
    return {file.stem: pins(file, python) for file in (checkout / "packaging" / "requirements").glob("*.txt")}


@pytest.fixture
def pinned(checkout):
    return groups_of_pins(checkout, f"3.{sys.version_info.minor}")


def test_pyproject_has_the_version_and_a_range_that_holds_each_pin(checkout, script, pinned):
    about = tomllib.loads((checkout / "pyproject.toml").read_text("utf-8"))
    project, supported = about["project"], script("supported")
    assert project["version"] == mmpps.__version__
    assert project["requires-python"] == f">={supported.dotted(supported.OLDEST_PYTHON)}"
    groups = {"run": project["dependencies"] + about["build-system"]["requires"]}
    for minor in range(supported.OLDEST_PYTHON[1], supported.NEWEST_PYTHON[1] + 1):
        found = groups_of_pins(checkout, f"3.{minor}")
        assert all(found[group].keys() == pinned[group].keys() for group in pinned)
        for group, lines in (groups | project["optional-dependencies"]).items():
            for wanted in map(Requirement, lines):
                (pin,) = found[group][canonicalize_name(wanted.name)].specifier
                assert wanted.specifier and pin.version in wanted.specifier, wanted


@pytest.mark.parametrize(
    ("python", "cause"),
    [
        (((3, 11), "win32", "amd64", (10, 0, 17763)), ""),
        (((3, 15), "darwin", "arm64", (14,)), ""),
        (((3, 13), "linux", "x86_64", (2, 34)), ""),
        (((3, 10), "win32", "amd64", (10, 0, 26100)), "this is 3.10"),
        (((3, 16), "win32", "amd64", (10, 0, 26100)), "Install Python 3.15"),
        (((3, 13), "win32", "win32", (10, 0, 26100), 32), "32-bit"),
        (((3, 13), "win32", "amd64", (10, 0, 17134)), "1809"),
        (((3, 14), "win32", "amd64", (10, 0, 26100), 64, "free-threaded"), "free-threaded"),
        (((3, 9), "darwin", "x86_64", (15, 1)), "Intel Macs"),
        (((3, 13), "darwin", "arm64", (13, 7)), "macOS 14 or later, and this is 13.7"),
        (((3, 13), "linux", "x86_64", (2, 31)), "glibc 2.34 or later, and this system has 2.31"),
        (((3, 13), "linux", "aarch64", (2, 36)), "glibc 2.39"),
        (((3, 13), "linux", "x86_64", ()), "no glibc"),
        (((3, 13), "linux", "riscv64", (2, 41)), "linux on riscv64"),
    ],
)
def test_a_refusal_names_its_cause_before_anything_is_made(script, monkeypatch, tmp_path, python, cause):
    run, supported = script("run"), script("supported")
    assert not supported.refusal(supported.this_python())
    if not cause:
        assert not supported.refusal(supported.Python(*python))
        return
    monkeypatch.setattr(supported, "this_python", lambda: supported.Python(*python))
    monkeypatch.setattr(run, "VENV", tmp_path / "venv")
    monkeypatch.setattr(run, "PYTHON", tmp_path / "venv" / "python")
    with pytest.raises(SystemExit, match=cause):
        run.main(["setup"])
    assert not run.VENV.exists()


def test_the_limits_are_those_of_the_installed_qt_and_of_the_installer(checkout, script):
    supported, qt = script("supported"), metadata.distribution("PySide6-Essentials")
    assert f"<3.{supported.NEWEST_PYTHON[1] + 1}" in qt.metadata["Requires-Python"]
    for major, minor, processor in re.findall(r"manylinux_(\d+)_(\d+)_(\w+)", qt.read_text("WHEEL")):
        assert supported.OLDEST_GLIBC[processor] == (int(major), int(minor))
    installer = (checkout / "packaging" / "windows" / "mmpps.iss").read_text("utf-8").splitlines()
    assert f"MinVersion={supported.dotted(supported.OLDEST_WINDOWS)}" in installer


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
