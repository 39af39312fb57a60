"""Compares control scenarios, and finds the best plan: for a plan file, or for a project."""

from dataclasses import dataclass
from pathlib import Path

from mmpps.control.assessment import Assessment, assess, rival_fits
from mmpps.control.best_plan import BestPlan, find_best_plan
from mmpps.control.checks import check_setup
from mmpps.control.plan_file import PlanFile, read_plan
from mmpps.control.system import System, from_fit
from mmpps.errors import InputError
from mmpps.fitting.fit import fit
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings
from mmpps.project.document import Project
from mmpps.words import tr
from mmpps.work import Progress, part, quiet


class NotFitted(InputError):
    """The counts that a plan names allow no fit."""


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
    rivals = rival_fits(system.fit, part(progress, 0.1, 0.3)) if system.fit else ()
    assessment = assess(system, setup, threshold, part(progress, 0.3, 0.4), rivals)
    if not (best or plan.seeks_best):
        return PlanResult(assessment)
    return PlanResult(assessment, find_best_plan(system, setup, threshold, part(progress, 0.4, 1), rivals))


def _fitted(plan: PlanFile, progress: Progress) -> System:
    """With counts, the plan's parameters are fixed and the rest are estimated."""
    found = fit(plan.counts()[1], plan.model, FitSettings(plan.heading.criterion, plan.parameters), progress)
    if found.status == "failed":
        raise NotFitted(tr("No fit could be made. {reason}", reason=found.warnings[0].text))
    return from_fit(found)


def assess_project(project: Project, fit: Fit, progress: Progress = quiet) -> Assessment | str:
    """The project's scenarios under this fit, or why there are none."""
    try:
        system = from_fit(fit)
        rivals = rival_fits(fit, part(progress, 0, 0.6)) if system.has_enemy or project.control.until else ()
        return assess(system, project.control, project.threshold, part(progress, 0.6, 1), rivals)
    except InputError as reason:
        return str(reason)
