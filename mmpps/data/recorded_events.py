"""Finds the series, and the time, that each recorded event belongs to."""

import difflib
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from mmpps.data.events import EVENT_KINDS, Event, EventRecord, distinct_events, time_after_count
from mmpps.data.findings import Findings, quoted, some
from mmpps.data.grouping import common_labels
from mmpps.data.labels import label_key
from mmpps.data.seasons import seasons_of, site_of
from mmpps.data.series import Series
from mmpps.data.time.placement import SEASON_GAP
from mmpps.errors import InputError
from mmpps.words import tr


def record_title(record: EventRecord) -> str:
    """Enough of a record for its author to know it: "Spray, “North”, “2026-12-05”"."""
    kind = tr(EVENT_KINDS[record.kind]) if record.kind in EVENT_KINDS else quoted(str(record.kind))
    return ", ".join([kind, *(quoted(text) for text in (record.field, record.when) if text.strip())])


def distance_from_counts(series: Series, time: float) -> float:
    """How far `time` lies outside the series' counts, as a share of the farthest that an event can lie.

    That is the pause that parts two seasons, so that a mistyped year is caught; or two pauses between visits, if
    longer. Off a calendar it is at least the length of the series.
    """
    times, axis = series.times, series.axis
    if not len(times):
        return 0.0
    first, last, at = (axis.days(float(one)) for one in (times[0], times[-1], time))
    reach = max(SEASON_GAP if axis.unit else 0, 2 * (last - first) / max(len(times) - 1, 1))
    if axis.origin is None:
        reach = max(reach, 2 * (last - first)) if len(times) > 1 else math.inf
    return max(first - at, at - last, 0) / reach


class FieldIndex:
    """The `series` of the table in `found`, by the names that a user may call them."""

    def __init__(self, found: Findings, series: Sequence[Series]) -> None:
        self.found, self.series = found, series

    @cached_property
    def _parts(self) -> list[set[str]]:
        return [set(map(label_key, (one.group or "").split(" / "))) for one in self.series]

    @cached_property
    def _other_names(self) -> list[set[str]]:
        rows = [np.arange(0) if one.prey.rows is None else one.prey.rows for one in self.series]
        return [set(map(label_key, labels)) for labels in common_labels(self.found, rows)]

    @cached_property
    def _ages(self) -> list[int]:
        return seasons_of(self.series)

    def named(self, name: str) -> list[int]:
        """The series with this label; else with it as a part of their label, or as their farm, crop or the like."""
        if not name.strip():
            return list(range(len(self.series)))
        labels, wanted = [one.group or "" for one in self.series], set(map(label_key, name.split(" / ")))
        return (
            [at for at, label in enumerate(labels) if label == name]
            or [at for at, parts in enumerate(self._parts) if wanted <= parts]
            or [at for at, parts in enumerate(self._parts) if wanted <= parts | self._other_names[at]]
        )

    def unknown(self, name: str) -> InputError:
        """The refusal of a name that no series has."""
        labels = [one.group for one in self.series if one.group]
        if not labels:
            text = tr("There is no field {name}: these counts are of one field.", name=quoted(name))
            return InputError(text)
        known = {label_key(part): part for label in labels for part in (label, *label.split(" / "))}
        if close := difflib.get_close_matches(label_key(name), known, 1):
            text = tr(
                "There is no field {name}. Did you mean {nearest}?",
                name=quoted(name),
                nearest=quoted(known[close[0]]),
            )
            return InputError(text)
        fields = some(list(map(quoted, labels)))
        return InputError(
            tr("There is no field {name}. The fields are {known}.", name=quoted(name), known=fields)
        )

    def place(self, record: EventRecord) -> dict[int, float]:
        """The record's time in each series that it belongs to, by index. InputError says why there is none.

        Of one field's seasons it belongs to the nearest; or, where dates have no year, to the latest.
        """
        if record.kind not in EVENT_KINDS:
            raise InputError(tr("An event must be a spray, a release or a cut."))
        if not self.series:
            raise InputError(tr("There are no counts for it to belong to."))
        if not (named := self.named(record.field)):
            raise self.unknown(record.field)
        times = {at: self.series[at].axis.read(record.when) for at in named}
        distances = {at: distance_from_counts(self.series[at], time) for at, time in times.items()}
        sites: dict[str, list[int]] = defaultdict(list)
        for at in named:
            if distances[at] <= 1:
                sites[site_of(self.series[at])].append(at)
        if not sites:
            raise _too_far(self.series[min(named, key=distances.__getitem__)])
        chosen = [self._season(seasons, record, distances) for seasons in sites.values()]
        return {at: time_after_count(times[at], self.series[at].times, self.series[at].axis) for at in chosen}

    def _season(self, seasons: list[int], record: EventRecord, distances: dict[int, float]) -> int:
        axis = self.series[seasons[0]].axis
        if len(seasons) == 1 or (axis.origin is not None and not axis.yearless):
            return min(seasons, key=distances.__getitem__)
        return min(seasons, key=lambda at: (record.when[:4] not in self._parts[at], self._ages[at]))


def _too_far(series: Series) -> InputError:
    first, last = (series.axis.say(float(series.times[end]), year=True) for end in (0, -1))
    return InputError(
        tr("That is too far from the counts, which run from {first} to {last}.", first=first, last=last)
    )


def with_records(fields: FieldIndex, records: Sequence[EventRecord]) -> tuple[tuple[Series, ...], list[str]]:
    """The series with the `records` among their events, and a note on each record that belongs to none."""
    placed: dict[int, list[Event]] = defaultdict(list)
    notes = []
    for index, record in enumerate(records):
        try:
            for at, time in fields.place(record).items():
                placed[at].append(Event(time, record.kind, record.name, record.note, index))
        except InputError as error:
            text = tr(
                "A recorded event is kept but not used ({event}). {reason}",
                event=record_title(record),
                reason=error,
            )
            notes.append(text)
    series = tuple(
        replace(one, events=distinct_events([*placed[at], *one.events])) if at in placed else one
        for at, one in enumerate(fields.series)
    )
    return series, notes
