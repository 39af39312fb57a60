"""Decides what a field's advisory says."""

from mmpps.advice.advisory import Advisory, awaits_peak, can_advise, last_count
from mmpps.fitting.crossing import threshold_crossing
from mmpps.fitting.result import Fit
from mmpps.project.document import Project
from mmpps.work import Progress, quiet
from mmpps.workflows.control import assess_project
from mmpps.workflows.forecast import forecast


def field_advisory(project: Project, fit: Fit, progress: Progress = quiet) -> Advisory:
    """The advice for the field of `fit`, with the project's threshold, history and scenarios."""
    if awaits_peak(fit):
        (outlook,) = forecast(project, field=fit.series, progress=progress).forecasts
        if can_advise(outlook):
            return Advisory(fit, outlook)
    if fit.status != "ok":
        return Advisory(fit, last_count(fit.series, project.threshold))
    assessment = assess_project(project, fit, progress)
    basis = fit if isinstance(assessment, str) else assessment
    return Advisory(fit, basis, threshold_crossing(fit, project.threshold))
