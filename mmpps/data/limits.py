"""The largest data that MMPPS opens. Each limit is a judgement, meant to keep a bad file from taking all memory."""

from mmpps.errors import InputError
from mmpps.words import number, tr

MEGABYTE = 1_000_000
FILE_BYTES = 200 * MEGABYTE
UNPACKED_BYTES = 600 * MEGABYTE
ROWS = 2_000_000
COLUMNS = 2_000
CELLS = 30_000_000


def check_bytes(size: int) -> None:
    """Refuses a file or a text of `size` bytes, if that is too large."""
    if size > FILE_BYTES:
        raise InputError(
            tr("The data are larger than the limit of {limit} MB.", limit=FILE_BYTES // MEGABYTE)
        )


def check_unpacked(size: int) -> None:
    """Refuses a workbook that unpacks to `size` bytes, if that is too large."""
    if size > UNPACKED_BYTES:
        limit = UNPACKED_BYTES // MEGABYTE
        raise InputError(tr("The workbook unpacks to more than the limit of {limit} MB.", limit=limit))


def check_shape(rows: int, columns: int) -> None:
    """Refuses a table with too many rows, columns or cells."""
    if rows > ROWS:
        raise InputError(tr("The table has more than the limit of {limit} rows.", limit=number(ROWS)))
    if columns > COLUMNS:
        raise InputError(tr("The table has more than the limit of {limit} columns.", limit=number(COLUMNS)))
    if rows * columns > CELLS:
        raise InputError(tr("The table has more than the limit of {limit} cells.", limit=number(CELLS)))
