"""The events that a table's own columns give, for each of its series."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache, partial
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from mmpps.arrays import Flags, Ints
from mmpps.data import cells, event_words, vocabulary
from mmpps.data.alerts import Alert
from mmpps.data.events import EVENT_KINDS, Event, EventKind, distinct_events, time_after_count
from mmpps.data.findings import Findings, quoted, row_numbers, some
from mmpps.data.grouping import Keys
from mmpps.data.labels import label_codes, label_key
from mmpps.data.recorded_events import distance_from_counts
from mmpps.data.remarks import (
    Mention,
    may_tell_of_treatment,
    read_entry,
    read_remark,
    says_nothing,
    speaks_of_events,
)
from mmpps.data.roles import DateOrder
from mmpps.data.series import Series
from mmpps.data.time import dates
from mmpps.data.time.event_times import dated, read_moment
from mmpps.data.time.placement import RowTimes
from mmpps.words import tr

_DAYS_WRITTEN_LATER = 31
"""How long after its row's day a remark may date something that it says was done. A judgement."""
_FEWEST_VISITS = 3
"""Visits that it takes to tell a remark that never changes from sprays that follow each other. A judgement."""
_MOST_QUOTED = 3
"""Texts that the note on cells that were not read quotes."""
_SHORTEST_FIELD_NAME = 3
"""A shorter label, such as A or 12, is not looked for in remarks: it would be found in most. A judgement."""


@dataclass(frozen=True)
class _Said:
    """A `mention` in a cell. `entered` is true in a column for that kind of event, and false in remarks."""

    mention: Mention
    row: int
    column: int
    entered: bool

    def but(self, **changes: Any) -> "_Said":
        return replace(self, mention=replace(self.mention, **changes))


class TableEvents:
    """Reads the columns of events in `found`, and words of events that stand in place of a count.

    `counted` flags the rows that have a count. A row that is left out of the fit still gives its events: a wrong
    count does not undo a spray.
    """

    def __init__(self, found: Findings, row_times: RowTimes, counted: Flags) -> None:
        self.found, self.table, self.row_times, self.counted = found, found.table, row_times, counted
        self._said: dict[int, list[_Said]] = defaultdict(list)
        self._unread: dict[int, str] = {}
        self._doubtful: dict[int, str] = {}
        self._used: set[int] = set()
        self._columns: set[int] = set()
        self._totals: dict[EventKind, int] = defaultdict(int)
        self._orders: dict[int, list[DateOrder]] = {}
        self._named: dict[str, list[tuple[Ints, int]]] = {}
        self._products = {at for at in found.having("spray") if _heads_any_product(self.table.header[at])}
        groups = found.having("group") if found.having("remarks") else []
        self._fields = [
            (
                codes,
                {
                    " ".join(vocabulary.words(label)): code
                    for code, label in enumerate(labels)
                    if _is_name(label)
                },
            )
            for codes, labels in (label_codes(self.table.column(at)) for at in groups)
        ]
        for index in found.having("spray", "release", "cut", "remarks"):
            self._read_column(index)
        self._read_counts()
        self._untimed = [row for row in self._said if np.isnan(row_times.values[row])]

    @property
    def rows(self) -> list[int]:
        """The rows that speak of an event."""
        return list(self._said)

    def _read_column(self, index: int) -> None:
        role, header, texts = (
            self.found.columns[index].role,
            self.table.header[index],
            self.table.column(index),
        )
        distinct = set(texts) - {header}
        read = _entries(distinct, header, role) if role in EVENT_KINDS else _remarks(distinct, header)
        may_tell = cache(partial(may_tell_of_treatment, entered=role == "spray"))
        asks = role != "cut" and not event_words.ADVICE.matches(header)
        for row, text in enumerate(texts if read else ()):
            if (mentions := read.get(text)) is None:
                continue
            elsewhere = partial(self._names_another_field, row)
            if mentions and role == "remarks" and elsewhere(text):
                mentions = read_remark(text, nouns=_takes_nouns(header), elsewhere=elsewhere)
            if mentions:
                self._said[row] += [_Said(one, row, index, role != "remarks") for one in mentions]
                continue
            self._unread.setdefault(row, text)
            own = asks and may_tell(text) and not self._is_answered_no(row)
            if own and (not elsewhere(text) or may_tell(text, elsewhere=elsewhere)):
                self._doubtful.setdefault(row, text)
        if written := [one.date for mentions in read.values() for one in mentions if one.date]:
            self._orders[index] = dates.possible_orders(written)

    def _names_another_field(self, row: int, text: str) -> bool:
        if text not in self._named:
            spaced = f" {' '.join(vocabulary.words(text))} "
            self._named[text] = [
                (codes, code)
                for codes, names in self._fields
                for name, code in names.items()
                if f" {name} " in spaced
            ]
        return any(codes[row] != code for codes, code in self._named[text])

    def _read_counts(self) -> None:
        """A "sprayed" where a count should be is an event and no count, not a bad cell."""
        for row, index in list(self.found.bad):
            text = self.table.rows[row][index]
            if self.found.columns[index].role in ("pest", "enemy") and not re.match(r"\s*\d", text):
                for mention in read_remark(text):
                    self.found.bad.pop((row, index), None)
                    self._said[row].append(_Said(mention, row, index, False))

    def of(self, series: Series, keys: Keys, rows: Ints) -> tuple[Event, ...]:
        """The events of the `series` that was made from `rows`, whose labels are `keys`."""
        cycles = self.found.having("cycle")
        if not (self._said or cycles) or not len(series.times):
            return ()
        times = self._times(series, rows)
        visits: dict[float, list[_Said]] = defaultdict(list)
        for row in sorted(filter(self._said.__contains__, times), key=times.__getitem__):
            visits[times[row]] += self._said[row]
        events = list(self._from_visits(series, visits))
        for row in self._untimed:
            if self._belongs(row, keys):
                said = [one for one in self._combined(self._said[row]) if one.mention.date]
                events += filter(None, (self._event(series, one, None) for one in said))
        for index in cycles:
            events += self._from_cycle(index, times)
        distinct = distinct_events(dict.fromkeys(events))
        for event in distinct:
            self._totals[event.kind] += 1
        return distinct

    def doubtful_remarks(self, series: Series, rows: Ints) -> tuple[tuple[float, str], ...]:
        """The (time, text) of cells in `rows` that may tell of a treatment, at visits for which `of` found none."""
        if self._doubtful.keys().isdisjoint(rows.tolist()) or not len(series.times):
            return ()
        times = self._times(series, rows)
        treated = {event.time for event in series.events if event.kind != "cut"}
        found = {
            (times[row], self._doubtful[row].strip())
            for row in times.keys() & self._doubtful.keys() - self._used
        }
        return tuple(sorted(one for one in found if one[0] not in treated))

    def _times(self, series: Series, rows: Ints) -> dict[int, float]:
        if series.axis.unit == "degree-day" and series.axis.origin:
            days = self.row_times.ordinals(rows) - series.axis.origin.toordinal()
            moments = {day: series.axis.time_after(day) for day in set(days.tolist())}
            times = {row: moments[day] for row, day in zip(rows.tolist(), days.tolist(), strict=True)}
        else:
            placed = self.row_times.place(rows, np.flatnonzero(self.counted[rows]))[0]
            times = dict(zip(rows.tolist(), placed.tolist(), strict=True))
        return times

    def _belongs(self, row: int, keys: Keys) -> bool:
        """Whether a row with no time has the labels of a series, or those of them that it gives."""
        own = [label_key(self.table.rows[row][at]) for at in self.found.having("group", "season")]
        given = [(mine, label_key(label)) for mine, (_, label) in zip(own, keys, strict=False) if mine]
        return all(mine == label for mine, label in given) and bool(given or not own)

    def _combined(self, said: list[_Said]) -> list[_Said]:
        """What the cells of one row say together: a yes, a product and a date are one event."""
        products = [one for one in said if one.column in self._products and not one.mention.date]
        others = [one for one in said if one not in products]
        if {one.mention.kind for one in others} == {"release"}:
            products = [one.but(kind="release") for one in products]
        elif not others and self._only_advised(said[0].row):
            return []
        return [one for kind in EVENT_KINDS for one in _joined_to_dates(kind, others, products)]

    def _only_advised(self, row: int) -> bool:
        """Whether a row's product stands beside a "no", or beside words such as "spray next week"."""
        return row in self._unread or self._is_answered_no(row)

    def _is_answered_no(self, row: int) -> bool:
        answers = (self.table.rows[row][at] for at in self.found.having("spray") if at not in self._products)
        return any(map(event_words.is_plain_no, answers))

    def _from_visits(self, series: Series, visits: dict[float, list[_Said]]) -> Iterator[Event]:
        known: set[tuple[float, EventKind]] = set()
        written = [{self._cell(one) for one in said} for said in visits.values()]
        # A remark at every visit says what the plot is, as a trial's treatment does.
        always = (
            set.intersection(*written) if len(visits) >= max(len(series.times), _FEWEST_VISITS) else set()
        )
        for (time, said), before in zip(visits.items(), [set(), *written], strict=False):
            rows = (list(own) for _, own in groupby(said, lambda one: one.row))
            whole = [one for own in rows for one in self._combined(own)]
            whole = [one for one in whole if one.entered or one.mention.date or self._cell(one) not in always]
            previous = series.times[series.times < time][-1:].tolist()
            before = before if previous and previous[0] in visits else set()
            fresh: dict[EventKind, Event] = {}
            for one in sorted(whole, key=lambda one: not _is_timed(one.mention)):
                if self._is_repeated(one, before) or not (event := self._event(series, one, time)):
                    continue
                if _is_timed(one.mention):
                    if (event.time, event.kind) not in known or event.time == time:
                        fresh.setdefault(event.kind, event)
                    known.add((event.time, event.kind))
                elif event.kind in fresh:
                    # "Sprayed" beside the date of a spray is that spray, not a second one after the count.
                    event = replace(event, time=fresh[event.kind].time, between=fresh[event.kind].between)
                yield event

    def _cell(self, one: _Said) -> tuple[int, str]:
        return one.column, self.table.rows[one.row][one.column]

    def _is_repeated(self, one: _Said, before: set[tuple[int, str]]) -> bool:
        """Whether a cell only carries on from the visit `before`: under "Last spray", a running tally, or "mown"."""
        if one.mention.date or self._cell(one) not in before:
            return False
        if not one.entered:
            return one.mention.kind == "cut"
        header = self.table.header[one.column]
        tally = event_words.TALLY.within(header) and cells.is_number(self._cell(one)[1])
        last = one.mention.earlier and not event_words.SINCE.within(header)
        return last or (tally and one.mention.kind != "release")

    def _event(self, series: Series, said: _Said, time: float | None) -> Event | None:
        """What is `said` in a row whose time is `time`, as an event; None if its time cannot be told."""
        mention, axis = said.mention, series.axis
        if mention.date or mention.day:
            when = self._date(series, said, time)
        elif time is not None and mention.ago and axis.unit:
            when = axis.time_after(axis.days(time) - mention.ago)
        elif time is not None and _is_timed(mention):
            self._note_used(said)
            earlier = series.times[series.times < time]
            if not len(earlier):
                return Event(axis.time_after(axis.days(time) - 1), mention.kind, mention.name)
            return _between(float(earlier[-1]), time, mention.kind, mention.name)
        else:
            when = time
        if when is None:
            return None
        self._note_used(said)
        return Event(time_after_count(when, series.times, axis), mention.kind, mention.name)

    def _note_used(self, said: _Said) -> None:
        self._used.add(said.row)
        self._columns.add(said.column)

    def _date(self, series: Series, said: _Said, time: float | None) -> float | None:
        mention, axis = said.mention, series.axis
        near = float(series.times[-1]) if time is None else time
        if (today := axis.date(near)) is None:
            return None
        if mention.day:
            days = (today - timedelta(back) for back in range(31))
            return next((axis.time(day) for day in days if day.day == mention.day), None)
        orders = self._orders.get(said.column) or dates.possible_orders([mention.date])
        orders = [self.row_times.date_order] if self.row_times.date_order in orders else orders
        moments = filter(None, (read_moment(mention.date, order) for order in orders))
        times = [
            when for moment in moments if distance_from_counts(series, when := dated(moment, axis, near)) <= 1
        ]
        if time is not None and not said.entered:
            latest = axis.days(time) + (_DAYS_WRITTEN_LATER if mention.done else 0)
            times = [when for when in times if axis.days(when) <= latest]
        return min(times, key=lambda when: abs(when - near), default=None)

    def _from_cycle(self, index: int, times: dict[int, float]) -> list[Event]:
        cycles: dict[float, str] = {}
        for row, time in times.items():
            if not cells.is_missing(text := self.table.rows[row][index]):
                cycles.setdefault(time, label_key(text).removesuffix(".0"))
        changes = [(a, b) for a, b in pairwise(sorted(cycles)) if cycles[a] != cycles[b]]
        self._columns.update([index] if changes else [])
        return [_between(first, last, "cut") for first, last in changes]

    def notes(self) -> list[str]:
        """What was read, and what was not, once every series has been given its events."""
        notes = []
        if self._totals:
            columns = some([quoted(self.table.title(index)) for index in sorted(self._columns)])
            totals = (
                tr("{kind} ({count})", kind=tr(title).lower(), count=self._totals[kind])
                for kind, title in EVENT_KINDS.items()
                if kind in self._totals
            )
            notes.append(
                tr("Events read from {columns}: {totals}.", columns=columns, totals=", ".join(totals))
            )
        if unread := sorted((self._unread.keys() | self._said.keys()) - self._used):
            texts = dict.fromkeys(
                (
                    self._doubtful.get(row) or self._unread.get(row) or self._cell(self._said[row][0])[1]
                ).strip()
                for row in sorted(unread, key=lambda row: row not in self._doubtful)
            )
            text = tr(
                "Not read as events, for it is not clear that, where or when they were done: {rows}, as {text}.",
                rows=row_numbers(self.table, unread),
                text=", ".join(map(quoted, list(texts)[:_MOST_QUOTED])),
            )
            notes.append(Alert(text))
        return notes


def _heads_any_product(header: str) -> bool:
    """Whether a column is headed "Product" or the like, which does not say that it was sprayed."""
    return event_words.PRODUCT.within(header) and not event_words.kind_said(header)


def _takes_nouns(header: str) -> bool:
    return event_words.heads_kinds(header) and not event_words.ADVICE.matches(header)


def _entries(texts: set[str], header: str, kind: EventKind) -> dict[str, list[Mention]]:
    """What each text of a column for that `kind` says, but for those that plainly say nothing."""
    earlier = event_words.EARLIER.within(header)
    return {
        text: [replace(one, earlier=one.earlier or earlier) for one in read_entry(text, kind)]
        for text in texts
        if not says_nothing(text)
    }


def _remarks(texts: set[str], header: str) -> dict[str, list[Mention]]:
    """As `_entries`, for a column of remarks."""
    nouns = _takes_nouns(header)
    read = {text: read_remark(text, nouns=nouns) for text in texts if speaks_of_events(text)}
    return {
        text: mentions
        for text, mentions in read.items()
        if mentions or not event_words.is_no(text) or may_tell_of_treatment(text)
    }


def _joined_to_dates(kind: EventKind, others: list[_Said], products: list[_Said]) -> list[_Said]:
    """What one row says of a `kind`. A yes or a product beside a date only names the event of that date."""
    own = [one for one in (*others, *products) if one.mention.kind == kind]
    timed = [one for one in own if one.mention.date]
    if not timed:
        return own
    # The date of the last spray does not date a new one, nor does a column's date that of a remark.
    joined = [one for one in own if one not in timed and (one.entered or not timed[0].entered)]
    joined = [one for one in joined if one in products or one.mention.earlier or not timed[0].mention.earlier]
    names = " + ".join(filter(None, dict.fromkeys(one.mention.name for one in joined)))
    return [
        one.but(name=one.mention.name or names) if one in timed else one for one in own if one not in joined
    ]


def _is_name(label: str) -> bool:
    return len(label) >= _SHORTEST_FIELD_NAME and not label.isdecimal() and not speaks_of_events(label)


def _is_timed(mention: Mention) -> bool:
    return bool(mention.date or mention.day or mention.ago or mention.earlier)


def _between(first: float, last: float, kind: EventKind, name: str = "") -> Event:
    return Event((first + last) / 2, kind, name, between=(first, last))
