"""Standard output and error: their encoding, and a reader that has gone."""

import codecs
import errno
import io
import os
import re
import stat
import sys
import unicodedata
from typing import TextIO

from mmpps.errors import InputError

_SIGNS = str.maketrans(
    dict(zip("“”″‘’′–—−‐‑×·•÷\xa0\u202f", "\"\"\"'''-----x*-/  ", strict=True))
    | dict(zip("₀₁₂₃₄₅₆₇₈₉", "0123456789", strict=True))
    | {
        "…": "...",
        "±": "+/-",
        "≤": "<=",
        "≥": ">=",
        "≈": "~",
        "→": "->",
        "∞": "inf",
        "√": "sqrt ",
        "∫": "integral ",
    }
)
_RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹ᵀ"
_LOWERED = str.maketrans(_RAISED, "-0123456789T")
_UTF8_CODE_PAGE = 65001


def prepare_streams() -> None:
    """Sets the encodings. A windowed Windows program has no streams, and gets some that go nowhere."""
    codecs.register_error("mmpps", _spell_out)
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=None if stream.isatty() else _encoding_for(stream), errors="mmpps")


def _encoding_for(stream: TextIO) -> str:
    """UTF-8, but for a pipe on Windows: PowerShell, `more` and `findstr` read that in the console's code page."""
    page = _console_code_page()
    asked = os.environ.get("PYTHONUTF8") == "1" or os.environ.get("PYTHONIOENCODING", "").lower().startswith(
        "utf"
    )
    try:
        if (
            page not in (0, _UTF8_CODE_PAGE)
            and not asked
            and stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode)
        ):
            return codecs.lookup(f"cp{page}").name
    except (OSError, LookupError):
        pass
    return "utf-8"


def _console_code_page() -> int:
    """0 where there is no Windows console."""
    page = 0
    if sys.platform == "win32":
        import ctypes

        page = ctypes.windll.kernel32.GetConsoleOutputCP()
    return page


def write(stream: TextIO, text: str) -> None:
    """Writes and flushes. If the reader has gone, as `head` does, the text is dropped and the command goes on.

    Any other failure, such as a full disk, raises InputError.
    """
    if not (stream.encoding or "utf").lower().startswith("utf"):
        text = ascii_signs(text)
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        # Python would fail again on what is left in the buffer, when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        # Windows calls a write to a closed pipe an invalid argument.
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise InputError(f"The output could not be written: {error.strerror}.") from error


def ascii_signs(text: str) -> str:
    """With ASCII for dashes, quotes and mathematical signs, which then read alike in every code page."""
    return re.sub(f"[{_RAISED}]+", lambda power: f"^{power[0].translate(_LOWERED)}", text).translate(_SIGNS)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """For what the encoding lacks. An escape is ugly, but unlike "?" it keeps two fields' names apart."""
    assert isinstance(error, UnicodeEncodeError)
    spelt = "".join(map(_ascii_letter, ascii_signs(error.object[error.start : error.end])))
    return spelt.encode("ascii", "backslashreplace").decode(), error.end


def _ascii_letter(letter: str) -> str:
    """A Greek letter's name, or a Latin one without its accent; any other as it is."""
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(letter, "")):
        name = greek[2].lower().replace("lamda", "lambda")
        return name if greek[1] == "SMALL" else name.capitalize()
    return unicodedata.normalize("NFD", letter).encode("ascii", "ignore").decode() or letter
