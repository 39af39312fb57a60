"""A file or a pasted text, held so that it can be read again with other choices."""

import stat
import threading
from dataclasses import dataclass, field
from pathlib import Path

from mmpps.data import limits
from mmpps.data.findings import quoted, some
from mmpps.data.frame_table import FrameTable
from mmpps.data.io.appearance import Appearance
from mmpps.data.io.decoding import clean, decode
from mmpps.data.io.delimited import split_text
from mmpps.data.io.workbook import Workbook, is_workbook
from mmpps.data.options import ReadOptions
from mmpps.data.table import Row
from mmpps.data.vocabulary import fold
from mmpps.errors import InputError
from mmpps.words import tr
from mmpps.work import Progress, quiet

ALL_SHEETS = "*"
"""The sheets together. No sheet can have this name, while one may be called "all"."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of cells, with the sheet or the encoding and separator that gave them."""

    rows: list[Row]
    sheet: str = ""
    encoding: str = ""
    separator: str = ""
    appearance: Appearance = field(default_factory=Appearance)


@dataclass(eq=False)
class Source:
    """`name` is the file's, without its ending; it is blank for pasted text. So is `path`, and for a pipe."""

    name: str
    content: bytes | str | Workbook | Grid
    path: str = ""
    _last: tuple[tuple[str, str], Grid] | None = field(default=None, repr=False)
    _lock: threading.Lock = field(default_factory=threading.Lock, repr=False)

    @classmethod
    def of_file(cls, path: str | Path, progress: Progress = quiet) -> "Source":
        if isinstance(path, FrameTable):
            return cls("", Grid(path.rows))
        path = Path(path)
        name = quoted(path.name or str(path))
        try:
            status = path.stat()
            if stat.S_ISDIR(status.st_mode):
                raise InputError(tr("{name} is a folder, not a file.", name=name))
            limits.check_bytes(status.st_size)
            with path.open("rb") as file:
                content = file.read() if stat.S_ISREG(status.st_mode) else file.read(limits.FILE_BYTES + 1)
        except FileNotFoundError:
            raise InputError(tr("There is no file {path}.", path=f"“{path}”")) from None
        except OSError as error:
            raise InputError(tr("{name} cannot be read: {why}.", name=name, why=error.strerror)) from None
        limits.check_bytes(len(content))
        lasting = str(path.absolute()) if stat.S_ISREG(status.st_mode) else ""
        return cls(path.stem, Workbook(content, progress) if is_workbook(content) else content, lasting)

    @classmethod
    def of_text(cls, text: str) -> "Source":
        limits.check_bytes(len(text))
        return cls("", text)

    @property
    def sheets(self) -> tuple[str, ...]:
        return self.content.names if isinstance(self.content, Workbook) else ()

    def means_all(self, wanted: str | None) -> bool:
        """Whether `wanted` asks for the sheets together: it is "all", and no sheet is called that."""
        own = any(fold(name.strip()) == "all" for name in self.sheets)
        return wanted == ALL_SHEETS or (fold((wanted or "").strip()) == "all" and not own)

    def candidates(self, wanted: str | None) -> tuple[str, ...]:
        """The sheets that may be meant by `wanted`: a name, a number from 1, or None for any.

        A text has one sheet, with a blank name.
        """
        wanted = None if self.means_all(wanted) else wanted
        if not isinstance(self.content, Workbook):
            if wanted:
                raise InputError(tr("A sheet was named, but this is not a workbook."))
            return ("",)
        if not wanted:
            return self.content.visible or self.sheets
        numbered = [name for number, name in enumerate(self.sheets, 1) if str(number) == wanted]
        loosely = [name for name in self.sheets if fold(name.strip()) == fold(wanted.strip())]
        if found := [wanted] * (wanted in self.sheets) + loosely + numbered:
            return (found[0],)
        there = some(list(map(quoted, self.sheets)), 20)
        raise InputError(
            tr("There is no sheet {name}. The sheets are {sheets}.", name=quoted(wanted), sheets=there)
        )

    def grid(self, sheet: str, options: ReadOptions, progress: Progress = quiet) -> Grid:
        """The cells of a `sheet`; or of the text, with the encoding and separator of `options`."""
        # A reading that the preview has dropped may still be running when the next one starts.
        with self._lock:
            return self._grid(sheet, options, progress)

    def _grid(self, sheet: str, options: ReadOptions, progress: Progress) -> Grid:
        if isinstance(self.content, Workbook):
            rows, appearance = self.content.grid(sheet, progress)
            return Grid(rows, sheet, appearance=appearance)
        if isinstance(self.content, Grid):
            return self.content
        key = (options.encoding, options.separator)
        if self._last is None or self._last[0] != key:
            text, encoding = (
                (self.content, "") if isinstance(self.content, str) else decode(self.content, key[0])
            )
            rows, separator = split_text(clean(text), options.separator, progress)
            self._last = key, Grid(rows, "", encoding, separator)
        return self._last[1]
