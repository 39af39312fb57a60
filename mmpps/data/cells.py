"""Numbers and missing marks, as people type them."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from datetime import date

import numpy as np

from mmpps.data.roles import DecimalMark

_MISSING = frozenset(
    "|-|--|---|.|..|...|?|??|*|**|_|na|n/a|n.a.|n.a|#na|<na>|nan|nat|null|nd|n.d.|n.d|n/d|nr|n.r.|"  # noqa: SIM905
    "s/d|k.a.|missing|no data|not recorded|not sampled|not counted|not available|(blank)".split("|")
)
_SENTINEL = re.compile(r"-(?:9{3,}|99)(?:[.,](?:0*|9+))?")
# Spreadsheets translate their errors: #DIV/0!, #N/A, #WERT!, #¡VALOR!, Err:502.
_ERROR = re.compile(r"#[^\W\d][\w/.]*[!?]?|#[¡¿].+|err:\d+")
_TIDY = str.maketrans(
    {**dict.fromkeys("−–—‐‑", "-"), **dict.fromkeys("\u200b\u200e\u200f\ufeff\xad", ""), "’": "'", "٫": "."}
)
_COMMON = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?")
# Groups of three, or the Indian lakh and crore groups of two.
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '])(?:\d{2,3}\2)*\d{3})(?:(?!\2)[.,](\d*))?")
_MAYBE_TWO_WAYS = re.compile(r"\D\d{3}(?!\d)")
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


def tidy(text: str) -> str:
    """Without padding, invisible marks, typographic dashes or a spreadsheet's guards ('12 and ="12")."""
    if not text.isascii():
        # Raised digits are kept apart: 10² is not 102.
        text = unicodedata.normalize("NFKC", re.sub("([⁰¹²³⁴-⁹]+)", r"^\1", text)).translate(_TIDY)
    text = text.strip()
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    return text.strip("'") if text.startswith("'") else text


def is_missing(text: str) -> bool:
    """Whether a cell means "not counted": a blank, a mark such as NA or -999, or a spreadsheet's error."""
    if text[:1].isdigit():
        return False
    # Python writes None for a missing value, but a scout's "none" may well mean 0.
    text = "" if text.strip() == "None" else tidy(text).lower()
    return text in _MISSING or bool(
        text[0] in "-#e" and (_SENTINEL.fullmatch(text) or _ERROR.fullmatch(text))
    )


def read_number(text: str, decimal: str = ".") -> float | None:
    """The number in a cell; NaN for a missing mark; None for anything else.

    `decimal` matters only to numbers such as 1,234 and 1.234: all others can be read in one way.
    """
    if not (_COMMON.fullmatch(text) and (decimal == "." or text[-4:-3] != ".")):
        if is_missing(text):
            return math.nan
        text = tidy(text)
        if both := _TWO_WAYS.fullmatch(text):
            text = text.replace(both[1], "." if both[1] == decimal else "")
        elif _PLAIN.fullmatch(text):
            text = text.replace(",", ".")
        elif grouped := _GROUPED.fullmatch(text):
            text = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
        else:
            return None
    value = float(text)
    return math.nan if value == -9999 else value if math.isfinite(value) else None


def or_missing(read: Callable[[str], float | None]) -> Callable[[str], float | None]:
    """`read`, but giving NaN for a missing mark."""
    return lambda text: math.nan if is_missing(text) else read(text)


def is_number(text: str) -> bool:
    value = read_number(text)
    return value is not None and not math.isnan(value)


def write_number(value: float, decimal: str = ".") -> str:
    """The shortest text, with the mark `decimal`, that reads back as `value`."""
    return repr(float(value)).removesuffix(".0").replace(".", decimal or ".")


def _is_absent(value: object) -> bool:
    """Whether a Python value stands for "missing", which is told without importing pandas."""
    differs: object = value != value
    if isinstance(differs, bool | np.bool_):
        return value is None or bool(differs)  # NaN and NaT differ from themselves.
    return differs is value  # A comparison with pandas.NA or numpy.ma.masked gives that same object.


def cell_text(value: object) -> str:
    """A number, date or label as the text of a cell. None, NaN, NaT and pandas.NA are blank."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[s]").item()
    if _is_absent(value):
        return ""
    if isinstance(value, date):
        return value.isoformat().replace("T", " ").removesuffix(" 00:00:00")
    return write_number(float(value)) if isinstance(value, float | np.floating) else str(value)


def unambiguous(text: str) -> str:
    """A written decimal, with a 0 added if it could be taken for thousands."""
    return text + "0" if _TWO_WAYS.fullmatch(text) else text


def ambiguous_numbers(texts: Iterable[str]) -> list[str]:
    """The texts that can be read both as thousands and as decimals."""
    marked = (text for text in texts if _MAYBE_TWO_WAYS.search(text))
    return sorted(text for text in marked if _TWO_WAYS.fullmatch(tidy(text)) and not is_missing(text))


def proven_marks(texts: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks that these numbers prove: 0,435 and 1.234,5 prove a comma, 1,234 proves nothing."""
    marks: set[DecimalMark] = set()
    for raw in texts:
        if ("," in raw and "," not in marks) or ("." in raw and ("." not in marks or raw.count(".") > 1)):
            text = tidy(raw)
            if _TWO_WAYS.fullmatch(text) or not is_number(text):
                continue
            last = text[max(text.rfind(","), text.rfind("."))]
            marks.add("," if (last == ",") == (text.count(last) == 1) else ".")
    return marks


def settle_decimal(texts: Collection[str], known: DecimalMark = "", likely: DecimalMark = "") -> DecimalMark:
    """A column's decimal mark, or "" if it matters and cannot be told.

    The column's own numbers decide. Failing that, `known` is what the rest of the file proves, and `likely`
    is what its separator suggests.
    """
    own = proven_marks(texts)
    if len(own) == 1:
        return own.pop()
    undecided = ambiguous_numbers(texts)
    if not undecided:
        return known or likely or "."
    used = {tidy(text)[-4] for text in undecided}
    if own or len(used) > 1:
        return ""
    if known:
        return known
    as_decimal: DecimalMark = "," if used == {","} else "."
    # 340, 870, 1,250: the mark appears just where whole numbers pass 999.
    like_thousands = max((len(text) for text in map(tidy, texts) if text.isdecimal()), default=0) == 3
    if (likely or ".") == as_decimal:
        return "" if like_thousands else as_decimal
    return (likely or ".") if like_thousands else ""
