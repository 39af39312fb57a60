"""The Pythons and systems for which every pinned package has a wheel, and why any other is refused."""

from __future__ import annotations

import platform
import re
import sys
import sysconfig
from typing import NamedTuple

OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 15)
# These three are PySide6's limits. Windows' build 17763 is version 1809 of Windows 10.
OLDEST_WINDOWS, OLDEST_MACOS = (10, 0, 17763), (14, 0)
OLDEST_GLIBC = {"x86_64": (2, 34), "aarch64": (2, 39)}


class Python(NamedTuple):
    """`processor` is the one that Python was built for. `release` is the system's; on Linux, glibc's, if any."""

    version: tuple[int, ...]
    system: str
    processor: str
    release: tuple[int, ...]
    bits: int = 64
    kind: str = "CPython"


def this_python() -> Python:
    processor = platform.machine()
    if sys.platform == "win32":
        processor, release = sysconfig.get_platform().rpartition("-")[2], platform.version()
    elif sys.platform == "darwin":
        release = platform.mac_ver()[0]
    else:
        library, release = platform.libc_ver()
        release = release if library == "glibc" else ""
    return Python(
        tuple(sys.version_info[:2]),
        sys.platform,
        processor,
        tuple(map(int, re.findall(r"\d+", release))),
        64 if sys.maxsize > 2**32 else 32,
        "free-threaded" if sysconfig.get_config_var("Py_GIL_DISABLED") else platform.python_implementation(),
    )


def dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))


def refusal(python: Python) -> str:
    """Why MMPPS cannot be set up with this Python; empty if it can. The system's fault, if any, comes first."""
    wanted = f"Python {dotted(OLDEST_PYTHON)} to {dotted(NEWEST_PYTHON)}"
    if reason := _system_refusal(python):
        return reason
    if python.version < OLDEST_PYTHON:
        return f"MMPPS needs {wanted}, and this is {dotted(python.version)}."
    if python.version > NEWEST_PYTHON:
        return (
            f"MMPPS needs {wanted}: the PySide6 and Numba that it uses do not run on {dotted(python.version)}. "
            f"Install Python {dotted(NEWEST_PYTHON)} beside it, and run this command with that."
        )
    if python.kind != "CPython":
        return f"PySide6 does not run on a {python.kind} Python. Run this command with the usual {wanted}."
    return ""


def _system_refusal(python: Python) -> str:
    found = dotted(python.release)
    if python.bits < 64:
        return "PySide6 and Numba need a 64-bit Python, and this one is 32-bit."
    if python.system == "win32":
        if python.release < OLDEST_WINDOWS:
            return (
                f"Qt needs Windows 10 version 1809 ({dotted(OLDEST_WINDOWS)}) or later, and this is {found}."
            )
    elif python.system == "darwin":
        if python.processor != "arm64":
            return (
                "Numba is not made for Intel Macs, and this is an Intel Python. "
                "If the Mac has Apple silicon, run this command with a Python for that."
            )
        if python.release < OLDEST_MACOS[:1]:
            return f"PySide6 needs macOS {OLDEST_MACOS[0]} or later, and this is {found}."
    elif python.system != "linux" or python.processor not in OLDEST_GLIBC:
        return f"PySide6 and Numba are not made for {python.system} on {python.processor}."
    elif python.release < (oldest := OLDEST_GLIBC[python.processor]):
        return f"PySide6 needs glibc {dotted(oldest)} or later, and this system has {found or 'no glibc'}."
    return ""
