"""Tells apart the code pages of the Latin script, in which the same bytes are different letters."""

import locale
import re
from codecs import lookup
from typing import NamedTuple


class _Language(NamedTuple):
    """Its code page, its `letters` beyond ASCII, `unusual` places for them, and `words` that are common in sheets."""

    encoding: str
    letters: str
    unusual: str = "(?!)"
    words: str = "(?!)"


_LANGUAGES = (
    _Language(
        "cp1252",
        "àâæçéèêëîïôœùûüÿ",
        r"\w[aeoy][èêæ]|[èê]\b|è[aeiouk]|ù\w|ç[^aou]|æ\b|œ[^uiï]",
        r"espèce|variété|ère|ème|ailé",
    ),  # French
    _Language("cp1252", "áéíñóúü", r"ñ(?![aeiouáéíóú])", r"\baño|daño|ión\b"),  # Spanish
    _Language("cp1252", "áàâãçéêíóôõúü", r"ç[^aouãõáóú]", r"ção|ões\b|lhão"),  # Portuguese
    _Language("cp1252", "àçèéíïòóúü", r"è[aeiouk]|[aeo]è"),  # Catalan
    _Language("cp1252", "àèéìòù", r"[àèìòù]\w"),  # Italian
    _Language("cp1252", "äöüßéëï"),  # German and Dutch
    _Language("cp1252", "åäöæøé", r"ø[aeií]"),  # Danish, Finnish, Norwegian and Swedish
    _Language("cp1252", "áðéíóúýþæö", r"\bð|\wþ|ý\b", r"dagsetning|fjöldi|vika\b"),  # Icelandic
    _Language(
        "cp1250",
        "ąćęłńóśźż",
        r"\b[ąęń]|[^aeiouyąęó\W]ź",
        r"mszyc|liczb|ilość|tydzień|dzień|roślin|liści|odmian|biedron|szkodnik|działk|pułapk",
    ),  # Polish
    _Language(
        "cp1250",
        "áäčďéěíĺľňóôŕřšťúůýž",
        r"\b[ěůý]|[^bdfmnptv\W]ě",
        r"počet|mšic|týden|týždeň|odrůd|odroda|rostlin|slunéč|škůdc|vošk|pozem",
    ),  # Czech and Slovak
    _Language("cp1250", "áéíóöőúüű", words=r"levéltet|dátum|\bhét\b|száma?\b|növény|tábla"),  # Hungarian
    _Language("cp1250", "čćđšž", words=r"\bbroj|tjedan|\buši\b|število|\bteden"),  # Croatian and Slovene
    _Language("cp1250", "ăâîşţ", words=r"număr|săptăm|\bafide|\bsoi(ul)?\b"),  # Romanian
    _Language(
        "cp1254",
        "âçğıiöşüû",
        r"\bğ",
        r"tarih|hafta|sayı|yaprak|\bgün\b|çeşit|bitki|böce|tarla|zararlı|parsel|tuzak",
    ),  # Turkish
)
_SIGNS = "°ºªµ²³×–—‘’“”·´\xa0"
"""Signs that may stand between letters or next to them, as in "m²" and "nº"."""
_WORD_WORTH = 2
"""A known word outweighs this many letters that are out of place. A judgement."""


def system_code_page() -> str:
    """The code page in which this computer's programs save text; blank if they use Unicode or ASCII."""
    try:
        name = lookup(locale.getencoding()).name
    except LookupError:
        return ""
    return "" if name == "ascii" or name.startswith("utf") else name


def latin_code_page(sample: bytes) -> tuple[str, int]:
    """The code page under which `sample` is most like one language, and a score.

    The score is below 0 where letters are out of place even so, and above 0 where words were recognised. A tie goes
    to the system's code page, and then to the Western one.
    """
    system = system_code_page()
    scores = [(language.encoding, _score(sample, language)) for language in _LANGUAGES]
    return max(scores, key=lambda scored: (scored[1], scored[0] == system))


def _score(sample: bytes, language: _Language) -> int:
    written = sample.decode(language.encoding, "replace")
    text = " ".join(set(re.findall(r"[A-Za-z\x80-\uffff]{2,}", written))).replace("İ", "i").lower()
    foreign = sum(letter not in language.letters + _SIGNS for letter in text if not letter.isascii())
    # ł, ş and ą are ³, º and ¹ in the Western code page.
    signs_in_words = len(re.findall(r"[³º²ª][a-z]{2}|[a-z]{3}[³º]|[a-z][³º][a-z]", text))
    misplaced = len(re.findall(language.unusual, text))
    known = len(set(re.findall(language.words, text)))
    return _WORD_WORTH * known - foreign - signs_in_words - misplaced
