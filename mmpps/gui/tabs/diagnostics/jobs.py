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
    from mmpps.fitting.diagnostics.resampling import bootstrap, simulate
    from mmpps.fitting.diagnostics.study import diagnose, unprofiled
    from mmpps.report.diagnostics.estimates import profile_blocks
    from mmpps.report.diagnostics.resampling import resampling_findings
    from mmpps.report.diagnostics.summary import quick_findings

    if job == "checks":
        diagnosis = unprofiled(fit)
        return Outcome(quick_findings(diagnosis), diagnosis.advice)
    if job == "profiles":
        return Outcome({job: profile_blocks(diagnose(fit, progress))})
    result = (bootstrap if job == "bootstrap" else simulate)(fit, count, progress)
    return Outcome({job: resampling_findings(result)})
