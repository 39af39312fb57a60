"""What a cell of text says was done.

A false spray turns Treat into Count again, so whatever is denied, planned, unsure or about another place is not read.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from mmpps.data import cells, event_words, vocabulary
from mmpps.data.event_words import APPLIED, DONE, FILLER, INSECTICIDES, NOUNS, TREATED, TREATMENT
from mmpps.data.events import EventKind
from mmpps.data.time import dates
from mmpps.data.time.event_times import read_moment

_LONGEST_REMARK, _LONGEST_NAME, _WORDS_IN_A_DATE = 500, 5, 5
"""Characters of a cell that are read, and the most words in a product's name and in a date. Judgements."""
_SENTENCE_END = re.compile(r"[;\n。；]|(?<=[^\W\d]{5})\.\s|(?<=[^\W\d])[.!]\s+(?=[A-ZÀ-Þ])|(?<=\?)\s")
_CLAUSE_END = re.compile(
    r"(?i),(?!\d| \d{4}\b)|，|\s(?:[-–—]+>?|=>|→|but|mas|pero|mais|aber|and|then|so|und|et|e|y)\s"
)
_DOSE = re.compile(
    r"(?i)@?\s*\d+(?:[.,/-]\d+)?\s*(?:%|(?:ml|l|lt|g|kg|oz|lb|pt|cc|litres?|liters?|mm|cm|of)\b(?: ?/ ?\w+)?)"
)
_THIS_MORNING = re.compile(
    r"(?i)\b(?:heute morgen|am morgen|(?:esta|la) ma[ñn]ana|as (?:planned|advised|recommended))\b"
)
_DAY_OF_MONTH = re.compile(r"(?i)\b(?:(?:on|dia|día|el|le|am|the) (\d\d?)\.?(?= |$)|(\d\d?)(?:st|nd|rd|th)$)")
_ON = vocabulary.Words("on am le em el dia il op")
_SOON = vocabulary.Words("in em en dans within tra over через")
_MAY_PRECEDE_A_PLAN = vocabulary.Words("to a para por pour zu da te do")
_SIGNS = (*DONE.values(), *NOUNS.values(), TREATED, TREATMENT, APPLIED)
_ANY_SIGN = vocabulary.Words.union(*_SIGNS, INSECTICIDES)
_ANY_EVENT = vocabulary.Words.union(
    *DONE.values(), *NOUNS.values(), TREATED, TREATMENT, INSECTICIDES, event_words.INTRODUCED
)
_ANY_TREATMENT = vocabulary.Words.union(
    DONE["spray"], DONE["release"], NOUNS["spray"], TREATED, TREATMENT, INSECTICIDES
)
_NOT_SURE = re.compile(
    r"(?i)\b(?:(?:not sure|unsure|unclear|uncertain|unconfirmed|don.?t know)(?: if)?|(?:may|might) have)\b"
)
_ANY_NOUN = vocabulary.Words.union(*NOUNS.values(), TREATMENT, INSECTICIDES)
_TIMELY = vocabulary.Words.union(FILLER, event_words.EARLIER, event_words.YESTERDAY, event_words.AGO)


@dataclass(frozen=True)
class Mention:
    """An event in a cell. With none of the rest, it came after the count in its row.

    `date` is as written, and `day` is a day of the month with no month. `ago` is in days before the row's time, and
    `earlier` says only that it came before. `done` is false where the words would also fit a plan.
    """

    kind: EventKind
    name: str = ""
    date: str = ""
    day: int = 0
    ago: float = 0
    earlier: bool = False
    done: bool = True


def speaks_of_events(text: str) -> bool:
    """Whether `text` has a word for an event, be it done or not."""
    return _ANY_EVENT.within(text[:_LONGEST_REMARK])


def read_remark(
    text: str, *, nouns: bool = False, elsewhere: Callable[[str], bool] | None = None
) -> list[Mention]:
    """The events that a free remark reports.

    With `nouns`, a bare "spray" is one too. `elsewhere` tells whether a sentence names another field.
    """
    found: list[Mention] = []
    for sentence in _SENTENCE_END.split(_THIS_MORNING.sub(" ", text[:_LONGEST_REMARK])):
        if not speaks_of_events(sentence) or (elsewhere and elsewhere(sentence)):
            continue
        clauses = list(_clauses(sentence))
        if "?" in sentence or any(event_words.ELSEWHERE.within(rest) for rest, _ in clauses):
            continue
        for at, (rest, when) in enumerate(clauses):
            if _is_doubted(rest):
                break
            kind = None if _is_denied(rest) else _kind(rest, nouns or bool(when.date))
            if kind and not _is_carried_on(clauses[:at]) and not _is_taken_back(clauses[at + 1 :]):
                done = nouns or any(verb.within(rest) for verb in (*DONE.values(), TREATED, APPLIED))
                said = replace(when, kind=kind, name=_name(rest, kind), done=done)
                found.append(_with_next(said, clauses[at + 1 : at + 3]))
    return found


def read_entry(text: str, kind: EventKind) -> list[Mention]:
    """The events in a cell of a column for that `kind`: a yes, a product, a date, or some of these together."""
    if cells.is_missing(text) or event_words.is_no(text):
        return []
    if event_words.is_yes(text):
        return [Mention(kind)]
    if read_moment(text, "dmy") or read_moment(text, "mdy"):
        return [Mention(kind, date=text)]
    if cells.is_number(text):
        return [Mention(kind)] if (cells.read_number(text) or 0) > 0 else []
    if any(verb.within(text) for verb in (*DONE.values(), TREATED)):
        return read_remark(text, nouns=True)
    written, rest = [], _THIS_MORNING.sub(" ", text[:_LONGEST_REMARK])
    while (split := _without_date(rest))[1]:
        rest = split[0]
        written.append(split[1])
    if (
        _is_doubted(rest)
        or _is_not_done(rest)
        or _is_other_work(rest)
        or not (written or re.search(r"\w", rest))
    ):
        return []
    when = _relative_time(rest)
    name = " ".join(re.sub(r"\(\s*\)", "", rest).split() if written else rest.split()).strip(" ,;:-–")
    first, _, others = name.partition(" ")
    name = others.strip(" ,;:-–()") if event_words.is_yes(first.strip(",;:")) else name
    name = re.sub(r"(?i) (?:on|am|le|em|el)$", "", name)
    if when != Mention("spray"):
        name = _name(name, kind)
    elif event_words.is_only_a_kind(name):
        name = ""
    kind = event_words.kind_named(rest) or kind
    return [replace(when, kind=kind, name=name, date=date) for date in written or [""]]


def says_nothing(text: str) -> bool:
    """Whether a cell of a column of events is blank or a no. "Not yet" and "?" say more."""
    open_ended = "?" in text or event_words.OUTSTANDING.within(text) or event_words.UNSURE.within(text)
    return (cells.is_missing(text) or event_words.is_no(text)) and not open_ended


def may_tell_of_treatment(
    text: str, *, entered: bool = False, elsewhere: Callable[[str], bool] | None = None
) -> bool:
    """Whether a cell that gave no event names a known product, or may say that a spray or a release was done.

    Plans, denials, other work and other places do not. `entered` is true in a column of sprays, where a doubt needs
    no word for one. `elsewhere` tells whether a sentence names another field.
    """
    for sentence in _SENTENCE_END.split(_THIS_MORNING.sub(" ", text[:_LONGEST_REMARK])):
        if (elsewhere and elsewhere(sentence)) or event_words.ELSEWHERE.within(sentence):
            continue
        clauses = list(_clauses(_NOT_SURE.sub("maybe", sentence)))
        for at, (rest, _) in enumerate(clauses):
            if event_words.CONDITION.within(rest):
                break
            if not (_ANY_TREATMENT.within(rest) or (entered and _is_doubted(rest))):
                continue
            after = [clause for clause in clauses[at + 1 : at + 2] if not _is_doubted(clause[0])]
            undone = _is_not_done(rest) or _is_carried_on(clauses[:at]) or _is_taken_back(after)
            if not (undone or _is_other_work(rest)):
                return True
    return False


def _is_not_done(clause: str) -> bool:
    return _is_denied(clause) or event_words.OUTSTANDING.within(clause)


def _clauses(sentence: str) -> Iterator[tuple[str, Mention]]:
    """Each clause without its date, and the time that it gives."""
    for clause in _CLAUSE_END.split(sentence):
        rest, date = _without_date(clause)
        yield rest, Mention("spray", date=date) if date else _relative_time(rest)


def _without_date(text: str) -> tuple[str, str]:
    """`text` without its first date, and that date. A dose such as 1.5 l/ha or 1/2 rate is none."""
    doses = [match.span() for match in _DOSE.finditer(text) if not match[0].lower().endswith("of")]
    tokens = list(re.finditer(r"[^\s(),;:]+", text)) if re.search(r"\d", text) else []
    for first, token in enumerate(tokens):
        if not (token[0][0].isdecimal() or dates.month_number(token[0])):
            continue
        for last in reversed(tokens[first : first + _WORDS_IN_A_DATE]):
            start, end = token.start(), last.end()
            written = text[start:end]
            if any(a < end and start < b for a, b in doses) or re.fullmatch(r"[\d ]{1,7}", written):
                continue
            announced = first > 0 and _ON.matches(tokens[first - 1][0])
            fraction = re.fullmatch(r"[123]/[234]", written) and last is not tokens[-1]
            if (re.fullmatch(r"\d+[.-]\d+", written) or fraction) and not announced:
                continue
            if read_moment(written, "dmy") or read_moment(written, "mdy"):
                return f"{text[:start]} {text[end:]}", written
    return text, ""


def _relative_time(text: str) -> Mention:
    when, words = Mention("spray"), vocabulary.words(text)
    if event_words.YESTERDAY.within(text):
        return replace(when, ago=1)
    for number, unit in pairwise(words):
        days = {"day": 1, "week": 7}.get(
            vocabulary.unit_of(unit.removesuffix("n") if unit == "tagen" else unit)
        )
        if number.isdecimal() and days and event_words.AGO.within(text):
            return replace(when, ago=int(number[:3]) * days)
    if day := _DAY_OF_MONTH.search(text.strip()):
        return replace(when, day=int(day[1] or day[2]))
    return replace(when, earlier=event_words.EARLIER.within(text))


def _is_doubted(clause: str) -> bool:
    """Whether a clause casts doubt on itself, and on the rest of its sentence."""
    return "?" in clause or event_words.UNSURE.within(clause) or event_words.ELSEWHERE.within(clause)


def _is_denied(clause: str) -> bool:
    """Whether a clause denies what it speaks of, or only plans it."""
    if event_words.NOT.within(clause) or event_words.PLANNED.within(clause):
        return True
    words = vocabulary.words(clause)
    at = next((at for at, word in enumerate(words) if _ANY_SIGN.matches(word)), len(words))
    # After the verb, "no" is Portuguese for "in the".
    if "no" in words[:at] or words[-1:] == ("no",) or (words[-1:] and words[-1] in ("nein", "0", "false")):
        return True
    ahead = zip(words, words[1:], words[2:], strict=False)
    soon = any(
        _SOON.matches(a) and b.isdecimal() and vocabulary.unit_of(c.removesuffix("n")) for a, b, c in ahead
    )
    return soon or (0 < at < len(words) and _MAY_PRECEDE_A_PLAN.matches(words[at - 1]))


def _is_carried_on(before: list[tuple[str, Mention]]) -> bool:
    """Whether a denial or a plan reaches on from the clause `before`, as in "to be cut and sprayed"."""
    last = before[-1][0] if before else ""
    verb = any(words.within(last) for words in (*DONE.values(), TREATED))
    plans = event_words.PLANNED.within(last) and (verb or not speaks_of_events(last))
    return bool(before) and (plans or (verb and _is_denied(last)) or event_words.is_plain_no(last))


def _is_taken_back(after: list[tuple[str, Mention]]) -> bool:
    """Whether the next clause is only a "no" or a time to come, as in "sprayed, not yet"."""
    words = [
        word
        for word in vocabulary.words(after[0][0] if after else "")
        if word == "no" or not FILLER.matches(word)
    ]
    return 0 < len(words) <= 2 and all(
        word in ("no", "yet") or _is_denied(word) or _is_doubted(word) for word in words
    )


def _is_other_work(text: str) -> bool:
    ours = INSECTICIDES.within(text) or event_words.PESTICIDE.within(text)
    return event_words.OTHER_WORK.within(text) and not ours


def _unknown_words(text: str) -> list[str]:
    """The words that say neither what kind of thing was done nor when."""
    words = vocabulary.words(_DOSE.sub(" ", text))
    return [
        word for word in words if not (word.isdecimal() or _TIMELY.matches(word) or _ANY_SIGN.matches(word))
    ]


def _reports(clause: str, verb: vocabulary.Words) -> bool:
    """Whether a clause has the `verb` as its own: "John sprayed", but not "fewer on sprayed plants"."""
    tokens = re.findall(r"[^\W\d_]+", _DOSE.sub(" ", clause))
    at = next((at for at, token in enumerate(tokens) if verb.matches(token)), None)
    if at is None or event_words.PART.starts(" ".join(tokens[at + 1 :])):
        return False
    before = " ".join(tokens[:at])
    if event_words.WITH.within(before) or vocabulary.ENEMY.within(before):
        return True
    return all(token[0].isupper() or not _unknown_words(token) for token in tokens[:at])


def _kind(clause: str, nouns: bool) -> EventKind | None:
    """What a clause says was done. With `nouns`, it needs no verb."""
    if _is_other_work(clause):
        return None
    others, applied, product = _unknown_words(clause), APPLIED.within(clause), INSECTICIDES.within(clause)
    enemy = vocabulary.ENEMY.within(clause)
    if enemy and event_words.INTRODUCED.within(clause):
        return "release"
    if _reports(clause, DONE["release"]) and (enemy or not vocabulary.PEST.starts(clause)):
        return "release"
    if _reports(clause, DONE["spray"]) or (applied and product):
        return "spray"
    if _reports(clause, TREATED) and (not others or product or event_words.WITH.within(clause)):
        return "spray"
    # Leaves are cut, and samples harvested, so these verbs must stand alone.
    if DONE["cut"].within(clause) and not others:
        return "cut"
    # "Before spraying" dates the count, not the spray.
    if not (applied or nouns) or event_words.AROUND.within(clause) or not _ANY_NOUN.within(clause):
        return None
    kind = event_words.kind_named(clause)
    return None if kind == "cut" and others else kind


def _name(clause: str, kind: EventKind) -> str:
    """The product or the enemy: what follows "with"; else the words that are known as one, or have a capital."""
    if kind == "cut":
        return ""
    tokens = [token.strip(".!-–") for token in re.findall(r"[^\s(),;:]+", _DOSE.sub(" ; ", clause))]
    plain = (*_SIGNS, _TIMELY, event_words.AGAINST)
    name: list[str] = []
    announced = verb_met = False
    for token in filter(None, tokens):
        known = INSECTICIDES.within(token) or (kind == "release" and vocabulary.ENEMY.within(token))
        if event_words.WITH.matches(token) and not name:
            announced = True
        elif not known and (any(words.matches(token) for words in plain) or event_words.is_yes(token)):
            if name:
                break
            # What follows "against" is the pest.
            verb_met = (verb_met or _ANY_SIGN.matches(token)) and not event_words.AGAINST.matches(token)
        elif known or name or (not token[0].isdecimal() and (announced or (verb_met and token[0].isupper()))):
            name.append(token)
    while name and name[-1].isdecimal():
        name.pop()
    return "" if event_words.PART.within(" ".join(name)) else " ".join(name[:_LONGEST_NAME])


def _with_next(said: Mention, after: list[tuple[str, Mention]]) -> Mention:
    """With a product or a time that stands alone in the clauses `after`, as in "sprayed, pirimicarb, 3 June"."""
    for rest, when in after:
        if not (_unknown_words(rest) or speaks_of_events(rest)) and not (said.date or said.day or said.ago):
            said = replace(
                when, kind=said.kind, name=said.name, done=said.done, earlier=said.earlier or when.earlier
            )
        elif INSECTICIDES.starts(rest) and not said.name and said.kind == "spray" and not _is_denied(rest):
            said = replace(said, name=_name(rest, said.kind), date=said.date or when.date)
        else:
            break
    return said
