"""The ranges of derived quantities."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mmpps.arrays import Floats
from mmpps.data.series import Series
from mmpps.fitting.ranges.visit_fit import VisitFits, fit_visits
from mmpps.fitting.ranges.visits import visits_of
from mmpps.fitting.result import VisitFit
from mmpps.fitting.stack import Stack, alike
from mmpps.fitting.trajectory import derived_values
from mmpps.fitting.uncertainty import WIDEST_LOG_REACH
from mmpps.models.lopsided import lopsided


class Ranges(NamedTuple):
    """For each series: the fit to its visits, the ends of each derived quantity's range (NaN where there is none),
    and `VisitFits.ratio`."""

    visit_fits: list[VisitFit | None]
    lower: Floats
    upper: Floats
    ratio: Floats


def ranges(
    solved: Stack, series: Sequence[Series], points: Floats, values: Floats, gradients: Floats
) -> Ranges:
    """For the problems `solved` of `series`, whose optima are `points`.

    `values` and `gradients` are the derived quantities' there, from `derived_values`. Each range holds its value.
    """
    model, count = solved.model, len(series)
    found = Ranges(
        [None] * count, np.full(values.shape, np.nan), np.full(values.shape, np.nan), np.full(count, np.nan)
    )
    visits = [visits_of(one, model.species) for one in series]
    names = [term.name for term in model.derived]
    peak_times = values[:, names.index("peak_time")] if "peak_time" in names else np.full(count, np.nan)
    for rows in alike(one.cells.tobytes() for one in visits):
        stack = solved.rows(rows)
        fits = fit_visits(stack, points[rows], peak_times[rows], [visits[i] for i in rows])
        found.lower[rows], found.upper[rows] = _ends(stack, fits, values[rows], gradients[rows])
        found.ratio[rows] = fits.ratio
        for i, fit in zip(rows, fits.fits, strict=True):
            found.visit_fits[i] = fit
    return found


def _ends(stack: Stack, fits: VisitFits, own_values: Floats, own_gradients: Floats) -> tuple[Floats, Floats]:
    """By the delta method, on the log scale for a positive quantity."""
    model = lopsided(stack.model)
    values, gradients = derived_values(model, fits.centre, stack, rough=True)
    # A peak near an end of the period may be outside it on the second curve.
    lost = np.isnan(values)
    values[lost], gradients[lost] = own_values[lost], 0
    gradients[lost, : own_gradients.shape[2]] = own_gradients[lost]
    on_logs = np.array([term.scale == "log" for term in model.derived], dtype=bool) & (values > 0)
    slopes = (
        gradients
        / np.where(on_logs, values, 1)[:, :, None]
        * np.where(model.on_logs, fits.centre, 1)[:, None]
    )
    reach = fits.critical[:, None] * np.sqrt(((slopes @ fits.root) ** 2).sum(axis=2))
    reach[~np.isfinite(reach) | (on_logs & (reach > WIDEST_LOG_REACH))] = np.nan
    lower, upper = (np.where(on_logs, values * np.exp(side), values + side) for side in (-reach, reach))
    return np.minimum(lower, own_values), np.maximum(upper, own_values)
