"""The rows that drive the real window. Each runs in a fresh process, so that it pays for its own imports."""

import math
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QObject, Qt, QTimer
from PySide6.QtWidgets import QApplication

from benchmarks import made_up_farm
from benchmarks.speed.rows import Row, duration, in_new_process, once, peak_memory, within
from benchmarks.speed.trial import write_trial
from mmpps.data.reader import read_file
from mmpps.forecasting.setup import ForecastSetup, PastSeason
from mmpps.gui.shell.app import application
from mmpps.gui.shell.window import Window
from mmpps.project.document import Project
from mmpps.project.examples import EXAMPLES

LONGEST_STALL, FRAME, BOARD_REDRAWN = 0.1, 0.016, 0.2
SOYBEAN, MUSTARD = EXAMPLES[:2]


class Driver:
    """A shown window, and a timer that notes how long the window's thread keeps it waiting."""

    def __init__(self) -> None:
        self.app, self.window = application(), Window()
        self.session, self.errors = self.window.session, list[str]()
        sys.excepthook = lambda kind, error, trace: self.errors.append(repr(error))
        self.window.resize(1366, 736)
        self.window.show()
        self.app.processEvents()
        self.window.begin(None)

    def watch(
        self, action: Callable[[], object], until: Callable[[], bool] = lambda: True
    ) -> tuple[float, float]:
        """The time that `action` and the work that follows take, and the longest stall in it."""
        loop, pulse = QEventLoop(), QTimer(interval=1, timerType=Qt.TimerType.PreciseTimer)
        began = last = busy = time.perf_counter()
        longest, idle, acted = 0.0, 0, False

        def beat() -> None:
            nonlocal last, longest, busy, idle
            now = time.perf_counter()
            longest, last, idle = max(longest, now - last), now, idle + 1
            if not acted or self.session.worker.running() or not until():
                busy, idle = now, 0
            if idle > 300 or self.errors or now - began > 600:
                loop.quit()

        def act() -> None:
            nonlocal acted
            action()
            acted = True

        pulse.timeout.connect(beat)
        pulse.start()
        QTimer.singleShot(0, act)
        loop.exec()
        pulse.stop()
        if self.errors or last - began > 600:
            raise RuntimeError(f"The window did not finish its work: {self.errors}")
        return busy - began, longest

    def open_file(self, path: Path) -> tuple[float, float]:
        """Through the import preview, pressing Import as soon as it can be."""

        def press() -> None:
            if (ok := getattr(QApplication.activeModalWidget(), "ok", None)) and ok.isEnabled():
                ok.click()

        self.session.mark_saved(self.session.project, path)
        finger = QTimer(interval=50)
        finger.timeout.connect(press)
        finger.start()
        try:
            return self.watch(partial(self.window.files.open, path), self._has_answer)
        finally:
            finger.stop()

    def _has_answer(self) -> bool:
        workspace = self.window.workspace
        return self.session.fit is not None if workspace.tab.uses_fit else bool(workspace.panel().blocks())

    def panel(self, name: str) -> Any:
        self.window.show_tab(name)
        return self.window.workspace.panel(name)


def first_fit() -> dict[str, Any]:
    driver = Driver()
    seconds, stall = driver.watch(partial(driver.window.files.open_sample, SOYBEAN))
    from mmpps.models.engine.cache import had_to_compile

    fit = driver.session.fit
    right = bool(fit and fit.objective and math.isclose(fit.objective, SOYBEAN.objective, rel_tol=1e-3))
    return {"seconds": seconds, "stall": stall, "compiled": had_to_compile(), "right": right}


def first_fits() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as cache:
        for launch, cold in (("a first launch, which compiles the solver", True), ("a later launch", False)):
            run = in_new_process(first_fit, NUMBA_CACHE_DIR=cache)
            job, fault = f"An example clicked at once on {launch}", "" if run["right"] else "the fit is wrong"
            figure = f"fitted after {duration(run['seconds'])}"
            yield Row(job, figure, "", "" if cold else "no compiling", not run["compiled"], fault)
            yield within("Longest stall meanwhile", run["stall"], LONGEST_STALL)


def stalls_of_work(folder: str) -> dict[str, Any]:
    driver, found = Driver(), {}
    session, window = driver.session, driver.window
    driver.watch(partial(window.files.open_sample, SOYBEAN))
    found["a fit"] = driver.watch(lambda: session.edit("", replace(session.project, model="holling-tanner")))
    driver.watch(session.undo.undo)
    found["Compare all"] = driver.watch(partial(driver.panel, "compare"))
    found["profiles"] = driver.watch(partial(driver.panel, "diagnostics"))
    found["a bootstrap"] = driver.watch(partial(driver.panel("diagnostics").show_topic, "bootstrap"))
    found["control scenarios"] = driver.watch(partial(driver.panel, "control"))
    control = driver.panel("control")
    search = next(command for command in control.commands() if command and command.id == "control-best")
    found["the search for the best plan"] = driver.watch(search.run, lambda: control.control.best is not None)
    driver.open_file(Path(folder, "small.csv"))
    found["1,000 fields"] = driver.watch(partial(driver.panel, "fields"))
    driver.watch(partial(driver.panel, "populations"))
    found["opening 200,000 rows"] = driver.open_file(Path(folder, "large.csv"))
    return {"found": found, "memory": peak_memory()}


def stalls() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        write_trial(Path(folder, "small.csv"), 1000)
        write_trial(Path(folder, "large.csv"), 10_000)
        run = in_new_process(stalls_of_work, folder)
    for work, (seconds, stall) in run["found"].items():
        yield within(
            f"Longest stall during {work}", stall, LONGEST_STALL, also=f" in {duration(seconds)} of work"
        )
    if run["memory"]:
        yield Row("Peak memory of the window through all that work", f"{run['memory']:.0f} MB")


def board_edits(folder: str) -> dict[str, Any]:
    """For each farm: the time from each edited count until the board has been painted, and the longest stall."""
    driver, found = Driver(), {}
    session, rng = driver.session, np.random.default_rng(1)
    driver.watch(session.warm_up)
    for fields, seasons in ((50, 10), (1000, 0)):
        names = [f"Field {number + 1}" for number in range(fields)]
        now = made_up_farm.this_season(made_up_farm.random_plots(names, rng), rng)
        dataset, past = read_file(made_up_farm.write(Path(folder, "now.csv"), now)), tuple[PastSeason, ...]()
        if seasons:
            path = made_up_farm.write(
                Path(folder, "past.csv"), made_up_farm.earlier_seasons(names, seasons, rng)
            )
            past = tuple(PastSeason.of(series, path.name) for series in read_file(path).series())
        project = Project(view="week", threshold=50.0, dataset=dataset, forecast=ForecastSetup(seasons=past))
        runs = [driver.watch(partial(session.open, project))]
        panel, sheet = driver.panel("week"), driver.window.workspace.sheet.view.sheet
        cell = sheet.index(len(dataset.table.rows) - 1, dataset.having("pest")[0])
        paints = _CurrentPaints(panel.board)
        for count in range(100, 105 if seasons else 102):
            began = time.perf_counter()
            paints.when = 0.0
            stall = driver.watch(partial(sheet.setData, cell, str(count)), paints.happened)[1]
            runs.append((paints.when - began, stall))
        found[f"{fields:,} fields" + f" with {seasons} seasons of history" * bool(seasons)] = runs
    return found


def board() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        found = in_new_process(board_edits, folder)
    for index, (farm, (opening, *edits)) in enumerate(found.items()):
        job, seconds = f"An edited count to the board redrawn: {farm}", statistics.median(t for t, _ in edits)
        yield Row(job, duration(seconds)) if index else within(job, seconds, BOARD_REDRAWN)
        stall, also = (
            max(stall for _, stall in (opening, *edits)),
            f" (first board in {duration(opening[0])})",
        )
        yield within("Longest stall in opening and editing it", stall, LONGEST_STALL, also=also)


class _CurrentPaints(QObject):
    """`when` is the time of a paint of the board while it was not stale."""

    def __init__(self, board: Any) -> None:
        super().__init__()
        self._board, self.when = board, 0.0
        board.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint and not self._board.stale and not self.when:
            QTimer.singleShot(0, self._painted)
        return False

    def happened(self) -> bool:
        return bool(self.when)

    def _painted(self) -> None:
        self.when = self.when or time.perf_counter()


class _Paints(QObject):
    count = 0

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        self.count += event.type() == QEvent.Type.Paint
        return False


def slider_frames() -> dict[str, list[float]]:
    """The time of each step of a drag, until the graph has been painted with the new curve."""
    from mmpps.gui.charts.view import ChartView

    driver, found = Driver(), {}
    for example, tabs in ((SOYBEAN, ("populations", "cycle", "control")), (MUSTARD, ("populations",))):
        for tab in tabs:
            driver.session.mark_saved(driver.session.project, Path())
            driver.watch(partial(driver.window.files.open_sample, example))
            driver.watch(partial(driver.panel, tab))
            driver.watch(partial(driver.window.workspace.sides.reveal, "model"))
            view = next(view for view in driver.panel(tab).findChildren(ChartView) if view.isVisible())
            view.viewport().installEventFilter(paints := _Paints())
            slider = next(iter(driver.window.workspace.model.rows.values())).slider

            def step(view: Any = view, slider: Any = slider, paints: _Paints = paints) -> None:
                before, deadline = view.chart, time.perf_counter() + 10
                slider.setValue(slider.value() + 1)
                while view.chart is before or view.chart is None:
                    driver.app.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
                    if time.perf_counter() > deadline:
                        raise RuntimeError("The graph did not follow the slider")
                painted = paints.count
                while paints.count == painted:
                    driver.app.processEvents()

            slider.setSliderDown(True)
            found[f"{tab.capitalize()} tab, {example.title.lower()}"] = [once(step)[0] for _ in range(60)]
            slider.setSliderDown(False)
    return found


def sliders() -> Iterator[Row]:
    for place, frames in in_new_process(slider_frames).items():
        slow = f" (95% within {duration(statistics.quantiles(frames, n=20)[-1])})"
        yield within(f"Slider moved to graph redrawn: {place}", statistics.median(frames), FRAME, also=slow)
