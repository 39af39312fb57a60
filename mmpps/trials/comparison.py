"""Treatments' means, their ratios to a control's, and which of them can be told apart."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mmpps.arrays import Flags, Floats, Ints
from mmpps.trials.intervals import Means, mean_range, ratio_deviance, ratio_range, student_factor
from mmpps.trials.scatter import Design, Scatter, divided, fit_scatter, phi_of_change
from mmpps.trials.tukey import critical_t

# An empty plot is put down to chance unless more insects than this were expected in it. A judgement.
_MANY_INSECTS = 10

# Empty treatments and blocks leave φ no degrees of freedom, and Student's t on 1 would leave a mean of almost nothing
# with no upper end. So a mean keeps this many, if the design has them. A judgement, checked in benchmarks/trials.py.
_FEWEST_DOF = 3.0


@dataclass(frozen=True, eq=False)
class Estimates:
    """Figures with their standard errors and 95% ranges: a row for each measure, a column for each treatment.

    NaN is what cannot be given.
    """

    estimate: Floats
    se: Floats
    lower: Floats
    upper: Floats

    def ranged(self, where: Flags) -> "Estimates":
        """With errors and ranges only `where` that is true, and there is an estimate."""
        kept = where & ~np.isnan(self.estimate)
        return Estimates(
            self.estimate, *(np.where(kept, x, np.nan) for x in (self.se, self.lower, self.upper))
        )

    def efficacy(self, scale: Floats | float = 1.0) -> "Estimates":
        """Of 1 − scale·figure."""
        return Estimates(
            1 - scale * self.estimate, scale * self.se, 1 - scale * self.upper, 1 - scale * self.lower
        )


@dataclass(frozen=True, eq=False)
class Measures:
    """`values` has a row for each measure and a column for each plot of the `design`; NaN where it was not counted.

    `insect` is what one insect adds to each value, and is above 0 throughout. A treatment's figure has a range only
    if it rests on two plots or more.
    """

    values: Floats
    insect: Floats
    design: Design

    @cached_property
    def plots(self) -> Floats:
        return self.design.by_treatment(~np.isnan(self.values))

    @cached_property
    def _mean(self) -> Floats:
        return divided(self.design.by_treatment(np.nan_to_num(self.values)), self.plots, np.nan)

    @cached_property
    def _insect(self) -> Floats:
        """What one insect adds to a treatment's mean."""
        return divided(self.design.by_treatment(self.insect * ~np.isnan(self.values)), self.plots**2, np.nan)

    @cached_property
    def _overall(self) -> Scatter:
        """With the differences between blocks left in."""
        return fit_scatter(self.values, self.insect, self.design.unblocked)

    @cached_property
    def _within(self) -> Scatter:
        """Within blocks, in the rows where that leaves something to judge the scatter by."""
        if not self.design.block.any():
            return self._overall
        blocked = fit_scatter(self.values, self.insect, self.design)
        pairs = zip(vars(blocked).values(), vars(self._overall).values(), strict=True)
        return Scatter(*(np.where(blocked.dof > 0, own, other) for own, other in pairs))

    def means(self) -> Estimates:
        """Each treatment's mean. The blocks are taken as a sample of the site, so their differences widen its range."""
        within, blocks = (
            self._within,
            (self.design.by_block(~np.isnan(self.values)) > 0).sum(1, keepdims=True),
        )
        between = np.maximum(self._overall.pooled - within.pooled, 0)
        planned = np.maximum(self.plots - 1, 0).sum(1, keepdims=True) - (blocks - 1.0)
        dof = np.maximum(within.dof_of(within.own_dof), np.minimum(planned, _FEWEST_DOF))
        widened = within.phi * student_factor(dof)
        widened += between * student_factor(blocks - 1.0)
        plain, wide = (
            Means(self._mean, self._insect, divided(phi, self.plots))
            for phi in (within.phi + between, widened)
        )
        return Estimates(self._mean, np.sqrt(plain.variance), *mean_range(wide)).ranged(self.plots > 1)

    def abbott(self, control: int) -> Estimates:
        """1 − T/C, for each treatment's mean T and the `control`'s C (Abbott 1925)."""
        return self._ratios(
            control, self._within.phi, self._block_effect, np.zeros_like(self._mean)
        ).efficacy()

    def henderson_tilton(self, before: "Measures", control: int) -> Estimates:
        """1 − (T/C)·(C₀/T₀), where T₀ and C₀ are the means `before` (Henderson and Tilton 1955).

        Only plots that were counted both times are used. A plot that starts high tends to stay high, so the variance
        is that of each plot's change, with the error of counting T₀ and C₀. A plot that the pest never reached
        adds nothing to the figure, and is no evidence that plots change alike.
        """
        both = self.values + before.values
        missed = np.isnan(both) | ((both == 0) & (before._overall.counting < 1 / _MANY_INSECTS))
        now, then = (replace(one, values=np.where(missed, np.nan, one.values)) for one in (self, before))
        change = phi_of_change(now._within, then._within, self.design)
        start = np.where(then._mean > 0, then._mean, np.nan)
        effect = divided(now._block_effect, then._block_effect, 1.0)
        return now._ratios(control, change, effect, then._insect / start).efficacy(
            start[:, [control]] / start
        )

    def differences(self) -> Flags:
        """For each row and each two treatments, whether they differ, with a 5% chance of any false difference.

        This is the Tukey–Kramer test, on the deviance in place of t². It takes the whole variance as estimated:
        taking the error of counting as known, as the ranges do, gave up to 8% of false differences at low counts.
        A treatment with one plot differs from none.
        """
        count, scatter = self.plots.shape[1], self._within
        first, second = np.triu_indices(count, 1)
        family = max(int((self.plots > 1).sum(1).max()), 2)
        critical = np.array([[critical_t(family, max(dof, 1))] for dof in scatter.dof.ravel().tolist()])
        # Among many treatments, some have plots that agree well by chance. They get no credit for it here.
        phi = np.maximum(scatter.phi, scatter.pooled)
        top, bottom = self._pair(first, second, phi, self._block_effect, np.zeros_like(self._mean), 1.0)
        found = ratio_deviance(top, bottom, 1.0) > critical**2
        differ = np.zeros((len(found), count, count), dtype=bool)
        differ[:, first, second] = found & (self.plots[:, first] > 1) & (self.plots[:, second] > 1)
        return differ | differ.transpose(0, 2, 1)

    @cached_property
    def _block_effect(self) -> Floats:
        """The mean effect of the blocks in which each treatment was counted."""
        return divided(self.design.by_treatment(self._within.level), self.plots)

    def _pair(
        self, first: Ints, second: Ints, phi: Floats, effect: Floats, known: Floats, factor: Floats | float
    ) -> tuple[Means, Means]:
        """The means of the treatments `first` and `second`, with the variances that bear on their ratios.

        `phi` is estimated, and so is multiplied by `factor`; `known` is a further squared relative error. Blocks
        cancel, but for any difference in their mean `effect` where plots are missing, which is counted as error.
        """
        level, totals = self._within.level, self.design.by_treatment
        cv2 = phi * divided(totals(level**2), totals(level) ** 2, 1.0)
        both = effect[:, first] + effect[:, second]
        uneven = divided(2 * (effect[:, first] - effect[:, second]), both) ** 2 / 2
        top, bottom = (
            Means(self._mean[:, at], self._insect[:, at], cv2[:, at] * factor + known[:, at] + uneven)
            for at in (first, second)
        )
        return top, bottom

    def _ratios(self, control: int, phi: Floats, effect: Floats, known: Floats) -> Estimates:
        scatter, every = self._within, np.arange(self.plots.shape[1])
        others = np.full_like(every, control)
        factor = student_factor(scatter.dof_of(scatter.own_dof, scatter.own_dof[:, others]))
        top, bottom = self._pair(every, others, phi, effect, known, 1.0)
        ratio = divided(top.value, bottom.value, np.nan)
        se = divided(np.sqrt(top.variance + ratio**2 * bottom.variance), bottom.value, np.nan)
        ends = ratio_range(*self._pair(every, others, phi, effect, known, factor))
        replicated = (self.plots > 1) & (self.plots[:, others] > 1) & (every != control)
        return Estimates(ratio, se, *ends).ranged(replicated)
