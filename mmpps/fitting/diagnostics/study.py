"""The diagnostics that need no random numbers, in one call."""

from dataclasses import dataclass, replace

from mmpps.fitting.diagnostics.advice import Advice, advise
from mmpps.fitting.diagnostics.curvature import Curvature, curvature
from mmpps.fitting.diagnostics.profile import Profile, applied, profiles
from mmpps.fitting.result import Fit
from mmpps.work import Progress, part, quiet


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """`fit` has the profile intervals; the Wald ones that it had are in each profile's target."""

    fit: Fit
    profiles: tuple[Profile, ...] = ()
    curvature: Curvature | None = None
    advice: Advice | None = None


def diagnose(fit: Fit, progress: Progress = quiet) -> Diagnosis:
    """Whatever can be computed for this fit: nothing for a failed one."""
    found = profiles(fit, part(progress, 0, 0.95))
    return replace(unprofiled(fit), fit=applied(fit, found), profiles=found)


def unprofiled(fit: Fit) -> Diagnosis:
    """The part of `diagnose` that needs no refitting."""
    measured = curvature(fit)
    return Diagnosis(fit, (), measured, advise(fit, measured))
