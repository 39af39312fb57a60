"""The diagnostics that need no random numbers, in one call."""

from dataclasses import dataclass, replace
from functools import cached_property

from mmpps.fitting.diagnostics.advice import Advice, advise
from mmpps.fitting.diagnostics.band_check import BandCheck, check_bands
from mmpps.fitting.diagnostics.correlations import Correlations, correlations
from mmpps.fitting.diagnostics.curvature import Curvature, curvature
from mmpps.fitting.diagnostics.growth_rates import GrowthRates, counterpart_rates, growth_rates
from mmpps.fitting.diagnostics.profile import Profile, ProfileVerdict, judge_profiles, profiles, with_profiles
from mmpps.fitting.diagnostics.residuals import ResidualChecks, check_residuals
from mmpps.fitting.result import Fit
from mmpps.models.declaration import Model
from mmpps.work import Progress, part, quiet


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """`fit` has the parameters' profile intervals; the Wald ones that it had are in each profile's target.

    The properties are computed when first read, since a caller may want only some.
    """

    fit: Fit
    profiles: tuple[Profile, ...] = ()
    curvature: Curvature | None = None
    advice: Advice | None = None

    @cached_property
    def residuals(self) -> ResidualChecks | None:
        return check_residuals(self.fit)

    @cached_property
    def growth_rates(self) -> tuple[GrowthRates, ...]:
        """Of each species; none for a failed fit."""
        species = self.fit.model.species if self.fit.residuals else 0
        return tuple(growth_rates(self.fit, index) for index in range(species))

    @cached_property
    def counterpart_rates(self) -> tuple[Model, GrowthRates] | None:
        return counterpart_rates(self.fit)

    @cached_property
    def bands(self) -> BandCheck | None:
        return check_bands(self.fit)

    @cached_property
    def correlations(self) -> Correlations | None:
        return correlations(self.fit)

    @cached_property
    def profile_verdict(self) -> ProfileVerdict:
        return judge_profiles(self.fit, self.profiles)


def diagnose(fit: Fit, progress: Progress = quiet) -> Diagnosis:
    """Whatever can be computed for this fit: nothing for a failed one."""
    found = profiles(fit, part(progress, 0, 0.95))
    return replace(diagnose_without_profiles(fit), fit=with_profiles(fit, found), profiles=found)


def diagnose_without_profiles(fit: Fit) -> Diagnosis:
    """The part of `diagnose` that needs no refitting."""
    measured = curvature(fit)
    return Diagnosis(fit, (), measured, advise(fit, measured))
