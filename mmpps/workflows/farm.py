"""Sets what is special to each field, and who advises on them."""

from collections.abc import Mapping
from dataclasses import replace

from mmpps.data.findings import quoted, some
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
    for name, level in sorted(thresholds.items()):
        checked = project.with_threshold(level).threshold
        for series in _named(project, name):
            farm = farm.with_settings(series.group, replace(farm.settings(series.group), threshold=checked))
    for name, text in sorted(safe_after.items()):
        for series in _named(project, name):
            try:
                when = series.axis.write(series.axis.read(text))
            except InputError as error:
                reason = tr("The day after which the crop is safe cannot be used. {reason}", reason=error)
                raise InputError(reason) from None
            farm = farm.with_settings(series.group, replace(farm.settings(series.group), safe_after=when))
    return replace(project, farm=farm)


def _named(project: Project, name: str) -> list[Series]:
    """The series with this label, or with it as one part of their label."""
    fields, wanted = project.dataset.series(), name.strip().casefold()
    labels = [(one.group or "").casefold() for one in fields]
    found = [one for one, label in zip(fields, labels, strict=True) if wanted in ("", label)]
    found = found or [one for one, label in zip(fields, labels, strict=True) if wanted in label.split(" / ")]
    if not found:
        known = some([quoted(one.group) for one in fields if one.group]) or tr("not named")
        raise InputError(
            tr("There is no field {name}. The fields are {known}.", name=quoted(name), known=known)
        )
    return found
