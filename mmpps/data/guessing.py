"""Gives each column its role: as the user says, else from its header and contents, else by asking."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from mmpps.data import cells, dates
from mmpps.data import vocabulary as names
from mmpps.data.findings import quoted, some
from mmpps.data.options import Names, ReadOptions
from mmpps.data.profiles import Profile, find_columns
from mmpps.data.roles import COMBINATIONS, SHARED_ROLES, Combine, Question, Role
from mmpps.data.table import Table
from mmpps.errors import InputError
from mmpps.words import tr

_NUMBERING = re.compile(r"\d+|[a-z]|[ivx]+")
_PARTS: dict[str, Role] = {"year": "year", "month": "month", "day": "day"}


def titles(columns: list[Profile]) -> str:
    return some([quoted(column.title) for column in columns])


def as_choices(columns: list[Profile]) -> tuple[tuple[str, str], ...]:
    return tuple((column.title, f"#{column.index + 1}") for column in columns)


@dataclass
class Guess:
    """The roles given so far, with what was assumed and what must be asked."""

    table: Table
    columns: list[Profile]
    options: ReadOptions
    roles: dict[int, Role] = field(default_factory=dict)
    pests: Combine = "replicates"
    enemies: Combine = "sum"
    has_counts: bool = True
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    @property
    def free(self) -> list[Profile]:
        return [column for column in self.columns if column.index not in self.roles]

    def having(self, *roles: Role) -> list[Profile]:
        return [column for column in self.columns if self.roles.get(column.index) in roles]

    def give(self, role: Role, *columns: Profile) -> None:
        self.roles.update((column.index, role) for column in columns)


def guess_roles(table: Table, columns: list[Profile], options: ReadOptions) -> Guess:
    """Every role but the groups that the user did not name, which can be judged only once time is read."""
    guess = Guess(table, columns, options)
    if options.roles is not None:
        if len(options.roles) != table.width:
            raise InputError(tr("There must be one role for each of the {count} columns.", count=table.width))
        guess.roles = dict(enumerate(options.roles))
    else:
        _take_named(guess)
        if options.time is None:
            find_time(guess)
        if options.base_temperature is not None and not options.weather:
            find_temperatures(guess)
        if options.prey is None:
            _find_counts(guess)
        _find_effort_and_weight(guess)
    _combine(guess)
    return guess


def _take_named(guess: Guess) -> None:
    options = guess.options
    wishes: dict[Role, Names] = {
        "time": options.time,
        "pest": options.prey,
        "enemy": options.predator,
        "effort": options.effort,
        "weight": options.weight,
        "low": None if options.weather else options.min_temperature,
        "high": None if options.weather else options.max_temperature,
        "group": options.group,
    }
    for role, wish in wishes.items():
        chosen = [guess.columns[index] for index in find_columns(guess.table, wish) or ()]
        if role == "time" and len(chosen) > 1:
            _take_date_parts(guess, chosen)
            continue
        if role not in SHARED_ROLES and len(chosen) > 1:
            raise InputError(tr("Only one of {columns} can be chosen for this role.", columns=titles(chosen)))
        for column in chosen:
            if role == "group" and guess.roles.get(column.index) == "year":
                guess.give("season", column)
            elif column.index in guess.roles:
                raise InputError(tr("Column {column} was chosen for two roles.", column=quoted(column.title)))
            else:
                guess.give(role, column)


def _take_date_parts(guess: Guess, chosen: list[Profile]) -> None:
    parts = [_PARTS.get(column.time_unit, "time") for column in chosen]
    if len(chosen) == 3 and set(parts) != set(_PARTS):
        parts = list(_PARTS.values())
    elif "month" in parts:
        parts = ["day" if part == "time" else part for part in parts]
    else:
        parts = ["year" if part == "year" else "time" for part in parts]
    if len(set(parts)) < len(parts):
        raise InputError(tr("{columns} are not the year, month and day of a date.", columns=titles(chosen)))
    for column, part in zip(chosen, parts, strict=True):
        guess.give(part, column)


def _is_dated(column: Profile) -> bool:
    if column.is_year or column.labels(names.GROUP):
        return False
    if column.content == "number" and names.DATE.within(column.header):
        return not column.mostly_up_to(10_000)
    return column.content == "date" and any(re.search(r"\d", text) for text in column.tally)


def _names_a_month(text: str) -> bool:
    return (
        len(re.findall(r"\d+", text)) < 3
        and (moment := dates.read_date(text)) is not None
        and moment.day == dates.MID_MONTH
    )


def _keeps_pace(time: Profile, date: Profile) -> bool:
    """Whether a column called "time" rises with the dates, as against holding the time of day."""
    order = dates.possible_orders(list(date.tally)[:500])[0]
    pairs = [
        (moment.ordinal, cells.read_number(number) or 0)
        for text, number in zip(date.texts[:3000], time.texts, strict=False)
        if (moment := dates.read_date(text, order)) and cells.is_number(number)
    ]
    rises = [later[1] > earlier[1] for earlier, later in pairwise(pairs) if 0 < later[0] - earlier[0] < 40]
    return sum(rises) >= 0.9 * len(rises)


def find_time(guess: Guess) -> None:
    free = [column for column in guess.free if column.content != "empty"]
    dated = [column for column in free if _is_dated(column)]
    sampled = [column for column in dated if not names.OTHER_DATE.within(column.header)]
    date = max(sampled, key=lambda column: (names.DATE.names(column.header), len(column.tally)), default=None)
    timely = [
        column
        for column in free
        if column.is_timely and column not in dated and not column.labels(names.GROUP)
    ]
    counted = [column for column in timely if column.content != "text"]
    plain = next((c for c in counted if c.header.strip().lower() == "time" and c.content == "number"), None)
    if plain and (
        date is None or (any(names.COUNT.names(c.header) for c in guess.columns) and _keeps_pace(plain, date))
    ):
        if date is not None or len(counted) == 1 or not any(c.time_unit == "month" for c in counted):
            return guess.give("time", plain)
    # Months such as "Nov 2009" give way to a finer column of weeks or days.
    coarse = date is not None and all(map(_names_a_month, date.tally))
    if (
        date is not None
        and len(date.tally) > 1
        and not (coarse and any(len(c.tally) > len(date.tally) for c in counted))
    ):
        return guess.give("time", date)

    def first(unit: str, top: float) -> Profile | None:
        return next((c for c in counted if c.time_unit == unit and c.mostly_up_to(top)), None)

    year, month = first("year", 3000), first("month", 12)
    year = year or next((c for c in guess.having("group") if c.time_unit == "year"), None)
    day = first("day", 31) or next(
        (c for c in counted if names.DATE.names(c.header) and c.mostly_up_to(31)), None
    )
    if month and len(month.tally) > 1:
        weeks = [
            c
            for c in timely
            if c.time_unit == "week"
            and 2 * sum(bool(dates.week_number(t)) for t in c.tally) > len(c.tally)
            and len(c.tally) < 8
        ]
        day = day or next(iter(weeks), None)
    finer = [column for column in counted if column not in (year, month)]
    if month and (day or (year and not finer)):
        guess.give("month", month)
        guess.give("day", *([day] if day else []))
        if year:
            guess.give("season" if year.index in guess.roles else "year", year)
        return None
    if (
        best := finer
        or [column for column in (month, year) if column and column.index not in guess.roles]
        or dated
    ):
        chosen = max(best, key=lambda column: len(column.tally))
        if len(best) > 1:
            guess.notes.append(tr("{column} was taken as the time.", column=quoted(chosen.title)))
        return guess.give("time", chosen)
    if timely:
        return guess.give("time", timely[0])
    return _time_by_place(guess)


def _time_by_place(guess: Guess) -> None:
    """No header names a time, so it is x, or else the first column of numbers."""
    usable = [column for column in _measures(guess) if not _is_pest(column) and not _is_enemy(column)]
    if named := [column for column in usable if names.words(column.header) == ("x",)]:
        return guess.give("time", named[0])
    others = len(_measures(guess)) + len(guess.having("pest")) - 1
    if (
        len(usable) > 1
        and others > 1
        and usable[0].counts_rows
        and not usable[0].header.strip()
        and usable[1].header.strip()
    ):
        usable.pop(0)
    rival = (
        len(usable) > 1
        and usable[1].rising
        and (not usable[0].rising or (usable[0].counts_rows and others > 1))
    )
    if usable and others > 0 and not rival:
        guess.give("time", usable[0])
        guess.notes.append(tr("{column} was taken as the time.", column=quoted(usable[0].title)))
        return None
    if others < 1 and not any(column.content == "text" for column in guess.free):
        raise InputError(tr("Two columns are needed, one of times and one of counts."))
    offered = [column for column in guess.free if column.content == "number"]
    text = tr("It is not clear which column holds the time.")
    flags = tr("Name it with --time. The columns are {columns}.", columns=titles(guess.columns))
    guess.questions.append(Question(text, "time", flags, as_choices(offered)))
    return None


def find_temperatures(guess: Guess) -> None:
    sides: tuple[tuple[Role, names.Words], ...] = (("low", names.LOW), ("high", names.HIGH))
    for role, words in sides:
        found = [c for c in guess.free if c.content == "number" and words.within(c.header)]
        found = [c for c in found if not names.MOISTURE.within(c.header)]
        if len(found) == 1 and not guess.having(role):
            guess.give(role, found[0])


def _is_enemy(column: Profile) -> bool:
    return names.ENEMY.within(column.subject)


def _is_pest(column: Profile) -> bool:
    return (names.PEST.within(column.subject) or names.COUNT.names(column.header)) and not _is_enemy(column)


def _measures(guess: Guess) -> list[Profile]:
    """The columns of numbers that are not plainly something other than counts."""
    return [
        column
        for column in guess.free
        if column.content == "number"
        and not (column.is_timely or column.is_serial or names.effort_unit(column.header))
        and not (column.labels(names.GROUP) or column.labels(names.REPLICATE) or column.labels(names.NOTES))
        and not (names.NOT_A_COUNT.within(column.subject) or names.WEIGHT.within(column.subject))
    ]


def _family(columns: list[Profile]) -> Combine | None:
    """What columns that differ only in their numbering are: Plant 1, Plant 2 or Field A, Field B."""
    headers = [names.words(column.header) for column in columns]
    if len(columns) < 2 or len(set(headers)) < len(headers):
        return None
    stems = {" ".join(word for word in header if not _NUMBERING.fullmatch(word)) for header in headers}
    shared = " ".join(word for word in headers[0] if all(word in header for header in headers))
    varying = {word for header in headers for word in header} - set(shared.split())
    if len(stems) > 1:
        return None
    if (
        all(re.fullmatch(r"(19|20)\d\d", word) for word in varying)
        or names.GROUP.within(shared)
        or shared in ("t", "v")
    ):
        return "separate"
    numbered = not shared and all(re.fullmatch(r"\d\d?|[ivx]+", word) for word in varying)
    return "replicates" if numbered or names.REPLICATE.within(shared) or names.PEST.names(shared) else None


def _find_counts(guess: Guess) -> None:
    measures = _measures(guess)
    if len(measures) > 1 and guess.having("time", "month"):
        # A column 1, 2, 3 … beside the time only numbers the rows.
        measures = [c for c in measures if not (c.counts_rows and c.index == 0 and not _is_pest(c))]
    enemies = [c for c in measures if _is_enemy(c) and "percent" not in names.words(c.header)]
    rest = [column for column in measures if not _is_enemy(column)]
    parts = [column for column in rest if not names.SUMMARY.within(column.header)]
    named = [column for column in rest if _is_pest(column)]
    exact = [column for column in named if names.COUNT.names(column.header)]
    headless = not any(header.strip() for header in guess.table.header)
    unknown = [column for column in rest if column not in named]
    if [names.words(column.header) for column in rest] == [("x",), ("y",)] or (headless and len(rest) == 2):
        pests, enemies = rest[:1], rest[1:]
    elif len(exact) == 1:
        pests = exact
    elif _family(parts):
        pests = parts
    elif len(named) == 1 and len(unknown) <= 2:
        pests = named
    elif len(rest) == 1 and not any(
        _is_pest(c) and c.content == "text" for c in guess.free if names.COUNT.names(c.header)
    ):
        pests = rest
    else:
        # Counts that are mostly mistyped are still the counts, so that their cells are marked.
        pests = [c for c in guess.free if _is_pest(c) and c.content in ("text", "empty") and not rest][:1]
    if not pests:
        offered = rest or [column for column in guess.free if column.content == "number"]
        text = (
            tr("Several columns could hold the pest counts: {columns}.", columns=titles(rest))
            if rest
            else tr(
                "No column looks like pest counts. The columns are {columns}.", columns=titles(guess.columns)
            )
        )
        flags = tr("Name the counts with --count, or with --prey and --predator.")
        guess.questions.append(Question(text, "prey", flags, as_choices(offered)))
        guess.has_counts = bool(rest)
        return
    guess.give("pest", *pests)
    if guess.options.predator is None:
        if not any(names.ENEMY.within(c.header) for c in enemies) and enemies:
            guess.notes.append(
                tr(
                    "{pest} was taken as the pest and {enemy} as its enemy.",
                    pest=titles(pests),
                    enemy=titles(enemies),
                )
            )
        singled = [
            c for c in enemies if c.header.strip().lower() == "predator" or names.SUMMARY.within(c.header)
        ]
        blank = [c for c in guess.free if c.content in ("empty", "text") and names.ENEMY.names(c.header)]
        guess.give("enemy", *(singled[:1] or enemies or [c for c in blank if c.content == "empty"][:1]))
    if unused := [column for column in measures if column.index not in guess.roles]:
        guess.notes.append(
            tr(
                "The pest counts are in {pest}. Not used: {columns}.",
                pest=titles(pests),
                columns=titles(unused),
            )
        )


def _find_effort_and_weight(guess: Guess) -> None:
    counts = guess.having("pest", "enemy")
    numbers = [column for column in guess.free if column.content == "number"]
    efforts = [column for column in numbers if names.effort_unit(column.header)]
    raw = all(c.whole and c.subject == c.header and not names.DENSITY.within(c.header) for c in counts)
    if guess.options.effort is None and counts and len(efforts) == 1 and raw and not efforts[0].counts_rows:
        guess.give("effort", efforts[0])
        guess.notes.append(
            tr("Each count was divided by its sampling effort, {column}.", column=titles(efforts))
        )
    weights = [column for column in numbers if names.WEIGHT.names(column.header)]
    # Beside named insects, "weight" is as likely to be grams.
    if guess.options.weight is None and len(weights) == 1 and counts:
        if names.COUNT.names(counts[0].header):
            guess.give("weight", weights[0])
            guess.notes.append(tr("{column} gives the weights for least squares.", column=titles(weights)))
        else:
            guess.notes.append(tr("{column} was not used as weights.", column=titles(weights)))


def _combine(guess: Guess) -> None:
    options, pests, enemies = guess.options, guess.having("pest"), guess.having("enemy")
    chosen = options.combine or _family(pests)
    if chosen is None and len(pests) > 1:
        if all(names.REPLICATE.starts(column.header) for column in pests) and len(
            {names.words(c.header)[-1] for c in pests}
        ) == len(pests):
            chosen = "replicates"
        else:
            text = tr(
                "{columns} could be replicates, parts of one count, or separate series.",
                columns=titles(pests),
            )
            flags = tr("Say which with --combine replicates, --combine sum or --combine separate.")
            choices = tuple((tr(label), str(how)) for how, label in COMBINATIONS.items())
            guess.questions.append(Question(text, "combine", flags, choices))
    guess.pests = chosen or "replicates"
    guess.enemies = options.combine_predators or ("replicates" if _family(enemies) == "replicates" else "sum")
    sentences = {
        "replicates": lambda which: tr("{columns} were taken as replicates.", columns=which),
        "sum": lambda which: tr("{columns} were added together.", columns=which),
        "separate": lambda which: tr("{columns} were taken as separate series.", columns=which),
    }
    if len(pests) > 1 and chosen and not options.combine:
        guess.notes.append(sentences[chosen](titles(pests)))
    if len(enemies) > 1 and not options.combine_predators:
        guess.notes.append(sentences[guess.enemies](titles(enemies)))
