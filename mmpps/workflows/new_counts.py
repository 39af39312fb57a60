"""Brings a project up to date: newer counts, its own file again, or a file of events."""

from dataclasses import replace
from pathlib import Path

from mmpps.data.dataset import Dataset
from mmpps.data.events_file import read_events
from mmpps.data.labels import label_key
from mmpps.data.rereading import read_again, with_same_left_out
from mmpps.data.series import Series
from mmpps.project.document import Project
from mmpps.work import Progress, quiet


def with_new_counts(project: Project, dataset: Dataset) -> Project:
    """With `dataset` in place of the counts. Recorded events, settings and notes stay.

    So do the rows that were left out, where `dataset` has the same rows.
    """
    return _with_dataset(project, with_same_left_out(project.dataset, dataset))


def can_reread(project: Project) -> bool:
    """Whether the counts came from a file. That it is still there is not checked."""
    return project.dataset.origin is not None


def reread(project: Project, progress: Progress = quiet) -> Project:
    """As `with_new_counts`, from the counts' own file, read as before. What the user typed stays too.

    Bad cells are marked, not raised. Raises `InputError` if the file is gone, or lacks a column that was in use.
    """
    return _with_dataset(project, read_again(project.dataset, progress))


def with_events_file(project: Project, path: str | Path) -> Project:
    """With the events of the table at `path` added to those recorded. InputError names a row that is impossible."""
    dataset = project.dataset
    records = dict.fromkeys([*dataset.events, *read_events(path, dataset)])
    return replace(project, dataset=dataset.with_events(records))


def _with_dataset(project: Project, dataset: Dataset) -> Project:
    old, labels = project.dataset, _new_labels(project.dataset, dataset)
    # A blank field is every field, so what was done to the only field must not pass to those that join it.
    alone = {"": labels[""]} if "" in labels else {}
    records = [replace(record, field=alone.get(record.field, record.field)) for record in old.events]
    dataset = dataset.with_stored_events(dict.fromkeys([*records, *dataset.events]))
    settings = {labels.get(label, label): own for label, own in project.farm.fields.items()}
    farm = replace(project.farm, fields=settings)
    group = labels.get(project.group or "", project.group)
    known = any(one.group == group for one in dataset.extraction.series)
    return replace(project, dataset=dataset, farm=farm, group=group if known else None)


def _new_labels(old: Dataset, new: Dataset) -> dict[str, str]:
    """The new label of each field whose label has grown, as "North" does to "North / 2026" in its second year."""
    series, labels = new.extraction.series, {}
    present = {label_key(one.group or ""): one.group or "" for one in series}
    fields = new.fields()
    for one in old.extraction.series:
        label = one.group or ""
        if label_key(label) in present:
            same = [present[label_key(label)]]
        else:
            named = [series[at] for at in fields.named(label)]
            same = [other.group or "" for other in named if _first_visit(other) == _first_visit(one)]
        if len(same) == 1 and same[0] != label:
            labels[label] = same[0]
    return labels


def _first_visit(series: Series) -> tuple[list[str], list[float]]:
    time, value = series.prey.time, series.prey.value
    return [series.axis.write(first) for first in time[:1]], sorted(value[time == time[:1]].tolist())
