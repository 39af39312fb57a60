"""The largest data that MMPPS opens."""

from mmpps.errors import InputError
from mmpps.words import number, tr

MEGABYTE = 1_000_000
FILE_BYTES = 200 * MEGABYTE
UNPACKED_BYTES = 600 * MEGABYTE
ROWS = 2_000_000
COLUMNS = 2_000
CELLS = 30_000_000


def check_bytes(size: int) -> None:
    if size > FILE_BYTES:
        raise InputError(
            tr("The data are larger than the limit of {limit} MB.", limit=FILE_BYTES // MEGABYTE)
        )


def check_unpacked(size: int) -> None:
    if size > UNPACKED_BYTES:
        limit = UNPACKED_BYTES // MEGABYTE
        raise InputError(tr("The workbook unpacks to more than the limit of {limit} MB.", limit=limit))


def check_shape(rows: int, columns: int) -> None:
    if rows > ROWS:
        raise InputError(tr("The table has more than the limit of {limit} rows.", limit=number(ROWS)))
    if columns > COLUMNS:
        raise InputError(tr("The table has more than the limit of {limit} columns.", limit=number(COLUMNS)))
    if rows * columns > CELLS:
        raise InputError(tr("The table has more than the limit of {limit} cells.", limit=number(CELLS)))
