"""What is remembered between launches."""

from pathlib import Path

from PySide6.QtCore import QSettings

from mmpps.places import user_folder

_RECENT = 8


def preferences() -> QSettings:
    return QSettings(str(user_folder("settings") / "mmpps.ini"), QSettings.Format.IniFormat)


def recent_files() -> list[Path]:
    return [Path(name) for name in str(preferences().value("recent", "")).split("\n") if name]


def remember_file(path: Path) -> None:
    paths = dict.fromkeys([path.absolute(), *recent_files()])
    preferences().setValue("recent", "\n".join(map(str, list(paths)[:_RECENT])))
