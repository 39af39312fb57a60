"""The flags that say how a data file is read."""

import argparse
import math
from dataclasses import fields
from datetime import date

from mmpps.data.options import ReadOptions, read_options, spelt_mark
from mmpps.data.roles import COMBINATIONS, DATE_ORDERS, TIME_KINDS
from mmpps.data.time.axis import UNITS


def temperature(text: str) -> float:
    value = float(text)
    if not math.isfinite(value):
        raise ValueError(text)
    return value


def rows(text: str) -> tuple[int, ...]:
    return tuple(map(int, text.split(",")))


def iso_date(text: str) -> date:
    return date.fromisoformat(text)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    about = "COL is a header, a column number, or a pattern such as 'plant*'. 'none' chooses no column."
    add = parser.add_argument_group("columns", about).add_argument
    several = "COL[,COL…]"
    add("--time", metavar=several, help="the time column, or the year, month and day columns")
    add("--count", "--prey", dest="prey", metavar=several, action="append", help="the pest counts")
    add("--predator", metavar=several, action="append", help="the enemy counts")
    add("--group", metavar=several, action="append", help="fit each field, year or treatment on its own")
    add("--similar-names", choices=["same", "different"], help="groups such as NE-01 and NE-O1")
    add("--effort", metavar="COL", help="the plants, leaves or sweeps that each count is divided by")
    add("--weight", metavar="COL", help="weights for least squares")
    add("--combine", choices=list(COMBINATIONS), help="what several pest columns are")
    add("--combine-predators", choices=list(COMBINATIONS), help="what several enemy columns are")

    add = parser.add_argument_group("sprays, releases and cuts").add_argument
    add("--events", metavar="FILE", help="a table of them: date, and perhaps field, kind, product and note")
    add("--sprays", metavar=several, help="columns with a spray's product, its date, or yes and no")
    add("--releases", metavar=several, help="the same, for releases of enemies")
    add("--cuts", metavar=several, help="the same, for cuts and harvests")
    add("--crop-cycle", metavar="COL", help="a number that changes with each cut")
    add("--remarks", metavar=several, help="text that may say “sprayed”, “released” or “cut”")

    add = parser.add_argument_group("the file").add_argument
    add("--sheet", metavar="NAME|all", help="by name or number; all, for a sheet for each visit or field")
    add("--blank", choices=["zero", "missing"], help="what a blank count means; default: missing")
    add("--hidden-rows", choices=["use", "skip"], help="a workbook's hidden or filtered rows; default: use")
    add("--header-row", type=int, metavar="N", help="the row of the headers; 0 if there are none")
    add("--layout", choices=["down", "across"], help="whether time runs down a column or along a row")
    add(
        "--separator",
        type=spelt_mark,
        metavar="MARK",
        help="comma, semicolon, tab, space, or any one character",
    )
    add("--decimal", type=spelt_mark, choices=[".", ","], metavar="point|comma", help="the decimal mark")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
    add("--leave-out", type=rows, metavar="ROW[,ROW…]", help="rows to leave out")
    add("--keep", type=rows, metavar="ROW[,ROW…]", help="rows to keep that would be left out")

    add = parser.add_argument_group("time").add_argument
    add("--date-order", choices=list(DATE_ORDERS), help="day, month or year first")
    add("--time-kind", choices=list(TIME_KINDS), help="what the time column holds")
    add("--time-unit", choices=[unit for unit in UNITS if unit], help="the unit of plain numbers")
    add("--year", type=int, help="the year in which the season starts, if the file names none")
    add("--split-seasons", action="store_true", help="start a new series after each long pause in sampling")

    add = parser.add_argument_group("degree-days").add_argument
    add("--base-temperature", type=temperature, metavar="T", help="use degree-days above T as time")
    add("--upper-temperature", type=temperature, metavar="T", help="count no heat above T")
    add("--degree-day-start", type=iso_date, metavar="YYYY-MM-DD", help="default: the first sample")
    add("--degree-day-method", choices=["average", "sine"], help="default: average")
    add("--weather", metavar="FILE", help="daily temperatures, if they are not beside the counts")
    add("--min-temperature", metavar="COL", help="the daily minimum")
    add("--max-temperature", metavar="COL", help="the daily maximum")


def reading_options(args: argparse.Namespace) -> ReadOptions:
    return read_options({field.name: getattr(args, field.name, None) for field in fields(ReadOptions)})
