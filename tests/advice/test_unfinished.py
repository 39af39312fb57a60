"""Which counts open on this week's advice."""

from datetime import date
from pathlib import Path

import pytest

from mmpps.data.dataset import from_columns
from mmpps.data.reader import read_file
from mmpps.places import RESOURCES
from mmpps.project.examples import EXAMPLES
from mmpps.workflows.unfinished import is_unfinished

LONG_AFTER = date(2030, 1, 1)


@pytest.mark.parametrize("name", ["week_6.xlsx", "week_7.xlsx", "second_rise.csv", "unrecorded_spray.csv"])
def test_a_farm_in_mid_season_is_unfinished_whenever_it_is_opened(name):
    assert is_unfinished(read_file(Path(__file__).parent / "farm" / name), LONG_AFTER)


@pytest.mark.parametrize("name", [*(example.file for example in EXAMPLES), "simulated_earlier_seasons.csv"])
def test_a_season_that_rose_and_fell_is_finished(name):
    assert not is_unfinished(read_file(RESOURCES / "examples" / name), LONG_AFTER)


@pytest.mark.parametrize("counts", [[7], [0, 0, 0, 0], [1, 5, 20], [1, 5, "many", 20]])
def test_one_count_only_zeros_and_a_rise_with_a_bad_cell_are_unfinished(counts):
    assert is_unfinished(from_columns(range(len(counts)), counts, unit="week"), LONG_AFTER)


def test_recent_counts_are_unfinished_whatever_their_shape():
    dataset = from_columns([date(2026, 5, day) for day in (1, 8, 15, 22, 29)], [3, 40, 12, 2, 0])
    assert is_unfinished(dataset, date(2026, 6, 2)) and not is_unfinished(dataset, LONG_AFTER)
