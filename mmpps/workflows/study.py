"""Looks further into one fit: its diagnostics, refits, and all that a technical report holds."""

from dataclasses import dataclass, replace
from functools import cached_property

from mmpps.control.results import Assessment
from mmpps.fitting.crossing import threshold_crossing
from mmpps.fitting.diagnostics.resampling import Resampling, bootstrap, simulate
from mmpps.fitting.diagnostics.study import Diagnosis, diagnose, diagnose_without_profiles
from mmpps.fitting.observed import Course
from mmpps.fitting.result import Fit, ThresholdCrossing
from mmpps.project.document import Project
from mmpps.work import Progress, part, quiet
from mmpps.workflows.control import assess_project
from mmpps.workflows.explore import fit_scene
from mmpps.workflows.phase_plane import PhasePortrait, phase_portrait


@dataclass(frozen=True, eq=False)
class Analysis:
    """A fit, and the studies that were asked for. With a `diagnosis`, the fit has profile intervals."""

    fit: Fit
    threshold: float | None = None
    diagnosis: Diagnosis | None = None
    bootstrap: Resampling | None = None
    simulation: Resampling | None = None

    @cached_property
    def crossing(self) -> ThresholdCrossing | None:
        """How a reliable fit's curve stands to the threshold, or else how the counts do.

        Found only when wanted: a table of a thousand fields does not show it.
        """
        if self.threshold is not None and self.fit.status != "ok":
            return Course.of(self.fit.series.prey).crossing(self.threshold)
        return threshold_crossing(self.fit, self.threshold)


@dataclass(frozen=True, eq=False)
class Review:
    """An `analysis` with its diagnosis, its scenarios or why there are none, and a two-species fit's phase plane.

    `profiled` says whether the fit's own intervals are profile ones.
    """

    analysis: Analysis
    profiled: bool = False
    assessment: Assessment | str = ""
    portrait: PhasePortrait | None = None


def study(
    fit: Fit,
    threshold: float | None = None,
    *,
    diagnostics: bool = False,
    resamples: int = 0,
    simulations: int = 0,
    progress: Progress = quiet,
) -> Analysis:
    """`diagnostics` adds profiles and curvature; `resamples` a bootstrap, and `simulations` Sarada's study, on that
    many data sets."""
    if fit.status == "failed":
        resamples = simulations = 0
    first, second = int(diagnostics), diagnostics + bool(resamples)
    stages = max(second + bool(simulations), 1)
    diagnosis = diagnose(fit, part(progress, 0, first / stages)) if diagnostics else None
    return Analysis(
        diagnosis.fit if diagnosis else fit,
        threshold,
        diagnosis,
        bootstrap(fit, resamples, part(progress, first / stages, second / stages)) if resamples else None,
        simulate(fit, simulations, part(progress, second / stages, 1)) if simulations else None,
    )


def review(project: Project, analysis: Analysis, progress: Progress = quiet) -> Review:
    """Adds to `analysis` what the technical report shows, with the project's scenarios."""
    fit = analysis.fit
    if fit.status == "failed":
        return Review(analysis)
    return Review(
        replace(analysis, diagnosis=analysis.diagnosis or diagnose(fit, part(progress, 0, 0.5))),
        analysis.diagnosis is not None,
        assess_project(project, fit, part(progress, 0.5, 1)),
        phase_portrait(fit_scene(project, fit), flow=False) if fit.model.species == 2 else None,
    )


def quick_diagnosis(fit: Fit) -> Diagnosis:
    """The part of the diagnostics that needs no refitting, to show while the rest is on its way."""
    return diagnose_without_profiles(fit)
