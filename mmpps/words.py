"""Text, numbers and dates for people.

Every text that can reach the window passes through `tr`. The window installs Qt's translator and the
user's locale here, so that the science can speak the user's language without importing Qt.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

MISSING = "–"


@dataclass(frozen=True)
class Locale:
    """How the user reads: a translation of texts, number marks, and short month names."""

    translate: Callable[[str], str] = str
    decimal: str = "."
    thousands: str = ","
    months: tuple[str, ...] = tuple("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split())  # noqa: SIM905


_locale = Locale()


def use_locale(locale: Locale) -> None:
    global _locale
    _locale = locale


def current_locale() -> Locale:
    return _locale


def tr(text: str, /, **fields: object) -> str:
    """`text` in the user's language, with its `{fields}` filled in. Never pass a user's own text as `text`."""
    translated = _locale.translate(text)
    return translated.format(**fields) if fields else translated


def mark(text: str) -> str:
    """Marks a text in a declaration for the translators; `tr` translates it when it is shown."""
    return text


def number(value: float | None, digits: int = 3, *, within: float | None = None) -> str:
    """`value` to `digits` significant digits, or to what an uncertainty of `within` supports.

    The uncertainty is kept to two digits if it starts with 1 or 2, else to one, and the value is rounded to
    the same place, but never to fewer than two digits of its own.
    """
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    size = math.floor(math.log10(abs(value)))
    supported = within is not None and 0 < within < math.inf
    if within is not None and supported:
        digits = min(max(size - math.floor(math.log10(within / 3)) + 1, 2), max(6, size + 2), 9)
    if -5 < size < 9:
        places = digits - 1 - size
        text = f"{round(value, places if supported else max(places, 0)):,.{max(places, 0)}f}"
        if "." in text and not supported:
            text = text.rstrip("0").rstrip(".")
        if size < 4:
            text = text.replace(",", "")
    else:
        mantissa, power = f"{value:.{digits - 1}e}".split("e")
        text = f"{mantissa}×10{str(int(power)).translate(_RAISED)}"
    if (_locale.decimal, _locale.thousands) != (".", ","):
        text = text.translate({ord("."): _locale.decimal, ord(","): _locale.thousands})
    return text.replace("-", "−")


_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def percent(share: float | None) -> str:
    """A share of 1 as a whole percentage. Only a certainty reads as 0% or 100%."""
    if share is None or math.isnan(share):
        return MISSING
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{number(round(100 * share))}%"


def day(when: date, *, year: bool = False) -> str:
    """A date as 5 Jan, or 5 Jan 2010."""
    text = f"{when.day} {_locale.months[when.month - 1]}"
    return f"{text} {when.year}" if year else text


def listed(names: list[str]) -> str:
    """Names as "a, b and c"."""
    if len(names) < 2:
        return "".join(names)
    return tr("{first} and {last}", first=", ".join(names[:-1]), last=names[-1])
