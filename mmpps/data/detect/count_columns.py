"""Gives each column its role: as the user says, else from its header and contents, else by asking."""

import re

from mmpps.data import vocabulary as names
from mmpps.data.detect.assignment import Guess, as_choices, is_enemy, is_pest, measures_of, titles
from mmpps.data.detect.column_profile import Profile, find_columns
from mmpps.data.detect.time_column import find_time
from mmpps.data.findings import quoted
from mmpps.data.options import Names, ReadOptions
from mmpps.data.roles import COMBINATIONS, SHARED_ROLES, Combine, Question, Role
from mmpps.data.table import Table
from mmpps.errors import InputError
from mmpps.words import tr

_NUMBERING = re.compile(r"\d+|[a-z]|[ivx]+")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?: ?[-–/] ?\d{2,4})?(?!\d)")
_TEXTBOOK = (["N", "P"], ["H", "P"], ["V", "P"])
_PARTS: dict[str, Role] = {"year": "year", "month": "month", "day": "day"}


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


def find_temperatures(guess: Guess) -> None:
    sides: tuple[tuple[Role, names.Words], ...] = (("low", names.LOW), ("high", names.HIGH))
    for role, words in sides:
        found = [c for c in guess.free if c.content == "number" and words.within(c.header)]
        found = [c for c in found if not names.MOISTURE.within(c.header)]
        if len(found) == 1 and not guess.having(role):
            guess.give(role, found[0])


def _family(columns: list[Profile]) -> Combine | None:
    """What columns that differ only in their numbering are: Plant 1, Plant 2 or Field A, Field B."""
    headers = [names.words(column.header) for column in columns]
    if len(columns) < 2 or len(set(headers)) < len(headers):
        return None
    years = [_YEAR.search(column.header) for column in columns]
    if len({year[0] for year in years if year}) == len(columns) and (
        len({names.words(_YEAR.sub("", column.header)) for column in columns}) == 1
    ):
        return "separate"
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


def _primary(columns: list[Profile]) -> list[Profile]:
    """Without the columns that were worked out from the counts, or that a mean was worked out from."""
    direct = [column for column in columns if not names.WORKED_OUT.within(column.header)]
    columns = direct if any(map(is_pest, direct)) else columns
    if len(columns) != 2:
        return columns
    for mean, other in (columns, columns[::-1]):
        if names.MEAN.names(mean.header) and names.words(other.header) == ("n",):
            return [mean]
        same = set(names.words(other.header)) - {"total"} == set(names.words(mean.subject))
        if same and is_pest(mean) and mean.subject != mean.header and other.subject == other.header:
            return [mean]
    return columns


def _find_counts(guess: Guess) -> None:
    measures = measures_of(guess)
    if len(measures) > 1 and guess.having("time", "month"):
        # A column 1, 2, 3 … beside the time only numbers the rows.
        measures = [c for c in measures if not (c.counts_rows and c.index == 0 and not is_pest(c))]
    enemies = [c for c in measures if is_enemy(c) and "percent" not in names.words(c.header)]
    enemies += [c for c in guess.free if c.content == "text" and c.numbers and is_enemy(c) and not enemies]
    rest = _primary([column for column in measures if not is_enemy(column)])
    parts = [column for column in rest if not names.SUMMARY.within(column.header)]
    named = [column for column in rest if is_pest(column)]
    exact = [column for column in named if names.COUNT.names(column.header)]
    headless = not any(header.strip() for header in guess.table.header)
    unknown = [column for column in rest if column not in named]
    numeric = [column for column in guess.free if column.content == "number"]
    if [column.header.strip().upper() for column in numeric] in _TEXTBOOK and not numeric[1].counts_rows:
        pests, enemies = numeric[:1], numeric[1:]
    elif [names.words(column.header) for column in rest] == [("x",), ("y",)] or (headless and len(rest) == 2):
        pests, enemies = rest[:1], rest[1:]
    elif len(exact) == 1:
        pests = exact
    elif _family(parts):
        # A replicate that is mostly mistyped is still one of them, so that its cells are marked.
        pests = parts + [c for c in guess.free if c.content in ("text", "date") and _family([*parts, c])]
    elif len(named) == 1 and len(unknown) <= 2:
        pests = named
    elif len(rest) == 1 and not any(
        is_pest(c) and c.content == "text" for c in guess.free if names.COUNT.names(c.header)
    ):
        pests = rest
    else:
        # Counts that are mostly mistyped are still the counts, so that their cells are marked.
        pests = [c for c in guess.free if is_pest(c) and c.content in ("text", "empty") and not rest][:1]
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


def _differences(columns: list[Profile]) -> list[set[str]]:
    """The words that tell each of a family of columns from the others."""
    headers = [set(names.words(column.header)) for column in columns]
    return [header - set.intersection(*headers) for header in headers]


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
    paired = len(enemies) > 1 and _differences(pests) == _differences(enemies)
    alike = _family(enemies) == "replicates" or (paired and chosen == "replicates")
    guess.enemies = options.combine_predators or ("replicates" if alike else "sum")
    if (
        guess.pests == "separate"
        and not options.combine_predators
        and (paired or _family(enemies) == "separate")
    ):
        # Each field has its own enemies, which must not be added to those of the others.
        if not paired:
            text = tr("{columns} do not match the pest columns one for one.", columns=titles(enemies))
            flags = tr("Name the columns of one field with --prey and --predator.")
            guess.questions.append(Question(text, "predator", flags, ((tr("Use no enemies"), "none"),)))
        guess.enemies = "separate"
    sentences = {
        "replicates": lambda which: tr("{columns} were taken as replicates.", columns=which),
        "sum": lambda which: tr("{columns} were added together.", columns=which),
        "separate": lambda which: tr("{columns} were taken as separate series.", columns=which),
    }
    if len(pests) > 1 and chosen and not options.combine:
        guess.notes.append(sentences[chosen](titles(pests)))
    if len(enemies) > 1 and not options.combine_predators:
        guess.notes.append(sentences[guess.enemies](titles(enemies)))
