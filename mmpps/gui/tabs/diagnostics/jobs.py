"""The Diagnostics tab's work, for the worker's thread, where the solver is imported."""

from typing import TYPE_CHECKING, NamedTuple

from mmpps.fitting.result import Fit
from mmpps.report.diagnostics.topics import Findings
from mmpps.work import Progress

if TYPE_CHECKING:
    from mmpps.fitting.diagnostics.advice import Advice


class Outcome(NamedTuple):
    findings: Findings
    advice: "Advice | None" = None


def perform(job: str, count: int, fit: Fit, progress: Progress) -> Outcome:
    """`job` is a topic that needs refitting, or "checks" for all the others. `count` is of data sets."""
    from mmpps.report.diagnostics.estimates import profile_blocks
    from mmpps.report.diagnostics.resampling import resampling_findings
    from mmpps.report.diagnostics.summary import quick_findings
    from mmpps.workflows.study import quick_diagnosis, study

    if job == "checks":
        diagnosis = quick_diagnosis(fit)
        return Outcome(quick_findings(diagnosis), diagnosis.advice)
    resamples, simulations = (count if job == name else 0 for name in ("bootstrap", "simulation"))
    found = study(
        fit, diagnostics=job == "profiles", resamples=resamples, simulations=simulations, progress=progress
    )
    if refits := found.bootstrap or found.simulation:
        return Outcome({job: resampling_findings(refits)})
    return Outcome({job: profile_blocks(found.diagnosis)} if found.diagnosis else {})
