"""A trial's graphs. A treatment has one colour and one symbol in both."""

import numpy as np

from mmpps.report.chart import DASHES, GREY, HUES, INK, SYMBOLS, Chart, Drawn, Line, Points, Rule, Whiskers
from mmpps.report.quantities import count_unit
from mmpps.report.trial.tables import area_title
from mmpps.trials.result import SpeciesResult, Trial
from mmpps.words import tr

# The graph of reductions goes down to this percentage at most, so that one vague range does not flatten the rest.
_LOWEST = -100.0
_MARGIN = 5.0


def _colour(species: SpeciesResult, at: int) -> int:
    """The control is in ink."""
    return (at - 1) % HUES if species.control and at else INK if species.control else at % HUES


def _points(
    species: SpeciesResult, at: int, x: list[float], y: list[float | None], label: str = ""
) -> Points:
    symbol = SYMBOLS[(at + at // HUES) % len(SYMBOLS)]
    return Points(np.array(x), np.array(y, dtype=float), label, _colour(species, at), symbol)


def _spray_rules(trial: Trial) -> list[Rule]:
    """The sprays on record; or, with none, the count after which the analysis takes one to have come."""
    times, label = trial.sprays, tr("Treated")
    if not times:
        times = tuple(sorted({one.before for one in trial.pest.treatments if one.before is not None}))
        label = tr("Spray assumed after this")
    return [Rule("x", time, "" if at else label, GREY, "dot") for at, time in enumerate(times)]


def curves_chart(trial: Trial, species: SpeciesResult) -> Chart:
    """Each treatment's mean at each visit."""
    layers: list[Drawn] = [*_spray_rules(trial)]
    for at, one in enumerate(species.treatments):
        points = _points(
            species, at, [v.time for v in one.visits], [v.mean.estimate for v in one.visits], one.name
        )
        layers += [
            Line(points.x, points.y, "", points.colour, DASHES[at // (HUES + 1) % len(DASHES)]),
            points,
        ]
    unit = count_unit(species.counts)
    plain = tr("Pest density") if species is trial.pest else tr("Enemy density")
    label = unit[0].upper() + unit[1:] if unit else plain
    return Chart(
        tr("Mean of each treatment"), trial.axis.title, label, tuple(layers), trial.axis, from_zero=True
    )


def reductions_chart(trial: Trial, species: SpeciesResult) -> Chart | None:
    """Each treatment's reduction with its 95% range; None if there are no reductions."""
    shown = [
        (at, one) for at, one in enumerate(species.treatments) if at and one.reduction.estimate is not None
    ]
    if not shown:
        return None
    ends = 100 * np.array(
        [[one.reduction.lower, one.reduction.estimate, one.reduction.upper] for _, one in shown], float
    )
    bottom = min(max(np.nanmin(ends), _LOWEST), ends[:, 1].min(), 0) - _MARGIN
    layers: list[Drawn] = [Rule("y", 0.0, "", GREY)]
    for (at, _), (lower, estimate, upper) in zip(shown, ends.tolist(), strict=True):
        points = _points(species, at, [len(layers) // 2], [estimate])
        lower = 2 * bottom if np.isnan(lower) else lower
        layers += [
            Whiskers(points.x, np.array([lower]), "", points.colour, upper=np.array([upper]), capped=True),
            points,
        ]
    if len(cut := np.flatnonzero(~(ends[:, 0] >= bottom)).astype(float)):
        edge = np.full(len(cut), bottom + _MARGIN / 2)
        layers.append(Points(cut, edge, tr("Range goes on below the graph"), GREY, "cross"))
    area = area_title(trial, species)
    return Chart(
        tr("Reduction against the control"),
        tr("Treatment"),
        tr("Reduction in {area} (%)", area=area[0].lower() + area[1:]),
        tuple(layers),
        x_range=(-0.5, len(shown) - 0.5),
        y_range=(bottom, 105.0),
        categories=tuple(one.name for _, one in shown),
    )
