"""What a subcommand hands back, and the flags and argument types that subcommands share."""

import argparse
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mmpps.report.blocks import Blocks
from mmpps.report.files import Report
from mmpps.report.json_out import Json


@dataclass(frozen=True)
class Output:
    """Each form is made only if it is asked for.

    `blocks` are printed, and are the report too unless there is a fuller `report`. `notes` go to stderr.
    """

    title: str
    blocks: Callable[[], Blocks]
    json: Callable[[], Json]
    notes: Sequence[str] = ()
    status: int = 0
    report: Callable[[], Report] | None = None
    advisory: Callable[[], Report] | None = None


def finite(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"“{text}” is not a number")
    return value


def positive(text: str) -> float:
    if (value := finite(text)) <= 0:
        raise argparse.ArgumentTypeError(f"“{text}” is not above 0")
    return value
