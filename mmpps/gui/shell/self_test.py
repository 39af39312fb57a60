"""Drives the real window as a user would, and looks at what it shows."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QTimer
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QApplication, QDialog, QProgressDialog, QPushButton

from mmpps.gui.charts.items import heights
from mmpps.gui.charts.view import ChartView
from mmpps.gui.pages import draw
from mmpps.gui.shell.app import application
from mmpps.gui.shell.settling import settle
from mmpps.gui.shell.window import Window
from mmpps.gui.tabs.catalogue import TABS
from mmpps.gui.tabs.declaration import Tab
from mmpps.gui.widgets import theme
from mmpps.gui.worker import threads_ended
from mmpps.models.typed import TypedModel
from mmpps.places import DOCS, RESOURCES
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES, FARM, Example
from mmpps.project.file import SUFFIX, load_project
from mmpps.report.chart import Line, Points
from mmpps.report.formats.files import Report, write_report

PATIENCE = 300
"""Seconds to wait for one piece of work; a first fit may have to compile the solver on a slow machine."""

# The known objectives are given to six digits.
_TOLERANCE = 1e-5
_SAMPLES, _REACH, _COLOUR_GAP, _SHARE_DRAWN = 200, 2, 70, 0.5
_SIZE, _RATE = 12.0, 0.35
_FIELD_TO_TREAT = "River"


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    detail: str


class Failure(Exception):
    """Something that the window showed was wrong."""


def run(folder: Path) -> tuple[str, list[Check]]:
    """The name of Qt's platform, and the outcome of each check. Pictures and files are written in `folder`."""
    app, usual_hook = application(), sys.excepthook
    trial = _Trial(Window(), folder)
    sys.excepthook = lambda kind, error, trace: trial.mishaps.append(f"{kind.__name__}: {error}")
    try:
        trial.go()
    finally:
        trial.close()
        sys.excepthook = usual_hook
    return app.platformName(), trial.checks


def share_drawn(view: ChartView) -> float:
    """Of the places on screen where the chart's curves should pass, the share that has a curve's colour.

    Axes, a legend and the counts do not pass for a curve. A chart with no curve is judged by its points.
    """
    if (chart := view.chart) is None:
        return 0
    layers: list[Line | Points] = [x for x in chart.layers if isinstance(x, Line) and not x.faint]
    layers = layers or [x for x in chart.layers if isinstance(x, Points)]
    image = view.viewport().grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)[..., :3].astype(int)
    inked = np.zeros(pixels.shape[:2], bool)
    for colour in {theme.colours().of(layer.colour) for layer in layers}:
        shade = QColor(colour)
        inked |= np.linalg.norm(pixels - (shade.red(), shade.green(), shade.blue()), axis=-1) < _COLOUR_GAP
    found, ratio, frame = [], image.devicePixelRatio(), view.box.sceneBoundingRect()
    for layer in layers:
        step = len(layer.x) // _SAMPLES + 1
        reach = math.ceil(ratio * _REACH * (1 if isinstance(layer, Line) and layer.dash == "solid" else 2.5))
        for x, y in zip(layer.x[::step], heights(chart, layer.y)[::step], strict=True):
            if math.isfinite(x + y) and frame.contains(place := view.box.mapViewToScene(QPointF(x, y))):
                at = view.mapFromScene(place) * ratio
                rows, columns = (slice(max(i - reach, 0), i + reach + 1) for i in (at.y(), at.x()))
                found.append(inked[rows, columns].any())
    return float(np.mean(found)) if found else 0


class _Trial:
    def __init__(self, window: Window, folder: Path) -> None:
        self._window, self._session, self._folder = window, window.session, folder
        self.checks: list[Check] = []
        self.mishaps: list[str] = []
        self._watch = QTimer(window, interval=200)
        self._watch.timeout.connect(self._dismiss_dialogs)
        self._session.worker.refused.connect(self.mishaps.append)

    def go(self) -> None:
        self._watch.start()
        self._window.show()
        self._window.begin(None)
        self._check("Start page", lambda: self._picture("start"))
        for tab in (tab for tab in TABS if tab.self_test.farm):
            self._check(f"{FARM.title}: {tab.title}", partial(self._look_at_farm, tab))
        for index, example in enumerate(EXAMPLES):
            if self._check(f"{example.title}: fit", partial(self._fit_example, index, example)):
                self._look_at_tabs(example)
        self._check("Reading an xlsx workbook", self._read_workbook)
        self._check("Fitting a typed model", self._fit_typed)
        self._check("Writing a PDF", self._write_pdf)
        self._check("Saving and reopening a project", self._save_project)
        if tabs := [tab for tab in TABS if tab.self_test.counts]:
            self._check(
                f"{' and '.join(tab.title for tab in tabs)} tabs", partial(self._look_at_own_counts, tabs)
            )
        self._check("Help pages", _find_help)

    def close(self) -> None:
        self._session.open(Project())
        self._window.close()
        threads_ended(PATIENCE)
        self._window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def _check(self, name: str, step: Callable[[], str]) -> bool:
        detail = ""
        try:
            detail = step()
        except Exception as error:
            self.mishaps.append(
                str(error) if isinstance(error, Failure) else f"{type(error).__name__}: {error}"
            )
        self._dismiss_dialogs()
        passed = not self.mishaps
        self.checks.append(Check(name, passed, detail if passed else "; ".join(dict.fromkeys(self.mishaps))))
        self.mishaps.clear()
        return passed

    def _dismiss_dialogs(self) -> None:
        """Nobody is there to answer. One that only shows progress closes by itself."""
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QDialog) and not isinstance(dialog, QProgressDialog):
            self.mishaps.append(f"a dialog opened: {dialog.property('text') or dialog.windowTitle()}")
            dialog.done(0)

    def _settle(self) -> None:
        try:
            settle(self._session, PATIENCE)
        except TimeoutError as error:
            self._session.worker.close()
            raise Failure(str(error)) from error

    def _picture(self, name: str) -> str:
        self._settle()
        if not self._window.grab().save(str(path := self._folder / f"{name}.png")):
            raise Failure(f"{path} could not be written")
        return path.name

    def _objective(self) -> float:
        self._settle()
        if (fit := self._session.fit) is None or fit.objective is None:
            raise Failure(f"there is no fit. {self._session.missing_fit_reason()}")
        return fit.objective

    def _expect(self, name: str, found: float, known: float) -> str:
        if not math.isclose(found, known, rel_tol=_TOLERANCE):
            raise Failure(f"{name} is {found:.7g}, and should be {known:.7g}")
        return f"{name} {found:.6g}"

    def _click_card(self, name: str) -> None:
        self._session.open(Project())
        self._window.show_start_page()
        if (card := self._window.start_page.findChild(QPushButton, name)) is None:
            raise Failure("it is not on the start page")
        card.click()

    def _look_at_farm(self, tab: Tab) -> str:
        self._click_card("farm")
        picture = self._look(Path(FARM.file).stem, tab)
        if _FIELD_TO_TREAT not in (said := self._window.workspace.panel().answer().text):
            raise Failure(f"the advice is “{said}”, and should name {_FIELD_TO_TREAT}")
        return picture

    def _fit_example(self, index: int, example: Example) -> str:
        self._click_card(f"example-{index}")
        return self._expect("objective", self._objective(), example.objective)

    def _look_at_tabs(self, example: Example) -> None:
        """A model with no enemy cannot be treated until the period and the threshold are given."""
        session = self._session
        if session.series and session.species == 1:
            control = replace(session.project.control, until=float(session.series.times[-1]))
            project = replace(session.project, control=control, threshold=30.0)
            session.edit("self-test", project)
        for tab in (tab for tab in TABS if tab.listed):
            if not (tab.self_test.counts or tab.self_test.farm) and not tab.disabled_reason(session):
                self._check(
                    f"{example.title}: {tab.title}", partial(self._look, Path(example.file).stem, tab)
                )

    def _look(self, name: str, tab: Tab) -> str:
        self._window.show_tab(tab.id)
        panel = self._window.workspace.panel()
        if tab.self_test.prepare:
            tab.self_test.prepare(panel)
        picture = self._picture(f"{name}-{tab.id}")
        views = [view for view in panel.findChildren(ChartView) if view.isVisible()]
        if not views and (tab.self_test.has_graph or not panel.blocks()):
            raise Failure(f"the tab shows no graph; see {picture}")
        if any(share_drawn(view) < _SHARE_DRAWN for view in views):
            raise Failure(f"a graph is blank; see {picture}")
        return picture

    def _read_workbook(self) -> str:
        import xlsxwriter

        from mmpps.data.reader import read_file

        rows = [(day, _SIZE * math.exp(_RATE * day) + (-1) ** day * 1e-6) for day in range(1, 11)]
        with xlsxwriter.Workbook(path := self._folder / "counts.xlsx") as workbook:
            sheet = workbook.add_worksheet()
            for index, row in enumerate([("Day", "Aphids"), *rows]):
                sheet.write_row(index, 0, row)
        self._session.open(Project(dataset=read_file(path)))
        series = self._session.series
        if series is None or len(series.prey) != len(rows):
            raise Failure(f"its {len(rows)} counts were not read. {self._session.problem}")
        return self._expect("total", series.prey.value.sum(), sum(count for _, count in rows))

    def _fit_typed(self) -> str:
        """The workbook's counts are the solution of this equation."""
        session = self._session
        session.edit("self-test", session.project.with_typed(TypedModel("Growth", "dN/dt = r*N")))
        session.fit_now()
        self._objective()
        self._look("typed_model", self._window.workspace.tab)
        return self._expect("rate", session.fit.values["r"] if session.fit else math.nan, _RATE)

    def _write_pdf(self) -> str:
        blocks = self._window.workspace.panel().blocks()
        write_report(Report("Self-test", blocks), path := self._folder / "report.pdf", draw)
        content = path.read_bytes()
        if not content.startswith(b"%PDF") or b"/Image" not in content or b"/FontFile" not in content:
            raise Failure(f"{path.name} lacks its text or its graph")
        return path.name

    def _save_project(self) -> str:
        path = self._folder / f"project{SUFFIX}"
        if not self._window.files.save_to(path) or load_project(path) != self._session.project:
            raise Failure(f"{path.name} does not hold what was saved")
        return path.name

    def _look_at_own_counts(self, tabs: list[Tab]) -> str:
        from mmpps.data.reader import read_file

        pictures = []
        for tab in tabs:
            path = RESOURCES / "examples" / tab.self_test.counts
            self._session.open(Project(dataset=read_file(path)), fit=True)
            pictures.append(self._look(path.stem, tab))
        return ", ".join(pictures)


def _find_help() -> str:
    if not (pages := list(DOCS.glob("*.md"))):
        raise Failure(f"there are none in {DOCS}")
    return f"{len(pages)} pages"
