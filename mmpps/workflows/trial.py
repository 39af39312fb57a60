"""Sums up the fits of many fields."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from mmpps.data.series import Series
from mmpps.fitting.each_outbreak import field_of
from mmpps.fitting.result import Fit
from mmpps.project.document import Project
from mmpps.trials.summary import (
    Summary,
    TwoModels,
    by_model,
    compare_models,
    is_replicate,
    summarise,
    treatment_columns,
    whole_fields,
)

# Every pair of more models than this would bury the reader: four make six pairs.
_MOST_PAIRED = 3

Thresholds = Mapping[Series, float]
"""The threshold of each series that has one."""


@dataclass(frozen=True, eq=False)
class FieldsByModel:
    """One model's fit of each field, and their means by each grouping column."""

    fits: tuple[Fit, ...]
    summaries: tuple[Summary, ...]


@dataclass(frozen=True, eq=False)
class FieldsSummary:
    """Each model's fits and means, and the models compared in `pairs` over all the fields."""

    models: tuple[FieldsByModel, ...]
    pairs: tuple[TwoModels, ...]


def thresholds_of(project: Project, fits: Sequence[Fit]) -> Thresholds:
    """For the series of `fits`: its field's own threshold, or else the project's."""
    return {fit.series: level for fit in fits if (level := project.threshold_for(field_of(fit.series).group))}


def summarise_fields(fits: Sequence[Fit], by: str | None = None, *, every_way: bool = False) -> FieldsSummary:
    """Takes each field's fit by each model.

    The means are `by` a grouping column; by default by each one in which fields share a value, replicates aside.
    `every_way` adds those by replicate and those of all fields, for a user who will choose among them.
    """
    columns = by_model(fits)
    found = treatment_columns(whole_fields(columns[0])) if columns else []
    chosen: Sequence[str | None] = (
        [by] if by else [name for name in found if not is_replicate(name)] or [None]
    )
    if every_way:
        chosen = [*found, None]
    many = len(columns) > _MOST_PAIRED
    pairs = ((columns[0], other) for other in columns[1:]) if many else combinations(columns, 2)
    return FieldsSummary(
        tuple(FieldsByModel(tuple(own), tuple(summarise(own, name) for name in chosen)) for own in columns),
        tuple(compare_models(*pair) for pair in pairs),
    )
