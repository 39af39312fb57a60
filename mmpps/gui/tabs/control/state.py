"""The control setup of a session, and the results that belong to it."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from mmpps.control.presets import rounded, snapped
from mmpps.control.setup import ControlSetup, Scenario
from mmpps.control.system import System, from_fit, from_values
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import InputError
from mmpps.fitting.result import Fit
from mmpps.gui.session import Session
from mmpps.words import tr
from mmpps.work import Progress

if TYPE_CHECKING:
    from mmpps.control.assessment import Assessment
    from mmpps.control.best_plan import BestPlan

# Results that come within this many milliseconds replace the last ones with no blank between them.
_GRACE = 120
# In seconds: work that may be done on the window's thread, and the pause that ends a drag.
_QUICK, _REST = 0.06, 0.12
_JOB, _SEARCH = "control", "best-plan"


class Control(QObject):
    """Results come in steps, each followed by `changed`: the curves, their uncertainty, the other models.

    Without an `assessment`, `message` says why. The science is imported by the jobs, off the window's thread.
    """

    changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session = session
        self.system: System | None = None
        self.assessment: Assessment | None = None
        self.best: BestPlan | None = None
        self.message = ""
        self.search_message = ""
        self._key: tuple[object, ...] = ()
        self._quick: tuple[object, ...] | None = None
        self._rivals: tuple[Fit, tuple[Fit, ...]] | None = None
        self._waiting: Callable[[], object] | None = None
        self._grace = QTimer(self, singleShot=True, interval=_GRACE)
        self._grace.timeout.connect(self.changed)

    @property
    def setup(self) -> ControlSetup:
        return self.session.project.control

    @property
    def scenarios(self) -> tuple[Scenario, ...]:
        """The user's, or the illustrative ones in view."""
        return self.setup.scenarios or (self.assessment.setup.scenarios if self.assessment else ())

    @property
    def until(self) -> float | None:
        return self.assessment.until if self.assessment else self.setup.until

    @property
    def needs_end(self) -> bool:
        return self.system is not None and not self.system.has_enemy and self.setup.until is None

    @property
    def searching(self) -> bool:
        return self.session.worker.running(_SEARCH)

    def disabled_reason(self) -> str:
        """Why there is nothing to control; blank if there is."""
        if self.session.curve:
            return ""
        return self.session.missing_fit_reason() or tr(
            "Preparing the solver. The first launch takes longest."
        )

    def follow(self) -> None:
        """Brings the results in line with the session."""
        session, setup, threshold = self.session, self.setup, self.session.project.threshold
        curve = session.curve
        source = (
            (curve.fit or (curve.model, dict(curve.values), session.series))
            if curve
            else self.disabled_reason()
        )
        if (key := (source, setup, threshold)) == self._key:
            return
        self._key, self.assessment, self.message = key, None, ""
        self._stop()
        try:
            self.system = system = self._system()
        except InputError as error:
            self.system = None
            self._refused(str(error))
            return
        if self.needs_end:
            self._refused(tr("Give the end of the crop's vulnerable period first."))
            return
        if system.fit is None and self._quick == (system.model, setup) and self._sketched(system, threshold):
            return
        self.message = tr("Simulating…")
        self._grace.start()
        session.worker.run(
            _JOB, "", lambda _: _outline(system, setup, threshold), self._outlined, self._refused
        )

    def _sketched(self, system: System, threshold: float | None) -> bool:
        """Follows a slider at once, on this thread, and in full when it has rested."""
        from mmpps.control.assessment import outline

        setup, began = self.setup, time.thread_time()
        try:
            rough = outline(system, setup, threshold, rough=True)
        except InputError:
            return False
        if time.thread_time() - began > _QUICK:
            self._quick = None

        def after_a_rest(progress: Progress) -> "tuple[Assessment, float]":
            time.sleep(_REST)
            progress(0)
            return _outline(system, setup, threshold)

        self._show(rough)
        self.session.worker.run(_JOB, "", after_a_rest, self._outlined, self._refused)
        return True

    def then(self, task: Callable[[], object]) -> None:
        """Runs `task` once the scenarios have been simulated, or have been refused."""
        self.follow()
        if self.assessment or not self.session.worker.running(_JOB):
            task()
        else:
            self._waiting = task

    def _stop(self) -> None:
        self.best, self.search_message = None, ""
        self.session.worker.drop(_JOB)
        self.session.worker.drop(_SEARCH)

    def _system(self) -> System:
        session, setup = self.session, self.setup
        if (curve := session.curve) is None:
            raise InputError(self.disabled_reason())
        if curve.fit:
            return from_fit(curve.fit)
        if session.series and session.has_counts:
            end = float(session.series.times[-1])
            return from_values(curve.model, curve.values, curve.start, session.series.axis, end)
        start = curve.start if setup.start is None else setup.start
        axis = setup.axis or (session.series.axis if session.series else TimeAxis())
        return from_values(curve.model, curve.values, start, axis)

    def _show(self, assessment: "Assessment | None", message: str = "") -> None:
        self._grace.stop()
        self.assessment, self.message = assessment, message
        self.changed.emit()
        task, self._waiting = self._waiting, None
        if task:
            task()

    def _refused(self, message: str) -> None:
        self._show(None, message)

    def _outlined(self, found: "tuple[Assessment, float]") -> None:
        from mmpps.control.assessment import with_uncertainty

        outlined, seconds = found
        self._quick = (outlined.system.model, self.setup) if seconds < _QUICK else None
        # Values set by hand have no uncertainty, and a slider must not pay for drawing them twice.
        if outlined.system.fit:
            self.session.worker.run(_JOB, "", lambda p: with_uncertainty(outlined, p), self._sampled)
        self._show(outlined)

    def _sampled(self, sampled: "Assessment") -> None:
        from mmpps.control.assessment import with_rivals

        known = self._known_rivals()

        def consult(progress: Progress) -> "tuple[tuple[Fit, ...], Assessment]":
            rivals = _rivals_of(sampled.system, known, progress)
            return rivals, with_rivals(sampled, rivals)

        label = tr("Trying the other models") if known is None else ""
        self.session.worker.run(_JOB, label, consult, self._consulted)
        self._show(sampled)

    def _consulted(self, found: "tuple[tuple[Fit, ...], Assessment]") -> None:
        if fit := found[1].system.fit:
            self._rivals = fit, found[0]
        self._show(found[1])

    def _known_rivals(self) -> tuple[Fit, ...] | None:
        return (
            self._rivals[1] if self._rivals and self.system and self._rivals[0] is self.system.fit else None
        )

    def find_best(self) -> None:
        from mmpps.control.best_plan import find_best_plan

        if (system := self.system) is None or self.assessment is None:
            return
        setup, threshold, known = self.setup, self.session.project.threshold, self._known_rivals()

        def search(progress: Progress) -> "BestPlan":
            return find_best_plan(system, setup, threshold, progress, _rivals_of(system, known, progress))

        def ended(best: "BestPlan | None", message: str = "") -> None:
            self.best, self.search_message = best, message
            self.changed.emit()

        self.session.worker.run(
            _SEARCH,
            tr("Finding the best plan"),
            search,
            ended,
            lambda message: ended(None, message),
            lambda: ended(None, tr("The search was stopped.")),
        )
        ended(None, tr("Searching…"))

    def edit(self, name: str, setup: ControlSetup) -> None:
        self.session.edit(name, replace(self.session.project, control=setup))

    def set_scenarios(self, name: str, scenarios: tuple[Scenario, ...]) -> None:
        """The period in view is kept with them, so that a new fit cannot leave an action outside it."""
        self.edit(name, replace(self.setup, until=self.until, scenarios=scenarios))

    def set_scenario(self, name: str, index: int, scenario: Scenario) -> None:
        self.set_scenarios(name, (*self.scenarios[:index], scenario, *self.scenarios[index + 1 :]))

    def add_scenario(self, name: str, scenario: Scenario) -> None:
        taken = {other.name for other in self.scenarios}
        names = (scenario.name, *(f"{scenario.name} {number}" for number in range(2, len(taken) + 2)))
        unique = next(candidate for candidate in names if candidate not in taken)
        self.set_scenarios(name, (*self.scenarios, replace(scenario, name=unique)))

    def drag(self, index: int, place: int, value: float, finished: bool) -> None:
        """Moves an action's time or trigger. The curves follow at once, the project when it is let go."""
        from mmpps.control.assessment import with_scenario

        if (a := self.assessment) is None:
            return
        scenario = a.scenarios[index].scenario
        action = scenario.actions[place]
        if action.at is None:
            action = replace(action, when_prey_above=rounded(max(value, 0.0), 3))
        else:
            action = replace(action, at=snapped(a.system, a.until, value))
        moved = replace(scenario, actions=(*scenario.actions[:place], action, *scenario.actions[place + 1 :]))
        if moved != scenario:
            self._stop()
            self._key = ()
            try:
                self._show(with_scenario(a, index, moved))
            except InputError:
                moved = scenario
        if finished:
            if not self._key:
                self.set_scenario(tr("Move an action"), index, moved)
            self.follow()
            if self.assessment:
                self.changed.emit()


def _outline(system: System, setup: ControlSetup, threshold: float | None) -> "tuple[Assessment, float]":
    """The curves, and the seconds of work that they took."""
    # The panel draws with these next, and must not wait for their import.
    import mmpps.report.control.best_plan  # noqa: F401
    from mmpps.control.assessment import outline

    began = time.thread_time()
    return outline(system, setup, threshold), time.thread_time() - began


def _rivals_of(system: System, known: tuple[Fit, ...] | None, progress: Progress) -> tuple[Fit, ...]:
    from mmpps.control.assessment import rival_fits

    return rival_fits(system.fit, progress) if known is None and system.fit else known or ()
