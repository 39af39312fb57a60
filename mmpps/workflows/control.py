"""Compares control scenarios, and finds the best plan: for a plan file, or for a project."""

from dataclasses import dataclass
from pathlib import Path

from mmpps.control.assessment import outline
from mmpps.control.best_plan import BestPlan, find_best_plan
from mmpps.control.checks import check_setup
from mmpps.control.plan_file import PlanFile, read_plan
from mmpps.control.results import Assessment
from mmpps.control.rivals import rival_fits, with_rivals
from mmpps.control.scouting import Scouting, scouting_of
from mmpps.control.setup import ControlSetup
from mmpps.control.system import System, from_fit, from_values
from mmpps.control.uncertainty import with_uncertainty
from mmpps.data.series import Series
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import InputError
from mmpps.fitting.curve import Curve
from mmpps.fitting.fit import fit
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings
from mmpps.project.document import Project
from mmpps.words import tr
from mmpps.work import Progress, part, quiet

Rivals = tuple[Fit, ...]
"""Fits of the same counts by other models that are as good."""


class NotFitted(InputError):
    """A plan's counts allow no fit that can be run. With a threshold, their `scouting` on `axis` can still advise."""

    def __init__(self, reason: str, scouting: Scouting | None, axis: TimeAxis) -> None:
        super().__init__(reason)
        self.scouting, self.axis = scouting, axis


@dataclass(frozen=True, eq=False)
class PlanResult:
    """The plan's scenarios, in its order, and the best plan if that was asked for."""

    assessment: Assessment
    best_plan: BestPlan | None = None


def run_plan(path: str | Path, *, best: bool = False, progress: Progress = quiet) -> PlanResult:
    """Simulates a plan file's scenarios. With `best`, or a [best_plan] in it, also finds the best plan."""
    plan = read_plan(Path(path))
    system = _fitted(plan, part(progress, 0, 0.1)) if plan.heading.data else plan.system()
    setup, threshold = plan.setup(system.axis), plan.heading.threshold
    check_setup(system, setup, threshold, keys=True)
    seeks_best = best or plan.seeks_best
    try:
        assessment, rivals = _assess(system, setup, threshold, part(progress, 0.1, 0.4 if seeks_best else 1))
    except InputError as error:
        if system.fit is None or system.reliable:
            raise
        raise _not_fitted(plan, system.fit, str(error)) from error
    if not seeks_best:
        return PlanResult(assessment)
    return PlanResult(assessment, best_plan(system, setup, threshold, part(progress, 0.4, 1), rivals))


def _fitted(plan: PlanFile, progress: Progress) -> System:
    """With counts, the plan's parameters are fixed and the rest are estimated."""
    found = fit(plan.counts()[1], plan.model, FitSettings(plan.heading.criterion, plan.parameters), progress)
    if found.status == "failed":
        raise _not_fitted(plan, found, tr("No fit could be made. {reason}", reason=found.warnings[0].text))
    return from_fit(found)


def _not_fitted(plan: PlanFile, found: Fit, reason: str) -> NotFitted:
    series, threshold = found.series, plan.heading.threshold
    until = plan.setup(series.axis).until or 0.0
    return NotFitted(
        reason, None if threshold is None else scouting_of(series, threshold, until), series.axis
    )


def assess_project(project: Project, fit: Fit, progress: Progress = quiet) -> Assessment | str:
    """The project's scenarios under this fit, or why there are none."""
    try:
        setup = project.control.on(fit.series.axis)
        return _assess(from_fit(fit), setup, project.threshold_for(fit.series.group), progress)[0]
    except InputError as reason:
        return str(reason)


def system_of(curve: Curve, series: Series | None, setup: ControlSetup) -> System:
    """The populations to control: a fit's, or those of values set by hand, on the axis of any counts."""
    if curve.fit:
        return from_fit(curve.fit)
    if series and len(series.prey):
        return from_values(curve.model, curve.values, curve.start, series.axis, float(series.times[-1]))
    start = curve.start if setup.start is None else setup.start
    return from_values(
        curve.model, curve.values, start, setup.axis or (series.axis if series else TimeAxis())
    )


def _assess(
    system: System, setup: ControlSetup, threshold: float | None, progress: Progress
) -> tuple[Assessment, Rivals]:
    """The three steps that the window takes one at a time, so that it can show each as it comes."""
    sampled = add_uncertainty(simulate_scenarios(system, setup, threshold), part(progress, 0, 0.4))
    return add_rivals(sampled, part(progress, 0.4, 1))


def simulate_scenarios(
    system: System, setup: ControlSetup, threshold: float | None, *, rough: bool = False
) -> Assessment:
    """The first step: the scenarios at the system's own values. A `rough` one is quick enough for a slider."""
    return outline(system, setup, threshold, rough=rough)


def add_uncertainty(assessment: Assessment, progress: Progress = quiet) -> Assessment:
    """The second step: the same under other values that the counts allow."""
    return with_uncertainty(assessment, progress)


def add_rivals(
    assessment: Assessment, progress: Progress = quiet, known: Rivals | None = None
) -> tuple[Assessment, Rivals]:
    """The third step: the same under the models that fit as well, and their fits, unless those are `known`."""
    rivals = _rivals(assessment.system, known, progress)
    return with_rivals(assessment, rivals), rivals


def best_plan(
    system: System,
    setup: ControlSetup,
    threshold: float | None,
    progress: Progress = quiet,
    known: Rivals | None = None,
) -> BestPlan:
    """The best plan that the presets of `setup` allow. `known` is as for `add_rivals`."""
    return find_best_plan(system, setup, threshold, progress, _rivals(system, known, progress))


def _rivals(system: System, known: Rivals | None, progress: Progress) -> Rivals:
    return rival_fits(system.fit, progress) if known is None and system.fit else known or ()
