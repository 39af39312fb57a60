"""The control setup of a session, and the results that belong to it."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from mmpps.control.presets import rounded, snapped
from mmpps.control.setup import ControlSetup, Scenario
from mmpps.control.system import System
from mmpps.errors import InputError
from mmpps.fitting.result import Fit
from mmpps.gui.computed import Computed
from mmpps.gui.session import Session
from mmpps.words import tr
from mmpps.work import Progress

if TYPE_CHECKING:
    from mmpps.control.best_plan import BestPlan
    from mmpps.control.results import Assessment

# Results that come within this many milliseconds replace the last ones with no blank between them.
_GRACE = 120
# In seconds: work that may be done on the window's thread, and the pause that ends a drag.
_QUICK, _REST = 0.06, 0.12

_Inputs = tuple[object, ControlSetup, float | None]
"""Where the system comes from (a fit, values set by hand, or the reason for neither), setup and threshold."""


class Control(QObject):
    """Results come in steps, each followed by `changed`: the curves, their uncertainty, the other models.

    Without an `assessment`, `message` says why. The science is imported by the jobs, off the window's thread.
    """

    changed = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session = session
        self.system: System | None = None
        # Rough curves while a slider moves, or those of an action that is being dragged.
        self._draft: Computed[_Inputs, Assessment] = session.computed(self, "control-draft", self._inputs)
        self._outline: Computed[_Inputs, tuple[Assessment, float]] = session.computed(
            self, "control", self._inputs
        )
        self._sampled: Computed[Assessment, Assessment] = session.computed(
            self, "control-uncertainty", self._to_sample
        )
        self._consulted: Computed[Assessment, tuple[Assessment, tuple[Fit, ...]]] = session.computed(
            self, "control-other-models", lambda: self._sampled.value
        )
        self._best: Computed[_Inputs, BestPlan] = session.computed(self, "best-plan", self._inputs)
        # The other models' fits outlast a change to the scenarios.
        self._rivals: Computed[Fit, tuple[Fit, ...]] = session.computed(
            self, "control-rivals", lambda: session.fit
        )
        self._quick: tuple[object, ...] | None = None
        self._waiting: Callable[[], object] | None = None
        self._grace = QTimer(self, singleShot=True, interval=_GRACE)
        self._grace.timeout.connect(self.changed)
        self._outline.ended.connect(self._outline_ended)
        self._sampled.ended.connect(self._sampling_ended)
        self._consulted.ended.connect(self._consulting_ended)
        self._best.ended.connect(self.changed)

    def _inputs(self) -> _Inputs:
        session, curve = self.session, self.session.curve
        source = (
            (curve.fit or (curve.model, dict(curve.values), session.series))
            if curve
            else self.disabled_reason()
        )
        return source, self.setup, session.threshold

    def _to_sample(self) -> "Assessment | None":
        """Values set by hand have no uncertainty, and a slider must not pay for drawing them twice."""
        found = self._outline.value
        return found[0] if found and found[0].system.fit else None

    @property
    def assessment(self) -> "Assessment | None":
        """The fullest that is ready."""
        if consulted := self._consulted.value:
            return consulted[0]
        outline = self._outline.value
        return self._sampled.value or (outline[0] if outline else self._draft.value)

    @property
    def message(self) -> str:
        return "" if self.assessment else self._outline.refusal or tr("Simulating…")

    @property
    def drafting(self) -> bool:
        """Whether the `assessment` is one of the many that follow a slider or a drag."""
        return self._draft.value is not None

    @property
    def refused(self) -> bool:
        """Whether `message` tells of a setup that cannot be simulated, and not of a step that is still to come."""
        return self.system is not None and not self.needs_end and bool(self._outline.refusal)

    @property
    def best(self) -> "BestPlan | None":
        return self._best.value

    @property
    def search_message(self) -> str:
        """Why a search that was started has no `best`."""
        texts = {"running": tr("Searching…"), "stopped": tr("The search was stopped.")}
        return texts.get(self._best.status, self._best.refusal)

    @property
    def setup(self) -> ControlSetup:
        setup, series = self.session.project.control, self.session.series
        return setup.on(series.axis) if series and self.session.has_counts else setup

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
        return self._best.status == "running"

    def earliest(self, system: System) -> float:
        """The first time at which a plan may treat: the user's, else today in a running season, else the start."""
        a, given = self.assessment, self.setup.search.earliest
        today = a.scouting.today if a and a.scouting else None
        return next(time for time in (given, today, system.start) if time is not None)

    def disabled_reason(self) -> str:
        """Why there is nothing to control; blank if there is."""
        if self.session.curve:
            return ""
        return self.session.missing_fit_reason() or tr(
            "Preparing the solver. The first launch takes longest."
        )

    def follow(self) -> None:
        """Brings the results in line with the session."""
        if not self._outline.is_due():
            return
        self._draft.forget()
        try:
            self.system = system = self._system()
        except InputError as error:
            self.system = None
            self._outline.refuse(str(error))
            return
        if self.needs_end:
            self._outline.refuse(tr("Give the end of the crop's vulnerable period first."))
        elif not (
            system.fit is None and self._quick == (system.model, self.setup) and self._sketched(system)
        ):
            self._grace.start()
            self._outline.start(partial(_outline, system))

    def _sketched(self, system: System) -> bool:
        """Follows a slider at once, on this thread, and in full when it has rested."""
        from mmpps.workflows.control import simulate_scenarios

        setup, threshold, began = self.setup, self.session.threshold, time.thread_time()
        try:
            rough = simulate_scenarios(system, setup, threshold, rough=True)
        except InputError:
            return False
        if time.thread_time() - began > _QUICK:
            self._quick = None

        def after_a_rest(inputs: _Inputs, progress: Progress) -> "tuple[Assessment, float]":
            time.sleep(_REST)
            progress(0)
            return _outline(system, inputs, progress)

        self._draft.put(rough)
        self._outline.start(after_a_rest)
        self._show()
        return True

    def then(self, task: Callable[[], object]) -> None:
        """Runs `task` once the scenarios have been simulated, or have been refused."""
        self.follow()
        if self.assessment or self._outline.status != "running":
            task()
        else:
            self._waiting = task

    def _system(self) -> System:
        if (curve := self.session.curve) is None:
            raise InputError(self.disabled_reason())
        from mmpps.workflows.control import system_of

        return system_of(curve, self.session.series, self.setup)

    def _show(self) -> None:
        self._grace.stop()
        self.changed.emit()
        task, self._waiting = self._waiting, None
        if task:
            task()

    def _outline_ended(self) -> None:
        if found := self._outline.value:
            from mmpps.workflows.control import add_uncertainty

            outlined, seconds = found
            self._quick = (outlined.system.model, self.setup) if seconds < _QUICK else None
            self._sampled.request(add_uncertainty)
        self._draft.forget()
        self._show()

    def _sampling_ended(self) -> None:
        from mmpps.workflows.control import add_rivals

        known = self._rivals.value
        self._consulted.request(
            partial(add_rivals, known=known), tr("Trying the other models") if known is None else ""
        )
        self._show_refined(self._sampled.refusal)

    def _consulting_ended(self) -> None:
        if found := self._consulted.value:
            self._rivals.put(found[1])
        self._show_refined(self._consulted.refusal)

    def _show_refined(self, refusal: str) -> None:
        """The curves stay in view if a later step is refused, so the window must say that it was."""
        if refusal:
            self.session.worker.refused.emit(refusal)
        self._show()

    def find_best(self) -> None:
        from mmpps.workflows.control import best_plan

        if (system := self.system) is None or self.assessment is None:
            return
        known = self._rivals.value if system.fit else None

        def search(inputs: _Inputs, progress: Progress) -> "BestPlan":
            _, setup, threshold = inputs
            return best_plan(system, setup, threshold, progress, known)

        self._best.start(search, tr("Finding the best plan"))
        self.changed.emit()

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
        """Moves the time or trigger of the action at `place` in the scenario `index`, to `value`.

        The curves follow at once, and the project when the drag is `finished`.
        """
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
            for result in (self._outline, self._sampled, self._consulted, self._best):
                result.forget()
            try:
                a = with_scenario(a, index, moved)
            except InputError:
                moved = scenario
            self._draft.put(a)
            self._show()
        if finished:
            if self._outline.is_due():
                self.set_scenario(tr("Move an action"), index, moved)
            self.follow()
            if self.assessment:
                self.changed.emit()


def _outline(system: System, inputs: _Inputs, progress: Progress) -> "tuple[Assessment, float]":
    """The curves, and the seconds of work that they took."""
    # The panel draws with these next, and must not wait for their import.
    import mmpps.report.control.best_plan  # noqa: F401
    from mmpps.workflows.control import simulate_scenarios

    _, setup, threshold = inputs
    began = time.thread_time()
    return simulate_scenarios(system, setup, threshold), time.thread_time() - began
