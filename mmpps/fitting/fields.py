"""Fits every field of a trial in one step."""

import logging
from collections.abc import Mapping, Sequence

from numpy.linalg import LinAlgError

from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.fitting.criteria import find_criterion
from mmpps.fitting.fit import as_searched, failure, fit_each
from mmpps.fitting.result import Fit
from mmpps.fitting.settings import FitSettings, check_settings
from mmpps.fitting.stacked_search import can_stack
from mmpps.models.declaration import Model
from mmpps.words import tr
from mmpps.work import Progress, collector_paused, parallel_map, part, quiet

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
    with collector_paused():
        columns = [
            _fit_by(series, model, wishes, part(progress, i / len(models), (i + 1) / len(models)))
            for i, (model, wishes) in enumerate(zip(models, chosen, strict=True))
        ]
    return [result for row in zip(*columns, strict=True) for result in row]


def _fit_by(series: Sequence[Series], model: Model, settings: FitSettings, progress: Progress) -> list[Fit]:
    def attempt(fields: Sequence[Series], watcher: Progress = quiet) -> list[Fit | InputError]:
        try:
            return fit_each(fields, model, settings, watcher)
        except (ArithmeticError, LinAlgError):
            if half := len(fields) // 2:
                return attempt(fields[:half], part(watcher, 0, 0.5)) + attempt(
                    fields[half:], part(watcher, 0.5, 1)
                )
            _LOG.exception("The fit of %s to the field %r broke down", model.id, fields[0].group)
            return [failure(fields[0], model, settings, tr("The calculation broke down on these counts."))]

    searched, own_settings = as_searched(model, settings)
    results: list[Fit | InputError] = []
    total = len(series)
    if can_stack(searched, find_criterion(settings.criterion, model.species), own_settings):
        results = attempt(series, progress)
    elif model.curve or total == 1:
        # Any other curve is fitted mostly in the interpreter, where threads would only wait for one another.
        for index, field in enumerate(series):
            results += attempt([field], part(progress, index / total, (index + 1) / total))
    else:
        for first in range(0, total, _BATCH):
            batch = [[field] for field in series[first : first + _BATCH]]
            done = parallel_map(attempt, batch, part(progress, first / total, (first + len(batch)) / total))
            results += [result for (result,) in done]
    if results and all(isinstance(one, InputError) for one in results):
        raise InputError(str(results[0]))
    return [
        failure(field, model, settings, str(one)) if isinstance(one, InputError) else one
        for field, one in zip(series, results, strict=True)
    ]
