"""Says what several columns of counts are: replicates, parts of one count, or separate series."""

import re

from mmpps.data import vocabulary
from mmpps.data.detect.assignment import Assignment, titles
from mmpps.data.detect.column_profile import ColumnProfile
from mmpps.data.roles import COMBINATIONS, Combine, Question
from mmpps.words import mark, tr

_NUMBERING = re.compile(r"\d+|[a-z]|[ivx]+")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?: ?[-–/] ?\d{2,4})?(?!\d)")
_NOTES: dict[Combine, str] = {
    "replicates": mark("{columns} were taken as replicates."),
    "sum": mark("{columns} were added together."),
    "separate": mark("{columns} were taken as separate series."),
}


def family_kind(columns: list[ColumnProfile]) -> Combine | None:
    """What columns that differ only in their numbering are: Plant 1, Plant 2 or Field A, Field B.

    None for columns that are no such family, or whose headers do not say.
    """
    headers = [vocabulary.words(column.header) for column in columns]
    if len(columns) < 2 or len(set(headers)) < len(headers):
        return None
    if _differ_only_in_year(columns):
        return "separate"
    stems = {" ".join(word for word in header if not _NUMBERING.fullmatch(word)) for header in headers}
    if len(stems) > 1:
        return None
    shared = " ".join(word for word in headers[0] if all(word in header for header in headers))
    return _kind_of_numbering(shared, {word for header in headers for word in header} - set(shared.split()))


def _differ_only_in_year(columns: list[ColumnProfile]) -> bool:
    years = {year[0] for column in columns if (year := _YEAR.search(column.header))}
    rests = {vocabulary.words(_YEAR.sub("", column.header)) for column in columns}
    return len(years) == len(columns) and len(rests) == 1


def _kind_of_numbering(shared: str, varying: set[str]) -> Combine | None:
    """From the words that the headers share, and those in which they vary."""
    years = all(re.fullmatch(r"(19|20)\d\d", word) for word in varying)
    # T1, T2 are treatments and V1, V2 varieties.
    if years or vocabulary.GROUP.within(shared) or shared in ("t", "v"):
        return "separate"
    numbered = not shared and all(re.fullmatch(r"\d\d?|[ivx]+", word) for word in varying)
    sampled = vocabulary.REPLICATE.within(shared) or vocabulary.NUMBERED_REPLICATE.within(shared)
    replicates = numbered or sampled or vocabulary.PEST.matches(shared)
    return "replicates" if replicates else None


def choose_combinations(assignment: Assignment) -> None:
    """Sets how the pest columns combine, and how the enemy columns do, with a note or a question."""
    options, pests, enemies = assignment.options, assignment.having("pest"), assignment.having("enemy")
    chosen = options.combine or family_kind(pests) or _named_replicates(pests)
    assignment.pests = chosen or "replicates"
    if len(pests) > 1 and chosen is None:
        assignment.questions.append(_combination_question(pests))
    elif len(pests) > 1 and not options.combine:
        assignment.notes.append(tr(_NOTES[assignment.pests], columns=titles(pests)))
    assignment.enemies = options.combine_predators or _enemy_combination(assignment, chosen)
    if len(enemies) > 1 and not options.combine_predators:
        assignment.notes.append(tr(_NOTES[assignment.enemies], columns=titles(enemies)))


def _named_replicates(columns: list[ColumnProfile]) -> Combine | None:
    """Headers such as "Plant left" and "Plant right"."""
    if len(columns) < 2 or not all(vocabulary.REPLICATE.starts(column.header) for column in columns):
        return None
    endings = {vocabulary.words(column.header)[-1] for column in columns}
    return "replicates" if len(endings) == len(columns) else None


def _combination_question(pests: list[ColumnProfile]) -> Question:
    text = tr("{columns} could be replicates, parts of one count, or separate series.", columns=titles(pests))
    flags = tr("Say which with --combine replicates, --combine sum or --combine separate.")
    return Question(
        text, "combine", flags, tuple((tr(label), str(how)) for how, label in COMBINATIONS.items())
    )


def _enemy_combination(assignment: Assignment, of_pests: Combine | None) -> Combine:
    enemies = assignment.having("enemy")
    paired = len(enemies) > 1 and _differences(assignment.having("pest")) == _differences(enemies)
    kind = family_kind(enemies)
    if of_pests == "separate" and (paired or kind == "separate"):
        # Each field has its own enemies, which must not be added to those of the others.
        if not paired:
            text = tr("{columns} do not match the pest columns one for one.", columns=titles(enemies))
            flags = tr("Name the columns of one field with --prey and --predator.")
            assignment.questions.append(Question(text, "predator", flags, ((tr("Use no enemies"), "none"),)))
        return "separate"
    return "replicates" if kind == "replicates" or (paired and of_pests == "replicates") else "sum"


def _differences(columns: list[ColumnProfile]) -> list[set[str]]:
    """The words that tell each of a family of columns from the others."""
    headers = [set(vocabulary.words(column.header)) for column in columns]
    return [header - set.intersection(*headers) for header in headers]
