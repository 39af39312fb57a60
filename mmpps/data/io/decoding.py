"""Bytes to text."""

import codecs
import re
import unicodedata

from mmpps.data.findings import quoted
from mmpps.data.io.code_pages import latin_code_page, system_code_page
from mmpps.errors import InputError
from mmpps.words import mark, tr

ENCODINGS = {
    "utf-8": mark("Unicode (UTF-8)"),
    "utf-16": mark("Unicode (UTF-16)"),
    "cp1252": mark("Western European"),
    "cp1250": mark("Central European"),
    "cp1251": mark("Cyrillic"),
    "cp1253": mark("Greek"),
    "cp1254": mark("Turkish"),
    "cp1255": mark("Hebrew"),
    "cp1256": mark("Arabic"),
    "cp874": mark("Thai"),
    "gb18030": mark("Chinese, simplified"),
    "big5": mark("Chinese, traditional"),
    "cp932": mark("Japanese"),
    "cp949": mark("Korean"),
    "cp850": mark("Western European (DOS)"),
    "mac_roman": mark("Western European (Mac)"),
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_USUAL_LETTERS = (
    ("cp949", rb"[\xb0-\xc8][\xa1-\xfe]"),
    ("gb18030", rb"[\xa1-\xa3\xb0-\xd7\xf2][\xa1-\xfe]"),
    ("cp932", rb"[\x81-\x9f]."),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f\ud800-\udfff]")
_SAMPLE_CHARACTERS, _CHARACTERS_PER_CONTROL = 20_000, 100
"""A file is not text if its start has two control characters more than one in this many. Judgements."""
_HEAD_BYTES = 4000
"""How much of a file is searched for the zero bytes of UTF-16, and for its first line. A judgement."""
_WINDOWS_LATIN = ("cp1252", "cp1250", "cp1254")
_SAMPLE_BYTES, _SAMPLE_LINES = 1_000_000, 200
"""A code page is guessed from this many lines that are not ASCII, within this many bytes. Judgements."""


def decode(content: bytes, encoding: str = "") -> tuple[str, str]:
    """The text in `content`, and the encoding that was used. A blank `encoding` is worked out."""
    guessed, encoding = not encoding, encoding or _detect(content)
    try:
        text = content.decode(encoding, "surrogateescape" if guessed and encoding == "utf-8" else "strict")
    except LookupError:
        raise InputError(tr("{name} is not a known text encoding.", name=quoted(encoding))) from None
    except ValueError:
        raise InputError(
            tr("The file is not text in the encoding {name}. It may be damaged.", name=encoding)
        ) from None
    if text.isascii():
        return text, encoding
    # Stray bytes in UTF-8 are most often letters pasted from a Western code page.
    text = re.sub(
        "[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text
    )
    return text, encoding


def clean(text: str) -> str:
    """With one kind of line end, and no marks at either end. Refuses what is not a table of text."""
    text = text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\r\n", "\n").replace("\r\n", "\n")
    sample = text[:_SAMPLE_CHARACTERS]
    if len(_CONTROL.findall(sample)) > 2 + len(sample) / _CHARACTERS_PER_CONTROL or text.startswith("%PDF"):
        raise InputError(tr("This is not a table. Open a CSV, text, xlsx, xls or ods file."))
    if re.match(r"(?i)\s*(<(\?xml|!doctype|html|table|meta|head)|\{\\rtf|\[?\s*\{\s*\")", text[:200]):
        raise InputError(
            tr("This is a web page or a document. Open it in a spreadsheet and save it as xlsx.")
        )
    return _CONTROL.sub("\ufffd", text).replace("\r", "\n").replace("\u2028", "\n").replace("\x85", "\n")


def _detect(content: bytes) -> str:
    for start, encoding in _MARKS:
        if content.startswith(start):
            return encoding
    head = content[:_HEAD_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    text = content.decode("utf-8", "replace")
    faults = text.count("\ufffd")
    return "utf-8" if not faults or len(content) - len(text) > 2 * faults else _code_page(content)


def _code_page(content: bytes) -> str:
    """Only names hang on this guess: digits and separators are the same in every code page."""
    lines = [line for line in content[:_SAMPLE_BYTES].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_SAMPLE_LINES])
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # The header's other words tell the language too.
    (latin, score), system = (
        latin_code_page(b"\n".join([*content[:_HEAD_BYTES].splitlines()[:1], sample])),
        system_code_page(),
    )
    own = [system] if system and not _is_latin(system) else []
    if score > 0:
        guesses = [latin]
    elif 3 * sum(len(run) > 2 for run in runs) > len(runs) or re.search(rb"([\x81-\x9f].){3}", sample):
        guesses = own if own and _fits(content, system) else _other_scripts(sample, b"".join(runs))
    elif re.search(rb"[a-z][\x80-\x89\x8b\x8d-\x90\x9b\x9f][a-z]", sample):
        # Western text has letters inside its words; its code page has only signs at these places.
        guesses = [system] * (system not in ("", *_WINDOWS_LATIN)) + ["mac_roman"]
    else:
        guesses = [system] * (score < 0 and system not in ("", *_WINDOWS_LATIN)) + [latin]
    return next(
        (name for name in (*guesses, *_WINDOWS_LATIN, "mac_roman") if _fits(content, name)), "latin-1"
    )


def _fits(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _is_latin(encoding: str) -> bool:
    """Whether a code page is one of the Latin script, in which most letters beyond ASCII are letters with marks."""
    letters = [letter for letter in bytes(range(0xC0, 0x100)).decode(encoding, "ignore") if letter.isalpha()]
    return 2 * sum("LATIN" in unicodedata.name(letter, "") for letter in letters) > len(letters)


def _other_scripts(sample: bytes, high: bytes) -> list[str]:
    """Headers are too short for a statistical guess, so each script's commonest letters are tried first."""
    for encoding, usual in _USUAL_LETTERS:
        letters = [c for c in sample.decode(encoding, "replace") if not c.isascii()]
        if "\ufffd" not in letters and all(re.fullmatch(usual, c.encode(encoding), re.S) for c in letters):
            return [encoding]
    if min(high) >= 0xA8 and sum(byte in b"\xe0\xe5\xe8\xee\xff" for byte in high) > len(high) / 6:
        return ["cp1251"]
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(ENCODINGS)[3:-2]).best()
    return [best.encoding] if best else []
