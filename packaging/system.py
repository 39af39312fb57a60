"""What MMPPS needs of a Linux system: installed where that is allowed, else named in one exact command."""

from __future__ import annotations

import ctypes
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

MANAGERS = {
    "apt-get": ("install", "-y", "--no-install-recommends"),
    "dnf": ("install", "-y"),
    "pacman": ("-S", "--needed", "--noconfirm"),
    "zypper": ("--non-interactive", "install"),
}


class Need(NamedTuple):
    """`packages` has its name for each of MANAGERS, in order; blank where the system always has it."""

    name: str
    is_met: Callable[[], bool]
    packages: tuple[str, str, str, str]


def say(text: str) -> None:
    """On stderr, which leaves stdout to the program's own answer."""
    print(text, file=sys.stderr, flush=True)


def library(name: str, debian: str, arch: str) -> Need:
    def loads() -> bool:
        try:
            ctypes.CDLL(name)
        except OSError:
            return False
        return True

    # dnf and zypper find a package by a library that it provides.
    return Need(name, loads, (debian, f"{name}()(64bit)", arch, f"{name}()(64bit)"))


def program(name: str, *packages: str) -> Need:
    debian, fedora, arch, suse = packages
    return Need(name, lambda: shutil.which(name) is not None, (debian, fedora, arch, suse))


def has_font(language: str) -> bool:
    if shutil.which("fc-list"):
        return bool(subprocess.run(["fc-list", f":lang={language}"], capture_output=True).stdout.strip())
    return any(Path("/usr/share/fonts").rglob("*Deva*" if language == "hi" else "*.[ot]tf"))


VENV_MODULE = Need(
    "Python's venv module",
    lambda: importlib.util.find_spec("ensurepip") is not None,
    (f"python{sys.version_info[0]}.{sys.version_info[1]}-venv", "", "", ""),
)
FOR_THE_WINDOW = (
    library("libEGL.so.1", "libegl1", "libglvnd"),
    library("libGL.so.1", "libgl1", "libglvnd"),
    library("libglib-2.0.so.0", "libglib2.0-0", "glib2"),
    library("libgthread-2.0.so.0", "libglib2.0-0", "glib2"),
    library("libdbus-1.so.3", "libdbus-1-3", "dbus"),
    library("libfontconfig.so.1", "libfontconfig1", "fontconfig"),
    library("libzstd.so.1", "libzstd1", "zstd"),
    library("libxkbcommon.so.0", "libxkbcommon0", "libxkbcommon"),
    library("libxkbcommon-x11.so.0", "libxkbcommon-x11-0", "libxkbcommon-x11"),
    library("libX11-xcb.so.1", "libx11-xcb1", "libx11"),
    library("libxcb-cursor.so.0", "libxcb-cursor0", "xcb-util-cursor"),
    library("libxcb-icccm.so.4", "libxcb-icccm4", "xcb-util-wm"),
    library("libxcb-image.so.0", "libxcb-image0", "xcb-util-image"),
    library("libxcb-keysyms.so.1", "libxcb-keysyms1", "xcb-util-keysyms"),
    library("libxcb-randr.so.0", "libxcb-randr0", "libxcb"),
    library("libxcb-render.so.0", "libxcb-render0", "libxcb"),
    library("libxcb-render-util.so.0", "libxcb-render-util0", "xcb-util-renderutil"),
    library("libxcb-shape.so.0", "libxcb-shape0", "libxcb"),
    library("libxcb-shm.so.0", "libxcb-shm0", "libxcb"),
    library("libxcb-sync.so.1", "libxcb-sync1", "libxcb"),
    library("libxcb-util.so.1", "libxcb-util1", "xcb-util"),
    library("libxcb-xfixes.so.0", "libxcb-xfixes0", "libxcb"),
    library("libxcb-xkb.so.1", "libxcb-xkb1", "libxcb"),
    Need(
        "a font",
        lambda: has_font("en"),
        ("fonts-dejavu-core", "dejavu-sans-fonts", "ttf-dejavu", "dejavu-fonts"),
    ),
)
FOR_TESTS = (
    program("git", "git", "git", "git", "git"),
    program("fc-list", "fontconfig", "fontconfig", "fontconfig", "fontconfig"),
    Need(
        "a Devanagari font",
        lambda: has_font("hi"),
        ("fonts-lohit-deva", "google-noto-sans-devanagari-fonts", "noto-fonts", "noto-sans-devanagari-fonts"),
    ),
)
FOR_BUILDS = (program("objdump", "binutils", "binutils", "binutils", "binutils"),)
FOR_A_VIRTUAL_SCREEN = (
    program("xvfb-run", "xvfb", "xorg-x11-server-Xvfb", "xorg-server-xvfb", "xvfb-run"),
    program("xauth", "xauth", "xorg-x11-xauth", "xorg-xauth", "xauth"),
)


def install_commands(manager: str, needs: Iterable[Need]) -> list[list[str]]:
    column = list(MANAGERS).index(manager)
    packages = [name for name in dict.fromkeys(need.packages[column] for need in needs) if name]
    update = [[manager, "update"]] if manager == "apt-get" else []
    return [*update, [manager, *MANAGERS[manager], *packages]] if packages else []


def as_root() -> list[str] | None:
    """What to put before a command to run it as root with no password; None if there is no such way."""
    if sys.platform != "win32" and os.geteuid() == 0:
        return []
    if shutil.which("sudo") and not subprocess.run(["sudo", "-n", "true"], capture_output=True).returncode:
        return ["sudo", "-n"]
    return None


def provide(needs: Iterable[Need]) -> bool:
    """Whether all the needs are met in the end. The caller may go on without: a fit needs none of Qt's."""
    missing = [need for need in needs if not need.is_met()] if sys.platform == "linux" else []
    if not missing:
        return True
    manager = next(filter(shutil.which, MANAGERS), None)
    if manager and (prefix := as_root()) is not None:
        for command in install_commands(manager, missing):
            say(shlex.join([*prefix, *command]))
            quietly = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *command]
            subprocess.run(quietly, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
        importlib.invalidate_caches()
        missing = [need for need in missing if not need.is_met()]
    if missing:
        say(f"This system lacks {', '.join(need.name for need in missing)}.")
        if manager and (commands := install_commands(manager, missing)):
            line = " && ".join(f"sudo {shlex.join(command)}" for command in commands)
            say(f"To install what is missing, run:\n\n    {line}\n")
        else:
            say("Install them with the system's package manager.")
    return not missing


if __name__ == "__main__":
    sys.exit(0 if provide([*FOR_THE_WINDOW, *FOR_TESTS, *FOR_BUILDS, *FOR_A_VIRTUAL_SCREEN]) else 1)
