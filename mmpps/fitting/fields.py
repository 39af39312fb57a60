"""Fits every field of a trial in one step."""

import logging
from collections.abc import Mapping, Sequence

from numpy.linalg import LinAlgError

from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.fitting.criteria import find_criterion
from mmpps.fitting.fit import failure, fit
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings, check_settings
from mmpps.models.declaration import Model
from mmpps.words import tr
from mmpps.work import Progress, parallel_map, part, quiet

_LOG = logging.getLogger(__name__)
_DEFAULTS = FitSettings()
# Futures cost memory and cannot all be cancelled at once, so fields go to the threads in batches; the size is
# a judgement.
_BATCH = 64


def fit_fields(
    series: Sequence[Series],
    models: Sequence[Model],
    settings: FitSettings | Mapping[str, FitSettings] = _DEFAULTS,
    progress: Progress = quiet,
) -> list[Fit]:
    """Every series by every model: the first series' fits in the order of `models`, then the second's.

    `settings` are for all the models, or by model id. A field that cannot be fitted gives a failed fit with
    the reason. InputError is raised only where the request itself is at fault, or every field is. A numerical
    breakdown fails its field and is logged; any other error is raised.
    """
    chosen = [
        settings if isinstance(settings, FitSettings) else settings.get(m.id, _DEFAULTS) for m in models
    ]
    for model, wishes in zip(models, chosen, strict=True):
        check_settings(model, wishes)
        find_criterion(wishes.criterion, model.species)
    columns = [
        _fit_by(series, model, wishes, part(progress, i / len(models), (i + 1) / len(models)))
        for i, (model, wishes) in enumerate(zip(models, chosen, strict=True))
    ]
    return [result for row in zip(*columns, strict=True) for result in row]


def _fit_by(series: Sequence[Series], model: Model, settings: FitSettings, progress: Progress) -> list[Fit]:
    refusals: list[InputError] = []

    def attempt(field: Series, watcher: Progress = quiet) -> Fit:
        try:
            return fit(field, model, settings, watcher)
        except InputError as error:
            refusals.append(error)
            return failure(field, model, settings, str(error))
        except (ArithmeticError, LinAlgError):
            _LOG.exception("The fit of %s to the field %r broke down", model.id, field.group)
            return failure(field, model, settings, tr("The calculation broke down on these counts."))

    fits: list[Fit] = []
    total = len(series)
    if model.curve or total == 1:
        # A curve is fitted mostly in the interpreter, where threads would only wait for one another.
        for index, field in enumerate(series):
            progress(index / total)
            fits.append(attempt(field, part(progress, index / total, (index + 1) / total)))
    else:
        for first in range(0, total, _BATCH):
            batch = series[first : first + _BATCH]
            fits += parallel_map(attempt, batch, part(progress, first / total, (first + len(batch)) / total))
    if refusals and len(refusals) == total:
        raise InputError(fits[0].warnings[0].text)
    return fits
