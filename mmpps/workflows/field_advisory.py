"""Decides what a field's advisory says."""

from mmpps.advice.advisory import Advisory, Hindsight, allows_hindsight, looks_back
from mmpps.fitting.crossing import threshold_crossing
from mmpps.fitting.result import Fit
from mmpps.project.document import Project
from mmpps.work import Progress, part, quiet
from mmpps.workflows.advise import advise
from mmpps.workflows.control import assess_project


def field_advisory(project: Project, fit: Fit, progress: Progress = quiet, *, as_of: str = "") -> Advisory:
    """The board's advice for the field of `fit`, and what the fit shows if the season is over.

    `as_of` is as for `advise`.
    """
    board = advise(project, as_of=as_of, progress=part(progress, 0, 0.3))
    advice = next(one for one in board.fields if one.series.group == fit.series.group)
    if not allows_hindsight(fit, advice):
        return Advisory(advice, board.history)
    found = assess_project(project, fit, part(progress, 0.3, 1))
    assessment = None if isinstance(found, str) or not looks_back(found, advice) else found
    return Advisory(
        advice, board.history, Hindsight(fit, threshold_crossing(fit, advice.threshold), assessment)
    )
