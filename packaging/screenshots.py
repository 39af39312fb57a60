"""Retakes the manual's screenshots from the real window: `python packaging/run.py screenshots`."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

import start_pictures
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QWidget

from mmpps.data.reader import read_file
from mmpps.gui.sheet.preview import Preview, import_file
from mmpps.gui.shell.app import application
from mmpps.gui.shell.report_dialog import ReportDialog
from mmpps.gui.shell.self_test import PATIENCE
from mmpps.gui.shell.settling import settle
from mmpps.gui.shell.window import Window
from mmpps.gui.widgets import theme
from mmpps.places import DOCS, RESOURCES
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES, FARM
from mmpps.words import Locale, use_locale

SHEET = RESOURCES / "examples" / "mustard_scouting.xlsx"


def take(window: Window, name: str, widget: QWidget | None = None) -> None:
    settle(window.session, PATIENCE)
    (widget or window).grab().save(str(DOCS / "images" / f"{name}.png"))
    print(f"docs/images/{name}.png")


def take_preview(window: Window) -> None:
    def when_shown() -> None:
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, Preview) and dialog.ok.isEnabled():
            take(window, "preview", dialog)
            dialog.reject()
        else:
            QTimer.singleShot(200, when_shown)

    QTimer.singleShot(200, when_shown)
    import_file(window, SHEET)


def main(home: Path) -> None:
    os.environ["MMPPS_HOME"] = str(home)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    start_pictures.write()
    application()
    theme.use_theme("light")
    use_locale(Locale())
    window = Window()
    window.resize(1280, 700)
    window.show()
    session = window.session
    session.open(FARM.project())
    settle(session, PATIENCE)
    session.look_at("North")
    take(window, "week")
    take_preview(window)
    session.open(Project(title="Mustard, block B", threshold=30.0, dataset=read_file(SHEET)), fit=True)
    take(window, "window")
    axis = session.project.dataset.series()[0].axis
    until = axis.time(axis.origin.replace(year=2010, month=1, day=29)) if axis.origin else None
    session.edit("", replace(session.project, control=replace(session.project.control, until=until)))
    window.show_tab("control")
    take(window, "control")
    if session.fit:
        report = ReportDialog(window, session, session.fit, "advisory")
        report.show()
        report.resize(760, 860)
        take(window, "advisory", report.view)
        report.reject()
    session.open(EXAMPLES[0].project(), fit=True)
    window.show_tab("cycle")
    take(window, "cycle")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        main(Path(folder))
