"""Drives the real window through seeded random user actions.

    python -m benchmarks.soak [--actions 10000] [--seed 1]

It fails on an unexpected error, on a result that is on the screen but does not belong to the data, on Qt
objects that pile up, and on resident memory that keeps rising. It prints that at each twentieth of the run.
"""

import argparse
import gc
import os
import random
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QMenu,
    QSlider,
    QTabBar,
    QWidget,
)

from mmpps.fitting.fit import misfit
from mmpps.fitting.problem import build_problem
from mmpps.gui.charts.view import ChartView
from mmpps.gui.collector import release_free_memory
from mmpps.gui.shell.app import application, leave
from mmpps.gui.shell.self_test import PATIENCE
from mmpps.gui.shell.settling import drawing_is_put_off, settle, turn, wait_until
from mmpps.gui.shell.window import Window
from mmpps.gui.tabs.catalogue import TABS
from mmpps.gui.tabs.panel import TabPanel
from mmpps.gui.tabs.week.board import BoardView
from mmpps.gui.tabs.week.counts_form import CountsForm
from mmpps.gui.tabs.week.field_view import FieldGraph
from mmpps.gui.tabs.week.panel import WeekPanel
from mmpps.gui.widgets.number_edit import NumberEdit
from mmpps.gui.worker import threads_ended
from mmpps.models.catalogue import MODELS
from mmpps.places import RESOURCES
from mmpps.project.examples import EXAMPLES, FARM
from mmpps.project.lessons import LESSONS
from mmpps.report.advice.sentences import farm_answer
from mmpps.report.chart import Chart, Line, Points, Rule
from mmpps.report.fit.answer import answer
from mmpps.workflows.advise import advise, default_day

Kind = TypeVar("Kind", bound=QWidget)

LEFT = Qt.MouseButton.LeftButton
FILES = sorted(path for path in (RESOURCES / "examples").iterdir())
TYPED = ("0", "1", "3", "12.5", "40", "250", "1e9", "-4", "x", "", "0.001", "=1+1")
# The window is closed by an action of its own, and a print preview would look for printers.
_NOT_FROM_THE_MENU = ("exit", "print")
# Caches fill, and modules are imported, in so many first actions. Then memory may rise by so many MB in a thousand.
_WARMING, _MOST_RISE = 2000, 3


def megabytes() -> float:
    """The resident set without the pages of files, which the system may take back at any time and so hide a rise."""
    # Wine shows Linux's /proc too, so the file's being there does not tell.
    if sys.platform != "linux":
        return np.nan
    resident, of_files = map(int, Path("/proc/self/statm").read_text().split()[1:3])
    return (resident - of_files) * os.sysconf("SC_PAGE_SIZE") / 1e6


def memory_rise(readings: list[tuple[int, float]]) -> float | None:
    """The least-squares slope of (action, megabytes), per thousand actions after the first; None in a short run."""
    later = np.array([one for one in readings if one[0] >= _WARMING and np.isfinite(one[1])]).reshape(-1, 2)
    return (
        1000 * float(np.polyfit(later[:, 0], later[:, 1], 1)[0])
        if len(later) and later[-1, 0] >= 2 * _WARMING
        else None
    )


class User:
    def __init__(self, seed: int, folder: Path) -> None:
        self.rng, self.folder, self.faults, self.checks = random.Random(seed), folder, list[str](), 0
        self._replies = random.Random(seed)
        self.window = self._launch()
        self._timer = QTimer(interval=30)
        self._timer.timeout.connect(self._answer_dialog)
        self._timer.start()
        weights: dict[Callable[[], object], int] = {
            self.type_cell: 10, self.paste: 2, self.open_file: 3, self.open_sample: 4, self.choose_model: 8,
            self.switch_tab: 12, self.menu: 12, self.undo: 8, self.slide: 6, self.drag: 6, self.click: 12,
            self.pick: 8, self.type_number: 6, self.fit: 4, self.cancel: 3, self.save: 2, self.relaunch: 1,
            self.open_farm: 2, self.choose_field: 4, self.treat: 3, self.add_counts: 3,
        }  # fmt: skip
        self.actions = [action for action, weight in weights.items() for _ in range(weight)]

    def _launch(self) -> Window:
        window = Window()
        window.show()
        window.activateWindow()
        window.files.open_sample(self.rng.choice(EXAMPLES))
        return window

    def note_error(self, kind: type[BaseException], error: BaseException, _: object) -> None:
        """It is printed at once, since it may be the one that ends the soak."""
        traceback.print_exception(error)
        self.faults.append(f"{kind.__name__}: {error}")

    def choose_file(self, _parent: QWidget, _title: str, _folder: str, filters: str) -> tuple[str, str]:
        return str(self._replies.choice([*FILES, *self.folder.glob("*.mmpps")])), ""

    def name_file(self, *_: object) -> tuple[str, str]:
        return str(self.folder / f"saved {self._replies.randrange(3)}"), ""

    def _answer_dialog(self) -> None:
        if popup := QApplication.activePopupWidget():
            popup.close()
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QDialog) and self._replies.random() < 0.4:
            boxes = dialog.findChildren(QDialogButtonBox)
            buttons = [b for box in boxes for b in box.buttons() if b.isEnabled() and "Print" not in b.text()]
            if buttons:
                QTimer.singleShot(0, button := self._replies.choice([buttons[0], *buttons]), button.click)

    def _any(self, kind: type[Kind]) -> Kind | None:
        found = [w for w in self.window.workspace.findChildren(kind) if w.isVisible() and w.isEnabled()]
        return self.rng.choice(found) if found else None

    def type_cell(self) -> None:
        view = self.window.workspace.sheet.view
        index = view.model().index(self.rng.randrange(12), self.rng.randrange(view.model().columnCount()))
        view.setCurrentIndex(index)
        view.model().setData(index, self.rng.choice(TYPED[:6] if self.rng.random() < 0.85 else TYPED))

    def paste(self) -> None:
        QGuiApplication.clipboard().setText(
            self.rng.choice(["1\t5\n2\t9\n", "7", FILES[0].read_text("utf-8")])
        )
        self.window.workspace.sheet.paste()

    def open_file(self) -> None:
        self.window.files.open()

    def open_sample(self) -> None:
        self.window.files.open_sample(
            self.rng.choice(EXAMPLES) if self.rng.random() < 0.6 else self.rng.choice(LESSONS)
        )

    def open_farm(self) -> None:
        self.window.files.open_sample(FARM)

    def choose_field(self) -> None:
        if (board := self._any(BoardView)) and board.board.rows:
            board.selectRow(self.rng.randrange(len(board.board.rows)))

    def treat(self) -> None:
        """From the toolbar, or by a double click on the graph."""
        if self.rng.random() < 0.5 and (graph := self._any(FieldGraph)):
            QTest.mouseDClick(graph.viewport(), LEFT)
        else:
            self.window.menus.actions["record-treatment"].trigger()

    def add_counts(self) -> None:
        self.window.menus.actions["add-counts"].trigger()
        if isinstance(form := QApplication.activeModalWidget(), CountsForm):
            here = form.view.currentIndex()
            for row in range(3):
                form.view.sheet.setData(here.siblingAtRow(row), self.rng.choice(TYPED[:6]))

    def choose_model(self) -> None:
        self.window.session.choose_model(
            self.rng.choice(list(MODELS.values())[: self.rng.choice([2, 10, len(MODELS)])])
        )

    def switch_tab(self) -> None:
        self.window.show_tab(self.rng.choice(TABS).id)

    def menu(self) -> None:
        menu = self.rng.choice([m for m in self.window.findChildren(QMenu) if m.title()])
        menu.aboutToShow.emit()
        if usable := [
            a for a in menu.actions() if a.isEnabled() and a.objectName() not in _NOT_FROM_THE_MENU
        ]:
            self.rng.choice(usable).trigger()

    def undo(self) -> None:
        stack = self.window.session.undo
        stack.setIndex(stack.index() + self.rng.choice([-3, -1, -1, 1]))

    def slide(self) -> None:
        if slider := self._any(QSlider):
            slider.setSliderDown(True)
            for _ in range(3):
                slider.setValue(self.rng.randint(slider.minimum(), slider.maximum()))
            slider.setSliderDown(False)

    def drag(self) -> None:
        """A count, an action's marker, or the graph itself."""
        if not (view := self._any(ChartView)) or not view.chart:
            return
        middle = view.box.targetRect().center()
        places = [(middle.x(), middle.y())]
        for layer in view.chart.layers:
            if isinstance(layer, Points) and layer.handle and len(layer.x):
                places.append((layer.x[at := self.rng.randrange(len(layer.x))], layer.y[at]))
            elif isinstance(layer, Rule) and layer.handle:
                places.append((layer.at, middle.y()))
        where = view.mapFromScene(view.box.mapViewToScene(type(middle)(*self.rng.choice(places))))
        if not view.rect().contains(where):
            return
        QTest.mouseMove(view.viewport(), where)
        QTest.mousePress(view.viewport(), LEFT, pos=where)
        for _ in range(self.rng.randrange(4)):
            where += QPoint(self.rng.randint(-25, 25), self.rng.randint(-25, 25))
            QTest.mouseMove(view.viewport(), where)
            turn()
        QTest.mouseRelease(view.viewport(), LEFT, pos=where)

    def click(self) -> None:
        if self.rng.random() < 0.3 and (bar := self._any(QTabBar)):
            bar.setCurrentIndex(self.rng.randrange(bar.count()))
        elif button := self._any(QAbstractButton):
            button.click()

    def pick(self) -> None:
        if (combo := self._any(QComboBox)) and combo.count():
            index = self.rng.randrange(combo.count())
            if combo.model().flags(combo.model().index(index, 0)) & Qt.ItemFlag.ItemIsEnabled:
                combo.setCurrentIndex(index)
                combo.activated.emit(index)

    def type_number(self) -> None:
        if box := self._any(NumberEdit):
            box.selectAll()
            QTest.keyClicks(box, self.rng.choice(TYPED))
            box.commit()

    def fit(self) -> None:
        self.window.menus.actions["fit"].trigger()

    def cancel(self) -> None:
        self.choose_model()
        self.window.session.worker.cancel()

    def save(self) -> None:
        self.window.files.save()

    def relaunch(self) -> None:
        """Closes the window with work in hand."""
        self.choose_model()
        if self.window.close():
            self.window.deleteLater()
            self.window = self._launch()

    def pause(self) -> None:
        """Most often the next action comes at once, with work in hand."""
        patience = self.rng.random()
        if patience < 0.1:
            settle(self.window.session, PATIENCE)
        elif patience < 0.3:
            self.wait_for_fit()
        wait_until(lambda: not QApplication.activeModalWidget(), PATIENCE)

    def wait_for_fit(self) -> None:
        session = self.window.session
        wait_until(
            lambda: session.ready and not session.busy and not QApplication.activeModalWidget(), PATIENCE
        )

    def check(self) -> None:
        """What is on the screen must follow from the table as it is now."""
        self.wait_for_fit()
        # While a fit is on its way, a panel puts off its drawing for a moment.
        wait_until(lambda: not drawing_is_put_off(), PATIENCE)
        self.wait_for_fit()
        session, workspace = self.window.session, self.window.workspace
        fit, panel = session.fit, workspace.panel()
        if isinstance(panel, WeekPanel) and self.window.working:
            self.check_board(panel)
            return
        if not self.window.working:
            return
        self.checks += 1
        # A lesson may hide the bar, and a hidden bar is not kept up to date.
        said, bar = "", workspace.answer
        if bar.isVisible():
            said = bar.sentence.text()
            assert said == panel.answer().text, (workspace.tab.id, said, panel.answer().text)
        if fit is None:
            assert not said.startswith(("Peak", "Do not rely")), said
        else:
            (series,) = [s for s in session.project.dataset.series() if s.group == fit.series.group]
            assert series is session.series and (fit.model, fit.settings) == (session.model, session.settings)
            if fit.objective is not None:
                again = misfit(build_problem(series, fit.plain.model, fit.plain.settings), fit.plain.values)
                assert np.isclose(again, fit.objective, rtol=1e-4, atol=1e-9), (again, fit.objective)
            usual = bar.isVisible() and type(panel).answer is TabPanel.answer
            if usual and session.model.id not in session.project.trials:
                assert said.startswith(answer(fit, session.crossing)), said
        for view in panel.findChildren(ChartView):
            if view.isVisible() and view.chart:
                self.check_chart(view.chart)

    def check_board(self, panel: WeekPanel) -> None:
        """A board that is not faded must be the one that the project gives when it is asked afresh."""
        self.checks += 1
        if panel.board.isVisible() and not panel.board.stale:
            week = panel.week
            assert week and panel.board.board.rows is week.board.rows
            project, question = self.window.session.project, week.question
            day = question.day or default_day(project.dataset.series(), question.today)
            said = farm_answer(advise(project, as_of=day, finished=False))
            banner = self.window.workspace.answer.sentence.text()
            assert banner == said, (banner, said)

    def check_chart(self, chart: Chart) -> None:
        """A graph whose counts can be dragged must have the table's counts, and their fit."""
        session = self.window.session
        counts = [layer for layer in chart.layers if isinstance(layer, Points) and layer.handle]
        for points in counts:
            assert session.series and points.y is session.series.species[int(points.handle)].value
        for line in chart.layers if counts else ():
            if isinstance(line, Line) and line.label.startswith("Fit"):
                assert session.curve and session.fit and session.curve.fit is session.fit
                assert np.allclose(line.y, session.curve.at(line.x)[line.colour], rtol=1e-4, equal_nan=True)

    def at_rest(self) -> tuple[float, int]:
        """The memory, and the number of Qt objects, with a new window on an example."""
        while not self.window.close():
            self.wait_for_fit()
        self.window.deleteLater()
        self.window = Window()
        self.window.show()
        self.window.files.open_sample(EXAMPLES[1])
        self.wait_for_fit()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        threads_ended(PATIENCE)
        gc.collect()
        release_free_memory()
        return megabytes(), len(QApplication.allWidgets()) + len(self.window.findChildren(QObject))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--actions", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        os.environ["MMPPS_HOME"] = name
        app, began = application(), time.monotonic()
        app.setQuitOnLastWindowClosed(False)
        # pyqtgraph ignores a move of the pointer that comes within 10 ms of the last.
        pg.setConfigOption("mouseRateLimit", 0)
        user = User(args.seed, Path(name))
        sys.excepthook = user.note_error
        QFileDialog.getOpenFileName, QFileDialog.getSaveFileName = user.choose_file, user.name_file  # type: ignore[method-assign,assignment]
        rests = []
        for step in range(1, args.actions + 1):
            action = user.rng.choice(user.actions)
            try:
                action()
                user.pause()
                if user.rng.random() < 0.25:
                    user.check()
            except Exception:
                user.faults.append(f"Action {step}, {action.__name__}:\n{traceback.format_exc()}")
            if step % max(args.actions // 20, 50) == 0:
                rests.append((*user.at_rest(), step))
                print(f"{step:6} actions  {rests[-1][0]:6.0f} MB  {rests[-1][1]:6} Qt objects", flush=True)
        user.window.session.worker.close()
    if len(rests) > 3 and rests[-1][1] > 1.2 * max(count for _, count, _ in rests[:3]):
        user.faults.append("Qt objects pile up.")
    if (rise := memory_rise([(step, size) for size, _, step in rests])) is not None:
        print(f"After {_WARMING} actions, memory changes by {rise:+.1f} MB a thousand (at most {_MOST_RISE})")
        user.faults += ["Memory keeps rising."] * (rise > _MOST_RISE)
    print(*dict.fromkeys(user.faults), sep="\n", file=sys.stderr)
    print(
        f"{args.actions} actions, {user.checks} checks, {len(user.faults)} faults, {time.monotonic() - began:.0f} s"
    )
    return leave(int(bool(user.faults)))


if __name__ == "__main__":
    sys.exit(main())
