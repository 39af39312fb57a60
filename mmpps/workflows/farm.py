"""Sets what is special to each field, and who advises on them."""

from collections.abc import Mapping
from dataclasses import replace

from mmpps.data.recorded_events import FieldIndex
from mmpps.data.series import Series
from mmpps.errors import InputError
from mmpps.project.document import Project
from mmpps.words import tr


def with_farm(
    project: Project,
    thresholds: Mapping[str, float],
    safe_after: Mapping[str, str],
    adviser: str | None = None,
) -> Project:
    """With the fields' own `thresholds`, the days `safe_after` which their crops are, and the `adviser`'s name.

    The keys are fields' labels, and a blank means every field. InputError names a field or a value that is wrong.
    """
    farm = project.farm if adviser is None else replace(project.farm, adviser=adviser)
    fields = project.dataset.fields()
    for name, level in sorted(thresholds.items()):
        checked = project.with_threshold(level).threshold
        for series in _named(fields, name):
            farm = farm.with_settings(series.group, replace(farm.settings(series.group), threshold=checked))
    for name, text in sorted(safe_after.items()):
        for series in _named(fields, name):
            try:
                when = series.axis.write(series.axis.read(text))
            except InputError as error:
                reason = tr("The day after which the crop is safe cannot be used. {reason}", reason=error)
                raise InputError(reason) from None
            farm = farm.with_settings(series.group, replace(farm.settings(series.group), safe_after=when))
    return replace(project, farm=farm)


def _named(fields: FieldIndex, name: str) -> list[Series]:
    if not (found := fields.named(name)):
        raise fields.unknown(name)
    return [fields.series[at] for at in found]
