"""One trial, from its plots' counts to each treatment's figures. No model is fitted, and every plot counts."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from mmpps.arrays import Floats, Ints
from mmpps.data.findings import quoted, some
from mmpps.data.series import Counts
from mmpps.data.time.axis import TimeAxis
from mmpps.errors import InputError
from mmpps.fitting.result import Caution, Quantity
from mmpps.trials.columns import MOST_TREATMENTS
from mmpps.trials.comparison import Estimates, Measures
from mmpps.trials.layout import Plot
from mmpps.trials.plots import PlotCounts, Season, on_one_axis, plot_counts, season_of
from mmpps.trials.result import BaselineSource, Kill, SpeciesResult, TreatmentResult, Trial, Visit
from mmpps.trials.scatter import Design
from mmpps.trials.setup import NONE
from mmpps.trials.tukey import letters
from mmpps.words import tr

_PEAK, _AREA = 0, 1
_SLACK = 1e-6
# With fewer insects than this in all of the control's counts, a warning says that little can be shown. A judgement.
_FEW_INSECTS = 20
# A treatment that is surely below the control at the first visit, and by this share, was sprayed by then. A judgement.
_CLEARLY_LOWER = 1 / 3


def analyse_trial(
    name: str, plots: Sequence[Plot], control: str, before: str = "", *, after_spray: bool = False
) -> Trial:
    """The trial of this `name`. `control` is a treatment's name, or blank; `before` is as in `TrialSetup`.

    `after_spray` says that the times are headed as counted from the spray.
    Raises `InputError` for a negative count, too many treatments, or a `before` that precedes every count.
    """
    _check(plots)
    moved = on_one_axis([plot.series for plot in plots])
    plots = [replace(plot, series=series) for plot, series in zip(plots, moved, strict=True)]
    plots.sort(key=lambda plot: plot.treatment != control)
    axis = min((series.axis for series in moved), key=lambda axis: -len(axis.knots))
    sprays: dict[str, list[float]] = {}
    for plot in plots:
        sprays.setdefault(plot.treatment, []).extend(e.time for e in plot.series.events if e.kind != "cut")
    source, sprayed = _spray_times(plots, sprays, before, axis)
    pest = _Species(plots, [plot.series.prey for plot in plots], control, sprayed)
    if source == "first-visit" and (after_spray or pest.starts_lower()):
        source, sprayed = "after-spray" if after_spray else "already-lower", dict.fromkeys(sprays, -math.inf)
        pest = _Species(plots, pest.counts, control, sprayed)
    counted = [(plot, own) for plot in plots if (own := plot.series.predator)]
    enemy = None
    if counted:
        enemy = _Species([one for one, _ in counted], [one for _, one in counted], control, sprayed)
    return Trial(
        name,
        axis,
        pest.result(),
        enemy.result() if enemy else None,
        int(pest.design.block.max()) + 1 if pest.design.block.any() else 0,
        source,
        tuple(sorted({time for own in sprays.values() for time in own})),
        (*pest.design_warnings(), *pest.count_warnings(axis)),
    )


def _check(plots: Sequence[Plot]) -> None:
    if (count := len({plot.treatment for plot in plots})) > MOST_TREATMENTS:
        raise InputError(
            tr("That column has {n} different values: too many for a trial's treatments.", n=count)
        )
    for counts in (counts for plot in plots for counts in plot.series.species):
        if (counts.value < 0).any():
            raise InputError(
                tr("The count in {place} is negative.", place=counts.place(counts.value.argmin().item()))
            )


def _spray_times(
    plots: Sequence[Plot], sprays: Mapping[str, list[float]], before: str, axis: TimeAxis
) -> tuple[BaselineSource, dict[str, float]]:
    """For each treatment, the time up to which its counts are taken as made before the spray; and how it is known.

    It is the time chosen; or else the treatment's first spray on record, or the trial's; or else time 0, where times
    are plain numbers that reach it; or else the first visit.
    """
    first = min(float(plot.series.prey.time[0]) for plot in plots)
    if before.strip().lower() == NONE:
        return "none", dict.fromkeys(sprays, -math.inf)
    if before:
        if (chosen := axis.read(before)) < first - _SLACK:
            raise InputError(tr("No count was made as early as {time}.", time=axis.say(chosen, year=True)))
        return "chosen", dict.fromkeys(sprays, chosen)
    if recorded := [time for own in sprays.values() for time in own]:
        return "spray", {name: min(own or recorded) for name, own in sprays.items()}
    if axis.origin is None and first <= 0:
        return "time-zero", dict.fromkeys(sprays, 0.0)
    return "first-visit", dict.fromkeys(sprays, first)


def _codes(labels: Sequence[str]) -> Ints:
    places = {label: at for at, label in enumerate(dict.fromkeys(labels))}
    return np.array([places[label] for label in labels])


def _quantity(found: Estimates | None, row: int, column: int) -> Quantity:
    if found is None:
        return Quantity()
    values = [float(one[row, column]) for one in (found.estimate, found.se, found.lower, found.upper)]
    estimate, se, lower, upper = (value if math.isfinite(value) else None for value in values)
    # The usual standard error of a mean of 0 is 0, which would claim a certainty.
    return Quantity(estimate, se or None, lower, upper)


class _Species:
    """The pest's or the enemy's `counts`, one for each of the `plots`, of which the control's come first."""

    def __init__(
        self,
        plots: Sequence[Plot],
        counts: Sequence[Counts],
        control: str,
        sprayed: Mapping[str, float],
    ) -> None:
        self.plots, self.counts = plots, counts
        self.sizes = Counter(plot.treatment for plot in plots)
        self.names = list(self.sizes)
        self.has_control = control in self.sizes
        self.design = Design(
            _codes([plot.treatment for plot in plots]), _codes([plot.block for plot in plots])
        )
        # Blocks that each hold one treatment only are its replicates.
        if len({(plot.treatment, plot.block) for plot in plots}) == self.design.block.max() + 1:
            self.design = self.design.unblocked
        self.grid: PlotCounts = plot_counts(counts)
        self.season: Season = season_of(self.grid, self.design.treatment)
        self.visits = Measures(self.grid.mean, self.grid.insect, self.design)
        self.sprayed = [sprayed[name] + _SLACK for name in self.names]

    def starts_lower(self) -> bool:
        """Whether a treatment is clearly below the control at the first visit, by the Tukey–Kramer test."""
        if not self.has_control:
            return False
        first = Measures(self.grid.mean[:1], self.grid.insect[:1], self.design)
        return bool((first.differences()[0][0] & (first.abbott(0).estimate[0] > _CLEARLY_LOWER)).any())

    def _baseline(self, treatment: int) -> int | None:
        """The last visit before the spray at which both the treatment and the control were counted."""
        counted = (self.visits.plots[:, [0, treatment]] > 0).all(axis=1)
        early = np.flatnonzero(counted & (self.grid.time <= self.sprayed[treatment]))
        return int(early[-1]) if len(early) and self.has_control else None

    def _henderson_tilton(self, baseline: int) -> Estimates:
        mean, insect = (
            np.broadcast_to(one[baseline], one.shape) for one in (self.grid.mean, self.grid.insect)
        )
        return self.visits.henderson_tilton(Measures(mean, insect, self.design), 0)

    def result(self) -> SpeciesResult:
        season = Measures(self.season.values, self.season.insect, self.design)
        totals, reductions = season.means(), season.abbott(0) if self.has_control else None
        means, abbott = self.visits.means(), self.visits.abbott(0) if self.has_control else None
        baselines = [self._baseline(at) for at in range(len(self.names))]
        corrected = {at: self._henderson_tilton(at) for at in set(baselines) if at is not None}
        differ, areas = season.differences()[_AREA], totals.estimate[_AREA]
        compared = [at for at in np.argsort(areas, kind="stable").tolist() if season.plots[_AREA, at] > 1]
        marks, treatments = letters(differ, compared if len(compared) > 1 else []), []
        for at, (name, baseline) in enumerate(zip(self.names, baselines, strict=True)):
            later = None if baseline is None else corrected[baseline]
            visits = tuple(
                Visit(
                    time,
                    int(self.visits.plots[row, at]),
                    _quantity(means, row, at),
                    _quantity(abbott, row, at),
                    _quantity(later if time > self.sprayed[at] else None, row, at),
                )
                for row, time in enumerate(self.grid.time.tolist())
                if self.visits.plots[row, at]
            )
            treatments.append(
                TreatmentResult(
                    name,
                    self.sizes[name],
                    _quantity(totals, _PEAK, at),
                    _quantity(totals, _AREA, at),
                    _quantity(reductions, _AREA, at),
                    marks[at],
                    tuple(self.names[other] for other in np.flatnonzero(differ[at])),
                    visits,
                    None if baseline is None else float(self.grid.time[baseline]),
                    _kill([visit for visit in visits if visit.time > self.sprayed[at]]) if at else None,
                )
            )
        control = treatments[0] if self.has_control else None
        return SpeciesResult(self.counts[0], tuple(treatments), control, self.season.first, self.season.last)

    def design_warnings(self) -> Iterator[Caution]:
        if len(self.names) < 2:
            yield Caution("one-treatment", tr("There is only one treatment, so nothing can be compared."))
        elif not self.has_control:
            text = tr(
                "There is no control, so there are no reductions. Say which treatment is the untreated one."
            )
            yield Caution("no-control", text)
        single = [quoted(name) for name, size in self.sizes.items() if size < 2]
        if len(single) == len(self.names):
            text = tr(
                "Each treatment has one plot, so there are no ranges, and a difference may be the plot's own. "
                "If there were more plots, make the column that names them a group."
            )
            yield Caution("one-plot", text)
        elif single:
            yield Caution(
                "one-plot", tr("There is one plot, and so no range, for {names}.", names=some(single))
            )
        cells = Counter((plot.treatment, plot.block) for plot in self.plots)
        if self.design.block.any() and len(cells) < len(self.names) * (self.design.block.max() + 1):
            text = tr(
                "Not every treatment is in every block. The means are not adjusted; the ranges allow for it."
            )
            yield Caution("incomplete-blocks", text, serious=False)

    def count_warnings(self, axis: TimeAxis) -> Iterator[Caution]:
        season, grid = self.season, self.grid
        if np.isnan(season.values[_AREA]).all():
            yield Caution(
                "no-period", tr("Pest-days need two visits or more, over a period that all treatments share.")
            )
        elif (season.first, season.last) != (grid.time[0], grid.time[-1]):
            text = tr(
                "Peaks and pest-days are from {first} to {last}, the period in which every treatment was counted.",
                first=axis.say(season.first),
                last=axis.say(season.last),
            )
            yield Caution("shortened", text)
        if grid.staggered:
            text = tr("Some visits took more than one day or time; each is dated by its first counts.")
            yield Caution("staggered", text, serious=False)
        if season.filled:
            text = tr(
                "Plots that missed the first or last visit: {n}. For their peaks and pest-days, those counts were "
                "estimated from the treatment's other plots.",
                n=season.filled,
            )
            yield Caution("filled", text, serious=False)
        in_control: Floats = (grid.mean / grid.insect)[:, self.design.treatment == 0]
        if self.has_control and 0 < np.nansum(in_control) < _FEW_INSECTS:
            yield Caution("few-pests", tr("The control had so few pests that this trial can show little."))


def _kill(after: Sequence[Visit]) -> Kill | None:
    """From the first of the visits `after` the spray, if it has a range."""
    for visit in after[:1]:
        for share in (visit.henderson_tilton, visit.abbott):
            if share.lower is not None and share.upper is not None:
                return Kill(share, visit.time, share is visit.henderson_tilton)
    return None
